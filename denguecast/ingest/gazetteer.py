"""Jakarta's districts and cities and Indonesia's provinces, known by name however they are typed."""

import difflib
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pandas as pd

from denguecast.ingest.names import kind_and_name

# One name alone could be a namesake anywhere. So many of the locations must be in one list.
_LEAST_SHARE, _LEAST_COUNT, _ALIKE = 0.8, 2, 0.88
_JAKARTA = "DKI Jakarta"


@dataclass(frozen=True)
class Area:
    name: str
    label: str
    parent: str | None
    column: int
    row: int
    is_new: bool
    position: tuple[float, float] | None


@dataclass(frozen=True)
class Known:
    """The list that some locations belong to, and the area of each."""

    name: str
    areas: list[Area]
    by_location: Mapping[str, Area]


def _key(name: str) -> str:
    return kind_and_name(name)[1].replace("sumatra", "sumatera")


@cache
def _lists() -> list[tuple[str, dict[str, Area]]]:
    found = []
    for entry in tomllib.loads(Path(__file__).with_name("gazetteer.toml").read_text(encoding="utf-8"))[
        "lists"
    ]:
        parents = {name: parent for parent, names in entry.get("parents", {}).items() for name in names}
        areas: dict[str, Area] = {}
        for row, line in enumerate(entry["tiles"].splitlines()):
            for column, name in enumerate(map(str.strip, line.split("|"))):
                if name:
                    short = entry["short"].get(name, [name])
                    is_new, position = name in entry.get("is_new", ()), entry.get("positions", {}).get(name)
                    area = Area(
                        name, short[0], parents.get(name), column, row, is_new, position and tuple(position)
                    )
                    areas |= {_key(spelling): area for spelling in (name, *short)}
        found.append((entry["area"], areas))
    return found


def usual_name(name: str) -> str:
    """Equal for all spellings of a known area, and otherwise without `Kota` or `Kab.`."""
    return next((_key(areas[_key(name)].name) for _, areas in _lists() if _key(name) in areas), _key(name))


def is_same_area(one: str, other: str) -> bool:
    """`Bogor` may be `Kota Bogor`, but `Kab. Bogor` is not."""
    kinds = {kind_and_name(name)[0] for name in (one, other)} - {""}
    return len(kinds) < 2 and usual_name(one) == usual_name(other)


def known_areas(parents: Mapping[str, str | None]) -> Known | None:
    """For locations and the parents that their files give them. A parent elsewhere shows a namesake."""
    for name, areas in _lists() if len(parents) >= _LEAST_COUNT else ():
        found = {}
        for location, parent in parents.items():
            key = _key(location)
            close = [key] if key in areas else difflib.get_close_matches(key, areas, 1, _ALIKE)
            area = areas[close[0]] if close and len(parents) <= 2 * len(areas) else None
            if area and (
                not parent
                or not area.parent
                or usual_name(parent) in (usual_name(area.parent), usual_name(name))
            ):
                found[location] = area
        if len(set(found.values())) == len(found) >= _LEAST_SHARE * len(parents):
            return Known(name, list(dict.fromkeys(areas.values())), found)
    return None


def known_positions(parents: Mapping[str, str | None]) -> dict[str, tuple[str, tuple[float, float]]]:
    """For each location that is known: the area whose position stands for it, and that position."""
    every = {key: area for _, areas in _lists() for key, area in areas.items()}
    named = {location: every[_key(location)] for location in parents if _key(location) in every}
    is_mostly_known = len(named) >= _LEAST_SHARE * len(parents)
    listed = known.by_location if (known := known_areas(parents)) else {}
    found = {}
    for location, parent in parents.items():
        area, above = listed.get(location) or named.get(location), every.get(_key(parent or ""))
        if area and area.parent:
            # A district lies in its city. Only its parent or its company tells it from a namesake.
            is_district = kind_and_name(location)[0] not in ("kota", "kabupaten")
            is_ours = (
                above is not None and above.name in (area.parent, _JAKARTA) if parent else is_mostly_known
            )
            area = every[_key(area.parent)] if is_district and is_ours else None
        if area and area.position:
            found[location] = area.name, area.position
    return found


def known_in(status: pd.DataFrame) -> Known | None:
    parts = status[~status.is_total]
    return known_areas(
        {row.location: row.parent if pd.notna(row.parent) else None for row in parts.itertuples()}
    )


def with_names(status: pd.DataFrame, previous_levels: Mapping[str, str]) -> pd.DataFrame:
    """Add the usual name of each known area, its parent if the files give none, and the level before."""
    areas = known.by_location if (known := known_in(status)) else {}
    return status.assign(
        name=status.location.map(lambda key: areas[key].name if key in areas else key),
        parent=status.parent.where(
            status.parent.notna(), status.location.map({key: area.parent for key, area in areas.items()})
        ),
        previous_level=status.location.map(previous_levels),
    )
