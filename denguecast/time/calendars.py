"""Calendars: they turn dates into consecutive numbers of weeks or months, and back."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import ArrayLike, NDArray

from denguecast.time.periods import MONTH, WEEK, Period

Dates = NDArray[np.datetime64]
SIX_DAYS = np.timedelta64(6, "D")
_EPOCH_WEEKDAY = 3  # 1 January 1970 was a Thursday.


def as_days(dates: object) -> Dates:
    return np.asarray(dates).astype("datetime64[D]")


def day_of_year(dates: ArrayLike) -> NDArray[np.int64]:
    """Days since 1 January."""
    days = as_days(dates)
    return (days - days.astype("datetime64[Y]")).astype(np.int64)


def weekdays(dates: ArrayLike) -> NDArray[np.int64]:
    """Monday is 0."""
    return (as_days(dates).astype(np.int64) + _EPOCH_WEEKDAY) % 7


def week_of_year(week_starts: ArrayLike) -> NDArray[np.int64]:
    """The week's place in the year, 0 to 51, judged by its middle day."""
    return np.minimum(day_of_year(as_days(week_starts) + np.timedelta64(3, "D")) // 7, 51)


@dataclass(frozen=True)
class Calendar:
    """Weeks that start on one weekday or, with None, 52 weeks that restart on 1 January; or months."""

    first_weekday: int | None
    period: Period = WEEK

    def number(self, dates: ArrayLike | Sequence[date]) -> NDArray[np.int64]:
        """The number of the week that holds each date."""
        days = as_days(dates)
        if self.period == MONTH:
            return days.astype("datetime64[M]").astype(np.int64)
        if self.first_weekday is None:
            years = days.astype("datetime64[Y]").astype(np.int64)
            return 52 * years + np.minimum(day_of_year(days) // 7, 51)
        return (days.astype(np.int64) + _EPOCH_WEEKDAY - self.first_weekday) // 7

    def start(self, numbers: ArrayLike) -> Dates:
        """The first day of each numbered week."""
        numbers = np.asarray(numbers, dtype=np.int64)
        if self.period == MONTH:
            return as_days(numbers.astype("datetime64[M]"))
        if self.first_weekday is None:
            return as_days((numbers // 52).astype("datetime64[Y]")) + 7 * (numbers % 52)
        return as_days(7 * numbers - _EPOCH_WEEKDAY + self.first_weekday)

    def end(self, numbers: ArrayLike, ahead: ArrayLike = 0) -> Dates:
        """The last day of the period so far ahead of each. Weeks ahead are steps of seven days."""
        if self.period == MONTH:
            return self.start(np.add(numbers, ahead) + 1) - 1
        return self.start(numbers) + SIX_DAYS + 7 * np.asarray(ahead)

    def days(self, numbers: ArrayLike) -> NDArray[np.int64]:
        return (self.end(numbers) - self.start(numbers)).astype(np.int64) + 1

    def fits(self, week_starts: ArrayLike) -> NDArray[np.bool_]:
        return self.start(self.number(week_starts)) == as_days(week_starts)


MONTHLY = Calendar(None, MONTH)


def best_calendar(week_starts: ArrayLike) -> Calendar:
    """The calendar in which most of these dates begin a week."""
    usual = int(np.bincount(weekdays(week_starts)).argmax())
    return max(Calendar(usual), Calendar(None), key=lambda c: int(c.fits(week_starts).sum()))
