"""Finding mistyped dates, and mending those that have a week number beside them."""

from collections import Counter
from datetime import date

import numpy as np

from denguecast.ingest import limits
from denguecast.ingest.cells.dates import (
    Found,
    as_dates,
    week_label,
    week_number,
    week_start,
)
from denguecast.ingest.files.sheets import Cell
from denguecast.ingest.rows.column_reader import ColumnReader
from denguecast.ingest.rows.week_numbers import NUMBERINGS
from denguecast.text.sentences import text
from denguecast.time.calendars import Dates, best_calendar

_STRAY_GAP_DAYS, _MOSTLY = 2 * 365, 0.9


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
