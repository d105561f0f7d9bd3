"""Tables as parquet files with a fixed schema and a format version."""

import io
from collections.abc import Collection, Iterable
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from denguecast.errors import InputError
from denguecast.results import Results
from denguecast.store.schemas import SCHEMAS
from denguecast.store.versions import FORMAT_VERSION, require_readable
from denguecast.text.sentences import text
from denguecast.time.periods import WEEK, Period, inner_columns

_SLICE_ROWS = 250_000
_OF_MEASURES = {
    "biting_rate",
    "held_out",
    "simulation",
    "forecast_samples",
    "forecast_state",
    "forecast_transmission",
}
_VERSION_KEY = b"denguecast_format_version"


def parquet_bytes(
    name: str, frame: pd.DataFrame | None, packed: Iterable[bytes] = (), period: Period = WEEK
) -> bytes:
    """The rows of `packed`, which are earlier results of this function, then those of `frame`."""
    frame = pd.DataFrame() if frame is None else period.user_columns(frame)
    fields = [field.with_name(period.column(field.name)) for field in SCHEMAS[name]]
    schema, sink = pa.schema(fields, _stamp()), io.BytesIO()
    # Measured numbers hardly ever repeat, but their leading bytes do, and compress when set side by side.
    encodings = {
        field.name: "BYTE_STREAM_SPLIT"
        for field in schema
        if name in _OF_MEASURES
        and pa.types.is_floating(field.type)
        and field.name not in ("cases", "quantile")
    }
    counting = {"sample", period.column("period_start")} & set(schema.names)
    encodings |= dict.fromkeys(counting, "DELTA_BINARY_PACKED")
    repeating = [column for column in schema.names if column not in encodings]
    with pq.ParquetWriter(
        sink,
        schema,
        compression="zstd",
        compression_level=9,
        use_dictionary=repeating,
        column_encoding=encodings,
    ) as writer:
        for part in packed:
            writer.write_table(pq.ParquetFile(io.BytesIO(part)).read().rename_columns(schema.names))
        # In slices, so that a large table is never in memory twice.
        for start in range(0, len(frame), _SLICE_ROWS):
            rows = frame.iloc[start : start + _SLICE_ROWS]
            columns = [pa.array(rows[field.name], from_pandas=True).cast(field.type) for field in schema]
            writer.write_table(pa.table(columns, schema=schema).combine_chunks())
    return sink.getvalue()


def pack(results: Results, *names: str) -> None:
    """Turn these tables into parquet. With hundreds of locations they would be most of a run's memory."""
    for name in names:
        if name in results.tables:
            results.packed.append((name, parquet_bytes(name, results.tables.pop(name))))


def rows_of(results: Results, name: str, locations: Collection[str]) -> pd.DataFrame:
    """Some locations' rows of a table, packed or not."""
    is_wanted = pc.field("location").isin(pa.array(list(locations), pa.string()))
    found = [
        inner_columns(_frame(pq.read_table(io.BytesIO(part), filters=is_wanted)))
        for part in results.parts(name)
    ]
    if name in results.tables:
        found.append(results.tables[name][results.tables[name].location.isin(locations)])
    return pd.concat([rows for rows in found if len(rows)] or [empty_table(name)], ignore_index=True)


def empty_table(name: str) -> pd.DataFrame:
    return _frame(SCHEMAS[name].empty_table())


def stamped_parquet_bytes(frame: pd.DataFrame) -> bytes:
    """For a table whose columns depend on a model, and so have no fixed schema."""
    sink = io.BytesIO()
    pq.write_table(pa.table(frame).replace_schema_metadata(_stamp()), sink, compression="zstd")
    return sink.getvalue()


def _stamp() -> dict[bytes, str]:
    return {_VERSION_KEY: str(FORMAT_VERSION)}


def read_table(path: Path) -> pd.DataFrame:
    try:
        table = pq.ParquetFile(path).read()
    except (OSError, pa.ArrowException):
        raise InputError(
            text("{path}: missing or damaged. Restore it, or move its run away.", path=path)
        ) from None
    stamp = (table.schema.metadata or {}).get(_VERSION_KEY)
    require_readable(int(stamp) if stamp else None, path)
    return _frame(table)


def _frame(table: pa.Table) -> pd.DataFrame:
    frame = table.to_pandas(date_as_object=False)
    dates = [field.name for field in table.schema if field.type == pa.date32()]
    return frame.astype(dict.fromkeys(dates, "datetime64[s]"))


def inert(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def csv_bytes(frame: pd.DataFrame) -> bytes:
    texts = {name: frame[name].map(inert) for name in frame.select_dtypes(["str", "object"])}
    return frame.assign(**texts).to_csv(index=False).encode()
