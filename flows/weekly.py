"""The weekly flow."""

from datetime import date
from typing import Any

from prefect import flow

from denguecast.evaluation.corrections import correction
from denguecast.forecast.groups import Groups
from denguecast.issuing.issue import issuing_forecasters, provenance
from denguecast.pipeline import Pipeline
from denguecast.quality.returns import returns
from denguecast.request import RunRequest
from denguecast.results import Results
from denguecast.store.history import latest_run
from denguecast.store.runs import fingerprint, new_manifest
from denguecast.text.sentences import text
from tasks.operations import notify, prune_old_runs, reported_failures
from tasks.parallel import Workers, in_batches, workers
from tasks.publishing import publish, write_outputs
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
    request = RunRequest(
        workdir, cases, climate, population, config, sample, as_of, lang, geojson, dask, timezone
    )
    with reported_failures(request), request.folder.locked(lambda: announce(text("Waiting for another run"))):
        settings = request.settings()
        pipeline = Pipeline(read_data(request, settings), settings, request.folder, as_of, Workers())
        latest = latest_run(request.folder)
        if latest and latest.is_current(fingerprint(pipeline.published, settings, as_of)):
            announce(text("Nothing has changed since the latest run, so it stands"))
            return notify(str(latest.folder), request)
        forecast = [place for place in pipeline.published.places if place.is_long_enough]
        with workers(settings.parallel, len(in_batches(forecast))) as pipeline.runner:
            results = pipeline.run()
            announce(text("Writing the bulletin"))
            manifest = _manifest(pipeline, results, sample)
            files = write_outputs(pipeline, results, manifest)
        published = notify(publish(request.folder, results, files, manifest), request)
        if settings.storage.keep_runs:
            prune_old_runs(request.folder, settings.storage.keep_runs)
        return published


def _manifest(pipeline: Pipeline, results: Results, is_sample: bool) -> dict[str, Any]:
    dataset, settings, history = pipeline.published, pipeline.settings, pipeline.history
    groups = pipeline.groups if dataset.can_be_forecast else Groups([], [], [])
    before = history.last_bulletin if history.levels else None
    about = {
        "totals": groups.parts,
        "listed": [
            place.name for place in sorted(pipeline.known.places, key=lambda place: place.position_in_list)
        ],
        "replaces": correction(history, results.tables, groups.parts),
        "returns": returns(dataset, results.tables["weekly"].period_start.max().date(), settings.reporting),
        "unconfirmed": [
            {
                "kind": each.kind,
                "locations": [cell.location for cell in each.cells],
                "measure": each.cells[0].measure,
                "values": [cell.value for cell in each.cells],
            }
            for each in pipeline.unconfirmed
        ],
        "is_sample": is_sample,
        "damaged_runs": history.damaged,
        "previous_cutoff": before and before.manifest["data_cutoff"],
        "has_groups": any(member.borrows(-1) for member in groups.members),
    }
    made_by = provenance(issuing_forecasters(settings.forecast.forecaster), dataset.period)
    return new_manifest(dataset, results.notes, settings, pipeline.as_of) | about | made_by
