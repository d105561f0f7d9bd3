"""Whether rows stand for days, weeks or months, and what to do when a file mixes them."""

from collections import Counter

import numpy as np
import pandas as pd

from denguecast.errors import InputError
from denguecast.ingest.cells.dates import date_readings
from denguecast.ingest.evidence import in_runs
from denguecast.ingest.findings import Findings
from denguecast.ingest.rows.column_reader import ColumnReader
from denguecast.text.sentences import at, counted, text
from denguecast.time.calendars import MONTHLY, Dates, best_calendar, weekdays
from denguecast.time.periods import MONTH, WEEK, Period

A_MONTH = 28  # Until `with_known_period` gives each month its own length.
BY_YEAR = text(
    "the table is by year, which is too coarse to forecast from. Give monthly, weekly or daily figures."
)
_LEAST_RUN = 3
_YEARS = {str(year) for year in range(1900, 2100)}
_LONG = {*range(89, 93), *range(181, 185), 364, 365, 366, 371}


def stated_lengths(reader: ColumnReader) -> np.ndarray:
    """By row, the days from its first date to its last, if the table has both. 0 where it has not."""
    table = reader.table
    if not {"date", "week_end"} <= set(table.columns) or reader.is_private:
        return np.zeros(len(table.rows), int)
    pairs = list(zip(table.cells("date"), table.cells("week_end"), strict=True))
    lengths = {}
    for pair in set(pairs):
        first, last = map(date_readings, pair)
        found = [(last[order] - first[order]).days + 1 for order in first if order in last]
        # Read the wrong way round, the two dates lie months apart or hardly ever a whole period.
        usual = [days for days in found if days in (1, 7) or A_MONTH <= days <= 31 or days in (365, 366)]
        lengths[pair] = max(usual or [min((days for days in found if days > 0), default=0)])
    return np.array([lengths[pair] for pair in pairs])


def drop_long_periods(reader: ColumnReader) -> None:
    """Years and quarters among weeks or months. One or two such rows have a mistyped end instead."""
    table, is_long = reader.table, stated_lengths(reader) > 31
    if "date" in table.columns:
        is_long |= [str(cell).strip().removesuffix(".0") in _YEARS for cell in table.cells("date")]
    if is_long.all():
        raise InputError(at(table.where(), BY_YEAR))
    if is_long.any() and ("week_end" not in table.columns or set(stated_lengths(reader)[is_long]) <= _LONG):
        sentence = counted(
            "{file}: {n} row by year or quarter is left out.",
            "{file}: {n} rows by year or quarter are left out.",
            file=table.sheet.where,
            n=int(is_long.sum()),
        )
        reader.findings.note("dropped", sentence)
        table.keep((~is_long).tolist())


def days_covered(
    days: Dates, series: list[str], period: Period | None, where: str, is_month: np.ndarray
) -> np.ndarray:
    """By row: 1 if its series is daily, 7 if weekly, A_MONTH if monthly, 0 if one date leaves it open."""
    covered = np.full(len(days), {WEEK: 7, MONTH: A_MONTH, None: 0}[period])
    rows: dict[str, list[int]] = {}
    for index in np.flatnonzero(~np.isnat(days) & ~is_month).tolist() if period is None else ():
        rows.setdefault(series[index], []).append(index)
    for indices in rows.values():
        distinct = np.unique(days[indices])
        if (steps := np.diff(distinct).astype(int)).size > 1 and steps.min() >= 365:
            raise InputError(at(where, BY_YEAR))
        if (
            len(steps)
            and steps.min() >= A_MONTH
            and (MONTHLY.fits(distinct).all() or (len(steps) > 1 and (steps % 7).any()))
        ):
            covered[indices] = A_MONTH
        elif len(steps):
            months = _months_among(distinct)
            rest = np.setdiff1d(distinct, months) if len(months) else distinct
            is_weekly = (
                np.median(np.diff(rest).astype(int)) == 7 or best_calendar(rest).fits(rest).mean() > 0.8
            )
            covered[indices] = np.where(np.isin(days[indices], months), A_MONTH, 7 if is_weekly else 1)
            covered[np.array(indices)[np.isin(days[indices], _weeks_among(distinct))]] = 7
    # A series of one date is as the table's others are.
    if len(known := set(covered[covered > 0])) == 1:
        covered[:] = known.pop()
    return np.where(is_month, A_MONTH, covered)


def _months_among(distinct: Dates) -> Dates:
    """Firsts of months that have their month to themselves, where a series went from months to weeks."""
    if (np.diff(distinct).astype(int) >= A_MONTH).sum() < _LEAST_RUN:
        return distinct[:0]
    numbers = MONTHLY.number(distinct)
    in_month = Counter(numbers.tolist())
    months = distinct[MONTHLY.fits(distinct) & [in_month[number] == 1 for number in numbers.tolist()]]
    if not _LEAST_RUN <= len(months) < len(distinct) - 1:
        return months[:0]
    steps, rest = np.diff(MONTHLY.number(months)), np.setdiff1d(distinct, months)
    return months if np.median(steps) == 1 and np.median(np.diff(rest).astype(int)) == 7 else months[:0]


def _weeks_among(distinct: Dates) -> Dates:
    """Runs of dates a week apart, in a series that otherwise has nearly every day."""
    steps = np.diff(distinct).astype(int)
    runs = [run for run in in_runs(steps == 7) if run.stop - run.start >= _LEAST_RUN - 1]
    others = np.delete(steps, [step for run in runs for step in range(run.start, run.stop)])
    if len(others) < 13 or (others == 1).mean() < 0.9:
        return distinct[:0]
    # The date that ends a run is a week too, unless days follow it.
    return distinct[[n for run in runs for n in range(run.start, run.stop + (run.stop == len(steps)))]]


def on_one_weekday(days: Dates) -> Dates:
    """If weeks change their first day once, the later ones move to the earlier weekday.

    The earlier one is kept so that a week's date is the same in every run.
    """
    distinct = np.unique(days[~np.isnat(days)])
    changes = np.flatnonzero(np.diff(weekdays(distinct)))
    if (
        len(changes) != 1
        or not _LEAST_RUN - 1 <= changes[0] < len(distinct) - 2
        or best_calendar(distinct).fits(distinct).all()
    ):
        return days
    last, first = distinct[changes[0] : changes[0] + 2]
    gap = int((first - last).astype(int))
    return np.where(days > last, days + (7 * max(round(gap / 7), 1) - gap), days)


def note_weekday_change(before: Dates, after: Dates, findings: Findings, location: str | None = None) -> None:
    if (moved := np.flatnonzero((before != after) & ~np.isnat(before))).size:
        first = moved[before[moved].argmin()]
        sentence = text(
            "The weeks start on another weekday from {day}. They keep the earlier one, so that week is "
            "dated {kept}.",
            day=before[first],
            kept=after[first],
        )
        findings.note("assumed", sentence.of(WEEK), location)


def with_one_period(records: pd.DataFrame, period: str, findings: Findings) -> pd.DataFrame:
    """Of a file's weeks and months the weeks are read, unless they ended over a year before the months."""
    is_month = records.days >= A_MONTH
    if period == "month" or is_month.all() or not is_month.any():
        return records
    reach = records.date.where(records.value > 0)
    keeps_months = period != "week" and reach[is_month].max() - reach[~is_month].max() > pd.Timedelta(
        days=365
    )
    left_out = records[is_month != keeps_months]
    sentence = text(
        "{file} has both weeks and months. The figures from {first} to {last} are left out; `cases.period "
        '= "month"` uses all.',
        file=left_out["where"].iloc[0],
        first=left_out.date.min().date(),
        last=left_out.date.max().date(),
    )
    findings.note("warning", sentence.of(WEEK))
    return records[is_month == keeps_months]
