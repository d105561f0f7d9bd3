"""The uncertainty: draws of what the counts may come to, and what each draw does to the forecast."""

import numpy as np

from denguecast.dataset import Floats
from denguecast.nowcast.course import median_forecasts
from denguecast.nowcast.delays import Delays
from denguecast.nowcast.estimate import Estimate
from denguecast.numerics.log_counts import from_log, to_log
from denguecast.time.periods import Period

DRAWS = 1000
# So many of the draws are put through the network. The rest take the nearest one's result.
_FORECASTS = 40
# Unless versions show it, a steep rise must not be explained away as a count that will be revised down.
_MOST_ASSUMED_DOWN = 0.15


def drawn(
    reported: Floats, estimate: Estimate, delays: Delays, *, is_learned: bool, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Final counts by draw and period, oldest first, and each draw's shares by age.

    Draws go from the quickest curve to the slowest, so that in a sum of places they are late together.
    """
    chances, is_down = estimate.chances, delays.shares[:, 0] > 1
    if not is_learned and chances[is_down].sum() > _MOST_ASSUMED_DOWN:
        odds = _MOST_ASSUMED_DOWN / (1 - _MOST_ASSUMED_DOWN) * (chances[~is_down].sum() + 1e-300)
        chances = np.where(is_down, chances / chances[is_down].sum() * odds, chances + 1e-300)
    order = np.argsort(-np.log(delays.shares).sum(axis=1), kind="stable")
    curves = order[
        np.searchsorted(np.cumsum(chances[order] / chances.sum()), (np.arange(DRAWS) + 0.5) / DRAWS)
    ]
    steps, ages = estimate.means.shape[1], len(reported)
    scores = np.repeat(rng.normal(size=(DRAWS // 2, steps)), 2, axis=0) * (-1) ** np.arange(DRAWS)[:, None]
    values, vectors = np.linalg.eigh(estimate.covariances)
    roots = (vectors * np.sqrt(np.maximum(values, 0))[:, None]) @ vectors.swapaxes(1, 2)
    shares, spreads = (each[curves, ages - 1 :: -1] for each in (delays.shares, delays.spreads))
    counts = reported / shares * np.exp(spreads * scores[:, :1])
    counts[:, -steps:] = from_log(estimate.means[curves] + np.einsum("dij,dj->di", roots[curves], scores))
    counts = np.where(shares > 1, counts, np.maximum(counts, reported))
    return np.where(((shares == 1) & (spreads == 0)) | np.isnan(reported), reported, counts), delays.shares[
        curves
    ]


def forecast_factors(series: Floats, counts: Floats, period: Period) -> np.ndarray:
    """By draw, for today and each horizon: the forecast on that draw over the forecast on `series`.

    Periods that `series` lacks are left out of every draw, as they are of the forecast.
    """
    believed = series[-counts.shape[1] :]
    endings = np.where(np.isnan(counts), believed, counts + 0 * believed)
    moved = np.nan_to_num(to_log(endings) - to_log(believed))
    ranks = (moved @ 0.5 ** np.arange(len(believed))[::-1]).argsort(kind="stable")
    chosen = ranks.reshape(_FORECASTS, -1)[:, DRAWS // _FORECASTS // 2]
    ahead = median_forecasts(series, np.vstack([believed, endings[chosen]]), period) + 0.5
    today = (np.nan_to_num(endings[chosen, -1]) + 0.5) / (np.nan_to_num(believed[-1]) + 0.5)
    factors = np.column_stack([today, ahead[1:] / ahead[0]]).astype(np.float32)
    return factors[ranks.argsort() * _FORECASTS // DRAWS]
