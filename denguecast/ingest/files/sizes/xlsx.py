"""The size of a sheet of an xlsx or xlsm workbook, and its cells that hold an error."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

from denguecast.ingest.files.sizes.markup import ATTRIBUTES, PREFIX, attributes, tags
from denguecast.ingest.limits import Size, grid

Errors = dict[tuple[int, int], str]

# Nearly every writer puts the place first. Any other cell takes the slower way, through its attributes.
_ROW_OR_CELL = re.compile(
    rb'<(?:(?:c r="([A-Z]{1,3})|row r=")(\d{1,9})"(?: [st]="\w*+"| spans="[\d:]*+")*+(/?)>|'
    + (PREFIX + b"(row|c)" + ATTRIBUTES + b")")
)
_PLACE = re.compile(r"([A-Z]{0,9})(\d{1,18})")
_SHARED = re.compile(rb"""t\s*+=\s*+["']s["'](?:[^<>]{0,200}+>\s*+<""" + PREFIX + rb"v>(\d{1,9})</)?")
_ERROR = re.compile(
    rb"<(?:\w+:)?c ([^<>]{0,200}\bt=.e\b[^<>/]{0,200})>"
    rb"(?:<(?:\w+:)?f\b[^<]*+(?:</[^<]*+)?)?\s*+<[^<]*?>(#[^<]{1,20})<"
)
_STRING, _STRING_MARKUP_BYTES = re.compile(b"<" + PREFIX + rb"si[\s/>]"), len("<si><t></t></si>")
_WINDOW_BYTES, _LEAST_TAG_BYTES, _SHORT_STRING_BYTES = 2**20, 16, 64


def sheets(book: bytes) -> list[tuple[str, str]]:
    """The name of each, and the id of the link to its part."""
    return [(tag.get(b"name", ""), tag.get(b"id", "")) for tag in tags(book, b"sheet")]


def string_sizes(part: bytes) -> list[int]:
    starts = [found.start() for found in _STRING.finditer(part)]
    return [max(end - start - _STRING_MARKUP_BYTES, 0) for start, end in pairwise([*starts, len(part)])]


def sizes(sheet: bytes, strings: list[int]) -> Iterator[Size]:
    rows = columns = row = column = 0
    longest = max(strings, default=0)
    for window in _windows(sheet):
        found = _ROW_OR_CELL.findall(window)
        # Bare tags take as long to read as whole cells.
        yield Size(unpacked_bytes=max(len(found) * _LEAST_TAG_BYTES - len(window), 0))
        for letters, digits, is_blank, tag, written in found:
            at = int(digits) if digits else row
            if letters:
                column = _column_number(letters)
            elif tag != b"c":
                row, column = (at, 0) if digits else _place(written, row + 1, 0)
                continue
            else:
                (at, column), is_blank = _place(written, row, column + 1), written.endswith(b"/")
            # Formatted blanks take no memory.
            if not is_blank and (at > rows or column > columns):
                rows, columns = max(rows, at), max(columns, column)
        # Each cell gets its own copy of a shared string. A short one is little more than the cell itself.
        if longest > _SHORT_STRING_BYTES:
            used = Counter(_SHARED.findall(window))
            copies = used.pop(b"", 0) * longest
            copies += sum(n * strings[int(index)] for index, n in used.items() if int(index) < len(strings))
            yield Size(unpacked_bytes=copies)
    yield grid(rows, columns)


def error_cells(sheet: bytes) -> Errors:
    found = _ERROR.findall(sheet) if b">#" in sheet else []
    places = ((_place(written, 0, 0), shown) for written, shown in found)
    return {(row - 1, column - 1): shown.decode(errors="replace") for (row, column), shown in places}


def _windows(sheet: bytes) -> Iterator[bytes]:
    """Pieces that end before a cell or a row, so that few matches are held at a time."""
    start = 0
    while start < len(sheet):
        end = found.start() if (found := _ROW_OR_CELL.search(sheet, start + _WINDOW_BYTES)) else len(sheet)
        yield sheet[start:end]
        start = end


def _place(written: bytes, row: int, column: int) -> tuple[int, int]:
    """Where a row or a cell says that it is, or else the place given."""
    if b"r" not in written or not (found := _PLACE.match(attributes(written).get(b"r", "").upper())):
        return row, column
    return int(found[2]), _column_number(found[1].encode())


@lru_cache(maxsize=20_000)
def _column_number(letters: bytes) -> int:
    return 26 * _column_number(letters[:-1]) + letters[-1] - ord("A") + 1 if letters else 0
