"""Sizes past which input is refused at once. All lie well above real use."""

from collections.abc import Iterable
from operator import add, sub
from typing import NamedTuple

from denguecast.errors import InputError
from denguecast.text.sentences import text

FILE_BYTES = 200 * 2**20
UNPACKED_BYTES = 500 * 2**20
FILES_IN_A_ZIP = 10_000
ROWS = 3_000_000
COLUMNS = 30_000  # A column a day for `SPAN_YEARS`.
CELLS = 50_000_000
FIRST_YEAR = 1940
SPAN_YEARS = 80
_ROW_BYTES = 150


class Size(NamedTuple):
    """What a part of a file takes once it is open. Empty cells count up to the last that is filled."""

    rows: int = 0
    cells: int = 0
    unpacked_bytes: int = 0


# Any file may grow to the first, which is read within 500 MB. Each of its bytes adds the second, which
# real tables stay below. `benchmarks/uploads.py` shows what a small file can cost with them.
_FOR_ANY_FILE, _FOR_A_BYTE = Size(1_100_000, 4_200_000, 32 * 2**20), Size(10, 20, 100)


class Budget:
    """What one file on disk may grow to, so that a small one cannot claim the room of the largest.

    All its sheets draw on it, and so do all the files in a zip.
    """

    def __init__(self, file_bytes: int, before: "Budget | None" = None) -> None:
        """A folder's files share the unpacked bytes that any file may have. `before` is the last one's."""
        left = min(before._left.unpacked_bytes if before else UNPACKED_BYTES, _FOR_ANY_FILE.unpacked_bytes)
        free = _FOR_ANY_FILE._replace(unpacked_bytes=left)
        self._left: Size = Size(*(a + b * file_bytes for a, b in zip(free, _FOR_A_BYTE, strict=True)))

    def spend(self, name: str, parts: Iterable[Size]) -> None:
        """No part is asked for after one that is refused, so a generator can yield a cost before it acts."""
        before, total = self._left, Size()
        most = Size(*map(min, before, (ROWS, CELLS, UNPACKED_BYTES)))
        for part in parts:
            total = Size(*map(add, total, part))
            _check(name, total, most, part)
            self._left = Size(*map(sub, before, total))


def grid(rows: int, columns: int, unpacked_bytes: int = 0) -> Size:
    return Size(rows, rows * columns, unpacked_bytes)


def filled(rows: int) -> Size:
    """Rows that hold something cost this much more to read than empty ones, however few bytes they take."""
    return Size(unpacked_bytes=rows * _ROW_BYTES)


def check_bytes(name: str, size: int) -> None:
    if size > FILE_BYTES:
        raise InputError(
            text(
                "{name}: {size:.0f} MB is over the limit of {file_bytes} MB. Split it, or remove unused "
                "columns.",
                name=name,
                size=size / 2**20,
                file_bytes=FILE_BYTES // 2**20,
            )
        )


def _check(name: str, total: Size, most: Size, last: Size) -> None:
    columns = last.cells // last.rows if last.rows else 0
    if total.rows > most.rows or total.cells > most.cells or columns > COLUMNS:
        found = text("{cells:,} cells", cells=total.cells)
        if last.rows:
            found = text("{rows:,} rows of {columns:,} columns", rows=last.rows, columns=columns)
        if 0 < last.rows < total.rows and columns <= COLUMNS:
            found = text("{found}, with the sheets before them,", found=found)
        raise InputError(
            text(
                "{name}: {found} are over the limit for this file ({rows:,} rows, {columns:,} columns, "
                "{cells:,} cells). Delete stray cells far from the table, or split it.",
                name=name,
                found=found,
                rows=most.rows,
                columns=COLUMNS,
                cells=most.cells,
            )
        )
    if total.unpacked_bytes > most.unpacked_bytes:
        raise InputError(
            text(
                "{name}: unpacks to over the limit for this file ({megabytes} MB). Split it, or remove "
                "unused sheets and columns.",
                name=name,
                megabytes=most.unpacked_bytes // 2**20,
            )
        )
