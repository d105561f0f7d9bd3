"""Completing the newest periods, whose reports are still arriving."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from denguecast.dataset import Floats, Place
from denguecast.numerics.gaps import bridged
from denguecast.numerics.log_counts import OFFSET
from denguecast.quality.unsent import credible_cases

# A location's own delays count as much as everyone's once it has this many cases.
_PRIOR_CASES = 100
# Gamma shape for "this period is like the last": a coefficient of variation of about 30%.
_LIKE_LAST_WEEK = 10


@dataclass(frozen=True)
class Delays:
    """By age in periods, 0 being the newest: the share of final cases reported, and its log variance."""

    completeness: dict[str, Floats]
    variance: Floats


def learn_delays(places: Sequence[Place], snapshots: Sequence[pd.Series], ages: int) -> Delays:
    """Compare each period as an old snapshot had it with what is known now.

    Ages are taken from old to young, so that a period which is itself not final yet can be scaled up
    by the completeness already found for its present age (the chain ladder).
    """
    now = pd.concat(map(_aged, places))
    pairs = []
    for snapshot in snapshots:
        then = snapshot.rename("then").reset_index()
        newest = then.period_start.max()
        pairs.append(
            then.assign(then_age=((newest - then.period_start).dt.days / places[0].period.days).round())
        )
    seen = pd.concat(pairs).merge(now, on=["location", "period_start"]).dropna()
    seen = seen[seen.age > seen.then_age]
    names = [place.name for place in places]
    rows = pd.Index(names).get_indexer(seen.location)
    completeness, variance = np.ones((len(names), ages + 1)), np.zeros(ages)
    for age in reversed(range(ages)):
        chosen = (seen.then_age == age).to_numpy()
        own, reported = rows[chosen], seen.then.to_numpy()[chosen]
        final = seen.cases.to_numpy()[chosen] / completeness[own, np.minimum(seen.age[chosen], ages)]
        if final.sum() == 0:
            continue
        prior = _PRIOR_CASES * reported.sum() / final.sum()
        share = (np.bincount(own, reported, len(names)) + prior) / (
            np.bincount(own, final, len(names)) + _PRIOR_CASES
        )
        completeness[:, age] = np.clip(share, 0.02, 1)
        expected = final * completeness[own, age]
        excess = (reported - expected) ** 2 - expected * (1 - completeness[own, age])
        variance[age] = np.clip(excess.sum() / (expected**2).sum(), 0, 1)
    return Delays(dict(zip(names, completeness[:, :ages], strict=True)), variance)


def _aged(place: Place) -> pd.DataFrame:
    ages = np.arange(len(place.cases))[::-1] + place.steps_behind
    return pd.DataFrame(
        {"location": place.name, "period_start": place.period_starts, "cases": place.cases, "age": ages}
    )


def completed(place: Place, delays: Delays) -> tuple[Floats, float]:
    """Add the reports still to come. Where few are in, last period says more than they do."""
    completeness, variance = (
        delays.completeness[place.name][place.steps_behind :],
        delays.variance[place.steps_behind :],
    )
    cases, newest_variance = place.cases.copy(), 0.0
    is_unknown = np.isnan(credible_cases(cases))
    for age in reversed(range(min(len(completeness), len(cases)))):
        step, share = len(cases) - 1 - age, completeness[age]
        if is_unknown[step] or is_unknown[:step].all():
            continue
        before = bridged(np.where(is_unknown, np.nan, cases)[:step])[-1] + 0.5
        # Uneven reporting makes a partial count worth fewer cases than it holds.
        worth = 1 / (1 + variance[age] * before * share)
        evidence = _LIKE_LAST_WEEK + worth * cases[step]
        unreported = (1 - share) * evidence / (_LIKE_LAST_WEEK / before + worth * share)
        cases[step] += unreported
        newest_variance = (unreported + (unreported / max(1 - share, 0.5)) ** 2 / evidence) / (
            cases[step] + OFFSET
        ) ** 2
    return cases, newest_variance
