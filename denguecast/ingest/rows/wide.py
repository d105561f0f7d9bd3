"""Tables with a column for each week or month."""

import re
from datetime import date, timedelta

import numpy as np
import pandas as pd

from denguecast.errors import InputError, asking
from denguecast.ingest.cells.dates import Found, as_dates, week_label, week_number
from denguecast.ingest.cells.months import month_heading
from denguecast.ingest.cells.numbers import is_blank, readings
from denguecast.ingest.files.sheets import Row
from denguecast.ingest.names import words
from denguecast.ingest.rows.column_reader import ColumnReader
from denguecast.ingest.rows.measures import read_measures
from denguecast.ingest.rows.mistyped import is_mistyped
from denguecast.ingest.rows.row_counts import about_rows, counts_of, drop_last_if_total
from denguecast.ingest.rows.steps import days_covered
from denguecast.ingest.rows.times import TimeReader
from denguecast.ingest.rows.week_numbers import numbered_weeks, week_starts
from denguecast.ingest.tables.table import heading_key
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
    counts = counts_of(reader, table.week_columns)
    if table.paired_columns:
        other = counts_of(reader, table.paired_columns)
        both = [np.where(each["is_dash"], 0, each["value"]) for each in (counts, other)]
        counts["is_dash"] &= other["is_dash"]
        counts["value"] = np.where(counts["is_dash"], np.nan, sum(both))
    values = counts["value"].reshape(len(about), -1)
    found, period = _starts(TimeReader(reader, table.week_columns), values > 0, settings)
    days, width = as_dates(found), len(table.week_columns)
    # A form's unused column for week 53 is blank or zero, and no fault.
    for position in np.flatnonzero((np.isnat(days) & (values.ravel() > 0)) | is_mistyped(days)):
        why, column = found[position], table.week_columns[position % width]
        if not isinstance(why, str):
            why = text("{why} is far from the other dates. Correct the year.", why=why)
        reader.findings.problem(at(f"{table.where()}, column {column + 1}", why))
    covered = days_covered(days, [""] * len(days), period, table.where(), np.zeros(len(days), bool))
    return about.loc[about.index.repeat(width)].assign(
        date=days, days=covered, **counts, **read_measures(reader)
    )


def _starts(
    times: TimeReader, is_filled: np.ndarray, settings: CaseSettings
) -> tuple[list[Found], Period | None]:
    """For each row and column in turn."""
    table = times.reader.table
    headings = [table.header[column] for column in table.week_columns]
    if months := _months(times.reader, headings, settings):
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


def _months(reader: ColumnReader, headings: Row, settings: CaseSettings) -> list[date | int]:
    """Each column's month. No office keeps just the first twelve weeks of year after year."""
    table, months = reader.table, list[date | int](range(1, 13))
    if table.is_by_month:
        return [found[0] for heading in headings if (found := month_heading(heading))]
    numbers = [week_number(heading) for heading in headings]
    if settings.numbered_columns != "auto":
        return [*filter(None, numbers)] * (settings.numbered_columns == "months" and None not in numbers)
    title = " ".join(word for row in (*table.titles, headings) for cell in row for word in words(cell))
    if numbers != months or re.search(r"minggu|mgg|week|semana|\b(w|se) ?\d", title):
        return []
    is_many_years = "year" in table.columns and len(set(reader.names("year"))) > 1
    if is_many_years or settings.period == "month" or re.search("bulan|month", title):
        return months
    if settings.period == "week" or re.search(r"\bm ?\d", title):
        return []
    choices: dict[str, object] = {text("they are months"): "months", text("they are weeks"): "weeks"}
    sentence = text("the columns 1 to 12 could be months or weeks (`numbered_columns`).")
    raise asking(reader.question(sentence, "numbered_columns", choices))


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
