"""The backtest flow."""

from dataclasses import asdict
from datetime import date
from pathlib import Path

from prefect import flow

from denguecast.evaluation.as_known import days_to_replay
from denguecast.forecast.forecasters import checked_horizon, suited_to, with_reference
from denguecast.issuing.issue import provenance
from denguecast.pipeline import Pipeline
from denguecast.request import RunRequest
from denguecast.store.runs import new_manifest
from tasks.parallel import Workers, in_batches, workers
from tasks.publishing import write_backtest
from tasks.reading import read_data


@flow(name="denguecast-backtest", persist_result=False)
def backtest_run(
    request: RunRequest,
    start: date,
    out: str,
    forecasters: list[str] | None = None,
    horizon: int | None = None,
) -> str:
    """Forecast from every week since `start`, and write the forecasts and their scores to `out`."""
    settings = request.settings()
    pipeline = Pipeline(
        read_data(request, settings), settings, request.folder, request.as_of, Workers(), is_live=False
    )
    dataset = pipeline.inputs
    scored = with_reference(settings.forecast.forecaster, forecasters or suited_to(dataset.period))
    days = days_to_replay(pipeline.history.record, start, pipeline.day)
    with workers(
        settings.parallel, max(len(in_batches(dataset.places)), len(in_batches(days)))
    ) as pipeline.runner:
        results, kind = pipeline.backtest(start, scored, horizon)
    notes = dataset.notes + results.notes + pipeline.groups.notes
    manifest = new_manifest(dataset, notes, settings, request.as_of) | provenance(scored, dataset.period)
    manifest |= {"start": str(start), "horizon": checked_horizon(horizon, dataset.period)}
    manifest["origins"] = asdict(kind)
    write_backtest(Path(out), results, manifest, settings)
    return out
