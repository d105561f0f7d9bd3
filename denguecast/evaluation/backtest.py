"""Forecasting from every past period with the code of a live run, and scoring the result."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np

from denguecast.dataset import Place
from denguecast.errors import InputError
from denguecast.evaluation.alert_scores import alert_scores, outbreaks
from denguecast.evaluation.origins import Sums, empty_track, merged_sums, run_origins, total_track
from denguecast.evaluation.scores import by_horizon
from denguecast.evaluation.tracks import Track, lined_up_origins, possible_origins
from denguecast.forecast.forecasters import check_period
from denguecast.forecast.groups import Groups
from denguecast.forecast.members import Member
from denguecast.forecast.pooling import fit_members
from denguecast.forecast.protocol import Forecaster
from denguecast.results import Results, combined
from denguecast.settings import Settings
from denguecast.text.notes import Note
from denguecast.text.sentences import text

# A place's first origin to show.
First = Callable[[Place], int]


def first_origin(start: date, place: Place) -> int:
    return max(int(np.searchsorted(place.period_starts, np.datetime64(start))), place.first_origin)


def origins_since(start: date, place: Place) -> np.ndarray:
    origins = possible_origins(place)
    return origins[origins >= first_origin(start, place)]


def _needed_origins(first: First, place: Place) -> np.ndarray:
    """Also the period before the first, in case its level must be held."""
    origins = lined_up_origins(place)
    return origins[origins >= first(place) - 1]


def check_start(places: list[Place], start: date) -> list[Note]:
    """Refuse a start that leaves nothing to score, and say where history delays it."""
    period = places[0].period
    if not any(len(origins_since(start, place)) > 1 for place in places):
        last = max(place.period_starts[-2] for place in places)
        is_redefined = any(place.first_origin for place in places)
        raise InputError(
            text(
                "--start {start}: no forecast could be scored, as that takes {least} weeks of cases "
                "before it and one after. Choose a date no later than {last}, or add weeks.",
                start=str(start),
                least=period.least_history,
                last=str(last),
            ).of(period)
            + text(" Weeks before a change of case definition cannot be origins.") * is_redefined
        )
    firsts = {place.name: place.period_starts[possible_origins(place)[0]] for place in places}
    changed = {p.name: p.period_starts[p.first_origin] for p in places if p.first_origin}
    return [
        Note(
            "warning",
            text("The case definition changed, so the first forecast is from {day}.", day=first),
            name,
        )
        for name, first in changed.items()
        if first >= np.datetime64(start) + math.ceil(period.days)
    ] + [
        Note(
            "warning",
            text(
                "A forecast needs {n} weeks of cases, so the first is from {day}.",
                n=period.least_history,
                day=first,
            ).of(period),
            name,
        )
        for name, first in firsts.items()
        if first >= np.datetime64(start) + math.ceil(period.days)
    ]


@dataclass(frozen=True)
class Replayed:
    """One forecaster's tracks for a batch of locations, and their part of the totals."""

    tracks: dict[str, Track]
    sums: Sums


def replay(
    members: Sequence[Member], forecaster: Forecaster, first: First, horizon: int, settings: Settings
) -> Replayed:
    check_period([forecaster], members[0].place.period)
    replayed, paths = Replayed({}, Sums()), settings.forecast.paths
    # Alerts look as far as in a live run, however short the horizon that is scored.
    reach = max(horizon, members[0].place.period.forecast_horizon)
    origins = partial(_needed_origins, first)
    for member, model in fit_members(members, forecaster, origins, reach, settings):
        track = empty_track(member.place, horizon, settings, first(member.place))
        replayed.tracks[member.place.name] = run_origins(
            member, model, origins(member.place), paths, track, replayed.sums
        )
    return replayed


def tracks_of(
    batches: Sequence[Replayed], groups: Groups, first: First, settings: Settings, *, is_reference: bool
) -> dict[str, Track]:
    sums = merged_sums(batch.sums for batch in batches)
    tracks = [track for batch in batches for track in batch.tracks.values()]
    horizon = tracks[0].horizon
    tracks += [
        total_track(total, sums, horizon, settings, first(total.place), is_reference=is_reference)
        for total in groups.totals
    ]
    return {track.place.name: track for track in tracks if track.origins}


def score_backtest(tracks: dict[str, dict[str, Track]], settings: Settings) -> Results:
    """The backtest's tables, from each forecaster's tracks. The first one's forecasts are kept."""
    first = next(iter(tracks))
    parts = []
    for location, main in tracks[first].items():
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
