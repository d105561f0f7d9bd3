"""The day by which each row of a table was known."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from denguecast.ingest.cells.dates import DateError, as_dates, week_label
from denguecast.ingest.cells.months import month_label
from denguecast.ingest.cells.numbers import is_blank
from denguecast.ingest.columns.version_column import says_version
from denguecast.ingest.files.sheets import Cell
from denguecast.ingest.names import words
from denguecast.ingest.rows.column_reader import ColumnReader
from denguecast.ingest.rows.steps import A_MONTH
from denguecast.ingest.rows.times import TimeReader
from denguecast.text.sentences import counted, text
from denguecast.time.calendars import Dates

SERIES = ["location", "parent", "date", "days"]
_INDONESIAN = {"tanggal", "tgl", "minggu", "dilaporkan", "diketahui", "versi", "per", "lapor"}


def last_days(records: pd.DataFrame) -> pd.Series:
    """Of each row's period. One whose length is still open counts as a week."""
    ends = records.date + pd.to_timedelta(records.days.replace(0, 7) - 1, unit="D")
    is_month = records.days >= A_MONTH
    return ends.mask(is_month, records.date + pd.offsets.MonthEnd(0)) if is_month.any() else ends


def next_version(days: pd.Series, versions: pd.Series) -> pd.Series:
    """For each day, the first version from then on. NaT if there is none."""
    known = np.unique(versions.dropna().to_numpy("datetime64[s]"))
    found = np.append(known, np.datetime64("NaT", "s"))[known.searchsorted(days.to_numpy("datetime64[s]"))]
    return pd.Series(found, days.index)


def typed_days(reader: ColumnReader) -> Dates:
    """By row of the table, NaT where there is none. A week or a month stands for its last day."""
    table = reader.table
    codes, cells = pd.factorize(np.array(table.cells("reported_by"), object))
    ends = {cell: end for cell in cells if (end := _end_of(cell, reader.settings.week_numbering))}
    # The periods' own dates may show whether the day or the month comes first.
    beside = table.sample(table.columns["date"]) if "date" in table.columns else []
    typed = {word for column in table.columns.values() for word in words(str(table.header[column]))}
    days = TimeReader(reader, []).typed_dates(
        [*(cell for cell in cells if cell not in ends), *beside], is_day_first=bool(typed & _INDONESIAN)
    )
    return as_dates([ends.get(cell) or days.get(cell) for cell in cells])[codes]


def _end_of(cell: Cell, numbering: str) -> date | None:
    if not isinstance(cell, str):
        return None
    try:
        week = week_label(cell, numbering)
    except DateError:
        return None
    if week:
        return week + timedelta(days=6)
    month = month_label(cell)
    return (pd.Timestamp(month) + pd.offsets.MonthEnd(0)).date() if month else None


def with_report_days(reader: ColumnReader, records: pd.DataFrame, today: date) -> pd.DataFrame:
    """With `reported_by` in every row. Rows whose day cannot be right are named and left out."""
    table, days = reader.table, typed_days(reader)
    cells, heading = table.cells("reported_by"), table.heading("reported_by")
    is_unread = np.isnat(days)
    is_unread[is_unread] = [not is_blank(cells[index]) for index in np.flatnonzero(is_unread)]
    records = records.assign(reported_by=days[records["at"]].astype("datetime64[s]"))
    is_early = records.reported_by < records.date
    faults = {
        text("is not a date. Write it like 2024-01-31 or 31/01/2024."): is_unread[records["at"]],
        text(
            "is after today, {today}. Give the day on which the count was known, or correct this "
            "computer's date.",
            today=today,
        ): records.reported_by > pd.Timestamp(today),
        # A form may have zeros for the rest of the year.
        text("is before the start of the period that the row counts. Correct one of the two dates."): is_early
        & (records.value.abs() > 0),
    }
    for fault, is_faulty in faults.items():
        for index in records["at"][is_faulty & records.value.notna()].unique():
            shown = reader.quoted(cells[index]) if is_unread[index] else str(days[index])
            sentence = text("{shown} under {heading!r} {fault}", shown=shown, heading=heading, fault=fault)
            reader.complain(index, sentence, "versions")
    is_left_out = np.any([is_early, *faults.values()], axis=0)
    records = records[~is_left_out] if is_left_out.any() else records
    return _without_blanks(reader, as_period_ends(reader, records))


def as_period_ends(reader: ColumnReader, records: pd.DataFrame) -> pd.DataFrame:
    """Reports may be dated like the periods, by a first day. Then they came by the end of that period."""
    table, days = reader.table, records.reported_by
    if says_version(table, table.columns["reported_by"]) or (records.days == 1).any():
        return records
    is_start = (days.dt.day == 1).where(records.days >= A_MONTH, (days - records.date).dt.days % 7 == 0)
    if not (is_start[days.notna()].all() and ((days == records.date) & (records.value > 0)).any()):
        return records
    sentence = text(
        "{file}: a date under {heading} stands for the whole period that it starts.",
        file=table.sheet.where,
        heading=table.heading("reported_by"),
    )
    reader.findings.note("assumed", sentence)
    return records.assign(reported_by=last_days(records.assign(date=days)))


def _without_blanks(reader: ColumnReader, records: pd.DataFrame) -> pd.DataFrame:
    records = records[records.reported_by.notna() | records.value.notna()]
    if not (is_undated := records.reported_by.isna()).any():
        return records
    above = records.assign(reported_by=records.reported_by.ffill())
    if is_undated.mean() > 0.5 and (above.reported_by >= above.date).all():
        # A merged cell holds its text in its first row only.
        sentence = text(
            "{file}: an empty cell under {heading} has the date above it.",
            file=reader.table.sheet.where,
            heading=reader.table.heading("reported_by"),
        )
        reader.findings.note("assumed", sentence)
        return above
    has_dated = records.groupby(SERIES).reported_by.transform("count") > 0
    for index in records["at"][is_undated & has_dated].unique():
        sentence = text(
            "the cell under {heading!r} is empty, but other rows of this period have a date. Give the day "
            "on which this count was known, or remove the row.",
            heading=reader.table.heading("reported_by"),
        )
        reader.complain(index, sentence, "versions")
    if n := int((is_undated & ~has_dated).sum()):
        sentence = counted(
            "{file}: {n} count has no date under {heading}. It belongs to the first version after its "
            "period.",
            "{file}: {n} counts have no date under {heading}. Each belongs to the first version after its "
            "period.",
            file=reader.table.sheet.where,
            heading=reader.table.heading("reported_by"),
            n=n,
        )
        reader.findings.note("assumed", sentence)
    ends = last_days(records)
    first = next_version(ends, records.reported_by).fillna(ends)
    return records.assign(reported_by=records.reported_by.fillna(first))[~(is_undated & has_dated)]
