"""The size of the sheets of an xls workbook, from its records (Microsoft's MS-CFB and MS-XLS)."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, takewhile
from struct import iter_unpack, unpack_from

from denguecast.ingest.files.refusals import OTHER_DOCUMENT, SLIDES, WORD, LockedError, OtherKindError
from denguecast.ingest.limits import Size, grid

_END, _PASSWORD, _CONTINUED, _SHEET, _STRINGS, _DIMENSIONS = 0x0A, 0x2F, 0x3C, 0x85, 0xFC, 0x200
_SHARED_CELL, _RUN_OF_CELLS = 0xFD, 0xBD
_FILLED_CELLS = {0x06, 0xD6, 0x203, 0x204, 0x205, 0x27E, _SHARED_CELL, _RUN_OF_CELLS}
_KINDS = {"WordDocument": WORD, "PowerPoint Document": SLIDES}
_MOST_ROWS, _MOST_COLUMNS = 65_536, 257
_NO_SECTOR, _SMALL_SECTOR_BYTES, _SMALL_STREAM_BYTES = 0xFFFFFFFA, 64, 4096


def sizes(content: bytes) -> Iterator[Size]:
    book, starts, strings = _workbook_stream(content), [], []
    for kind, at, length in _records(book, 0):
        if kind == _PASSWORD:
            raise LockedError
        if kind == _SHEET:
            starts.append(unpack_from("<I", book, at)[0])
        elif kind == _STRINGS:
            more = takewhile(lambda record: record[0] == _CONTINUED, _records(book, at + length))
            pieces = [book[at + 8 : at + length], *(book[start : start + n] for _, start, n in more)]
            strings = list(_string_sizes(pieces))
    for start in starts:
        yield _sheet_size(book, start, strings)


def _sheet_size(book: bytes, start: int, strings: list[int]) -> Size:
    rows, columns, copies, at = 0, 0, 0, start
    for kind, at, length in _records(book, start):
        if kind in _FILLED_CELLS:
            row, column = unpack_from("<HH", book, at)
            last = column + (length - 12) // 6 if kind == _RUN_OF_CELLS else column
            rows, columns = max(rows, row + 1), max(columns, last + 1)
            if kind == _SHARED_CELL and (index := unpack_from("<I", book, at + 6)[0]) < len(strings):
                copies += strings[index]
        elif kind == _DIMENSIONS and length == 14:
            # The reader sets room aside for what this claims.
            _, high, _, wide = unpack_from("<IIHH", book, at)
            if high > _MOST_ROWS or wide > _MOST_COLUMNS:
                rows, columns = max(rows, high), max(columns, wide)
    return grid(rows, columns, copies + at - start)


def _records(book: bytes, at: int) -> Iterator[tuple[int, int, int]]:
    """The kind, start and length of each, to the end of the sheet."""
    while at + 4 <= len(book):
        kind, length = unpack_from("<HH", book, at)
        if kind == _END:
            return
        yield kind, at + 4, length
        at += 4 + length


def _string_sizes(pieces: list[bytes]) -> Iterator[int]:
    """A string can run on into the next piece, which then says anew how wide its letters are."""
    content, at, ends = b"".join(pieces), 0, accumulate(map(len, pieces))
    end = next(ends)
    while at + 3 <= len(content):
        letters, flags = unpack_from("<HB", content, at)
        yield letters
        runs, phonetics = 2 * bool(flags & 8), 4 * bool(flags & 4)
        at += 3 + runs + phonetics
        after = 4 * int.from_bytes(content[at - phonetics - runs : at - phonetics], "little")
        after += int.from_bytes(content[at - phonetics : at], "little")
        while end < at:
            end = next(ends, at)
        while letters > (room := (end - at) >> (flags & 1)) and end < len(content):
            letters, flags, at, end = letters - room, content[end], end + 1, next(ends)
        at += (letters << (flags & 1)) + after


def _workbook_stream(content: bytes) -> bytes:
    """The file is a small file system, whose streams are chains of sectors."""
    (shift,), (directory,) = unpack_from("<H", content, 30), unpack_from("<I", content, 48)
    small_table, _, more = unpack_from("<III", content, 60)
    if shift not in (9, 12):
        raise ValueError
    size = 1 << shift
    sectors = memoryview(content)[size:]
    own = _numbers(content[76:512])
    while more < _NO_SECTOR and len(own) * size <= len(content):
        *listed, more = _numbers(sectors[more * size : (more + 1) * size])
        own += listed
    needed = [n for n in own if n < _NO_SECTOR][: 4 * len(content) // size**2 + 1]
    table = _numbers(b"".join(sectors[n * size : (n + 1) * size] for n in needed))
    entries = list(iter_unpack("<64sH50xII4x", _chain(sectors, size, table, directory)))
    streams = {name[: max(n - 2, 0)].decode("utf-16-le", "replace"): rest for name, n, *rest in entries[::-1]}
    if "EncryptedPackage" in streams:
        raise LockedError
    if not (found := streams.get("Workbook") or streams.get("Book")):
        raise OtherKindError(next((_KINDS[name] for name in streams if name in _KINDS), OTHER_DOCUMENT))
    start, length = found
    if length < _SMALL_STREAM_BYTES:
        small, listed_in = (_chain(sectors, size, table, at) for at in (entries[0][2], small_table))
        sectors, size, table = memoryview(small), _SMALL_SECTOR_BYTES, _numbers(listed_in)
    return _chain(sectors, size, table, start)[:length]


def _chain(sectors: memoryview, size: int, table: Sequence[int], at: int) -> bytes:
    pieces: list[memoryview] = []
    while at < _NO_SECTOR:
        if len(pieces) * size > len(sectors):
            raise ValueError  # The chain runs in a circle.
        pieces.append(sectors[at * size : (at + 1) * size])
        at = table[at]
    return b"".join(pieces)


def _numbers(content: bytes | memoryview) -> list[int]:
    return list(unpack_from(f"<{len(content) // 4}I", content))
