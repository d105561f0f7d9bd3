"""Tables with a column for each week or month."""

import re
from datetime import date, timedelta

import numpy as np
import pandas as pd

from denguecast.errors import InputError
from denguecast.ingest.cells.dates import Found, as_dates, week_label, week_number
from denguecast.ingest.cells.months import month_heading
from denguecast.ingest.cells.numbers import is_blank, readings
from denguecast.ingest.files.sheets import Row
from denguecast.ingest.names import tidy_name, words
from denguecast.ingest.rows.column_reader import ColumnReader
from denguecast.ingest.rows.mistyped import is_mistyped
from denguecast.ingest.rows.row_counts import about_rows, drop_last_if_total, read_counts
from denguecast.ingest.rows.steps import days_covered
from denguecast.ingest.rows.times import TimeReader
from denguecast.ingest.rows.week_numbers import numbered_weeks, week_starts
from denguecast.ingest.tables.table import Table, heading_key
from denguecast.settings import CaseSettings
from denguecast.text.sentences import at, text
from denguecast.time.periods import MONTH, WEEK, Period

_OTHER_PERIODS = {"bulan", "bulanke", "month", "tanggal"}


def wide_records(reader: ColumnReader, settings: CaseSettings) -> pd.DataFrame:
    table = reader.table
    reader.drop_non_data(table.week_columns)
    if "location" in table.columns and is_blank(table.cells("location")[-1]):
        drop_last_if_total(reader, table.week_columns)
    about = about_rows(reader, fill_down="year" in table.columns)
    values = read_counts(reader, table.week_columns)
    if table.paired_columns:
        values += read_counts(reader, table.paired_columns)
    found, period = _starts(TimeReader(reader, table.week_columns), values > 0, settings)
    days, width = as_dates(found), len(table.week_columns)
    # A form's unused column for week 53 is blank or zero, and no fault.
    for position in np.flatnonzero((np.isnat(days) & (values.ravel() > 0)) | is_mistyped(days)):
        why, column = found[position], table.week_columns[position % width]
        if not isinstance(why, str):
            why = text("{why} is far from the other dates. Correct the year.", why=why)
        reader.findings.problem(at(f"{table.where()}, column {column + 1}", why))
    covered = days_covered(days, [""] * len(days), period, table.where(), np.zeros(len(days), bool))
    return about.loc[about.index.repeat(width)].assign(date=days, value=values.ravel(), days=covered)


def _starts(
    times: TimeReader, is_filled: np.ndarray, settings: CaseSettings
) -> tuple[list[Found], Period | None]:
    """For each row and column in turn."""
    table = times.reader.table
    headings = [table.header[column] for column in table.week_columns]
    if months := _months(table, headings, settings):
        is_dated = all(isinstance(month, date) for month in months)
        is_in_order = is_dated or months in (sorted(months), sorted(months, reverse=True))
        if len(set(months)) < len(months) or not is_in_order:
            raise InputError(
                text(
                    "{where}: the months repeat or run into another year. Put its year in each heading, "
                    "as in `Jan 2023`.",
                    where=table.where(),
                )
            )
        years = [""] * len(table.rows) if is_dated else times.years()
        return [
            m if isinstance(m, date) else times.numbered_month(year, m) for year in years for m in months
        ], MONTH
    if any(week_number(heading) is not None for heading in headings):
        _refuse_months_or_two_years(times.reader, headings)
        years = times.years()
        for index in [index for index, year in enumerate(years) if not readings(year)]:
            raise InputError(
                text(
                    "{where}: {cell} is not a year. Correct it.",
                    where=table.where(index),
                    cell=times.reader.quoted(years[index]),
                )
            )
        pairs = [(year, week) for year in years for week in headings]
        used = dict.fromkeys(pairs[n] for n in np.flatnonzero(is_filled))
        return numbered_weeks(times.reader, pairs, used), WEEK
    filled = dict.fromkeys(headings[n] for n in np.flatnonzero(is_filled.any(axis=0)))
    found = week_starts(times.reader, filled, week_label, headings)
    is_end = settings.date_marks == "week_end"
    period = WEEK if is_end or found else None
    days = times.typed_dates([cell for cell in headings if cell not in found], is_day_first=False)
    found |= {cell: day - timedelta(days=6 * is_end) for cell, day in days.items()}
    return [
        found.get(cell, text("{cell!r} is not a date. Correct it.", cell=cell)) for cell in headings
    ] * len(table.rows), period


def _months(table: Table, headings: Row, settings: CaseSettings) -> list[date | int]:
    """Each column's month. Columns numbered 1 to 12 are months if the title or the settings say so."""
    if table.is_by_month:
        return [found[0] for heading in headings if (found := month_heading(heading))]
    title = " ".join(word for row in table.titles for cell in row for word in words(cell))
    is_said = settings.period == "month" or re.search("bulan|month", title)
    is_twelve = [tidy_name(heading).lstrip("0") for heading in headings] == [str(n) for n in range(1, 13)]
    return list(range(1, 13)) if is_twelve and is_said and not re.search("minggu|week", title) else []


def _refuse_months_or_two_years(reader: ColumnReader, headings: Row) -> None:
    numbers = [number for heading in headings if (number := week_number(heading)) is not None]
    if numbers not in (sorted(set(numbers)), sorted(set(numbers), reverse=True)):
        raise InputError(
            text(
                "{where}: the week numbers repeat or start again. Give each year its own sheet, or head "
                "the columns with dates.",
                where=reader.table.where(),
            )
        )
    title = " ".join(word for row in reader.table.titles for cell in row for word in words(cell))
    labels = {heading_key(str(cell)) for row in reader.table.titles[-1:] for cell in row}
    is_other_period = (
        re.search(r"harian|bulanan|per bulan|per hari|daily|monthly", title) or labels & _OTHER_PERIODS
    )
    is_one_month = "bulan" in title and 28 <= len(numbers) <= 31
    if (is_other_period or is_one_month) and not re.search("minggu|week", f"{title} {headings}".lower()):
        raise InputError(
            text(
                "{where}: the numbered columns are not weeks. Give a column for each week, or head the "
                "columns with dates.",
                where=reader.table.where(),
            )
        )
