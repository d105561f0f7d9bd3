"""The read-only JSON API."""

import json
from dataclasses import asdict, replace
from functools import lru_cache
from typing import Annotated, Any

import pandas as pd
import pyarrow as pa
from fastapi import APIRouter, HTTPException, Query, Response

from denguecast.errors import InputError
from denguecast.ingest.names import name_key
from denguecast.store.housekeeping import published_runs
from denguecast.store.schemas import SCHEMAS
from denguecast.text.sentences import text
from denguecast.time.periods import WEEK
from flows.app.bulletins import latest_overview
from flows.app.site import Published, Visit, Visiting

router = APIRouter(prefix="/api")
Location = Annotated[
    str | None, Query(description="As in the tables, or its usual name. Left out: every location")
]
_RUN_FIELDS = ("run_id", "created_at", "data_cutoff", "issued_on", "period", "is_sample", "is_replay")


def _json_type(kind: pa.DataType) -> dict[str, Any]:
    names = {pa.string(): "string", pa.date32(): "string", pa.int32(): "integer", pa.bool_(): "boolean"}
    return {"type": [names.get(kind, "number"), "null"]} | ({"format": "date"} if kind == pa.date32() else {})


def _rows_of(table: str) -> dict[int | str, Any]:
    """For OpenAPI."""
    row = {
        "type": "object",
        "properties": {WEEK.column(field.name): _json_type(field.type) for field in SCHEMAS[table]},
    }
    return {200: {"content": {"application/json": {"schema": {"type": "array", "items": row}}}}}


@lru_cache(maxsize=8)
def _table(latest: Published, name: str) -> pd.DataFrame:
    table = latest.run.table(name)
    return table.assign(
        **{column: table[column].dt.strftime("%Y-%m-%d") for column in table.select_dtypes("datetime")}
    )


@lru_cache(maxsize=256)
def _json(latest: Published, name: str, location: str | None) -> bytes:
    table, status = _table(latest, name), _table(latest, "status")
    if location is not None and location not in set(status.location):
        usual = status.get("name", status.location).map(name_key) == name_key(location)
        found = status.location[usual | (status.location.map(name_key) == name_key(location))]
        if len(found) != 1:
            try:
                latest.run.require_forecast(location)
            except InputError as error:
                raise HTTPException(404, error.text) from None
            raise HTTPException(404, text("There is no location {name!r}.", name=location))
        location = found.iloc[0]
    rows = table if location is None else table[table.location == location]
    return json.dumps(
        rows.astype(object).where(rows.notna(), None).to_dict("records"), allow_nan=False
    ).encode()


def _answer(visit: Visit, name: str, location: str | None) -> Response:
    if (latest := visit.latest()) is None:
        return Response("[]", media_type="application/json")
    is_sample = str(bool(latest.run.manifest.get("is_sample"))).lower()
    headers = {"X-Run-Id": latest.run.manifest["run_id"], "X-Is-Sample": is_sample}
    return Response(_json(latest, name, location), headers=headers, media_type="application/json")


@router.get("/status", responses=_rows_of("status"))
def status(visit: Visiting, location: Location = None) -> Response:
    """Each location's level and figures in the latest run: the rows of `status.parquet`."""
    return _answer(visit, "status", location)


@router.get("/forecast", responses=_rows_of("forecast"))
def forecast(visit: Visiting, location: Location = None) -> Response:
    """The latest forecast's quantiles: the rows of `forecast.parquet`."""
    return _answer(visit, "forecast", location)


@router.get("/bulletin")
def bulletin(visit: Visiting) -> dict[str, Any]:
    """The latest bulletin's first screen, as the page shows it. A range is its median, low and high."""
    view = (latest := visit.latest()) and latest_overview(latest, visit.t.code)
    return asdict(replace(view, map=None, curve=None)) if view else {}


@router.get("/runs")
def runs(visit: Visiting) -> list[dict[str, Any]]:
    """The published runs, newest first. Their files are at `/runs/{run_id}/{name}`."""
    return [
        {name: run.manifest.get(name) for name in _RUN_FIELDS} | {"files": list(run.manifest["files"])}
        for run in published_runs(visit.folder)[::-1]
    ]


@router.get("/docs", include_in_schema=False)
def docs(visit: Visiting) -> Response:
    """FastAPI's own page would load its scripts from another site."""
    return visit.page("api.html", paths=visit.http.app.openapi()["paths"])
