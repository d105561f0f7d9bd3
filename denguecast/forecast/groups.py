"""Which locations borrow strength from each other, and which totals they add up to."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from denguecast.dataset import Floats, Place
from denguecast.errors import InputError
from denguecast.forecast.group_sums import MOST_WEEKS_BEHIND, total_of
from denguecast.forecast.members import Member, is_long, joined
from denguecast.ingest.names import name_key
from denguecast.numerics.backward_looking import laid_on
from denguecast.settings import Settings
from denguecast.text.notes import Note, in_period
from denguecast.text.sentences import some, text
from denguecast.time.periods import MONTH


@dataclass(frozen=True)
class Total:
    place: Place
    parts: list[str]
    # Each part's usual count, by period and part.
    sizes: Floats

    def coverage(self, origin: int, forecast: frozenset[str]) -> float:
        """The share of the total that these parts usually hold."""
        sizes = self.sizes[origin]
        return 1 - sizes[[name not in forecast for name in self.parts]].sum() / max(sizes.sum(), 1e-9)


@dataclass(frozen=True)
class Groups:
    members: list[Member]
    totals: list[Total]
    notes: list[Note]

    @property
    def places(self) -> list[Place]:
        return [member.place for member in self.members] + [total.place for total in self.totals]

    @property
    def parts(self) -> dict[str, list[str]]:
        return {total.place.name: total.parts for total in self.totals}


def check_groups(places: Sequence[Place], skipped: Sequence[str], settings: Settings) -> None:
    """Refuse declared groups that name unknown locations, overlap, or mix calendars."""
    known = {name_key(place.name): place for place in places}
    taken: set[str] = set()
    for group, names in settings.groups.items():
        for name in names:
            if name_key(name) not in {*known, *map(name_key, skipped)}:
                raise InputError(
                    text(
                        "groups.{group}: there is no location {name!r}. Use any of: {names}.",
                        group=group,
                        name=name,
                        names=some((p.name for p in places), 50),
                    )
                )
            if name_key(name) in taken:
                raise InputError(
                    text(
                        "groups.{group}: {name!r} is listed twice. Put it in one group only.",
                        group=group,
                        name=name,
                    )
                )
            taken.add(name_key(name))
        if len({known[key].calendar for key in map(name_key, names) if key in known}) > 1:
            raise InputError(
                text(
                    "groups.{group}: its locations' weeks start on different days. Split the group.",
                    group=group,
                )
            )


def form_groups(places: Sequence[Place], settings: Settings, *, is_live: bool = True) -> Groups:
    """Declared groups come first. Of the rest, those that share a climate station form one.

    Places with too few periods to forecast are no members, but they count in the sums. A location a little
    behind is lined up with the others. A backtest lines up the first periods after every series' end, as the
    live runs of those periods did.
    """
    groups, behind = _pooled(places, settings), places[0].period.span(MOST_WEEKS_BEHIND)
    areas = [
        (name, parts)
        for name, parts in _with_overall(_areas(places, groups), places, settings)
        if any(map(is_long, parts))
    ]
    newest = {place.name: place.last_step for place in places}
    for _, parts in areas:
        last = max(place.last_step for place in parts)
        for place in parts:
            if last - place.last_step <= behind or not is_live:
                newest[place.name] = max(min(last, place.last_step + behind), newest[place.name])
    lined_up = {place.name: _extended(place, newest[place.name]) for place in places}
    members, pools, notes = _members(lined_up, list(groups.values()), _others(places, groups, settings))
    totals, taken = [], set(lined_up)
    for name, parts in areas:
        while name in taken:
            name += " (total)"
        taken.add(name)
        parts = [lined_up[place.name] for place in parts]
        place, sizes = total_of(name, parts, pools.get(tuple(_names(parts))))
        for part, own in zip(parts, sizes.T, strict=True):
            if member := members.get(part.name):
                merged = member.merged | {
                    (name, place.first_step + int(step)) for step in np.flatnonzero(own == 0)
                }
                members[part.name] = replace(member, totals=(*member.totals, name), merged=merged)
        totals.append(Total(place, _names(parts), sizes))
        notes += _not_forecast(totals[-1], parts) if is_live else []
    return Groups(list(members.values()), totals, in_period(notes, places[0].period))


def _members(
    lined_up: dict[str, Place], groups: list[list[Place]], loose: list[list[Place]]
) -> tuple[dict[str, Member], dict[tuple[str, ...], Place | None], list[Note]]:
    """Every location that can be forecast, the pools by the names of their parts, and what to tell."""
    members = {name: Member(place) for name, place in lined_up.items() if is_long(place)}
    pools, notes = {}, []
    for parts in groups:
        if found := joined([lined_up[place.name] for place in parts], is_loose=False):
            pools[tuple(_names(parts))] = found[0].pool
            members |= {member.place.name: member for member in found}
            together = text("These {n} locations are forecast as one group.", n=len(found))
            notes.append(Note("assumed", together, some(member.place.name for member in found)))
    for parts in loose:
        found = joined([lined_up[place.name] for place in parts], is_loose=True)
        members |= {member.place.name: member for member in found}
        if small := [member.place.name for member in found if member.borrows(-1)]:
            helped = text("With few cases, a location is forecast with the help of the others.")
            notes.append(Note("assumed", helped, some(small)))
    return members, pools, notes


def reporting_groups(places: Sequence[Place], settings: Settings) -> list[list[Place]]:
    """The groups, and each other location alone."""
    groups = list(_pooled(places, settings).values())
    grouped = {place.name for group in groups for place in group}
    return groups + [[place] for place in places if place.name not in grouped]


def _not_forecast(total: Total, parts: Sequence[Place]) -> list[Note]:
    notes = []
    for part, size in zip(parts, total.sizes[-1], strict=True):
        if part.last_step < total.place.last_step:
            sentence = (
                text(
                    "{name} has no recent report, so the total estimates it at its earlier share.",
                    name=part.name,
                )
                if size
                else text(
                    "{name} has ended or joined another location. The total keeps its earlier cases.",
                    name=part.name,
                )
            )
            notes.append(Note("warning" if size else "assumed", sentence, total.place.name))
        elif part.is_unplaced:
            notes.append(
                Note(
                    "assumed", text("The total includes the cases with no known location."), total.place.name
                )
            )
        elif not is_long(part):
            sentence = text(
                "The total includes {name}, which has too few weeks for a forecast of its own.",
                name=part.name,
            )
            notes.append(Note("assumed", sentence, total.place.name))
    return notes


def _pooled(places: Sequence[Place], settings: Settings) -> dict[object, list[Place]]:
    """By the declared name, or by stations and calendar."""
    declared = {name_key(name): group for group, names in settings.groups.items() for name in names}
    groups: dict[object, list[Place]] = {}
    for place in places:
        if group := declared.get(name_key(place.name)):
            groups.setdefault(group, []).append(place)
        elif place.stations and settings.forecast.pool_by_station:
            groups.setdefault((place.stations, place.calendar), []).append(place)
    return {key: parts for key, parts in groups.items() if len(parts) > 1}


def _others(
    places: Sequence[Place], groups: dict[object, list[Place]], settings: Settings
) -> list[list[Place]]:
    """The locations of no group, by calendar. They form a loose group, which gets no total of its own."""
    grouped, others = {place.name for parts in groups.values() for place in parts}, defaultdict(list)
    for place in places:
        if place.name not in grouped and settings.forecast.pool_by_station:
            others[place.calendar].append(place)
    return list(others.values())


def _areas(places: Sequence[Place], groups: dict[object, list[Place]]) -> list[tuple[str, list[Place]]]:
    """What gets a total: parent areas, declared groups, and any other group that is not a parent area."""
    parents: dict[object, list[Place]] = {}
    for place in places:
        if place.parent:
            parents.setdefault((place.parent, place.calendar), []).append(place)
    areas = [(parts[0].parent or "", parts) for parts in parents.values() if len(parts) > 1]
    for key, parts in groups.items():
        if isinstance(key, str):
            areas.append((key, parts))
        elif not any(_names(parts) == _names(same) for _, same in areas):
            areas.append(
                (
                    "Total"
                    if len(groups) == 1 and len(parts) == len(places)
                    else f"Total ({', '.join(parts[0].stations)})",
                    parts,
                )
            )
    return areas


Areas = list[tuple[str, list[Place]]]


def _with_overall(areas: Areas, places: Sequence[Place], settings: Settings) -> Areas:
    """The total of all locations, whether or not they share a station."""
    is_needed = places[0].period == MONTH or any(place.is_unplaced for place in places)
    is_wanted = is_needed if settings.total is None else settings.total
    if not is_wanted or len(places) < 2:
        return areas
    if len({place.calendar for place in places}) > 1:
        raise InputError(
            text(
                "total: the locations' weeks start on different days, so they cannot be added up. Remove "
                "the setting."
            )
        )
    others = [(name, parts) for name, parts in areas if len(parts) < len(places) or name != "Total"]
    if isinstance(settings.total, str):
        return [*others, (settings.total, list(places))]
    return (
        areas if any(len(parts) == len(places) for _, parts in areas) else [*areas, ("Total", list(places))]
    )


def _names(places: Sequence[Place]) -> list[str]:
    return [place.name for place in places]


def _extended(place: Place, last: int) -> Place:
    if not (steps := last - place.last_step):
        return place
    return replace(
        place,
        cases=np.append(place.cases, np.full(steps, np.nan)),
        belief=place.believed.extended(steps),
        climate=laid_on(place.climate, place.last_step, place.first_step - place.lead_in, last),
        steps_behind=max(place.steps_behind - steps, 0),
    )
