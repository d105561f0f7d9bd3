"""The backtest flow."""

from datetime import date
from pathlib import Path
from typing import get_args

from prefect import flow

from denguecast.forecast.backtest import check_start, compared, judge
from denguecast.forecast.groups import form_groups
from denguecast.forecast.tracks import Track
from denguecast.request import Request
from denguecast.settings import ForecasterName
from denguecast.store.runs import new_manifest
from tasks.forecasting import replay_forecasts
from tasks.publishing import write_backtest
from tasks.reading import read_data
from tasks.stage import announce, tick


@flow(name="denguecast-backtest", persist_result=False)
def backtest_run(
    request: Request, start: date, out: str, forecasters: list[ForecasterName] | None = None
) -> str:
    """Forecast from every week since `start`, and write the forecasts and their scores to `out`."""
    settings = request.settings()
    dataset = read_data(request, settings)
    notes = dataset.notes + check_start(dataset.places, start)
    groups = form_groups(dataset.places, settings)
    names = compared(forecasters or list(get_args(ForecasterName)), settings)
    announce(f"Replaying {', '.join(names)}")
    tracks: dict[ForecasterName, dict[str, Track]] = {}
    for name in names:
        tick(len(tracks), len(names))
        tracks[name] = replay_forecasts(groups, name, start, settings)
    tick(len(names), len(names))
    announce("Scoring")
    manifest = new_manifest(dataset, notes, settings, request.as_of) | {"start": str(start)}
    write_backtest(Path(out), judge(tracks, settings), manifest, settings)
    return out
