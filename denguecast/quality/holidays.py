"""The weeks in which clinics close and reports wait."""

import numpy as np

from denguecast.dataset import Flags
from denguecast.time.calendars import Dates, day_of_year

# Idul Fitri comes every twelve lunar months. Counted from one known date, it is right to a day or two.
_IDUL_FITRI, _LUNAR_YEAR_DAYS = np.datetime64("2024-04-10"), 354.367


def is_lebaran(week_starts: Dates) -> Flags:
    """Weeks that touch the days from two before Idul Fitri to four after, which are the usual leave."""
    days = (week_starts - _IDUL_FITRI).astype(int)
    return (days + 6 + 2) % _LUNAR_YEAR_DAYS <= 6 + 2 + 4


def is_year_end(week_starts: Dates) -> Flags:
    """Weeks that touch the days from Christmas to New Year."""
    return day_of_year(week_starts + np.timedelta64(13, "D")) <= 13
