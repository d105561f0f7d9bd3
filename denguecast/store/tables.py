"""Tables as parquet files with a fixed schema and a format version."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from denguecast.errors import InputError
from denguecast.store.schemas import SCHEMAS
from denguecast.store.versions import FORMAT_VERSION, require_readable

_VERSION_KEY = b"denguecast_format_version"


def parquet_bytes(name: str, frame: pd.DataFrame | None) -> bytes:
    """With no frame, the table is written with its columns and no rows."""
    schema = SCHEMAS[name]
    if frame is None or frame.empty:
        return stamped_parquet_bytes(schema.empty_table())
    columns = [pa.array(frame[field.name], from_pandas=True).cast(field.type) for field in schema]
    return stamped_parquet_bytes(pa.table(columns, schema=schema))


def stamped_parquet_bytes(content: pa.Table | pd.DataFrame) -> bytes:
    table = pa.table(content).replace_schema_metadata({_VERSION_KEY: str(FORMAT_VERSION)})
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd")
    return sink.getvalue().to_pybytes()


def read_table(path: Path) -> pd.DataFrame:
    try:
        table = pq.ParquetFile(path).read()
    except (OSError, pa.ArrowException):
        raise InputError(f"{path}: missing or damaged. Restore it, or move its run away.") from None
    stamp = (table.schema.metadata or {}).get(_VERSION_KEY)
    require_readable(int(stamp) if stamp else None, path)
    frame = table.to_pandas(date_as_object=False)
    dates = [field.name for field in table.schema if field.type == pa.date32()]
    return frame.astype(dict.fromkeys(dates, "datetime64[s]"))


def inert(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def csv_bytes(frame: pd.DataFrame) -> bytes:
    texts = {name: frame[name].map(inert) for name in frame.select_dtypes(["str", "object"])}
    return frame.assign(**texts).to_csv(index=False).encode()
