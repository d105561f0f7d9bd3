"""The size of a sheet of an xlsb workbook, from its records (Microsoft's MS-XLSB)."""

from collections.abc import Iterator
from struct import unpack_from

from denguecast.ingest.limits import Size, grid

_ROW, _SHARED_CELL, _STRING, _SHEET = 0, 7, 19, 156
_FILLED_CELLS = range(2, 12)


def sheets(book: bytes) -> Iterator[tuple[str, str]]:
    """As for xlsx, but with no names: they serve only to place error cells."""
    for kind, at, _ in _records(book):
        if kind == _SHEET:
            yield "", book[at + 12 : at + 12 + 2 * unpack_from("<I", book, at + 8)[0]].decode("utf-16-le")


def string_sizes(part: bytes) -> list[int]:
    return [length for kind, _, length in _records(part) if kind == _STRING]


def sizes(sheet: bytes, strings: list[int]) -> Iterator[Size]:
    rows = columns = row = copies = 0
    for kind, at, _ in _records(sheet):
        if kind == _ROW:
            row = unpack_from("<I", sheet, at)[0] + 1
        elif kind in _FILLED_CELLS:
            rows, columns = max(rows, row), max(columns, unpack_from("<I", sheet, at)[0] + 1)
            if kind == _SHARED_CELL:
                copies += strings[unpack_from("<I", sheet, at + 8)[0]]
    yield grid(rows, columns, copies)


def _records(part: bytes) -> Iterator[tuple[int, int, int]]:
    """The kind, start and length of each."""
    at = 0
    while at < len(part):
        kind, at = varint(part, at)
        length, at = varint(part, at)
        if at + length > len(part):
            raise EOFError
        yield kind, at, length
        at += length


def varint(content: bytes, at: int) -> tuple[int, int]:
    """A number written seven bits to a byte, and where it ends."""
    number = shift = 0
    while (byte := content[at]) > 127 and shift < 64:
        number, shift, at = number | (byte & 127) << shift, shift + 7, at + 1
    return number | byte << shift, at + 1
