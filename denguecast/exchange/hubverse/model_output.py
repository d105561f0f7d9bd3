"""The files of a hub's `model-output` folder, in our own layout."""

from pathlib import Path

import pandas as pd

from denguecast.errors import InputError
from denguecast.store.schemas import SCHEMAS
from denguecast.store.tables import csv_bytes, inert, parquet_bytes


def exported_forecasts(hub: Path, model_id: str) -> dict[str, pd.DataFrame]:
    """The files already in a hub, by their path in it. `model_id` may be `*`."""
    found = {}
    for path in sorted(hub.glob(f"model-output/{model_id}/*")):
        try:
            if path.suffix in (".csv", ".parquet"):
                rows = (
                    pd.read_parquet(path)
                    if path.suffix == ".parquet"
                    else pd.read_csv(path, dtype={"location": str}, keep_default_na=False)
                )
                dates = {name: pd.to_datetime(rows[name]) for name in ("reference_date", "target_end_date")}
                found[path.relative_to(hub).as_posix()] = rows.assign(**dates)[SCHEMAS["forecast"].names]
        except (ValueError, KeyError):
            raise InputError(f"{path}: not a file of hubverse forecasts. Move it away.") from None
    return found


def hub_spelled(rows: pd.DataFrame) -> pd.DataFrame:
    """A name that needs an apostrophe in CSV has it in every file, or readers would see two locations."""
    return rows.assign(location=rows.location.map(inert))


def with_new_forecasts(
    forecasts: pd.DataFrame, exported: dict[str, pd.DataFrame], model_id: str, suffix: str
) -> dict[str, pd.DataFrame]:
    """The rows of each file that changes. A forecast once exported is never replaced."""
    # Parquet files of earlier releases have names without the apostrophe.
    files = {
        path: hub_spelled(rows)
        for path, rows in exported.items()
        if path.endswith(".parquet") and any(inert(name) != name for name in rows.location.unique())
    }
    for day, rows in hub_spelled(forecasts[SCHEMAS["forecast"].names]).groupby("reference_date"):
        stem = f"model-output/{model_id}/{day:%Y-%m-%d}-{model_id}"
        # A date stays in the format that it was first exported in.
        path = next((p for p in (f"{stem}.parquet", f"{stem}.csv") if p in exported), f"{stem}.{suffix}")
        old = hub_spelled(exported.get(path, rows.head(0)))
        keys = ["target", "location"]
        if len(new := rows[~pd.MultiIndex.from_frame(rows[keys]).isin(pd.MultiIndex.from_frame(old[keys]))]):
            files[path] = pd.concat([old, new])
    return files


def model_output(
    forecasts: pd.DataFrame, exported: dict[str, pd.DataFrame], model_id: str, suffix: str
) -> dict[str, bytes]:
    return as_files(with_new_forecasts(forecasts, exported, model_id, suffix))


def as_files(tables: dict[str, pd.DataFrame]) -> dict[str, bytes]:
    return {
        path: csv_bytes(rows) if path.endswith(".csv") else parquet_bytes("forecast", rows)
        for path, rows in tables.items()
    }
