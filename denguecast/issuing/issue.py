"""This period's forecasts, with their alerts and their recent record."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from denguecast.dataset import CLIMATE_VARIABLES, Floats, Place
from denguecast.evaluation.origins import Sums, empty_track, merged_sums, run_origins, total_track
from denguecast.evaluation.scores import by_horizon, total_scores
from denguecast.evaluation.season_skill import season_origins, season_skill
from denguecast.evaluation.tracks import Track, lined_up_origins, possible_origins
from denguecast.forecast.forecasters import check_period, with_reference
from denguecast.forecast.groups import Groups
from denguecast.forecast.members import Member
from denguecast.forecast.paths import Paths
from denguecast.forecast.pooling import GroupForecaster, fit_members, fit_pool
from denguecast.forecast.protocol import Forecaster, described
from denguecast.issuing.season import usual_low_month
from denguecast.issuing.tables import forecast_tables
from denguecast.nowcast.delays import REPORTING
from denguecast.pretraining.weights import read_weights
from denguecast.quality.judging import RULES_BY_PERIOD
from denguecast.quality.reasons import doubt_notes
from denguecast.results import Results, combined, release_tables
from denguecast.settings import Settings
from denguecast.store.tables import pack
from denguecast.text.notes import Note
from denguecast.text.sentences import counted, some, text
from denguecast.text.terms import term
from denguecast.time.periods import Period

# The record shown in the bulletin is replayed on every run, so it uses fewer origins and paths.
_RECORD_WEEKS, _RECORD_STEP, _RECORD_PATHS = 156, 4, 200
_PLAIN = "sir_uv_no_climate"


@dataclass(frozen=True)
class Issued:
    """A batch's results, and by forecaster its part of the totals: this period's, and the record's."""

    results: Results
    newest: dict[str, Sums]
    record: dict[str, Sums]
    # The issued forecaster's part of the outlooks replayed from earlier years.
    seasons: Sums


def issuing_forecasters(main: str | Forecaster) -> list[Forecaster]:
    """The one that is issued, then those that the bulletin compares it with."""
    return with_reference(main, ["sir_uv", _PLAIN])


def provenance(forecasters: list[Forecaster], period: Period) -> dict[str, Any]:
    """What `run.json` records of how forecasts were made: the tuned numbers, and which weights."""
    single, group = (read_weights(period, for_groups=each).about for each in (False, True))
    kept = ("format_version", "trained_on", "seed", "sha256")
    return {
        "forecasters": described(forecasters),
        "quality": asdict(RULES_BY_PERIOD[period.name]),
        "reporting": asdict(REPORTING),
        "weights": {key: single[key] for key in kept},
        "sharing": {key: group[key] for key in kept},
    }


def with_pool_fits(members: Sequence[Member], main: Forecaster, settings: Settings) -> list[Member]:
    """Fit each group once, so that the batches of its members need not each do it again."""
    period = members[0].place.period
    check_period([main], period)
    sharing = {each.name: each for each in issuing_forecasters(main) if isinstance(each, GroupForecaster)}
    fits = {
        name: {key: fit_pool(pool, each, settings) for key, each in sharing.items()}
        for name, pool in {member.pool.name: member.pool for member in members if member.pool}.items()
    }
    return [
        replace(member, pool_fits=fits[member.pool.name]) if member.pool else member for member in members
    ]


def issue(
    members: Sequence[Member], main: Forecaster, horizon: int, settings: Settings, packs: bool = False
) -> Issued:
    forecasters, usual = issuing_forecasters(main), members[0].place.period.forecast_horizon
    newest: dict[str, Sums] = defaultdict(Sums)
    record: dict[str, Sums] = defaultdict(Sums)
    parts, seasons, reach = [], Sums(), members[0].place.period.longest_horizon
    check_period([main], members[0].place.period)
    # The seasons need the longest paths. The record is replayed many times, so it has fits of its own.
    longest = fit_members(members, main, _outlook_origins, reach, settings)
    fits = [fit_members(members, each, _all_origins, usual, settings) for each in forecasters]
    for (_, issued), *models in zip(longest, *fits, strict=True):
        place, paths, tracks = models[0][0].place, {}, {}
        for name, (member, model) in zip([each.name for each in forecasters], models, strict=True):
            track = empty_track(place, usual, settings)
            tracks[name] = run_origins(
                member, model, _record_origins(place), _RECORD_PATHS, track, record[name]
            )
            if name in (main.name, _PLAIN):
                *before, now = newest_origins(place).tolist()
                paths[name] = {
                    origin: model.predict(origin, settings.forecast.paths)
                    for origin in before
                    if name == main.name
                }
                paths[name][now] = (issued if name == main.name else model).predict(
                    now, settings.forecast.paths
                )
                for origin, found in paths[name].items():
                    step = place.first_step + origin
                    newest[name].add(member.totals_in(step), step, _stacked(found), [place.name])
        outlooks = empty_track(place, reach, settings)
        run_origins(member, issued, season_origins(place), _RECORD_PATHS, outlooks, seasons)
        own = _with_the_groups_season(member, settings)
        parts += [Results(notes=lacks(place)), _results(place, paths, tracks, outlooks, horizon, own)]
    results = combined(parts)
    if packs:
        pack(results, "forecast_samples", "forecast_state", "forecast_transmission")
    return Issued(results, dict(newest), dict(record), seasons)


def with_totals(
    batches: Sequence[Issued], groups: Groups, forecaster: Forecaster, horizon: int, settings: Settings
) -> Results:
    """A total's every path is the sum of the same path of its parts, unless too few have one."""
    newest = {name: merged_sums(batch.newest[name] for batch in batches) for name in batches[0].newest}
    record = {name: merged_sums(batch.record[name] for batch in batches) for name in batches[0].record}
    seasons = merged_sums(batch.seasons for batch in batches)
    parts = [Results(notes=groups.notes), *(batch.results for batch in batches)]
    for total in groups.totals:
        place, main = total.place, forecaster.name
        paths = {
            name: {origin: _unstacked(values) for origin, values in sums.whole(total)}
            for name, sums in newest.items()
        }
        if len(place.cases) - 1 not in paths[main]:
            sentence = text(
                "Too few of its parts have a forecast, so this total is forecast from its own series."
            )
            alone = issue([Member(place)], forecaster, horizon, settings).results
            parts += [Results(notes=[Note("assumed", sentence, place.name)]), alone]
            continue
        tracks = {
            name: total_track(
                total, sums, place.period.forecast_horizon, settings, is_reference=name == "flat" != main
            )
            for name, sums in record.items()
        }
        outlooks = total_track(total, seasons, place.period.longest_horizon, settings, is_reference=False)
        parts.append(_results(place, paths, tracks, outlooks, horizon, settings))
    results = combined(parts)
    release_tables(parts)
    return results


def _with_the_groups_season(member: Member, settings: Settings) -> Settings:
    """A member's own few cases would put the season's start anywhere."""
    if settings.forecast.season_start_month or not (member.pool and member.borrows(-1)):
        return settings
    forecast = settings.forecast.model_copy(update={"season_start_month": usual_low_month(member.pool)})
    return settings.model_copy(update={"forecast": forecast})


def _record_origins(place: Place) -> np.ndarray:
    origins = possible_origins(place)
    age = len(place.cases) - 1 - origins
    is_recent = (age > 0) & (age <= place.period.span(_RECORD_WEEKS)) & (origins >= place.first_origin)
    return origins[is_recent & ((place.first_step + origins) % place.period.span(_RECORD_STEP) == 0)]


def newest_origins(place: Place) -> np.ndarray:
    """The period before is forecast too, in case its level must be held."""
    newest = len(place.cases) - 1
    return np.array([newest - 1] * (newest - 1 in lined_up_origins(place)) + [newest])


def _outlook_origins(place: Place) -> np.ndarray:
    return np.append(season_origins(place), newest_origins(place))


def _all_origins(place: Place) -> np.ndarray:
    return np.append(_record_origins(place), newest_origins(place))


def _results(
    place: Place,
    paths: dict[str, dict[int, Paths]],
    tracks: dict[str, Track],
    outlooks: Track,
    horizon: int,
    settings: Settings,
) -> Results:
    main, newest = next(iter(paths)), len(place.cases) - 1
    without_climate = paths[_PLAIN][newest] if main in ("sir_uv", _PLAIN) else None
    tables = forecast_tables(place, paths[main], without_climate, horizon, settings)
    tables["status"] = tables["status"].assign(**total_scores(tracks[main]), **season_skill(outlooks))
    return Results(tables | {"skill": by_horizon(tracks)}, doubt_notes(place))


def _stacked(paths: Paths) -> Floats:
    """Counts, today's infected and expected cases in one array that can be added up."""
    return np.column_stack([paths.cases, paths.course])


def _unstacked(stacked: Floats) -> Paths:
    cases, course = np.hsplit(stacked, [stacked.shape[1] // 2])
    return Paths(cases.round(), course[:, 1:], None if np.isnan(course).any() else course[:, 0])


def lacks(place: Place) -> list[Note]:
    """What the forecast had to do without."""
    lacking = []
    if place.has_a_year and (steps := place.steps_with_count) < place.period.span(150):
        lacking.append(
            text(
                "With only {n} weeks of cases, the forecast and its threshold know little of the seasons.",
                n=steps,
            )
        )
    is_known = np.isfinite(place.head(np.flatnonzero(np.isfinite(place.cases))[-1] + 1).climate)
    if absent := [name for name, known in zip(CLIMATE_VARIABLES, is_known.T, strict=True) if not known.any()]:
        lacking.append(text("The forecast was made without {names}.", names=some(map(term, absent))))
    ends: dict[int, list[str]] = {}
    for name, known in zip(CLIMATE_VARIABLES, is_known.T, strict=True):
        if known.any() and not known[-1]:
            ends.setdefault(int(known[::-1].argmax()), []).append(name)
    lacking += [
        counted(
            "The record of {names} ends {n} week before the cases; that week is taken as normal.",
            "The record of {names} ends {n} weeks before the cases; those weeks are taken as normal.",
            names=some(map(term, names)),
            n=steps,
        )
        for steps, names in ends.items()
    ]
    return [Note("warning", lack, place.name) for lack in lacking]
