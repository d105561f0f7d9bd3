"""Outlines as the paths of an SVG map."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from denguecast.dataset import Outline

_SIZE = 800


def map_shapes(outlines: Sequence[Outline], locations: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """An equirectangular map. Rounding to whole pixels drops the detail that nobody could see."""
    points = np.concatenate([ring for outline in outlines for ring in outline.rings])
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    is_in_degrees = max(abs(south), abs(north)) <= 90
    stretch = np.array([np.cos(np.radians((south + north) / 2)) if is_in_degrees else 1, -1])
    extent = np.abs(stretch * [east - west, north - south])
    scale = stretch * _SIZE / max(extent.max(), 1e-9)
    by_name = {location["name"]: location for location in locations}
    shapes = []
    for outline in outlines:
        rings = [np.round((ring - [west, north]) * scale).astype(int) for ring in outline.rings]
        largest = max(rings, key=lambda ring: np.ptp(ring, axis=0).prod())
        x, y = (largest.min(axis=0) + largest.max(axis=0)) // 2
        shapes.append(
            {"path": "".join(map(_path, rings)), "x": x, "y": y, "location": by_name.get(outline.location)}
        )
    width, height = np.ceil(extent * _SIZE / max(extent.max(), 1e-9)).astype(int)
    return {"width": width, "height": height, "shapes": shapes}


def _path(ring: np.ndarray) -> str:
    steps = np.diff(ring, axis=0)
    steps = steps[steps.any(axis=1)]
    return f"M{ring[0, 0]} {ring[0, 1]}l{' '.join(map(str, steps.ravel()))}z" if len(steps) else ""
