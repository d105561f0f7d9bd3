"""Writing the bulletin and publishing the run."""

from functools import partial
from pathlib import Path
from typing import Any

from denguecast.evaluation.as_known import Kind
from denguecast.outputs.brief.layout import brief_files, parent_briefs
from denguecast.outputs.page.backtest import backtest_files
from denguecast.outputs.page.bulletin import Charts, bulletin_page, charts_of
from denguecast.outputs.word import word_report
from denguecast.outputs.workbook import summary_workbook
from denguecast.pipeline import Pipeline
from denguecast.results import Results, Tables, by_location
from denguecast.settings import Settings
from denguecast.store.disk import replace_files, safe_name
from denguecast.store.models import model_bytes
from denguecast.store.runs import with_manifest
from denguecast.store.schemas import BACKTEST_TABLES, RUN_TABLES
from denguecast.store.tables import empty_table, parquet_bytes, rows_of
from denguecast.store.workdir import Workdir
from denguecast.text.language import Language
from denguecast.time.periods import PERIODS, Period
from denguecast.view.bulletin import bulletin_of
from denguecast.view.chapter import Chapter, chapter_of
from denguecast.view.overview import overview, parents_of
from denguecast.view.report import report_of
from denguecast.view.standing import Standing
from tasks.stage import stage

_FOR_THE_METHOD = ("weekly", "biting_rate", "simulation", "held_out", "importance", "forecast_transmission")
_FOR_THE_AREA = ("weekly", "channel", "forecast", "indicators", "month_totals")
_UNSHOWN = ("indicators", "forecast_samples", "forecast_state", "issued", "issued_alerts", "weather_response")
_FOR_NO_CHAPTER = (*_FOR_THE_METHOD, *_UNSHOWN)


def write_chapters(
    batch: list[tuple[Standing, Tables, list[str]]], settings: Settings, t: Language
) -> list[tuple[Chapter, Charts]]:
    return [(chapter_of(row, tables, said, settings, t), charts_of(tables, t)) for row, tables, said in batch]


def write_outputs(pipeline: Pipeline, results: Results, manifest: dict[str, Any]) -> dict[str, bytes]:
    """Work the view out once, and lay it out in every form."""
    dataset, settings, runner = pipeline.published, pipeline.settings, pipeline.runner
    status = results.tables["status"] if dataset.can_be_forecast else empty_table("status")
    area = {name: results.tables[name] for name in _FOR_THE_AREA if name in results.tables}
    t = settings.language(dataset.period)
    view = overview(status, manifest, settings, t, dataset.outlines, tables=area)
    # Only the first few get the method's figures, which are large.
    illustrated = [row.location for row in view.rows[: settings.report.method_figures]]
    tables = by_location(
        {name: table for name, table in results.tables.items() if name not in _FOR_NO_CHAPTER}
        | {name: rows_of(results, name, illustrated) for name in _FOR_THE_METHOD}
    )
    warnings = [note for note in results.notes if note.kind in ("warning", "stale")]
    places = [
        (row, tables[row.location], [t.say(note.text) for note in warnings if note.location == row.location])
        for row in view.totals + view.rows
    ]
    # Dealt like cards, so that the slow ones fall in different batches.
    count = len(runner.batches(places))
    batches = runner.start(write_chapters, [places[n::count] for n in range(count)], settings=settings, t=t)
    brief = runner.start(brief_files, [view], t=t)
    written = [each for batch in batches for each in batch]
    bulletin = bulletin_of(view, (chapter for chapter, _ in written), results, manifest, settings, t)
    files = write_tables(results, dataset.period) | {
        "report.html": runner.call(
            bulletin_page, bulletin, {c.location: own for c, own in written}, manifest, t
        ),
        "report.docx": runner.call(
            word_report, report_of(area, manifest, view, settings, t), t, settings.report.logo
        ),
        "summary.xlsx": runner.call(summary_workbook, bulletin, t),
    }
    if settings.report.parent_briefs:
        parents = parents_of(status, manifest)
        samples = partial(rows_of, results, "forecast_samples")
        files |= runner.call(
            parent_briefs, status, samples, manifest, settings, t, dataset.outlines, parents, area
        )
    return files | next(brief)


@stage
def write_tables(results: Results, period: Period) -> dict[str, bytes]:
    return {
        f"{name}.parquet": parquet_bytes(name, results.tables.get(name), results.parts(name), period)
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
    pages = backtest_files(
        results.tables, Kind(**manifest["origins"]), manifest["said"]["warnings"], period, settings
    )
    replace_files(out, with_manifest(tables | pages, manifest))
