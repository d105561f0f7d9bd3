"""The step of a series, a week or a month, and how far ahead it is forecast.

Inside the pipeline names say `period` and `step`, and a length of time in `weeks` is real time. Users' tables
and sentences name the period itself, and `Period` makes that change at the edge.
"""

import re
from dataclasses import dataclass

import pandas as pd

WEEKS_PER_YEAR = 365.25 / 7
# By inner name: the column in weekly tables, and in monthly ones.
_COLUMNS = {
    "period_start": ("week_start", "month_start"),
    "first_period_start": ("first_week_start", "first_month_start"),
    "last_period_start": ("last_week_start", "last_month_start"),
    "lead_steps": ("lead_weeks", "lead_months"),
    "steps_without_report": ("weeks_without_report", "months_without_report"),
    "is_klb_doubled_period": ("is_klb_doubled_week", "is_klb_double_last_month"),
    "watch_steps": ("watch_weeks", "watch_months"),
    "warning_steps": ("warning_weeks", "warning_months"),
    "steps_above": ("weeks_above", "months_above"),
} | {
    f"{name}_total{end}": (f"total_{weeks}_weeks{end}", f"total_{months}_months{end}")
    for name, weeks, months in (("near", 4, 3), ("far", 12, 6))
    for end in ("", "_low", "_high")
}
_INNER = {column: inner for inner, columns in _COLUMNS.items() for column in columns}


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
    # So many must have a count before a location is forecast.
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

    def end(self, starts: pd.Series) -> pd.Series:
        """The last day of each period."""
        return starts + (pd.offsets.MonthEnd(0) if self == MONTH else pd.Timedelta(days=6))

    def column(self, name: str) -> str:
        return _COLUMNS[name][self == MONTH] if name in _COLUMNS else name

    def user_columns(self, table: pd.DataFrame) -> pd.DataFrame:
        return inner_columns(table).rename(columns=self.column)

    def worded(self, template: str, week: str = "week", month: str = "month") -> str:
        """English and Indonesian only add endings to these words, as in "weekly" and "mingguan"."""
        words = {week: month, week.title(): month.title()}
        # Fields of a template and names of settings are matched first, so that they are left alone.
        pattern = r"\{.*?\}|`.*?`|\b(?:" + "|".join(map(re.escape, words)) + ")(?!_)"
        return (
            re.sub(pattern, lambda word: words.get(word[0], word[0]), template) if self == MONTH else template
        )


WEEK = Period(
    "week", 1, forecast_horizon=12, outlook_horizon=26, longest_horizon=68, totals=(4, 12), least_history=26
)
MONTH = Period(
    "month",
    WEEKS_PER_YEAR / 12,
    forecast_horizon=6,
    outlook_horizon=6,
    longest_horizon=15,
    totals=(3, 6),
    least_history=8,
)
PERIODS = {period.name: period for period in (WEEK, MONTH)}


def inner_columns(table: pd.DataFrame) -> pd.DataFrame:
    """A user's table of either period, under the pipeline's own names."""
    return table.rename(columns=_INNER)


def period_of(table: pd.DataFrame) -> Period:
    return MONTH if any(monthly in table for _, monthly in _COLUMNS.values()) else WEEK


def year_of(starts: pd.Series) -> pd.Series:
    """A week belongs to the year of its middle day."""
    return (starts + pd.Timedelta(days=3)).dt.year.rename("year")
