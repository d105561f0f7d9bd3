"""Each row's date, however the table gives it."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import TypeVar

import numpy as np

from denguecast.calendars import Dates, as_days, best_calendar
from denguecast.errors import InputError, asking
from denguecast.ingest import limits
from denguecast.ingest.cells.dates import (
    DateError,
    DateOrderError,
    NoWeek53Error,
    from_parts,
    read_dates,
    week_label,
    week_number,
    week_start,
)
from denguecast.ingest.cells.months import month_label, month_labels, month_number
from denguecast.ingest.cells.numbers import readings
from denguecast.ingest.files.sheets import Cell
from denguecast.ingest.findings import question
from denguecast.ingest.names import words
from denguecast.ingest.records.reader import ColumnReader
from denguecast.ingest.records.steps import (
    A_MONTH,
    days_covered,
    note_weekday_change,
    on_one_weekday,
    stated_lengths,
)
from denguecast.ingest.tables.table import Table, stated_year
from denguecast.periods import MONTH, WEEK, Period
from denguecast.sentences import at, joined, text
from denguecast.terms import term

K = TypeVar("K")
# A date, why a cell is none, or nothing to say: the cell is passed over, or has been asked about.
Found = date | str | None
_STRAY_GAP_DAYS, _MOSTLY = 2 * 365, 0.9
_NUMBERINGS = {
    "cdc": text("its weeks start on Sundays (CDC)"),
    "iso": text("its weeks start on Mondays (ISO)"),
}


def has_weeks_of_months(table: Table) -> bool:
    """`minggu` runs from 1 to 5 in every month."""
    if not {"week", "month"} <= set(table.columns) or "date" in table.columns:
        return False
    weeks = {week_number(cell) for cell in table.sample(table.columns["week"])} - {None}
    months = {month_number(cell) or getattr(month_label(cell), "month", 0) for cell in table.cells("month")}
    return bool(weeks) and weeks <= set(range(1, 7)) and bool(months & set(range(3, 12)))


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
            reader.complain(
                index,
                text(
                    "{shown} lies in {str}, far from the other dates or in the future. Correct the year.",
                    shown=shown,
                    str=str(days[index])[:4],
                ),
                "years",
            )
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
            return self._mended(found) if "week" in columns and not reader.is_private else found, period
        if "day_of_year" in columns:
            return [
                _day_of_year(*pair) for pair in zip(self.years(), table.cells("day_of_year"), strict=True)
            ], None
        if {"month", "day"} <= columns and ("week" not in columns or has_weeks_of_months(table)):
            parts = zip(self.years(), reader.names("month"), table.cells("day"), strict=True)
            return [from_parts(*row) or self._no_such_day(index) for index, row in enumerate(parts)], None
        if "week" in columns:
            return self._from_week_numbers(), WEEK
        return self._from_months(), MONTH

    def is_filler(self, index: int) -> bool:
        row = self.reader.table.rows[index]
        return bool(self.values) and not any(any(readings(row[column]).values()) for column in self.values)

    def _no_such_day(self, index: int) -> str | None:
        """A form may have 31 days in every month."""
        return (
            None if self.is_filler(index) else text("year, month and day do not make a date. Correct them.")
        )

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
        found = self.weeks(
            {
                cell: index
                for index, cell in enumerate(cells)
                if cell not in self.month_cells and not self.is_filler(index)
            },
            lambda cell, numbering: week_label(cell, numbering, is_week_column=True),
            set(cells) - self.month_cells,
        )
        found |= {cell: month_label(cell) for cell in self.month_cells}
        is_indonesian = bool({"tanggal", "tgl", "minggu", "fecha", "data", "semana"} & set(typed))
        days = self.typed_dates([cell for cell in cells if cell not in found], is_day_first=is_indonesian)
        marks = reader.settings.date_marks
        is_end = marks == "week_end" or (marks == "auto" and role == "week_end")
        is_weekly = bool(found) or is_end or (table.says(role, "week") and not table.says(role, "day"))
        found |= {cell: day - timedelta(days=6 * is_end) for cell, day in days.items()}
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
            sentence = (
                text("a date could be day first or month first (`date_order`).")
                if self.reader.is_private
                else error.args[0]
            )
            raise asking(self.reader.question(sentence, "date_order", choices)) from None
        except DateError as error:
            raise InputError(at(self.reader.table.where(), error.args[0])) from None

    def weeks(
        self, filled: dict[K, int | None], start: Callable[[K, str], date | None], labels: Iterable[K]
    ) -> dict[K, Found]:
        """The first day of each label that names a week. `filled` has a row for those that hold a value.

        A week 53 that does not exist is passed over if it is empty, and otherwise tells of another numbering.
        """
        reader, labels = self.reader, list(labels)

        def starts(numbering: str) -> dict[K, date | DateError]:
            found: dict[K, date | DateError] = {}
            for label in labels:
                try:
                    if day := start(label, numbering):
                        found[label] = day
                except DateError as error:
                    found[label] = error
            return found

        def lost(found: dict[K, date | DateError]) -> list[K]:
            return [
                label for label, day in found.items() if isinstance(day, NoWeek53Error) and label in filled
            ]

        found = starts(reader.settings.week_numbering)
        if beyond := lost(found):
            possible = [numbering for numbering in _NUMBERINGS if not lost(starts(numbering))]
            if possible == ["cdc"] and reader.settings.week_numbering == "auto":
                sentence = text(
                    "{file}: its week 53 shows that it counts CDC weeks, from Sunday.",
                    file=reader.table.sheet.where,
                )
                reader.findings.note("assumed", sentence)
                found = starts("cdc")
            elif possible:
                choices: dict[str, object] = {_NUMBERINGS[numbering]: numbering for numbering in possible}
                why = text(
                    "{found} Or the file counts weeks another way (`week_numbering`).",
                    found=found[beyond[0]].args[0],  # type: ignore[union-attr]
                )
                raise asking(reader.question(why, "week_numbering", choices, filled[beyond[0]]))
        return {
            label: day
            if isinstance(day, date)
            else None
            if isinstance(day, NoWeek53Error) and label not in filled
            else day.args[0]
            for label, day in found.items()
        }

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
            sentence = text(
                "{where}: the weeks are numbered within each month, so they have no dates. Give the week "
                "of the year, or read the cases by month (`cases.period`).",
                where=table.where(),
            )
            if reader.settings.section == "climate":
                raise InputError(
                    at(
                        table.where(),
                        text("the weeks are numbered within each month. Give the week of the year."),
                    )
                )
            raise asking(
                question(sentence, "period", "cases", None, {text("the weeks add up to months"): "month"})
            )
        if "year" not in table.columns:
            self._refuse_new_year([week_number(cell) or 0 for cell in cells])
        pairs = list(zip(self.years(), cells, strict=True))
        found = self.numbered_weeks(
            pairs, {pair: index for index, pair in enumerate(pairs) if not self.is_filler(index)}
        )
        return [found[pair] for pair in pairs]

    def numbered_weeks(
        self, pairs: Iterable[tuple[str, Cell]], filled: dict[tuple[str, Cell], int | None]
    ) -> dict[tuple[str, Cell], Found]:
        """By year and week number."""
        reader, given = self.reader, self.reader.settings.week_numbering
        usual = "iso" if reader.table.says("week", "iso") else "cdc" if given == "auto" else given
        reader.findings.note(
            "assumed",
            text("Week numbers follow the {name} calendar (`week_numbering`).", name=term(usual)).of(WEEK),
        )

        def start(pair: tuple[str, Cell], numbering: str) -> date:
            if (number := week_number(pair[1])) is None:
                raise DateError(text("{cell} is not a week number. Correct it.", cell=reader.quoted(pair[1])))
            if not (years := [value for value in readings(pair[0]).values() if value.is_integer()]):
                raise DateError(text("{cell} is not a year. Correct it.", cell=reader.quoted(pair[0])))
            return week_start(int(max(years)), number, usual if numbering == given else numbering)

        return self.weeks(filled, start, dict.fromkeys(pairs))

    def _refuse_new_year(self, weeks: list[int]) -> None:
        names = self.reader.locations or [""] * len(weeks)
        falls = [i for i in range(1, len(weeks)) if names[i] == names[i - 1] and weeks[i] < weeks[i - 1]]
        if falls and all(weeks[i - 1] >= 52 and weeks[i] == 1 for i in falls):
            raise InputError(
                text(
                    "{where}: the week numbers start again. Add a `tahun` column.",
                    where=self.reader.table.where(falls[0]),
                )
            )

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
            raise asking(
                reader.question(
                    sentence, "year", {text("they are of {each}", each=each): each for each in recent}
                )
            )
        reader.findings.note(
            "assumed", text("{file}: the figures are those of {year}.", file=table.sheet.where, year=year)
        )
        return [str(year)] * len(table.rows)

    def _mended(self, found: list[Found]) -> list[Found]:
        """Where nearly all dates go with their week numbers, the number corrects a date that does not fit."""
        reader, table, days = self.reader, self.reader.table, as_dates(found)
        if np.isnat(days).all():
            return found
        years = reader.names("year") if "year" in table.columns else [str(day + 3)[:4] for day in days]
        pairs, series = (
            list(zip(years, table.cells("week"), strict=True)),
            reader.locations or [""] * len(days),
        )
        for numbering in _NUMBERINGS:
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
                if (is_odd[index] or (series[index], days[index]) in taken) and (
                    series[index],
                    expected[index],
                ) not in taken:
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
        number = week_number(week)
        return (
            week_label(week, numbering, is_week_column=True)
            if number is None
            else week_start(int(year), number, numbering)
        )
    except ValueError:
        return None


def _day_of_year(year: str, day: Cell) -> Found:
    first, number = from_parts(year, 1, 1), max(readings(day).values(), default=0)
    found = first + timedelta(number - 1) if first and 1 <= number <= 366 else None
    return (
        found
        if found and first and found.year == first.year
        else text("the year and its day do not make a date. Correct them.")
    )


def as_dates(found: Iterable[Found]) -> Dates:
    return as_days([day if isinstance(day, date) else None for day in found])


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
