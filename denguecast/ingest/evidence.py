"""What figures say of themselves: that some add up, that dates form a calendar, that zeros are likely."""

import numpy as np
import pandas as pd

from denguecast.dataset import Flags, Floats
from denguecast.numerics.coincidence import surprise_if_equal
from denguecast.time.calendars import Dates

# Evidence is in nats: the log of how much likelier a pattern is by design than by chance.
_CLEAR_SUM, _LEAST_EXACT_TOTAL, _MOSTLY = 15, 50, 0.9
# The size of the negative binomial that counts follow around their neighbours' mean, and how many those are.
_DISPERSION, _NEIGHBOURS = 5, 9


def is_sum(total: Floats, parts: Floats) -> bool:
    """Whether `total` is the sum of the columns of `parts`, but for a slip or two, and not by chance."""
    total, parts = np.nan_to_num(total), np.nan_to_num(parts)
    added, is_used = parts.sum(axis=1), (total > 0) | parts.any(axis=1)
    agrees = np.isclose(total, added)[is_used]
    if parts.any(axis=0).sum() < 2 or len(total) < 2 or not is_used.any():
        return False
    if agrees.all() and total.sum() >= _LEAST_EXACT_TOTAL:
        return True
    # One part that dwarfs the others would agree with its own copy.
    is_shared = (parts.max(axis=1) < added)[is_used]
    is_near = (~agrees).sum() <= max(1, (1 - _MOSTLY) * len(agrees))
    shown = surprise_if_equal(total[is_used][agrees]).sum()
    return bool(is_near and agrees[is_shared].sum() > (~agrees).sum() and shown >= _CLEAR_SUM)


def regularity(days: Dates) -> float:
    """The share of the days, weeks or months from the first date to the last that have one."""
    steps = np.diff(np.unique(days[~np.isnat(days)])).astype("timedelta64[D]").astype(int)
    return min(len(steps) * float(np.median(steps)) / steps.sum(), 1) if len(steps) else 1.0


def chance_of_zero(counts: pd.DataFrame, side: str = "both") -> pd.DataFrame:
    """For each period and place, from the mean of the counts `before`, `after` or on `both` sides of it."""
    rows = counts[::-1] if side == "after" else counts
    window = rows.rolling(_NEIGHBOURS, 1, center=side == "both")
    if side == "both":
        means = (window.sum() - rows.fillna(0)) / (window.count() - rows.notna()).clip(lower=1)
    else:
        means = window.mean().shift().reindex(counts.index)
    return (1 + means / _DISPERSION) ** -_DISPERSION


def in_runs(is_on: Flags) -> list[slice]:
    edges = np.flatnonzero(np.diff(is_on, prepend=False, append=False))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2).tolist()]
