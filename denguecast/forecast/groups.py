"""Which locations borrow strength from each other, and which totals they add up to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from denguecast.dataset import Floats, Place
from denguecast.errors import InputError
from denguecast.forecast.trailing import delayed, fading_mean, ratio
from denguecast.ingest.vocabulary import name_key
from denguecast.notes import Note, some, text
from denguecast.settings import Settings

# A location at most this far behind is forecast from the same week as the rest of its group.
_MOST_WEEKS_BEHIND = 4


@dataclass(frozen=True)
class Member:
    """A location, the summed series of its group if it has one, and the totals that it is part of."""

    place: Place
    pool: Place | None = None
    totals: tuple[str, ...] = ()


@dataclass(frozen=True)
class Total:
    place: Place
    parts: int


@dataclass(frozen=True)
class Groups:
    members: list[Member]
    totals: list[Total]
    notes: list[Note]


def check_groups(places: Sequence[Place], skipped: Sequence[str], settings: Settings) -> None:
    """Refuse declared groups that name unknown locations, overlap, or mix calendars."""
    known = {name_key(place.name): place for place in places}
    taken: set[str] = set()
    for group, names in settings.groups.items():
        for name in names:
            if name_key(name) not in {*known, *map(name_key, skipped)}:
                raise InputError(
                    f"groups.{group}: there is no location {name!r}. Use any of: "
                    f"{some((p.name for p in places), 50)}."
                )
            if name_key(name) in taken:
                raise InputError(f"groups.{group}: {name!r} is listed twice. Put it in one group only.")
            taken.add(name_key(name))
        if len({known[key].calendar for key in map(name_key, names) if key in known}) > 1:
            raise InputError(
                f"groups.{group}: its locations' weeks start on different days. Split the group."
            )


def form_groups(places: Sequence[Place], settings: Settings) -> Groups:
    """Declared groups come first. Of the rest, those that share a climate station form one."""
    declared = {name_key(name): group for group, names in settings.groups.items() for name in names}
    pools: dict[object, list[Place]] = {}
    parents: dict[object, list[Place]] = {}
    for place in places:
        if group := declared.get(name_key(place.name)):
            pools.setdefault(group, []).append(place)
        elif place.stations and settings.forecast.pool_by_station:
            pools.setdefault((place.stations, place.calendar), []).append(place)
        if place.parent:
            parents.setdefault((place.parent, place.calendar), []).append(place)
    pools = {key: parts for key, parts in pools.items() if len(parts) > 1}
    areas = [(parts[0].parent or "", parts) for parts in parents.values() if len(parts) > 1]
    for key, parts in pools.items():
        if isinstance(key, str) or not any(_names(parts) == _names(same) for _, same in areas):
            by_station = "Total" if len(parts) == len(places) else f"Total ({', '.join(parts[0].stations)})"
            areas.append((key if isinstance(key, str) else by_station, parts))

    newest = {place.name: place.last_week for place in places}
    for _, parts in areas:
        last = max(place.last_week for place in parts)
        newest |= {
            p.name: max(last, newest[p.name]) for p in parts if last - p.last_week <= _MOST_WEEKS_BEHIND
        }
    members = {place.name: Member(_extended(place, newest[place.name])) for place in places}
    notes, totals, taken = [], [], set(members)
    for parts in pools.values():
        pool = _pool([members[place.name].place for place in parts])
        members |= {place.name: replace(members[place.name], pool=pool) for place in parts}
        notes.append(
            Note(
                "assumed",
                text("These {n} locations are forecast as one group.", n=len(parts)),
                some(_names(parts)),
            )
        )
    for name, parts in areas:
        while name in taken:
            name += " (total)"
        taken.add(name)
        last = max(newest[place.name] for place in parts)
        current = [members[place.name] for place in parts if newest[place.name] == last]
        if behind := [place.name for place in parts if newest[place.name] < last]:
            notes.append(
                Note(
                    "warning", text("The total leaves out {names}, too far behind.", names=some(behind)), name
                )
            )
        members |= {m.place.name: replace(m, totals=(*m.totals, name)) for m in current}
        totals.append(Total(_total(name, [m.place for m in current]), len(current)))
    return Groups(list(members.values()), totals, notes)


def _names(places: Sequence[Place]) -> list[str]:
    return [place.name for place in places]


def _over(values: Floats, last_week: int, first: int, last: int) -> Floats:
    """Values that end in `last_week`, laid on the weeks from `first` to `last`."""
    laid = np.full((last - first + 1, *values.shape[1:]), np.nan)
    kept = values[-(last_week - first + 1) :]
    laid[last_week - first + 1 - len(kept) : last_week - first + 1] = kept
    return laid


def _extended(place: Place, last: int) -> Place:
    if last == place.last_week:
        return place
    cases, reported = (
        _over(v, place.last_week, place.first_week, last) for v in (place.cases, place.reported_cases)
    )
    climate = _over(place.climate, place.last_week, place.first_week - place.lead_in, last)
    return replace(place, cases=cases, reported=reported, climate=climate)


def _population(places: Sequence[Place]) -> float | None:
    known = [place.population for place in places if place.population]
    return sum(known) if len(known) == len(places) else None


def _total(name: str, places: Sequence[Place]) -> Place:
    """The plain sum: unknown in a week that any part lacks."""
    first, last = max(place.first_week for place in places), places[0].last_week
    cases = np.sum([_over(p.cases, last, first, last) for p in places], axis=0)
    reported = np.sum([_over(p.reported_cases, last, first, last) for p in places], axis=0)
    climate = np.full((len(cases), places[0].climate.shape[1]), np.nan)
    return Place(
        name, places[0].calendar, first, cases, climate, _population(places), is_total=True, reported=reported
    )


def _pool(places: Sequence[Place]) -> Place:
    """The sum, with a location that lacks a week standing in at its recent share."""
    first, last = min(place.first_week for place in places), max(place.last_week for place in places)
    cases = np.column_stack([_over(place.cases, place.last_week, first, last) for place in places])
    recent = np.nan_to_num(delayed(fading_mean(cases, 8), 1) + 0.01)
    coverage = np.nan_to_num(ratio((recent * np.isfinite(cases)).sum(axis=1), recent.sum(axis=1)), nan=1)
    total = ratio(np.nansum(cases, axis=1), np.where(coverage >= 0.25, coverage, 0))
    start = min(place.first_week - place.lead_in for place in places)
    climates = np.array([_over(place.climate, place.last_week, start, last) for place in places])
    climate = ratio(np.nansum(climates, axis=0), np.isfinite(climates).sum(axis=0))
    doubt = float(np.average([place.doubt for place in places], weights=recent[-1] + 1e-9))
    name = f"pool of {places[0].name}"
    return Place(name, places[0].calendar, first, total, climate, _population(places), doubt=doubt)
