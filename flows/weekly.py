"""The weekly flow."""

from datetime import date
from typing import Any

from prefect import flow

from denguecast.dataset import Dataset
from denguecast.forecast.forecasters import get_forecaster
from denguecast.issuing.issue import issuing_forecasters, provenance
from denguecast.outputs.page.bulletin import chapters
from denguecast.request import Request
from denguecast.results import Results
from denguecast.settings import Settings
from denguecast.store.history import latest_run
from denguecast.store.runs import fingerprint, issue_date, new_manifest, staleness
from denguecast.text.language import Language
from denguecast.text.sentences import text
from denguecast.time.periods import unnamed
from denguecast.view.overview import overview
from tasks.forecasting import add_up_totals, fit_groups, forecast_and_alert
from tasks.method import fit_the_method
from tasks.operations import (
    fill_weather,
    judge_the_reports,
    keep_the_record,
    notify,
    prune_old_runs,
    recall_earlier_runs,
    reported_failures,
)
from tasks.parallel import Workers, dealt, in_batches, workers
from tasks.publishing import (
    publish,
    write_brief,
    write_bulletin,
    write_chapters,
    write_parent_briefs,
    write_tables,
)
from tasks.reading import read_data
from tasks.stage import announce


@flow(name="denguecast-weekly", persist_result=False)
def weekly_run(
    workdir: str = ".",
    cases: str | None = None,
    climate: str | None = None,
    population: str | None = None,
    config: str | None = None,
    sample: bool = False,
    as_of: date | None = None,
    lang: str | None = None,
    geojson: str | None = None,
    dask: str | None = None,
    timezone: str | None = None,
) -> str:
    """Run the method on the inputs, forecast, and publish. Returns the run's folder."""
    request = Request(
        workdir, cases, climate, population, config, sample, as_of, lang, geojson, dask, timezone
    )
    with reported_failures(request), request.folder.locked(lambda: announce(text("Waiting for another run"))):
        settings = request.settings()
        dataset = fill_weather(read_data(request, settings), request.folder, settings)
        latest = latest_run(request.folder)
        if latest and latest.is_current(fingerprint(dataset, settings, as_of)):
            announce(text("Nothing has changed since the latest run, so it stands"))
            return notify(str(latest.folder), request)
        with workers(settings.parallel, len(in_batches(dataset.places))) as pool:
            published = notify(_new_run(dataset, request, settings, pool), request)
        if settings.storage.keep_runs:
            prune_old_runs(request.folder, settings.storage.keep_runs)
        return published


def _new_run(dataset: Dataset, request: Request, settings: Settings, pool: Workers) -> str:
    history = recall_earlier_runs(request.folder, dataset, issue_date(request.as_of, settings))
    announce(text("Smoothing, inverting for B(t), learning it from climate, and simulating"))
    fits = pool.start(fit_the_method, in_batches(dataset.places), settings=settings)
    announce(text("Forecasting"))
    groups = judge_the_reports(dataset, history, settings)
    main, horizon = get_forecaster(settings.forecast.forecaster), dataset.period.forecast_horizon
    batches = in_batches(fit_groups(groups, main, settings))
    issued = pool.start(forecast_and_alert, batches, forecaster=main, horizon=horizon, settings=settings)
    fitted = list(fits)
    forecasts = add_up_totals(list(issued), groups, main, horizon, settings)
    read = Results(
        {"weekly": unnamed(dataset.weekly)}, staleness(dataset, settings, request.as_of) + dataset.notes
    )
    results = keep_the_record([read, *fitted, forecasts], history, groups, dataset.period)
    announce(text("Writing the bulletin"))
    manifest = new_manifest(dataset, results.notes, settings, request.as_of)
    manifest |= {
        "totals": groups.parts,
        "is_sample": request.sample,
        "damaged_runs": history.damaged,
        "previous_cutoff": history.previous_cutoff,
        "has_groups": any(member.pool for member in groups.members),
    } | provenance(issuing_forecasters(main), dataset.period)
    return publish(request.folder, results, _files(results, dataset, manifest, settings, pool), manifest)


def _files(
    results: Results, dataset: Dataset, manifest: dict[str, Any], settings: Settings, pool: Workers
) -> dict[str, bytes]:
    t = Language.of(settings, dataset.period)
    written = pool.map(write_chapters, dealt(chapters(results, dataset.period, settings)), settings=settings)
    view = overview(results.tables["status"], manifest, settings, t, dataset.outlines)
    brief = pool.start(write_brief, [view], t=t)
    files = write_tables(results, manifest) | write_bulletin(
        view, written, results, dataset, manifest, settings
    )
    if settings.report.parent_briefs:
        files |= write_parent_briefs(results, dataset, manifest, settings)
    return files | next(brief)
