"""Months as they are typed, in cells and as headings."""

import re
from collections.abc import Iterable
from datetime import date
from itertools import zip_longest

from denguecast.ingest.cells.dates import MONTHS, from_parts
from denguecast.ingest.cells.numbers import is_blank, readings, whole_number
from denguecast.ingest.files.sheets import Cell, Row
from denguecast.ingest.names import tidy_name

_CASES = {"", "p", "k", "penderita", "kasus", "cases", "case", "dbd", "casos"}
_SUMS = {"jumlah", "jml", "total", "lp"}
_DEATHS = {"m", "meninggal", "mati", "kematian", "deaths", "death", "muertes", "obitos", "óbitos"}


def _parts(cell: Cell) -> list[str]:
    return [part for part in re.findall(r"[0-9]+|[^\W\d_]+", tidy_name(cell).casefold()) if part != "de"]


def month_number(cell: Cell) -> int | None:
    """From `3`, `03`, `Maret` or `Mar`."""
    parts, number = _parts(cell), whole_number(cell)
    if number is not None:
        return number if 1 <= number <= 12 else None
    return MONTHS.get(parts[0]) if len(parts) == 1 else None


def month_label(cell: Cell) -> date | None:
    """The first day of `2023-01`, `202301`, `01/2023`, `Januari 2023` or `Jan-23`."""
    parts = _parts(cell)
    if len(parts) == 1 and re.fullmatch(r"(19|20)[0-9]{4}", parts[0]):
        parts = [parts[0][:4], parts[0][4:]]
    # As a number, 2023.1 could be January or October.
    elif len(parts) != 2 or isinstance(cell, float):
        return None
    for year, month in (parts, parts[::-1]):
        if (number := month_number(month)) and (len(year) == 4 or (len(year) == 2 and month in MONTHS)):
            return from_parts(year, number, 1)
    return None


def month_labels(cells: Iterable[Cell]) -> dict[Cell, date]:
    """Each distinct cell's month, if the column is one of months. `2023-13` shows that it counts weeks."""
    distinct = [cell for cell in dict.fromkeys(cells) if _parts(cell)]
    found = {cell: day for cell in distinct if (day := month_label(cell))}
    others = sum(
        bool(re.fullmatch(r"[0-9]{4}[/-]?[0-9]{2}", tidy_name(cell)))
        for cell in distinct
        if cell not in found
    )
    return found if len(found) > len(distinct) / 2 and others < 2 else {}


def month_heading(cell: Cell) -> tuple[date | int, str] | None:
    """The month, with its year if it has one, and what else the heading says, as the `p` of `jan p`."""
    if isinstance(cell, date):
        return None
    if day := month_label(cell):
        return day, ""
    parts = _parts(cell)
    names, years = [p for p in parts if p in MONTHS], [p for p in parts if p.isdecimal()]
    if len(names) != 1 or len(years) > 1 or (years and len(years[0]) != 4):
        return None
    rest = "".join(part for part in parts if part not in (*names, *years))
    return (years and from_parts(years[0], names[0], 1)) or MONTHS[names[0]], rest


def case_columns(headings: dict[int, tuple[date | int, str]]) -> list[int] | None:
    """Of each month's columns, the one with its cases. None if that is not clear.

    Beside `m` (meninggal), `p` is penderita; beside `l` (laki-laki) it is perempuan.
    """
    kinds = {kind for _, kind in headings.values()}
    wanted = kinds & (_SUMS if "l" in kinds else _CASES | (set() if kinds & _CASES else _SUMS))
    if len(wanted) != 1 or ("p" in wanted and not kinds - {"p"} <= _DEATHS | {"cfr", "ir", "abj"}):
        return None
    return [column for column, (_, kind) in headings.items() if kind in wanted]


def measure_columns(headings: dict[int, tuple[date | int, str]], cases: list[int]) -> dict[str, list[int]]:
    """Those of deaths and of the larva-free rate, where every month has one."""
    found = {
        measure: [column for column, (_, kind) in headings.items() if kind in kinds]
        for measure, kinds in (("deaths", _DEATHS), ("larva_free_pct", {"abj"}))
    }
    months = [headings[column][0] for column in cases]
    return {name: own for name, own in found.items() if [headings[column][0] for column in own] == months}


def heads_months(row: Row, least: int) -> bool:
    """So many months or more, and no count among them."""
    is_month = [month_heading(cell) is not None for cell in row]
    return sum(is_month) >= least and not any(
        readings(cell) for cell, month in zip(row, is_month, strict=True) if not month
    )


def under_months(upper: Row, lower: Row) -> Row:
    """A merged month stands above the first of its columns only."""
    header, above = [], ""
    for up, low in zip_longest(upper, lower, fillvalue=""):
        above = above if is_blank(up) else tidy_name(up)
        header.append(up if is_blank(low) else f"{above} {tidy_name(low)}")
    return header
