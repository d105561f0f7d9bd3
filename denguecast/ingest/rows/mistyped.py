"""Finding mistyped dates, and mending those that their neighbours or their week numbers give away."""

from collections import Counter
from datetime import date

import numpy as np
import pandas as pd

from denguecast.ingest import limits
from denguecast.ingest.cells.dates import (
    Found,
    as_dates,
    date_readings,
    week_label,
    week_number,
    week_start,
)
from denguecast.ingest.files.sheets import Cell
from denguecast.ingest.rows.column_reader import ColumnReader
from denguecast.ingest.rows.week_numbers import NUMBERINGS
from denguecast.text.sentences import some, text
from denguecast.time.calendars import Dates, best_calendar

_STRAY_GAP_DAYS, _MOSTLY = 2 * 365, 0.9
_LEAST_IN_SEQUENCE = 12


def is_mistyped(days: Dates, *, is_dense: bool = False) -> np.ndarray:
    """Dates in an impossible year, or one or two that lie years from all the others.

    In a busy patient list months are enough, since the days between would all count as zero.
    """
    years = days.astype("datetime64[Y]").astype(np.int64) + 1970
    known = ~np.isnat(days)
    wrong = known & ((years < limits.FIRST_YEAR) | (years > date.today().year + 1))
    distinct = np.unique(days[known & ~wrong])
    if len(distinct) >= 8:
        steps = np.diff(distinct).astype(int)
        longest = min(120 * np.median(steps), _STRAY_GAP_DAYS) if is_dense else _STRAY_GAP_DAYS
        for gap in np.flatnonzero(steps > longest):
            if gap < 2:
                wrong |= days <= distinct[gap]
            elif gap >= len(distinct) - 3:
                wrong |= days > distinct[gap]
    return wrong


def mended(reader: ColumnReader, found: list[Found]) -> list[Found]:
    """Where nearly all dates go with their week numbers, the number corrects a date that does not fit."""
    table, days = reader.table, as_dates(found)
    if np.isnat(days).all():
        return found
    years = reader.names("year") if "year" in table.columns else [str(day + 3)[:4] for day in days]
    pairs = list(zip(years, table.cells("week"), strict=True))
    series = reader.locations or [""] * len(days)
    for numbering in NUMBERINGS:
        starts = {pair: _quiet_week(*pair, numbering) for pair in set(pairs)}
        expected = as_dates([starts[pair] for pair in pairs])
        if not (offsets := (days - expected)[~np.isnat(days - expected)]).size:
            continue
        expected += Counter(offsets).most_common(1)[0][0]
        if (agrees := days == expected).mean() < _MOSTLY:
            continue
        taken = {(series[index], days[index]) for index in np.flatnonzero(agrees)}
        is_odd = np.isnat(days) | ~best_calendar(days[agrees]).fits(days) | is_mistyped(days)
        for index in np.flatnonzero(~agrees & ~np.isnat(expected)).tolist():
            is_misplaced = is_odd[index] or (series[index], days[index]) in taken
            if is_misplaced and (series[index], expected[index]) not in taken:
                found[index] = expected[index].item()
                sentence = text(
                    "{place}: by its number, this is the week of {day}.",
                    place=table.where(index),
                    day=found[index],
                )
                reader.findings.note("assumed", sentence)
        break
    return found


def _quiet_week(year: str, week: Cell, numbering: str) -> date | None:
    try:
        if (number := week_number(week)) is None:
            return week_label(week, numbering, is_week_column=True)
        return week_start(int(year), number, numbering)
    except ValueError:
        return None


def in_sequence(reader: ColumnReader, found: list[Found], cells: list[Cell]) -> list[Found]:
    """In rows that are in order, a date that is out of it may fit with its day and month exchanged.

    Or it repeats another row's date, and stands just where one is missing.
    """
    days = pd.Series(as_dates(found).astype(float)).where(lambda each: each > -1e9)
    if days.count() < _LEAST_IN_SEQUENCE:
        return found
    series = pd.Series(reader.locations or [""] * len(days))
    fixes = _swapped(days, series, cells) if reader.is_private else _misplaced(days, series)
    if fixes:
        sentence = text(
            "{file}: the dates of rows {rows} are out of order, and are taken to be {days}. Correct them in "
            "the file.",
            file=reader.table.sheet.where,
            rows=some((reader.table.numbers[index] for index in fixes), 25),
            days=text("month first") if reader.is_private else some(fixes.values()),
        )
        reader.findings.note("warning", sentence)
    return [fixes.get(index, day) for index, day in enumerate(found)]


def _swapped(days: pd.Series, series: pd.Series, cells: list[Cell]) -> dict[int, date]:
    usual = days.groupby(series).transform(lambda own: own.rolling(41, 5, center=True).median())
    reach = 2 * (days - usual).abs().quantile(_MOSTLY) + 3
    if not reach < 30:
        return {}
    return {
        index: day
        for index in np.flatnonzero(~((days - usual).abs() <= reach)).tolist()
        for day in date_readings(cells[index]).values()
        if abs(as_dates([day]).astype(float)[0] - usual[index]) <= reach
    }


def _misplaced(days: pd.Series, series: pd.Series) -> dict[int, date]:
    if len(set(zip(series, days, strict=True))) == len(days):
        return {}
    own = days.groupby(series)
    before, after, step = own.shift(), own.shift(-1), own.diff().median()
    middle, taken = (before + after) / 2, pd.MultiIndex.from_arrays([series, days])
    is_odd = (after - before == 2 * step) & (days != middle) & taken.duplicated(keep=False)
    is_odd &= abs(step) in (1, 7) and ~pd.MultiIndex.from_arrays([series, middle]).isin(taken)
    return {index: np.datetime64(int(day), "D").item() for index, day in middle[is_odd].items()}
