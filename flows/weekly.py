"""The weekly flow."""

from datetime import date

from prefect import flow

from denguecast.forecast.groups import form_groups
from denguecast.request import Request
from denguecast.results import Results
from denguecast.store.history import latest_run
from denguecast.store.runs import fingerprint, issue_date, new_manifest, staleness
from tasks.forecasting import forecast_and_alert
from tasks.method import learn_from_climate, resimulate_and_score, smooth_and_invert
from tasks.operations import (
    allow_for_late_reports,
    fill_weather,
    keep_the_record,
    notify,
    recall_earlier_runs,
    reported_failures,
)
from tasks.publishing import publish, write_bulletin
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
) -> str:
    """Run the method on the inputs, forecast, and publish. Returns the run's folder."""
    request = Request(workdir, cases, climate, population, config, sample, as_of)
    with reported_failures(request), request.folder.locked(lambda: announce("Waiting for another run")):
        settings, folder = request.settings(), request.folder
        dataset = fill_weather(read_data(request, settings), folder, settings)
        latest = latest_run(folder)
        if latest and latest.is_current(fingerprint(dataset, settings, as_of)):
            announce("Nothing has changed since the latest run, so it stands")
            return notify(str(latest.folder), request, settings)
        history = recall_earlier_runs(folder, dataset, issue_date(as_of))
        announce("Fitting B(t) and forecasting")
        curves = smooth_and_invert(dataset.places, settings)
        learned = learn_from_climate(curves, settings)
        fits = resimulate_and_score(learned, settings)
        places, added = allow_for_late_reports(dataset, history, settings)
        forecasts = forecast_and_alert(form_groups(places, settings), settings)
        read = Results({"weekly": dataset.weekly}, staleness(dataset, settings, as_of) + dataset.notes)
        results = keep_the_record([read, fits, added, forecasts], history)
        manifest = new_manifest(dataset, results.notes, settings, as_of)
        pages = write_bulletin(results, manifest, settings)
        return notify(publish(folder, results, pages, manifest), request, settings)
