"""Gaps in weekly series: finding them and bridging them."""

import numpy as np

from denguecast.dataset import Flags, Floats
from denguecast.time.calendars import Dates, week_of_year


def short_gaps(values: Floats, max_weeks: int) -> Flags:
    """Missing weeks that lie between two known weeks at most `max_weeks` apart."""
    missing = np.isnan(values)
    known = np.flatnonzero(~missing)
    if len(known) < 2:
        return np.zeros(len(values), dtype=bool)
    following = np.searchsorted(known, np.arange(len(values)))
    inside = (following > 0) & (following < len(known))
    length = np.diff(known)[np.clip(following - 1, 0, len(known) - 2)] - 1
    return missing & inside & (length <= max_weeks)


def bridged(values: Floats) -> Floats:
    """Every gap filled with a straight line. This reads the weeks after the gap."""
    known = np.flatnonzero(~np.isnan(values))
    return np.interp(np.arange(len(values)), known, values[known])


def seasonal_mean(values: Floats, week_starts: Dates) -> Floats:
    """The mean for each of the 52 weeks of the year; unseen weeks follow their neighbours."""
    known = ~np.isnan(values)
    weeks = week_of_year(week_starts)[known]
    counts = np.bincount(weeks, minlength=52)
    seen = np.flatnonzero(counts)
    means = np.bincount(weeks, values[known], minlength=52)[seen] / counts[seen]
    return np.interp(np.arange(52), seen, means, period=52)
