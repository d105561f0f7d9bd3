"""The backtest flow."""

from datetime import date
from pathlib import Path

from prefect import flow

from denguecast.evaluation.backtest import check_start
from denguecast.forecast.forecasters import suited_to, with_reference
from denguecast.forecast.preparing import believed_groups
from denguecast.issuing.issue import provenance
from denguecast.request import Request
from denguecast.store.runs import new_manifest
from denguecast.text.sentences import text
from tasks.forecasting import replay_forecasts, score_forecasts
from tasks.parallel import in_batches, workers
from tasks.publishing import write_backtest
from tasks.reading import read_data
from tasks.stage import announce, progress_bar


@flow(name="denguecast-backtest", persist_result=False)
def backtest_run(
    request: Request, start: date, out: str, forecasters: list[str] | None = None, horizon: int | None = None
) -> str:
    """Forecast from every week since `start`, and write the forecasts and their scores to `out`."""
    settings = request.settings()
    dataset = read_data(request, settings)
    groups = believed_groups(dataset, settings, is_live=False)
    notes = dataset.notes + check_start([member.place for member in groups.members], start)
    scored = with_reference(settings.forecast.forecaster, forecasters or suited_to(dataset.period))
    horizon = dataset.period.horizon(horizon)
    announce(text("Replaying {names}", names=", ".join(each.name for each in scored)))
    batches = in_batches(groups.members)
    with workers(settings.parallel, len(batches)) as pool:
        tick = progress_bar(len(scored) * len(batches))
        replayed = {
            each.name: pool.map(
                replay_forecasts,
                batches,
                tick,
                forecaster=each,
                start=start,
                horizon=horizon,
                settings=settings,
            )
            for each in scored
        }
    announce(text("Scoring"))
    manifest = new_manifest(dataset, notes + groups.notes, settings, request.as_of)
    manifest |= {"start": str(start), "horizon": horizon} | provenance(scored, dataset.period)
    write_backtest(Path(out), score_forecasts(replayed, groups, start, settings), manifest, settings)
    return out
