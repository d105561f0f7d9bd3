"""The size of the sheets of an ods workbook, in which rows, cells and spaces can be repeated."""

import re
from collections.abc import Iterator

from denguecast.ingest.files.sizes.markup import ATTRIBUTES, attributes
from denguecast.ingest.limits import Size, grid

_TAG = re.compile(rb"<(?:table:(?:covered-)?table(-row|-cell|)|text:(s))" + ATTRIBUTES)
_HOLDS_SOMETHING = re.compile(rb"(?:value|value-type|formula)\s*=")


def sizes(content: bytes) -> Iterator[Size]:
    rows = columns = row = column = extra_bytes = since = 0
    row_copies, copies = 1, 0
    for found in _TAG.finditer(content):
        tag, is_space, written = found.groups()
        # What stands since the last tag belongs to a cell, and every copy of that holds it again.
        if copies > 1:
            extra_bytes += (copies - 1) * (found.start() - since)
        since = found.start()
        if is_space:
            extra_bytes += max(copies, 1) * _count(written, b"c")
        elif tag == b"-cell":
            repeats = _count(written, b"number-columns-repeated")
            column, copies = column + repeats, 0
            # LibreOffice pads each sheet with a million empty rows, which take no memory.
            if _HOLDS_SOMETHING.search(written):
                rows, columns, copies = row, max(columns, column), row_copies * repeats
        elif tag == b"-row":
            row_copies = _count(written, b"number-rows-repeated")
            row, column, copies = row + row_copies, 0, 0
        else:
            yield grid(rows, columns, extra_bytes)
            rows = columns = row = extra_bytes = copies = 0
    yield grid(rows, columns, extra_bytes + max(copies - 1, 0) * (len(content) - since))


def _count(written: bytes, name: bytes) -> int:
    return max(int(attributes(written).get(name, 1)), 1) if name in written else 1
