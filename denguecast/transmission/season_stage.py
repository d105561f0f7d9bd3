"""The steadier link under the in-sample and chronological protocols, each simulated again."""

from dataclasses import dataclass, field

import numpy as np

from denguecast.dataset import Floats, Place
from denguecast.transmission.curve import Curve
from denguecast.transmission.learning import Learned
from denguecast.transmission.season_link import SeasonLink, biting_rate_for, fit_link
from denguecast.transmission.sir_uv import simulate

STAGE, RESIMULATION = "season_and_climate", "resimulation_season_and_climate"


@dataclass(frozen=True)
class Rerun:
    """For every week; NaN before the one that it starts from."""

    biting_rate: Floats
    infected: Floats


@dataclass(frozen=True)
class SeasonStage:
    """`link` learned from all weeks. `season_alone` is the held-out B with the weather taken as usual."""

    link: SeasonLink | None = None
    reruns: dict[str, Rerun] = field(default_factory=dict)
    season_alone: Floats | None = None


def season_stage(learned: Learned) -> SeasonStage:
    """It runs wherever the SVR does."""
    curve, past, place = learned.curve, learned.past, learned.curve.place
    if learned.model is None:
        return SeasonStage()
    link = fit_link(curve, learned.model.features)
    reruns = {"in_sample": _rerun(link, curve, place, 0)}
    if learned.past_features is None:
        return SeasonStage(link, reruns)
    early, last = fit_link(past, learned.past_features), len(past.smoothed) - 1
    alone = biting_rate_for(early.growth(place, last, past.smoothed[last], with_weather=False), past, last)
    return SeasonStage(
        link, reruns | {"chronological": _rerun(early, past, place, last)}, _after(last, alone)
    )


def _rerun(link: SeasonLink, known: Curve, place: Place, start: int) -> Rerun:
    rate = biting_rate_for(link.growth(place, start, known.smoothed[start]), known, start)
    infected = simulate(known.inversion.model, "reduced", known.inversion.state(start), rate)[:, 1]
    return Rerun(_after(start, rate), _after(start, infected))


def _after(start: int, values: Floats) -> Floats:
    return np.append(np.full(start, np.nan), values)
