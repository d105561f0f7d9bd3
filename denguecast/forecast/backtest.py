"""Forecasting from every past week with the code of a live run, and scoring the result."""

from datetime import date

import numpy as np

from denguecast.dataset import Place
from denguecast.errors import InputError
from denguecast.forecast.alert_scores import alert_scores, outbreaks
from denguecast.forecast.groups import Group, GroupForecast
from denguecast.forecast.scores import by_horizon
from denguecast.forecast.tracks import Track, possible_origins
from denguecast.notes import Note, text
from denguecast.results import Results, combined
from denguecast.settings import ForecasterName, Settings


def origin_weeks(place: Place, start: date) -> np.ndarray:
    origins = possible_origins(place)
    return place.first_week + origins[place.week_starts[origins] >= np.datetime64(start)]


def check_start(places: list[Place], start: date) -> list[Note]:
    """Refuse a start that leaves nothing to score, and say where history delays it."""
    if not any(len(origin_weeks(place, start)) > 1 for place in places):
        last = max(place.week_starts[-2] for place in places)
        raise InputError(
            f"--start {start}: no forecast could be scored, as that takes 52 weeks of cases before it "
            f"and one after. Choose a date no later than {last}, or add weeks."
        )
    firsts = {place.name: place.week_starts[possible_origins(place)[0]] for place in places}
    return [
        Note(
            "warning",
            text("A forecast needs 52 weeks of cases, so the first is from {day}.", day=first),
            name,
        )
        for name, first in firsts.items()
        if first >= np.datetime64(start) + 7
    ]


def replay(group: Group, name: ForecasterName, start: date, settings: Settings) -> dict[str, Track]:
    """One forecaster's track for each location."""
    weeks = sorted({int(week) for place in group.places for week in origin_weeks(place, start)})
    tracks = GroupForecast(group, name, settings).tracks(weeks, settings.forecast.paths)
    return {location: track for location, track in tracks.items() if track.origins}


def judge(tracks: dict[ForecasterName, dict[str, Track]], settings: Settings) -> Results:
    """The backtest's tables, from tracks by forecaster and location."""
    parts = []
    for location, main in tracks[settings.forecast.forecaster].items():
        own: dict[str, Track] = {name: by_location[location] for name, by_location in tracks.items()}
        tables = {
            "backtest": main.hubverse(),
            "alerts": main.alerts(settings.alerts),
            "scores": by_horizon(own),
        }
        parts.append(Results(tables | {"channel": main.channel.table(main.place)}))
        for name, track in own.items():
            tables = {
                "alert_scores": alert_scores(track, settings.alerts),
                "outbreaks": outbreaks(track, settings.alerts),
            }
            parts.append(Results({key: table.assign(forecaster=name) for key, table in tables.items()}))
    return combined(parts)


def compared(names: list[ForecasterName], settings: Settings) -> list[ForecasterName]:
    """The default forecaster and the flat line are always among those scored."""
    return list(dict.fromkeys([settings.forecast.forecaster, *names, "flat"]))
