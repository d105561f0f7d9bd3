"""The weekly flow."""

from datetime import date

from prefect import flow

from denguecast.forecast.groups import form_groups
from denguecast.request import Request
from denguecast.results import Results, combined
from denguecast.store.runs import new_manifest
from tasks.forecasting import forecast_and_alert
from tasks.method import learn_from_climate, resimulate_and_score, smooth_and_invert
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
    """Run the method on the inputs and publish the results. Returns the run's folder."""
    request = Request(workdir, cases, climate, population, config, sample, as_of)
    settings = request.settings()
    with request.folder.locked(lambda: announce("Waiting for another run in this folder")):
        dataset = read_data(request, settings)
        announce("Smoothing and inverting for B(t)")
        curves = smooth_and_invert(dataset.places, settings)
        announce("Learning B(t) from climate")
        learned = learn_from_climate(curves, settings)
        announce("Simulating and scoring")
        fits = resimulate_and_score(learned, settings)
        announce("Forecasting")
        forecasts = forecast_and_alert(form_groups(dataset.places, settings), settings)
        results = combined([Results({"weekly": dataset.weekly}, dataset.notes), fits, forecasts])
        manifest = new_manifest(dataset, results.notes, settings, as_of)
        announce("Writing the bulletin")
        return publish(request.folder, results, write_bulletin(results, manifest, settings), manifest)
