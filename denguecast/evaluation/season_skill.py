"""Whether the outlook made at this time of earlier years did better than the years before it."""

import numpy as np
from scipy.special import ndtri

from denguecast.dataset import Place
from denguecast.evaluation.scores import measures
from denguecast.evaluation.tracks import Track, possible_origins
from denguecast.forecast.earlier_years import earlier_years
from denguecast.forecast.fan import Fan
from denguecast.forecast.paths import QUANTILE_LEVELS
from denguecast.numerics.log_counts import from_log

_YEARS = 6


def season_origins(place: Place) -> np.ndarray:
    """The newest period's place in each of the last years."""
    origins = len(place.cases) - 1 - np.round(place.period.per_year * np.arange(_YEARS, 0, -1)).astype(int)
    return origins[np.isin(origins, possible_origins(place)) & (origins >= place.first_origin)]


def season_skill(track: Track) -> dict[str, float]:
    """Past the forecast's horizon: its WIS against earlier years', as a geometric mean over origins."""
    place, ratios = track.place, []
    usual, far = earlier_years(place, track.horizon), slice(place.period.forecast_horizon, None)
    for origin, own, observed in zip(
        track.origins, track.quantiles, track.observed(track.horizon), strict=True
    ):
        theirs = from_log(
            Fan(usual.quantiles[origin - place.believed.waiting[origin]]).at(ndtri(QUANTILE_LEVELS))
        )
        scores = np.array([measures(each[far], observed[far])["wis"] for each in (own, theirs.round())])
        if (sums := scores[:, np.isfinite(scores).all(axis=0)].sum(axis=1)).all():
            ratios.append(np.log(sums[0] / sums[1]))
    return {"season_skill": np.exp(np.mean(ratios)) if ratios else np.nan, "seasons_scored": len(ratios)}
