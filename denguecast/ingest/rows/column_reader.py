"""Reading a table's names and numbers, naming each cell that cannot be read."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from denguecast.dataset import Flags, Floats
from denguecast.errors import asking
from denguecast.ingest.cells.dates import date_readings, week_number
from denguecast.ingest.cells.months import month_label, month_number
from denguecast.ingest.cells.numbers import AmbiguousNumberError, is_blank, is_error, read_numbers, readings
from denguecast.ingest.files.sheets import Cell
from denguecast.ingest.findings import MOST_OF_ONE_KIND, Findings, question
from denguecast.ingest.names import is_total, tidy_name
from denguecast.ingest.tables.table import TIME_ROLES, NoRowsError, Table
from denguecast.settings import FileSettings
from denguecast.text.questions import Question
from denguecast.text.sentences import at, counted, some, text

_DITTO = {"sda", "s.d.a", "s.d.a.", "idem", '"'}
# More bad cells than this share, or than one, show a fault of the whole column.
_MOST_BAD = 0.1


@dataclass
class ColumnReader:
    """With `is_private`, no cell is ever quoted. With `may_take_back`, a count may be negative."""

    table: Table
    settings: FileSettings
    findings: Findings
    is_private: bool = False
    may_take_back: bool = False
    locations: list[str] | None = None

    def question(
        self, sentence: str, setting: str, choices: dict[str, object], index: int | None = None
    ) -> Question:
        where = self.table.where(index)
        return question(at(where, sentence), setting, self.settings.section, self.table.sheet.file, choices)

    def settle(self, *roles: str) -> None:
        """Ask if a column was not clearly the best for one of these roles."""
        for role in roles:
            if role in self.table.doubts:
                raise asking(self.table.doubts[role])

    def complain(self, index: int, message: str, kind: str) -> None:
        location = self.locations[index] if self.locations else None
        where = self.table.where(index)
        self.findings.problem(at(where, message), location, f"{self.table.sheet.where}, {kind}")

    def quoted(self, cell: Cell) -> str:
        if is_blank(cell):
            return text("an empty cell")
        is_personal = self.is_private or "personal" in self.table.columns
        return text("the cell") if is_personal else repr(tidy_name(cell)[:40])

    def drop_non_data(self, value_columns: list[int]) -> None:
        """Remove totals, legends and footers: rows with neither a date nor a value."""
        table = self.table
        times = table.columns_for(*TIME_ROLES, "day")
        labels = {0, *times} - set(table.labels)
        labels |= set(table.columns_for("location", "parent", "year", "serial"))
        totals = {c: {cell for cell in {row[c] for row in table.rows} if is_total(cell)} for c in labels}
        labelled = [(column, cells) for column, cells in totals.items() if cells]
        dated = {cell for c in times for cell in {row[c] for row in table.rows} if _is_time(cell)}
        is_sum = [any(row[c] in cells for c, cells in labelled) for row in table.rows]
        if any(is_sum):
            self.note_totals(sum(is_sum))
        table.total_rows += [row for row, total in zip(table.rows, is_sum, strict=True) if total]
        is_data = [
            any(row[c] in dated for c in times)
            or any(readings(row[c]) for c in value_columns)
            or (self.is_private and sum(not is_blank(cell) for cell in row) > 1)
            # A place that has not reported has blanks or dashes all along its row.
            or (bool(table.week_columns) and any(row[c] == "-" for c in value_columns))
            for row in table.rows
        ]
        if words := [n for n, *flags in zip(table.numbers, is_data, is_sum, strict=True) if not any(flags)]:
            sentence = text(
                "{file}: these rows have no figures: {rows}.", file=table.sheet.where, rows=some(words)
            )
            self.findings.note("read", sentence)
        table.keep([data and not total for data, total in zip(is_data, is_sum, strict=True)])
        if not table.rows:
            raise NoRowsError(
                text("{where}: there are no figures below these headings. Add them.", where=table.where())
            )

    def names(self, role: str, *, fill_down: bool = True) -> list[str]:
        """Merged cells hold their text in the first row only, so blanks repeat the name above."""
        names = [tidy_name(cell) for cell in self.table.cells(role)]
        for index in range(1, len(names)):
            if names[index].casefold() in _DITTO or (fill_down and not names[index]):
                names[index] = names[index - 1]
        return names

    def numbers(
        self, columns: list[int], *, whole: bool, is_impossible: Callable[[Floats], Flags] | None = None
    ) -> Floats:
        """One row of values for each row of the table. A few bad cells are named, and count as missing."""
        table = self.table
        cells = [row[column] for row in table.rows for column in columns]
        try:
            found = read_numbers(cells, self.settings.decimal_mark, whole=whole)
        except AmbiguousNumberError as doubt:
            typed, index = doubt.args[0], cells.index(doubt.args[0]) // len(columns)
            choices: dict[str, object] = {
                text("it means {value:g}", value=value): mark for mark, value in readings(typed).items()
            }
            sentence = text("{typed!r} could have decimals or thousands (`decimal_mark`).", typed=typed)
            raise asking(self.question(sentence, "decimal_mark", choices, index)) from None
        values = np.array([found.get(cell, np.nan) for cell in cells])
        if self.settings.missing_codes:
            values[np.isin(values, self.settings.missing_codes)] = np.nan
        unread = {cell for cell in set(cells) if cell not in found or is_error(cell)}
        is_bad = np.array([cell in unread for cell in cells]) if unread else np.zeros(len(cells), bool)
        if is_impossible:
            is_bad |= is_impossible(values)
        if is_bad.any():
            values[is_bad] = np.nan
            self._name_bad_cells(
                cells, columns, np.flatnonzero(is_bad).tolist(), int(np.isfinite(values).sum())
            )
        return values.reshape(-1, len(columns))

    def _name_bad_cells(self, cells: list[Cell], columns: list[int], bad: list[int], good: int) -> None:
        table, typed = self.table, [position for position in bad if not is_error(cells[position])]
        is_few = good and len(typed) <= max(1, _MOST_BAD * (good + len(typed)))
        for position in bad[:MOST_OF_ONE_KIND] if is_few else typed:
            (index, column), cell = divmod(position, len(columns)), cells[position]
            heading = tidy_name(table.header[columns[column]])
            shown = repr(cell) if is_error(cell) else self.quoted(cell)
            if is_few:
                sentence = text(
                    "{place}: {cell} under {heading} is no possible value, and counts as missing.",
                    place=table.where(index),
                    cell=shown,
                    heading=heading,
                )
                self.findings.note("warning", sentence, self.locations[index] if self.locations else None)
            else:
                fault = (
                    text("is not a possible number of cases") if readings(cell) else text("is not a number")
                )
                self.complain(
                    index,
                    text(
                        "{shown} under {heading!r} {fault}. Correct it, or leave it empty if it is unknown.",
                        shown=shown,
                        heading=heading,
                        fault=fault,
                    ),
                    "numbers",
                )
        if is_few:
            self.note_unnamed_values(len(bad))

    def note_unnamed_values(self, impossible: int) -> None:
        """Of so many, only the first few have been named."""
        if impossible > MOST_OF_ONE_KIND:
            more = counted(
                "{file}: {n} more impossible value.",
                "{file}: {n} more impossible values.",
                file=self.table.sheet.where,
                n=impossible - MOST_OF_ONE_KIND,
            )
            self.findings.note("warning", more)

    def note_totals(self, rows: int) -> None:
        sentence = counted(
            "{file}: {n} total row is not data.",
            "{file}: {n} total rows are not data.",
            file=self.table.sheet.where,
            n=rows,
        )
        self.findings.note("dropped", sentence)


def _is_time(cell: Cell) -> bool:
    """Whether a cell is a date or a week, or at least a mistyped one."""
    if week_number(cell) is not None or date_readings(cell) or month_label(cell) or month_number(cell):
        return True
    typed = str(cell).strip()
    return (
        typed[:1].isdigit()
        and len(typed) <= 25
        and sum(c.isalpha() for c in typed) <= 9
        and ": " not in typed
    )
