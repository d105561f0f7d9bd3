"""Writing the bulletin and publishing the run."""

from pathlib import Path
from typing import Any

from denguecast.report.backtest_report import backtest_files
from denguecast.report.bulletin import bulletin
from denguecast.results import Results
from denguecast.settings import Settings
from denguecast.store.disk import replace_files, safe_name
from denguecast.store.models import model_bytes
from denguecast.store.runs import with_manifest
from denguecast.store.schemas import BACKTEST_TABLES, RUN_TABLES
from denguecast.store.tables import parquet_bytes
from denguecast.store.workdir import Workdir
from tasks.stage import announce, stage


@stage
def write_bulletin(results: Results, manifest: dict[str, Any], settings: Settings) -> dict[str, bytes]:
    announce("Writing the bulletin")
    return {"report.html": bulletin(results, manifest, settings)}


@stage
def publish(folder: Workdir, results: Results, pages: dict[str, bytes], manifest: dict[str, Any]) -> str:
    tables = {f"{name}.parquet": parquet_bytes(name, results.tables.get(name)) for name in RUN_TABLES}
    names = {location: f"{safe_name(location)}.skops" for location in results.models}
    models = {names[location]: model_bytes(location, model) for location, model in results.models.items()}
    files = with_manifest(tables | pages, manifest | {"models": names})
    return str(folder.publish(manifest["run_id"], files, models))


@stage
def write_backtest(out: Path, results: Results, manifest: dict[str, Any], settings: Settings) -> None:
    tables = {f"{name}.parquet": parquet_bytes(name, results.tables[name]) for name in BACKTEST_TABLES}
    pages = backtest_files(results.tables, manifest["warnings"], settings)
    replace_files(out, with_manifest(tables | pages, manifest))
