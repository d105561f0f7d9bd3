"""Each row's date, however the table gives it."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import partial
from itertools import starmap

import numpy as np

from denguecast.errors import InputError, asking
from denguecast.ingest.cells.dates import (
    DateError,
    DateOrderError,
    Found,
    as_dates,
    from_parts,
    is_local_midnight,
    read_dates,
    week_label,
    week_number,
)
from denguecast.ingest.cells.months import month_label, month_labels, month_number
from denguecast.ingest.cells.numbers import readings
from denguecast.ingest.files.sheets import Cell
from denguecast.ingest.findings import question
from denguecast.ingest.names import words
from denguecast.ingest.rows.column_reader import ColumnReader
from denguecast.ingest.rows.mistyped import in_sequence, is_mistyped, mended
from denguecast.ingest.rows.steps import (
    A_MONTH,
    days_covered,
    note_weekday_change,
    on_one_weekday,
    stated_lengths,
)
from denguecast.ingest.rows.week_numbers import (
    K,
    has_weeks_of_months,
    in_their_own_year,
    numbered_weeks,
    refuse_new_year,
    week_starts,
)
from denguecast.ingest.tables.periods import stated_year
from denguecast.text.sentences import at, joined, text
from denguecast.time.calendars import Dates
from denguecast.time.periods import MONTH, WEEK, Period


@dataclass
class TimeReader:
    """`values` are the columns whose blanks or zeros show that a row is only a filler."""

    reader: ColumnReader
    values: list[int]
    month_cells: set[Cell] = field(default_factory=set)

    def read(self, series: list[str]) -> tuple[Dates, np.ndarray]:
        """Each row's first day, and the days that it covers."""
        table = self.reader.table
        days, period = self.dates()
        lengths = stated_lengths(self.reader)
        is_month = (lengths >= A_MONTH) & (lengths <= 31)
        if is_month.sum() < 3:
            is_month[:] = False
        if self.month_cells:
            is_month |= [cell in self.month_cells for cell in table.cells("date")]
        if period != MONTH and not is_month.any():
            days, before = on_one_weekday(days), days
            note_weekday_change(before, days, self.reader.findings)
        return days, days_covered(days, series, period, table.where(), is_month)

    def dates(self) -> tuple[Dates, Period | None]:
        """Each row's date, NaT where it is unusable, and the period if the table says what it is."""
        reader = self.reader
        reader.settle("date")
        found, period = self._found()
        for index, day in enumerate(found):
            if isinstance(day, str):
                reader.complain(index, day, "dates")
        days = as_dates(found)
        for index in np.flatnonzero(is_mistyped(days, is_dense=reader.is_private)).tolist():
            shown = text("the date") if reader.is_private else str(days[index])
            fault = text(
                "{shown} lies in {str}, far from the other dates or in the future. Correct the year.",
                shown=shown,
                str=str(days[index])[:4],
            )
            reader.complain(index, fault, "years")
            days[index] = np.datetime64("NaT")
        return days, period

    def _found(self) -> tuple[list[Found], Period | None]:
        reader, table = self.reader, self.reader.table
        columns = set(table.columns)
        role = next((role for role in ("date", "week_end") if role in columns), None)
        # The day on which a week was reported is not that week.
        is_report = role and {"year", "week"} <= columns and table.says(role, "report", "notified", "period")
        if role and (reader.is_private or not is_report) and not self._has_a_row_a_month():
            found, period = self._from_dates(role)
            found = in_sequence(reader, found, table.cells(role))
            return mended(reader, found) if "week" in columns and not reader.is_private else found, period
        if "day_of_year" in columns:
            return list(map(_day_of_year, self.years(), table.cells("day_of_year"))), None
        if {"month", "day"} <= columns and ("week" not in columns or has_weeks_of_months(table)):
            parts = zip(self.years(), reader.names("month"), table.cells("day"), strict=True)
            fault = text("year, month and day do not make a date. Correct them.")
            # A form may have 31 days in every month.
            days = enumerate(starmap(from_parts, parts))
            return [day or (None if self._is_filler(index) else fault) for index, day in days], None
        if "week" in columns:
            return self._from_week_numbers(), WEEK
        return self._from_months(), MONTH

    def _filled(self, labels: list[K]) -> dict[K, int | None]:
        """From a label for each row: those of rows that hold a value, each with such a row."""
        return {label: index for index, label in enumerate(labels) if not self._is_filler(index)}

    def _is_filler(self, index: int) -> bool:
        row = self.reader.table.rows[index]
        return bool(self.values) and not any(any(readings(row[column]).values()) for column in self.values)

    def _has_a_row_a_month(self) -> bool:
        """Then a date beside the year and month is only the day of the report."""
        reader, columns = self.reader, self.reader.table.columns
        if reader.is_private or not {"year", "month"} <= set(columns) or {"week", "day"} & set(columns):
            return False
        months = list(zip(reader.names("year"), reader.names("month"), strict=True))
        places = [reader.names(role) for role in ("location", "station") if role in columns]
        return len(set(months)) >= 3 and len(set(zip(months, *places, strict=True))) == len(months)

    def _from_dates(self, role: str) -> tuple[list[Found], Period | None]:
        reader, table = self.reader, self.reader.table
        cells, typed = table.cells(role), words(table.heading(role))
        says_weeks = role != "month" and (table.says(role, "week") or role.startswith("week"))
        if not says_weeks and getattr(reader.settings, "period", "") != "week":
            labelled = {cell for cell in set(cells) if isinstance(cell, str) and "w" in cell.lower()}
            months = month_labels(cell for cell in cells if cell not in labelled)
            if months and not labelled:
                advice = text("is not a month. Write it like 2024-01 or Januari 2024.")
                return [
                    months.get(cell) or joined(" ", [reader.quoted(cell), advice]) for cell in cells
                ], MONTH
            self.month_cells = set(months) if role == "date" else set()
        week_of = partial(week_label, is_week_column=True)
        found = week_starts(reader, self._filled(cells), week_of, set(cells) - self.month_cells)
        found |= {cell: month_label(cell) for cell in self.month_cells}
        is_indonesian = bool({"tanggal", "tgl", "minggu", "fecha", "data", "semana"} & set(typed))
        days = self.typed_dates([cell for cell in cells if cell not in found], is_day_first=is_indonesian)
        marks = reader.settings.date_marks
        is_end = marks == "week_end" or (marks == "auto" and role == "week_end")
        is_weekly = bool(found) or is_end or (table.says(role, "week") and not table.says(role, "day"))
        if is_next := not reader.is_private and is_local_midnight(days):
            sentence = text(
                "{file}: its times are local midnights saved in UTC, so each is the next day.",
                file=table.sheet.where,
            )
            reader.findings.note("assumed", sentence)
        found |= {cell: day - timedelta(days=6 * is_end - is_next) for cell, day in days.items()}
        advice = text("is not a date. Write it like 2024-01-31 or 31/01/2024.")
        period = WEEK if is_weekly else MONTH if table.says(role, "month") else None
        return [
            found[cell] if cell in found else joined(" ", [reader.quoted(cell), advice]) for cell in cells
        ], period

    def typed_dates(self, cells: list[Cell], *, is_day_first: bool) -> dict[Cell, date]:
        try:
            return read_dates(cells, self.reader.settings.date_order, is_indonesian=is_day_first)
        except DateOrderError as error:
            choices: dict[str, object] = {
                text("the day comes first"): "day_first",
                text("the month comes first"): "month_first",
            }
            sentence = error.args[0]
            if self.reader.is_private:
                sentence = text("a date could be day first or month first (`date_order`).")
            raise asking(self.reader.question(sentence, "date_order", choices)) from None
        except DateError as error:
            raise InputError(at(self.reader.table.where(), error.args[0])) from None

    def _from_months(self) -> list[Found]:
        reader = self.reader
        is_merged = not reader.is_private and "location" in reader.table.columns
        cells = reader.names("month") if is_merged else reader.table.cells("month")
        if sum(not (month_number(cell) or week_number(cell)) for cell in set(cells)) > len(set(cells)) / 2:
            return self._from_dates("month")[0]
        return [self.numbered_month(*pair) for pair in zip(self.years(), cells, strict=True)]

    def numbered_month(self, year: str, month: Cell) -> Found:
        if (number := month_number(month)) is None:
            return text(
                "{cell} is not a month. Write its name, or a number from 1 to 12.",
                cell=self.reader.quoted(month),
            )
        return from_parts(year, number, 1) or text(
            "{cell} is not a year. Correct it.", cell=self.reader.quoted(year)
        )

    def _from_week_numbers(self) -> list[Found]:
        reader, table = self.reader, self.reader.table
        cells = table.cells("week")
        if sum(week_number(cell) is None for cell in set(cells)) > len(set(cells)) / 2:
            return self._from_dates("week")[0]
        if has_weeks_of_months(table):
            if reader.settings.section == "climate":
                fault = text("the weeks are numbered within each month. Give the week of the year.")
                raise InputError(at(table.where(), fault))
            sentence = text(
                "{where}: the weeks are numbered within each month, so they have no dates. Give the week "
                "of the year, or read the cases by month (`cases.period`).",
                where=table.where(),
            )
            raise asking(
                question(sentence, "period", "cases", None, {text("the weeks add up to months"): "month"})
            )
        if "year" not in table.columns:
            refuse_new_year(reader, [week_number(cell) or 0 for cell in cells])
        pairs = in_their_own_year(reader, list(zip(self.years(), cells, strict=True)))
        return numbered_weeks(reader, pairs, self._filled(pairs))

    def years(self) -> list[str]:
        reader, table = self.reader, self.reader.table
        if "year" in table.columns:
            return reader.names("year")
        given = reader.settings.year
        year = given if reader.settings.is_for_this_file("year") else stated_year(table) or given
        if year is None:
            sentence = text(
                "the weeks or months have no year. Add a `tahun` column, put the year in the title, sheet "
                "name or file name, or set `{section}.year`.",
                section=reader.settings.section,
            )
            recent = range(date.today().year, date.today().year - 3, -1)
            choices: dict[str, object] = {text("they are of {each}", each=each): each for each in recent}
            raise asking(reader.question(sentence, "year", choices))
        reader.findings.note(
            "assumed", text("{file}: the figures are those of {year}.", file=table.sheet.where, year=year)
        )
        return [str(year)] * len(table.rows)


def _day_of_year(year: str, day: Cell) -> Found:
    first, number = from_parts(year, 1, 1), max(readings(day).values(), default=0)
    if first and 1 <= number <= 366 and (found := first + timedelta(number - 1)).year == first.year:
        return found
    return text("the year and its day do not make a date. Correct them.")
