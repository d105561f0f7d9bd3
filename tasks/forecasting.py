"""Forecasts and backtests, each for a batch of groups."""

from datetime import date

from denguecast.forecast.backtest import replay
from denguecast.forecast.groups import Group
from denguecast.forecast.issue import issue
from denguecast.forecast.tracks import Track
from denguecast.results import Results, combined
from denguecast.settings import ForecasterName, Settings
from tasks.stage import stage


@stage
def forecast_and_alert(batch: list[Group], settings: Settings) -> Results:
    return combined(issue(group, settings) for group in batch)


@stage
def replay_forecasts(
    batch: list[Group], name: ForecasterName, start: date, settings: Settings
) -> dict[str, Track]:
    return {
        location: track for group in batch for location, track in replay(group, name, start, settings).items()
    }
