from datetime import date, timedelta

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from denguecast.numerics.gaps import short_gaps
from denguecast.time.calendars import Calendar, best_calendar


@given(st.dates(date(1950, 1, 1), date(2100, 1, 1)), st.integers(0, 6))
def test_a_day_lies_in_its_week(day, weekday):
    calendar = Calendar(weekday)
    start = calendar.start(calendar.number([day]))[0].item()
    assert start == day - timedelta(days=(day.weekday() - weekday) % 7)


def test_weeks_that_restart_in_january_are_consecutive():
    starts = np.array(["1992-12-16", "1992-12-23", "1993-01-01", "1993-01-08"], "datetime64[D]")
    assert np.diff(best_calendar(starts).number(starts)).tolist() == [1, 1, 1]


def test_only_short_inner_gaps_count_as_short():
    values = np.array([np.nan, 1, np.nan, np.nan, 2, np.nan, np.nan, np.nan, 3, np.nan])
    assert np.flatnonzero(short_gaps(values, 2)).tolist() == [2, 3]
