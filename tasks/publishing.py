"""Writing the bulletin and publishing the run."""

from functools import partial
from pathlib import Path
from typing import Any

from denguecast.dataset import Dataset
from denguecast.outputs.brief.layout import brief_files, parent_briefs
from denguecast.outputs.page.backtest import backtest_files
from denguecast.outputs.page.bulletin import Chapter, bulletin, written
from denguecast.outputs.workbook import summary_workbook
from denguecast.results import Results
from denguecast.settings import Settings
from denguecast.store.disk import replace_files, safe_name
from denguecast.store.models import model_bytes
from denguecast.store.runs import with_manifest
from denguecast.store.schemas import BACKTEST_TABLES, RUN_TABLES
from denguecast.store.tables import parquet_bytes, rows_of
from denguecast.store.workdir import Workdir
from denguecast.text.language import Language
from denguecast.time.periods import PERIODS
from denguecast.view.overview import Overview
from tasks.stage import stage


@stage
def write_chapters(batch: list[Chapter], settings: Settings) -> list[dict[str, Any]]:
    return [written(chapter, settings) for chapter in batch]


@stage
def write_brief(batch: Overview, t: Language) -> dict[str, bytes]:
    return brief_files(batch, t)


@stage
def write_parent_briefs(
    results: Results, dataset: Dataset, manifest: dict[str, Any], settings: Settings
) -> dict[str, bytes]:
    t, status = Language.of(settings, dataset.period), results.tables["status"]
    parents, samples = (
        list(status.parent[~status.is_total].dropna().unique()),
        partial(rows_of, results, "forecast_samples"),
    )
    return parent_briefs(status, samples, manifest, settings, t, dataset.outlines, parents)


@stage
def write_bulletin(
    view: Overview,
    batches: list[list[dict[str, Any]]],
    results: Results,
    dataset: Dataset,
    manifest: dict[str, Any],
    settings: Settings,
) -> dict[str, bytes]:
    locations = [location for batch in batches for location in batch]
    return {
        "report.html": bulletin(view, locations, results, dataset, manifest, settings),
        "summary.xlsx": summary_workbook(
            results, dataset.skipped, settings.klb, Language.of(settings, dataset.period)
        ),
    }


@stage
def write_tables(results: Results, manifest: dict[str, Any]) -> dict[str, bytes]:
    return {
        f"{name}.parquet": parquet_bytes(
            name,
            results.tables.get(name),
            results.parts(name),
            PERIODS[manifest["period"]],
        )
        for name in RUN_TABLES
    }


@stage
def publish(folder: Workdir, results: Results, files: dict[str, bytes], manifest: dict[str, Any]) -> str:
    names = {location: f"{safe_name(location)}.skops" for location in results.models}
    models = {names[location]: model_bytes(location, model) for location, model in results.models.items()}
    files = with_manifest(files, manifest | {"models": names})
    return str(folder.publish(manifest["run_id"], files, models))


@stage
def write_backtest(out: Path, results: Results, manifest: dict[str, Any], settings: Settings) -> None:
    period = PERIODS[manifest["period"]]
    tables = {
        f"{name}.parquet": parquet_bytes(name, results.tables[name], period=period)
        for name in BACKTEST_TABLES
    }
    pages = backtest_files(results.tables, manifest["said"]["warnings"], period, settings)
    replace_files(out, with_manifest(tables | pages, manifest))
