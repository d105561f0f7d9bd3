"""Forecasts as a hubverse hub: a model-output folder, and the configuration that readers need."""

import json
from typing import Any

import pandas as pd

from denguecast.forecast.paths import HORIZONS, QUANTILE_LEVELS
from denguecast.forecast.tracks import TARGET
from denguecast.store.schemas import SCHEMAS
from denguecast.store.tables import csv_bytes, parquet_bytes

_SCHEMAS = "https://raw.githubusercontent.com/hubverse-org/schemas/main/v5.0.0"


def model_output(forecasts: pd.DataFrame, model_id: str, suffix: str) -> dict[str, bytes]:
    """A file for each reference date, by its path in the hub."""
    return {
        f"model-output/{model_id}/{day:%Y-%m-%d}-{model_id}.{suffix}": (
            csv_bytes(rows[SCHEMAS["forecast"].names]) if suffix == "csv" else parquet_bytes("forecast", rows)
        )
        for day, rows in forecasts.groupby("reference_date")
    }


def hub_config(forecasts: pd.DataFrame, model_id: str) -> dict[str, bytes]:
    """The least that makes a folder a hub of its own."""

    def optional(values: Any) -> dict[str, Any]:
        return {"required": None, "optional": sorted(set(values))}

    task = {
        "task_ids": {
            "reference_date": optional(forecasts.reference_date.drop_duplicates().astype(str)),
            "target": optional([TARGET]),
            "horizon": optional(range(1, HORIZONS + 1)),
            "target_end_date": optional(forecasts.target_end_date.drop_duplicates().astype(str)),
            "location": optional(forecasts.location.unique()),
        },
        "output_type": {
            "quantile": {
                "output_type_id": {"required": QUANTILE_LEVELS.tolist()},
                "is_required": True,
                "value": {"type": "double", "minimum": 0},
            }
        },
        "target_metadata": [
            {
                "target_id": TARGET,
                "target_name": "Reported dengue cases in a week",
                "target_units": "count",
                "target_keys": {"target": TARGET},
                "target_type": "discrete",
                "is_step_ahead": True,
                "time_unit": "week",
            }
        ],
    }
    rounds = {
        "round_id_from_variable": True,
        "round_id": "reference_date",
        "model_tasks": [task],
        "submissions_due": {"relative_to": "reference_date", "start": 0, "end": 7},
    }
    files: dict[str, dict[str, Any]] = {
        "admin": {
            "name": model_id,
            "maintainer": "",
            "file_format": ["parquet", "csv"],
            "timezone": "Asia/Jakarta",
        },
        "tasks": {"rounds": [rounds]},
    }
    metadata = {"hub-config/model-metadata-schema.json": b'{"type": "object"}'}
    return metadata | {
        f"hub-config/{name}.json": json.dumps(
            {"schema_version": f"{_SCHEMAS}/{name}-schema.json"} | content, indent=1
        ).encode()
        for name, content in files.items()
    }
