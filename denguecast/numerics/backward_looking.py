"""Summaries of a series that look only backward. They skip missing values, and time is the first axis."""

import numpy as np
import pandas as pd
from scipy.ndimage import maximum_filter1d
from scipy.signal import lfilter

from denguecast.dataset import Floats


def delayed(values: Floats, periods: int) -> Floats:
    """The value `periods` earlier; NaN before the series began."""
    result = np.full(values.shape, np.nan)
    result[periods:] = values[: max(len(values) - periods, 0)]
    return result


def ratio(total: Floats, weight: Floats) -> Floats:
    return np.divide(total, weight, out=np.full(total.shape, np.nan), where=weight > 0)


def _known(values: Floats) -> Floats:
    return np.where(np.isnan(values), 0, values)


def window_sum(values: Floats, periods: int) -> Floats:
    sums = np.cumsum(_known(values), axis=0)
    sums[periods:] = sums[periods:] - sums[: max(len(sums) - periods, 0)]
    return sums


def window_mean(values: Floats, periods: int) -> Floats:
    return ratio(window_sum(values, periods), window_sum(np.isfinite(values) * 1.0, periods))


def window_max(values: Floats, periods: int) -> Floats:
    filled = np.where(np.isnan(values), -np.inf, values)
    highest = maximum_filter1d(filled, periods, 0, mode="constant", cval=-np.inf, origin=(periods - 1) // 2)
    return np.where(np.isinf(highest), np.nan, highest)


def fading_sum(values: Floats, half_life: float) -> Floats:
    return lfilter([1], [1, -(0.5 ** (1 / half_life))], _known(values), axis=0)


def fading_mean(values: Floats, half_life: float) -> Floats:
    return ratio(fading_sum(values, half_life), fading_sum(np.isfinite(values) * 1.0, half_life))


def carried_forward(values: Floats) -> Floats:
    return pd.DataFrame(values).ffill().to_numpy().reshape(values.shape)


def in_earlier_years(values: Floats, years: int = 5, per_year: float = 52, ahead: int = 0) -> Floats:
    """The mean of the same period in up to `years` earlier years.

    The result runs `ahead` periods past the series; with a year or less, that needs nothing unseen.
    """
    total, count = np.zeros((2, len(values) + ahead, *values.shape[1:]))
    known, is_known = _known(values), np.isfinite(values)
    for back in (round(per_year * year) for year in range(1, years + 1)):
        reach = min(max(len(total) - back, 0), len(values))
        total[back : back + reach] += known[:reach]
        count[back : back + reach] += is_known[:reach]
    return ratio(total, count)


def outcomes(values: Floats, horizon: int) -> Floats:
    """For each origin, the next `horizon` values. This looks ahead: pass errors through `once_known`."""
    padded = np.append(values, np.full(horizon, np.nan))
    return np.column_stack([padded[h : h + len(values)] for h in range(1, horizon + 1)])


def once_known(by_origin: Floats) -> Floats:
    """Move each origin's result for a horizon to the period in which it became known."""
    return np.column_stack([delayed(by_origin[:, h], h + 1) for h in range(by_origin.shape[1])])


def laid_on(values: np.ndarray, last_step: int, first: int, last: int, blank: object = np.nan) -> np.ndarray:
    """Values that end in `last_step`, laid on the periods from `first` to `last`."""
    laid = np.full((last - first + 1, *values.shape[1:]), blank, values.dtype)
    rows = np.arange(last_step - len(values) + 1, last_step + 1) - first
    is_inside = (rows >= 0) & (rows < len(laid))
    laid[rows[is_inside]] = values[is_inside]
    return laid
