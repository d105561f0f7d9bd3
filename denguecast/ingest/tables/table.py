"""A table: a header, the rows below it, and what is known so far of its columns."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from denguecast.errors import InputError
from denguecast.ingest.cells.headings import Heading, heading_of, role_of, spelled_out
from denguecast.ingest.cells.numbers import is_blank, readings
from denguecast.ingest.files.sheets import Cell, Row, Sheet
from denguecast.ingest.names import tidy_name, words
from denguecast.text.questions import Choice, Question
from denguecast.text.sentences import at, joined, text
from denguecast.text.terms import term

TIME_ROLES = {"date", "week_end", "week", "month", "day_of_year"}
TIME_PARTS = ("day_of_year", "week_end", "date", "year", "week", "month", "day", "hour")
_TITLE_ROWS, _SAMPLE_ROWS, _MOST_SHOWN = 12, 200, 40


class NoRowsError(InputError):
    """A table has nothing to read, like a form for a year still to come."""


@lru_cache(maxsize=100_000, typed=True)
def heading_key(label: object) -> str:
    """A heading without its case, punctuation and bracketed remarks."""
    return "".join(words(re.sub(r"\(.*?\)|\[.*?\]", " ", str(label)))).removesuffix("mm")


@dataclass
class Table:
    """`week_columns` is set for a wide table. `tags` is its row of HXL tags."""

    sheet: Sheet
    header: Row
    header_number: int
    # The column of each role; in `several`, all that are added up or averaged for it.
    columns: dict[str, int]
    week_columns: list[int] = field(default_factory=list)
    above: list[Row] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    is_by_month: bool = False
    # Where each month has a column for each sex: those to add to `week_columns`.
    paired_columns: list[int] = field(default_factory=list)
    measure_columns: dict[str, list[int]] = field(default_factory=dict)
    total_rows: list[Row] = field(default_factory=list)
    tags: Row = field(default_factory=list)
    several: dict[str, list[int]] = field(default_factory=dict)
    # Columns that label the rows: by disease, status, sex or age, or as other parts of a total.
    labels: dict[int, str] = field(default_factory=dict)
    # Columns that could have had a role, and roles for which none was clearly the best.
    rivals: dict[int, str] = field(default_factory=dict)
    doubts: dict[str, Question] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)

    def cells(self, role: str) -> list[Cell]:
        column = self.columns[role]
        return [row[column] for row in self.rows]

    def heading(self, role: str) -> str:
        return tidy_name(self.header[self.columns[role]])

    def says(self, role: str, *senses: str) -> bool:
        return role in self.columns and self.headings[self.columns[role]].says(*senses)

    def columns_for(self, *roles: str) -> list[int]:
        """Those that it has, in the order in which they got their roles."""
        return [column for role, column in self.columns.items() if role in roles]

    def where(self, index: int | None = None) -> str:
        number = self.header_number if index is None else self.numbers[index]
        return f"{self.sheet.where}, row {number}"

    def columns_of(self, role: str) -> list[int]:
        return self.several.get(role) or [self.columns[role]]

    @cached_property
    def headings(self) -> list[Heading]:
        """A tag speaks for a heading that says nothing."""
        tags = self.tags or self.header
        return [
            heading_of(tag if role_of(tag) and not heading_of(cell).is_plain else cell)
            for cell, tag in zip(spelled_out(self.header), tags, strict=True)
        ]

    @cached_property
    def preamble(self) -> str:
        return "\n".join(" ".join(map(tidy_name, row)).strip() for row in self.above)

    @property
    def titles(self) -> list[Row]:
        return self.above[-_TITLE_ROWS:]

    @property
    def has_time(self) -> bool:
        return bool(self.week_columns or TIME_ROLES & set(self.columns))

    @property
    def is_list(self) -> bool:
        """Whether its columns are those of a list of patients."""
        return "personal" in self.columns and "cases" not in self.columns and not self.week_columns

    @property
    def year_columns(self) -> dict[int, str]:
        """For a table with a row a week or month, and a column a year: `2023`, or `Kasus 2023`."""
        if not {"week", "month"} & set(self.columns) or {"cases", "year"} & set(self.columns):
            return {}
        return headed_by_years(self.header)

    @property
    def free_columns(self) -> list[int]:
        taken = {*self.columns.values(), *self.week_columns, *self.paired_columns, *self.labels}
        taken |= {
            column
            for columns in (*self.several.values(), *self.measure_columns.values())
            for column in columns
        }
        return [column for column in range(len(self.header)) if column not in taken]

    def sample(self, column: int) -> list[Cell]:
        """Cells from all over the column, blanks left out."""
        cells = [row[column] for row in self.rows[:: len(self.rows) // _SAMPLE_ROWS + 1]]
        filled = [cell for cell in cells if not is_blank(cell)]
        if len(filled) >= 20 or len(cells) == len(self.rows):
            return filled
        return [row[column] for row in self.rows if not is_blank(row[column])][:_SAMPLE_ROWS]

    def has_figures(self, column: int) -> bool:
        cells = self.sample(column)
        return 2 * sum(bool(readings(cell)) for cell in cells) >= len(cells) > 0

    def find(self, name: str | int) -> int | None:
        """The column with this heading, or this number from 1 up."""
        if isinstance(name, int):
            return name - 1 if 1 <= name <= len(self.header) else None
        for key in (tidy_name, lambda cell: "".join(words(tidy_name(cell))), heading_key):
            if found := [column for column, cell in enumerate(self.header) if key(cell) == key(name) != ""]:
                return found[0]
        return None

    def name_of(self, column: int) -> str | int:
        """What `find` needs for it."""
        name = tidy_name(self.header[column])
        return name if self.find(name) == column else column + 1

    def shown(self, column: int) -> str:
        name = self.name_of(column)
        return repr(name) if isinstance(name, str) else text("column {number}", number=name)

    def choice(self, label: str, **columns: int | list[int]) -> Choice:
        """The answer that gives these roles their columns."""
        names = {
            role: list(map(self.name_of, own)) if isinstance(own, list) else self.name_of(own)
            for role, own in columns.items()
        }
        return Choice(label, {"columns": names})

    def question(self, section: str, topic: str, sentence: str, choices: Iterable[Choice]) -> Question:
        """It lists the headings, each with the role that it was given."""
        given = {column: joined("", [" (", term(role), ")"]) for role, column in self.columns.items()}
        found = [
            joined("", [repr(tidy_name(cell)[:60]), given.get(column, "")])
            for column, cell in enumerate(self.header)
            if not is_blank(cell) and column not in self.week_columns[1:]
        ]
        shown = tuple(found[:_MOST_SHOWN] + ["..."] * (len(found) > _MOST_SHOWN))
        return Question(at(self.where(), sentence), topic, section, (self.sheet.file,), tuple(choices), shown)

    def keep(self, wanted: list[bool]) -> None:
        self.rows = [row for row, keep in zip(self.rows, wanted, strict=True) if keep]
        self.numbers = [number for number, keep in zip(self.numbers, wanted, strict=True) if keep]

    def fill_down(self, columns: Iterable[int], wanted: list[bool]) -> None:
        """A merged cell holds its text in its first row only."""
        for column in columns:
            above: Cell = ""
            for row, is_wanted in zip(self.rows, wanted, strict=True):
                if tidy_name(row[column]):
                    above = row[column]
                elif is_wanted:
                    row[column] = above


def headed_by_years(header: Row) -> dict[int, str]:
    found = (re.fullmatch(r"(.*?)[ _-]*((?:19|20)[0-9]{2})", tidy_name(cell)) for cell in header)
    return {
        column: match[2]
        for column, match in enumerate(found)
        if match and (not match[1] or role_of(match[1]) in ("cases", "year"))
    }
