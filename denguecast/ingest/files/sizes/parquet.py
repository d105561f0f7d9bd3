"""The size of a parquet file, from the headers of its pages: the sums in its footer need not be true."""

import io
from collections.abc import Iterator
from contextlib import suppress
from struct import unpack_from
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from denguecast.ingest.files.sizes.xlsb import varint
from denguecast.ingest.limits import Size, grid

# Numbers from parquet.thrift: kinds of page, and the encoding in which a value repeats the one before.
_DICTIONARY_PAGE, _DATA_PAGES = 2, {0: (5, 2), 3: (8, 4)}  # The field of its details, and of their encoding.
_FROM_VALUE_BEFORE = 7
_VALUE_BYTES, _LEAST_PAGE_BYTES, _USUAL_PAGE_BYTES, _BATCH_BYTES = 8, 256, 2**21, 2**25


def sizes(content: bytes) -> Iterator[Size]:
    source = pq.ParquetFile(io.BytesIO(content))
    groups = [source.metadata.row_group(index) for index in range(source.num_row_groups)]
    rows = sum(max(group.num_rows, 0) for group in groups)
    yield grid(rows, source.metadata.num_columns)
    for index, column in enumerate(source.schema):
        values = longest = 0
        value_bytes = max(_VALUE_BYTES, column.length or 0) * max(column.max_definition_level, 1)
        for chunk in (group.column(index) for group in groups):
            for header, page in _pages(content, chunk):
                count, encoding = _values(header)
                values += count
                yield Size(unpacked_bytes=max(header[2], count * value_bytes, _LEAST_PAGE_BYTES))
                if column.physical_type == "BYTE_ARRAY" and header[1] == _DICTIONARY_PAGE:
                    longest = max(longest, _longest_entry(page, header[2], chunk.compression))
                elif encoding == _FROM_VALUE_BEFORE:
                    longest = max(longest, header[2])
        yield Size(cells=max(values - rows, 0))
        if column.max_repetition_level or column.path != column.name:
            # One row can hold all the values of a list, so this cannot be read a little at a time.
            yield Size(unpacked_bytes=values * longest)
        elif longest > _VALUE_BYTES:
            yield from _text_sizes(source, index, max(_BATCH_BYTES // longest, 1))


def _text_sizes(source: pq.ParquetFile, index: int, rows_at_a_time: int) -> Iterator[Size]:
    groups = range(source.num_row_groups)
    for batch in source.reader.iter_batches(rows_at_a_time, groups, [index], use_threads=False):
        cells = batch.column(0)
        cells = cells.dictionary_decode() if pa.types.is_dictionary(cells.type) else cells
        yield Size(unpacked_bytes=max(cells.nbytes - len(cells) * _VALUE_BYTES, 0))


def _pages(content: bytes, chunk: pq.ColumnChunkMetaData) -> Iterator[tuple[dict[int, Any], bytes]]:
    """A header has the page's kind in field 1, its unpacked size in 2, and its packed size in 3."""
    at, left = min(chunk.data_page_offset, chunk.dictionary_page_offset or len(content)), chunk.num_values
    while left > 0:
        header, at = _thrift_struct(content, at)
        if header[3] < 0:
            raise ValueError
        yield header, content[at : at + header[3]]
        at, left = at + header[3], left - _values(header)[0]


def _values(header: dict[int, Any]) -> tuple[int, int | None]:
    """How many a page holds, and their encoding."""
    if header[1] not in _DATA_PAGES:
        return 0, None
    details, encoding = _DATA_PAGES[header[1]]
    return max(header[details][1], 0), header[details][encoding]


def _longest_entry(page: bytes, size: int, compression: str) -> int:
    """The size of the whole dictionary stands in where it cannot be walked quickly."""
    if size <= _USUAL_PAGE_BYTES:
        with suppress(pa.ArrowException, OSError, ValueError):
            entries = page if compression == "UNCOMPRESSED" else pa.decompress(page, size, compression, True)
            at = longest = 0
            while at + 4 <= len(entries):
                (length,) = unpack_from("<I", entries, at)
                at, longest = at + 4 + length, max(longest, length)
            return longest
    return size


def _thrift_struct(content: bytes, at: int) -> tuple[dict[int, Any], int]:
    """The whole numbers and structs in it by field, and where it ends. Page headers hold no lists."""
    fields: dict[int, Any] = {}
    field = 0
    while byte := content[at]:
        field, kind, at = field + (byte >> 4), byte & 15, at + 1
        if byte < 16 or kind not in (1, 2, 4, 5, 6, 8, 12):
            raise ValueError
        if kind == 12:
            fields[field], at = _thrift_struct(content, at)
        elif kind > 2:
            number, at = varint(content, at)
            fields[field], at = (number >> 1) ^ -(number & 1), at + number * (kind == 8)
    return fields, at + 1
