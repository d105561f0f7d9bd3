"""A labelled map, from outlines or from tiles, as shapes that the page and the brief both draw."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from denguecast.dataset import Floats, Outline
from denguecast.ingest.gazetteer import Known
from denguecast.view.levels import LEVEL_MARKS

# Each location's name and level, the most urgent first.
Levels = Mapping[str, tuple[str, str]]
_WIDTH, _TILE_HEIGHT, _LETTER = 560, 50, 0.6  # A letter's width, in font sizes.
_TALLEST, _OUTLINE_FONT, _INSET_WIDTH = 640, 10, 96
_FEW_OUTLINES = 12  # They have room for larger names.
_SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])


@dataclass(frozen=True)
class Shape:
    """With no `location`, it has no forecast and no level."""

    rings: list[Floats]
    location: str | None
    level: str

    @property
    def path(self) -> str:
        """For SVG. Rounding to whole units drops the detail that nobody could see."""
        parts = []
        for ring in (np.round(ring).astype(int) for ring in self.rings):
            steps = np.diff(ring, axis=0)
            if len(steps := steps[steps.any(axis=1)]):
                parts.append(f"M{ring[0, 0]} {ring[0, 1]}l{' '.join(map(str, steps.ravel()))}z")
        return "".join(parts)


@dataclass(frozen=True)
class Label:
    x: float
    y: float
    lines: list[str]
    size: float
    level: str


@dataclass(frozen=True)
class Map:
    """`borders` part parent areas. `key` names the locations that had room for their rank alone."""

    width: float
    height: float
    shapes: list[Shape]
    labels: list[Label]
    borders: list[tuple[float, float, float, float]] = field(default_factory=list)
    key: str = ""
    is_tiles: bool = False


def tile_map(known: Known, levels: Levels) -> Map:
    located = {area: location for location, area in known.by_location.items() if location in levels}
    parents = {area.parent for area in located}
    areas = [area for area in known.areas if area in located or (area.parent in parents and not area.is_new)]
    left, top = min(area.column for area in areas), min(area.row for area in areas)
    width = min(_WIDTH / (max(area.column for area in areas) - left + 1), 110)
    by_tile = {(area.column, area.row): area.parent for area in areas}
    shapes, labels, borders = [], [], []
    for area in areas:
        x, y, location = (area.column - left) * width, (area.row - top) * _TILE_HEIGHT, located.get(area)
        level = levels[location][1] if location else ""
        corners = _SQUARE * (width, _TILE_HEIGHT) + (x, y)
        shapes.append(Shape([corners], location, level))
        lines = textwrap.wrap(area.label, int(width / 7.5), break_long_words=False)
        if len(lines) > 2:
            lines = [" ".join(lines[:-1]), lines[-1]]
        size = min(13, (width - 5) / (_LETTER * max(map(len, lines))))
        labels.append(
            Label(
                x + width / 2,
                y + _TILE_HEIGHT / 2,
                [LEVEL_MARKS[level], *lines] if level else lines,
                size,
                level,
            )
        )
        for side, (across, down) in enumerate([(0, -1), (1, 0), (0, 1), (-1, 0)]):
            if area.parent and by_tile.get((area.column + across, area.row + down)) != area.parent:
                borders.append((*corners[side], *corners[side + 1]))
    right, bottom = np.concatenate([shape.rings[0] for shape in shapes]).max(axis=0)
    return Map(right, bottom, shapes, labels, borders, is_tiles=True)


def outline_map(outlines: Sequence[Outline], levels: Levels, *, is_whole: bool) -> Map | None:
    """Equirectangular. A map of a parent area leaves the rest out."""
    if not (outlines := [outline for outline in outlines if is_whole or outline.location in levels]):
        return None
    outlines, left_out = _without_remote(outlines)
    points = np.concatenate([ring for outline in outlines for ring in outline.rings])
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    is_in_degrees = max(abs(south), abs(north)) <= 90
    stretch = np.array([np.cos(np.radians((south + north) / 2)) if is_in_degrees else 1, -1])
    extent = np.maximum(np.abs(stretch * [east - west, north - south]), 1e-9)
    scale = min(_WIDTH / extent[0], _TALLEST / extent[1])
    remote = [name for name in levels if name in left_out]
    across = max(int(extent[0] * scale // _INSET_WIDTH), 1)
    corners = [np.array([n % across * _INSET_WIDTH, n // across * _TILE_HEIGHT]) for n in range(len(remote))]
    top = corners[-1][1] + _TILE_HEIGHT if remote else 0
    shapes = [
        Shape(
            [(ring - [west, north]) * stretch * scale + [0, top] for ring in outline.rings],
            outline.location if outline.location in levels else None,
            levels.get(outline.location or "", ("", ""))[1],
        )
        for outline in outlines
    ]
    shapes += [
        Shape([_SQUARE * (_INSET_WIDTH - 6, _TILE_HEIGHT - 6) + corner], name, levels[name][1])
        for name, corner in zip(remote, corners, strict=True)
    ]
    labels, key = _placed(shapes, levels, extent[0] * scale)
    return Map(extent[0] * scale, extent[1] * scale + top, shapes, labels, key=key)


def _without_remote(outlines: Sequence[Outline]) -> tuple[list[Outline], set[str | None]]:
    """Far, small islands that would shrink the rest to a quarter are set apart, and drawn as boxes."""
    boxes = np.array(
        [[*(points := np.concatenate(each.rings)).min(axis=0), *points.max(axis=0)] for each in outlines]
    )
    middles = (boxes[:, :2] + boxes[:, 2:]) / 2
    sizes = np.array([sum(np.ptp(ring, axis=0).prod() for ring in each.rings) + 1e-12 for each in outlines])
    low, high = np.quantile(middles, [0.03, 0.97], axis=0, weights=sizes, method="inverted_cdf")
    is_near = (np.abs(middles - (low + high) / 2) <= 0.7 * (high - low).max()).all(axis=1)
    near, whole = (np.ptp(each.reshape(-1, 2), axis=0).max() for each in (boxes[is_near], boxes))
    if 2 * near > whole or sizes[is_near].sum() < 0.9 * sizes.sum() or is_near.mean() < 0.7:
        return list(outlines), set()
    kept = [each for each, keep in zip(outlines, is_near, strict=True) if keep]
    return kept, {each.location for each in outlines} - {each.location for each in kept}


def _placed(shapes: list[Shape], levels: Levels, width: float) -> tuple[list[Label], str]:
    """Names go where they cover no other, the most urgent first. The rest get their rank if that fits."""
    rings: dict[str | None, list[Floats]] = {}
    for shape in shapes:
        rings.setdefault(shape.location, []).extend(shape.rings)
    labels, boxes, key = [], np.empty((0, 4)), []
    size = _OUTLINE_FONT * (1.6 if len(rings) <= _FEW_OUTLINES else 1)
    for rank, (location, (name, level)) in enumerate(levels.items(), 1):
        if location not in rings:
            continue
        sizes = np.array([np.ptp(ring, axis=0).prod() + 1e-9 for ring in rings[location]])
        middles = np.array([(ring.min(axis=0) + ring.max(axis=0)) / 2 for ring in rings[location]])
        # Of scattered islands, the middle may be sea: take the part nearest to it.
        middle = np.average(middles, axis=0, weights=sizes)
        nearest = np.hypot(*(middles - middle).T).argmin()
        x, y = (
            middle if np.hypot(*(middles[nearest] - middle)) < np.sqrt(sizes[nearest]) else middles[nearest]
        )
        named = textwrap.wrap(
            f"{LEVEL_MARKS[level]}\u00a0{name}", 12, break_long_words=False, max_lines=3, placeholder="…"
        )
        for lines, shift in [
            *((named, shift) for shift in (0, -6, 6, -12, 12)),
            ([f"{LEVEL_MARKS[level]}{rank}"], 0),
        ]:
            half = np.array([_LETTER * max(map(len, lines)), 1.1 * len(lines)]) * size / 2
            centre = np.array([min(max(x, half[0]), max(width - half[0], half[0])), y + shift])
            if not (np.abs(boxes[:, :2] - centre) < boxes[:, 2:] + half).all(axis=1).any():
                boxes = np.vstack([boxes, [*centre, *half]])
                labels.append(Label(centre[0], centre[1], lines, size, level))
                key += [f"{rank} {name}"] * (lines is not named)
                break
    return labels, ", ".join(key)
