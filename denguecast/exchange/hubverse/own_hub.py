"""A whole hub of our own: configuration, model output and metadata, and target data."""

import json
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import yaml

from denguecast.errors import InputError
from denguecast.exchange.hubverse.model_output import (
    as_files,
    exported_forecasts,
    hub_spelled,
    with_new_forecasts,
)
from denguecast.exchange.hubverse.offer import SAMPLES, Offer, named, some_paths
from denguecast.exchange.hubverse.ownership import ADMIN, HUB_NAME, MARK, TASKS, mark_for
from denguecast.exchange.hubverse.tasks import Admin, read_config
from denguecast.forecast.paths import QUANTILE_LEVELS
from denguecast.store.history import beside_reported
from denguecast.store.tables import stamped_parquet_bytes
from denguecast.time.periods import PERIODS, WEEK, Period

_SCHEMAS = "https://raw.githubusercontent.com/hubverse-org/schemas/main/v5.0.0"
_SERIES = "target-data/time-series.parquet"
METADATA_SCHEMA = "hub-config/model-metadata-schema.json"
_UNIT = ["target_end_date", "target", "location"]


def own_hub(hub: Path, offer: Offer, suffix: str) -> dict[str, bytes]:
    """The files to write, by their path in the hub."""
    exported = exported_forecasts(hub, "*")
    offered = pd.concat([offer.all_quantiles, some_paths(offer.samples, SAMPLES)])
    changed = with_new_forecasts(offered, exported, offer.model_id, suffix)
    files = as_files(changed)
    # The configuration describes the files as they will be.
    whole = exported | changed
    tasks = pd.concat(
        rows.drop(columns=["output_type_id", "value"]).drop_duplicates() for rows in whole.values()
    )
    for model_id in {Path(path).parent.name for path in whole}:
        if not has_metadata(hub, model_id):
            content = offer.metadata() if model_id == offer.model_id else named(model_id)
            files[f"model-metadata/{model_id}.yml"] = yaml_bytes(content)
    return files | _config(hub, offer, tasks) | _target_data(hub, offer, tasks)


def has_metadata(hub: Path, model_id: str) -> bool:
    return any((hub / "model-metadata" / f"{model_id}.{suffix}").exists() for suffix in ("yml", "yaml"))


def yaml_bytes(content: dict[str, Any]) -> bytes:
    return yaml.safe_dump(content, sort_keys=False, allow_unicode=True).encode()


def _config(hub: Path, offer: Offer, tasks: pd.DataFrame) -> dict[str, bytes]:
    metadata = offer.metadata()
    periods = [each for each in PERIODS.values() if each.target in set(tasks.target)]
    admin = {
        "schema_version": f"{_SCHEMAS}/admin-schema.json",
        "name": HUB_NAME,
        "maintainer": metadata["team_name"],
        "contact": {"name": metadata["team_name"]},
        "repository": {"host": "github", "owner": offer.team, "name": hub.resolve().name},
        "file_format": ["parquet", "csv"],
        "timezone": offer.run.manifest["settings"].get("schedule", {}).get("timezone", "Asia/Jakarta"),
    }
    edited = read_config(hub / ADMIN, Admin).model_dump(exclude_unset=True)
    admin |= {key: value for key, value in edited.items() if value != ""}
    # Month totals beside a weekly forecast do not keep its round open for a month.
    is_weekly = (tasks.target == WEEK.target).groupby(tasks.reference_date.to_numpy()).any().all()
    open_days = round((WEEK if is_weekly else periods[-1]).days)
    one_round = {
        "round_id_from_variable": True,
        "round_id": "reference_date",
        "model_tasks": [_model_task(tasks, period) for period in periods],
        "submissions_due": {"relative_to": "reference_date", "start": 0, "end": open_days},
    }
    rounds = {
        "schema_version": f"{_SCHEMAS}/tasks-schema.json",
        "rounds": [one_round],
        "output_type_id_datatype": "double",
        "derived_task_ids": ["target_end_date"],
    }
    files = {MARK: mark_for(hub, rounds), ADMIN: admin, TASKS: rounds}
    if not (hub / METADATA_SCHEMA).exists():
        files[METADATA_SCHEMA] = {
            "$schema": "https://json-schema.org/draft/2020-12/schema",
            "type": "object",
            "properties": {name: {"type": "string"} for name in metadata},
            "required": ["team_abbr", "model_abbr"],
        }
    return {name: json.dumps(content, indent=1).encode() for name, content in files.items()}


def _model_task(tasks: pd.DataFrame, period: Period) -> dict[str, Any]:
    def optional(values: pd.Series) -> dict[str, Any]:
        values = values.drop_duplicates().sort_values()
        return {
            "required": None,
            "optional": (values.astype(str) if values.dtype.kind == "M" else values).tolist(),
        }

    own, value = tasks[tasks.target == period.target], {"type": "double", "minimum": 0}
    output_types = {
        "quantile": {
            "output_type_id": {"required": QUANTILE_LEVELS.tolist()},
            "is_required": True,
            "value": value,
        },
        "sample": {
            "output_type_id_params": {
                "type": "integer",
                "min_samples_per_task": SAMPLES,
                "max_samples_per_task": SAMPLES,
                "compound_taskid_set": ["reference_date", "target"],
            },
            "is_required": False,
            "value": value,
        },
    }
    return {
        # The tasks of a round must all list the same round ids.
        "task_ids": {"reference_date": optional(tasks.reference_date)}
        | {name: optional(own[name]) for name in ("target", "horizon", "target_end_date", "location")},
        "output_type": {name: rules for name, rules in output_types.items() if name in set(own.output_type)},
        "target_metadata": [
            {
                "target_id": period.target,
                "target_name": f"Reported dengue cases in a {period.name}",
                "target_units": "count",
                "target_keys": {"target": period.target},
                "target_type": "discrete",
                "is_step_ahead": True,
                "time_unit": period.name,
            }
        ],
    }


def _target_data(hub: Path, offer: Offer, tasks: pd.DataFrame) -> dict[str, bytes]:
    """The reported counts, and those of them that score a forecast in the hub."""
    new = hub_spelled(offer.observations()).merge(tasks[["target", "location"]].drop_duplicates())
    both = pd.concat(
        rows.assign(reach=rows.groupby(["target", "location"]).target_end_date.transform("max"))
        for rows in (_stored_series(hub / _SERIES), new)
        if rows is not None
    )
    # Of two counts for a date, that of the series which reaches later is the revised one.
    series = both.sort_values("reach", kind="stable").drop_duplicates(_UNIT, keep="last")
    series = series.sort_values(["target", "location", "target_end_date"])[[*_UNIT, "observation"]]
    scored = beside_reported(tasks[[*_UNIT, "output_type"]].drop_duplicates(), series, ["target", "location"])
    oracle = scored.assign(output_type_id=float("nan"), oracle_value=scored.pop("observation"))
    tables = {_SERIES: series, "target-data/oracle-output.parquet": oracle.dropna(subset="oracle_value")}
    return {
        name: stamped_parquet_bytes(
            table.astype({"target_end_date": pd.ArrowDtype(pa.date32())}).reset_index(drop=True)
        )
        for name, table in tables.items()
    }


def _stored_series(path: Path) -> pd.DataFrame | None:
    if not path.exists():
        return None
    try:
        series = pd.read_parquet(path)[[*_UNIT, "observation"]]
        return hub_spelled(series.astype({"target_end_date": "datetime64[s]"}))
    except (OSError, ValueError, KeyError):
        raise InputError(f"{path}: not the target data that denguecast writes. Move it away.") from None
