"""The year, month or week that a table states outside its columns: in a title or a name."""

import re
from dataclasses import replace

from denguecast.ingest.cells.dates import MONTHS
from denguecast.ingest.cells.numbers import is_blank
from denguecast.ingest.files.sheets import Row
from denguecast.ingest.names import tidy_name
from denguecast.ingest.tables.table import Table

_YEAR = r"(?<![0-9])(?:19|20)[0-9]{2}(?![0-9])"
_WEEK = re.compile(
    r"(?<![a-z])(?:minggu|mgg?|pekan|week|semana|[mw](?=\d))[ _:.-]*(?:ke|epidemiologi)?[ _:.-]*(\d\d?)(?!\d)"
)
_MONTH_NUMBER = re.compile(
    rf"{_YEAR}[-_.](0[1-9]|1[0-2])(?![-_.]?\d)|(?:bulan|month)[ _:.-]*(?:ke)?[ -]*(1[0-2]|0?[1-9])(?!\d)"
)
# A total so far, or a range, is not one period.
_SPAN = re.compile(r"\b(s[./]?d|sampai|hingga|kumulatif|to|until|cumulative|triwulan|semester)\b")


def _labels(table: Table) -> list[str]:
    """Lines of the title. Rows of an earlier table may stand above this one, but a title has few cells."""
    titles = [row for row in table.titles if sum(not is_blank(cell) for cell in row) <= 4]
    labels = [" ".join(map(tidy_name, row)).casefold() for row in titles]
    return [each for each in labels if not re.search("cetak|print|unduh|download|perbarui|update", each)]


def stated_year(table: Table) -> int | None:
    """The one year in the title, or else in the name of the sheet, the file or its folder."""
    labels, sheet = _labels(table), table.sheet
    named = [label for label in labels if re.search(r"\b(tahun|year|a[nñ]o)\b", label)]
    folder = sheet.folder if re.fullmatch(rf"\D*{_YEAR}", sheet.folder) else ""
    for label in (" ".join(named), " ".join(labels), sheet.title, sheet.file, folder):
        if len(years := set(re.findall(_YEAR, label))) == 1:
            return int(years.pop())
    return None


def stated_period(table: Table) -> tuple[str, int] | None:
    """`week` or `month`, and its number, for a report of one period."""
    for label in (" | ".join(_labels(table)), table.sheet.title.casefold(), table.sheet.file.casefold()):
        if _SPAN.search(label.replace("_", " ")):
            return None
        weeks = set(map(int, _WEEK.findall(label)))
        months = {int(first or second) for first, second in _MONTH_NUMBER.findall(label)}
        # After a day, a month is that of a signature. Without a year, `set` or `mar` may be any word.
        for day, word, year in re.findall(r"((?<![\d-])\d\d?[ -])?([^\W\d_]+)(?=([ _,.-]*\d{4})?)", label):
            if word in MONTHS and not day and (year or len(word) > 3 or word in ("mei", label)):
                months.add(MONTHS[word])
        if found := [("week", week) for week in weeks] or [("month", month) for month in months]:
            return found[0] if len(found) == 1 else None
    return None


def with_stated_period(table: Table) -> Table | None:
    """With a column for it, as if every row had said so."""
    if (period := stated_period(table)) is None:
        return None
    rows = [[*row, period[1] if sum(not is_blank(cell) for cell in row) > 1 else ""] for row in table.rows]
    return replace(table, header=[*table.header, period[0]], rows=rows, tags=table.tags and [*table.tags, ""])


def by_year_blocks(table: Table) -> list[Table]:
    """A row that holds nothing but a year heads the rows below it."""
    starts = [index for index, row in enumerate(table.rows) if _is_a_year(row)]
    if not starts or "year" in table.columns or "date" in table.columns:
        return [table]
    blocks = [(table.above, 0, starts[0])]
    blocks += [
        ([table.rows[a]], a + 1, b) for a, b in zip(starts, [*starts[1:], len(table.rows)], strict=True)
    ]
    return [
        replace(
            table,
            above=above,
            columns=dict(table.columns),
            units={},
            rows=table.rows[a:b],
            numbers=table.numbers[a:b],
        )
        for above, a, b in blocks
    ]


def _is_a_year(row: Row) -> bool:
    filled = [tidy_name(cell) for cell in row if not is_blank(cell)]
    return len(filled) == 1 and bool(re.fullmatch(rf"(?i)(tahun|year|a[nñ]o)?[ :]*{_YEAR}", filled[0]))
