"""The step of a series, a week or a month, and how far ahead it is forecast.

There is one pipeline for both. Inside it, names and sentences say "week" for a step of the series, and
lengths of time are given in weeks. `Period` turns them into its own at the edges.
"""

import re
from dataclasses import dataclass

import pandas as pd

from denguecast.errors import InputError
from denguecast.text.sentences import text

WEEKS_PER_YEAR = 365.25 / 7
_MONTHLY_COLUMNS = {
    "week_start": "month_start",
    "first_week_start": "first_month_start",
    "last_week_start": "last_month_start",
    "lead_weeks": "lead_months",
    "weeks_without_report": "months_without_report",
    "is_klb_doubled_week": "is_klb_double_last_month",
    "watch_weeks": "watch_months",
    "warning_weeks": "warning_months",
    "weeks_above": "months_above",
} | {
    f"total_{weeks}_weeks{end}": f"total_{months}_months{end}"
    for weeks, months in ((4, 3), (12, 6))
    for end in ("", "_low", "_high")
}


@dataclass(frozen=True)
class Period:
    """All but `weeks` count periods."""

    name: str
    weeks: float
    # A run's forecast, its outlook, and the most that may be asked for.
    forecast_horizon: int
    outlook_horizon: int
    longest_horizon: int
    # The two totals of `status.parquet`.
    totals: tuple[int, int]
    least_history: int

    @property
    def per_year(self) -> float:
        return WEEKS_PER_YEAR / self.weeks

    @property
    def days(self) -> float:
        return 7 * self.weeks

    @property
    def target(self) -> str:
        return f"{self.name}ly_cases"

    def span(self, weeks: float) -> int:
        """The number of periods, at least one, nearest to so many weeks."""
        return max(round(weeks / self.weeks), 1)

    def horizon(self, asked: int | None) -> int:
        """A user's horizon, checked; with none, the usual one."""
        if asked is None:
            return self.forecast_horizon
        if isinstance(asked, bool) or asked not in range(1, self.longest_horizon + 1):
            raise InputError(
                text(
                    "A horizon of {asked!r} is out of range. Give a whole number of weeks from 1 to {most}.",
                    asked=asked,
                    most=self.longest_horizon,
                ).of(self)
            )
        return int(asked)

    def end(self, starts: pd.Series) -> pd.Series:
        """The last day of each period."""
        return starts + (pd.offsets.MonthEnd(0) if self == MONTH else pd.Timedelta(days=6))

    def column(self, name: str) -> str:
        return _MONTHLY_COLUMNS.get(name, name) if self == MONTH else name

    def named(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table as users get it."""
        return table.rename(columns=_MONTHLY_COLUMNS) if self == MONTH else table

    def worded(self, template: str, week: str = "week", month: str = "month") -> str:
        """English and Indonesian only add endings to these words, as in "weekly" and "mingguan"."""
        words = {week: month, week.title(): month.title()}
        # Fields of a template and names of settings are matched first, so that they are left alone.
        pattern = r"\{.*?\}|`.*?`|\b(?:" + "|".join(map(re.escape, words)) + ")(?!_)"
        return (
            re.sub(pattern, lambda word: words.get(word[0], word[0]), template) if self == MONTH else template
        )


WEEK = Period(
    "week", 1, forecast_horizon=12, outlook_horizon=26, longest_horizon=68, totals=(4, 12), least_history=52
)
MONTH = Period(
    "month",
    WEEKS_PER_YEAR / 12,
    forecast_horizon=6,
    outlook_horizon=6,
    longest_horizon=15,
    totals=(3, 6),
    least_history=24,
)
PERIODS = {period.name: period for period in (WEEK, MONTH)}


def unnamed(table: pd.DataFrame) -> pd.DataFrame:
    """A table of either period under the pipeline's own names."""
    return table.rename(columns={new: old for old, new in _MONTHLY_COLUMNS.items()})


def period_of(table: pd.DataFrame) -> Period:
    return MONTH if set(table) & set(_MONTHLY_COLUMNS.values()) else WEEK
