"""What the pretrained network expects of the newest periods, and how they move its forecast."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from denguecast.dataset import CLIMATE_VARIABLES, Floats
from denguecast.numerics.log_counts import from_log, to_log
from denguecast.pretraining.inputs import Origins, network_inputs
from denguecast.pretraining.network import LEVELS, MEDIAN
from denguecast.pretraining.weights import read_weights
from denguecast.time.periods import Period

_HISTORY_WEEKS, _NUDGE = 320, 0.15
# The network's range allows for a spoiled report too, which is the delay's part here.
_SPREAD_KEPT = 0.75
_LEAST_CASES = 0.1
# On an odd series the linear form could explode. So each slope, their sum, and the course's height over the
# highest count so far, on the log scale, are bounded.
_SLOPES, _MOST_CARRIED, _MOST_ABOVE = (-0.5, 1.3), 1.1, 2


def likely_course(series: Floats, steps: int, period: Period) -> tuple[Floats, Floats]:
    """The mean and covariance of the last `steps` log counts, given those before them.

    The network's forecast of each next period is made linear around the series' own guesses x0:
    x = m + A (x - x0) + noise, so x = x0 + inverse(I - A) (m - x0 + noise).
    """
    # The network reads an exact zero as no report, which would be a step and no slope.
    guesses = to_log(np.maximum(series[-steps:], _LEAST_CASES))
    nudged = from_log(guesses + _NUDGE * np.eye(steps, k=-1))
    fans = _fans(series, nudged, range(steps, 0, -1), 1, period)[:, :, 0]
    medians = fans[..., MEDIAN]
    slopes = np.column_stack([medians[:, 1:] - medians[:, :1], np.zeros(steps)]) / _NUDGE
    spreads = _SPREAD_KEPT * (fans[:, 0, -2] - fans[:, 0, 1]) / (2 * ndtri(LEVELS[-2]))
    slopes = np.clip(np.tril(slopes, -1), *_SLOPES)
    slopes /= np.maximum(slopes.sum(axis=1, keepdims=True) / _MOST_CARRIED, 1)
    carried = np.linalg.inv(np.eye(steps) - slopes)
    mean = guesses + carried @ (medians[:, 0] - guesses)
    return np.clip(mean, to_log(np.zeros(1)), np.nanmax(to_log(series)) + _MOST_ABOVE), (
        carried * spreads**2
    ) @ carried.T


def median_forecasts(series: Floats, endings: Floats, period: Period) -> Floats:
    """By ending and horizon: the median cases ahead, if the series ended with each row of `endings`."""
    return from_log(_fans(series, endings, [0], period.longest_horizon, period)[0, ..., MEDIAN])


def _fans(series: Floats, endings: Floats, back: Sequence[int], horizon: int, period: Period) -> Floats:
    """Quantiles of log cases by origin, ending, horizon and level. The origins lie `back` from the newest."""
    cases = np.repeat(series[-period.span(_HISTORY_WEEKS) :, None], len(endings), axis=1)
    cases[-endings.shape[1] :] = endings.T
    rows, columns = np.meshgrid(len(cases) - 1 - np.array(back), range(len(endings)), indexing="ij")
    no_climate = np.full((*cases.shape, len(CLIMATE_VARIABLES)), np.nan)
    inputs, level = network_inputs(cases, no_climate, Origins(period, rows.ravel(), columns.ravel()))
    fans = level[:, None, None] + read_weights(period).network.growth(inputs, horizon)
    return fans.reshape(*rows.shape, horizon, -1)
