"""A GeoJSON file's polygons, matched to locations by name."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from denguecast.dataset import Dataset, Floats, Outline, Source
from denguecast.errors import InputError
from denguecast.ingest.files.folders import data_files
from denguecast.ingest.findings import Findings, listed
from denguecast.ingest.gazetteer import is_same_area, usual_name
from denguecast.ingest.names import name_key
from denguecast.text.notes import Note
from denguecast.text.sentences import some, text


def with_outlines(dataset: Dataset, path: Path) -> Dataset:
    names = [*(place.name for place in dataset.places), *dataset.skipped]
    outlines, source = read_outlines(path, names)
    drawn = {outline.location for outline in outlines}
    notes = [
        Note("warning", text("The map has no shape with this name."), name)
        for name in names
        if name not in drawn
    ]
    return replace(
        dataset, outlines=outlines, notes=dataset.notes + notes, sources=[*dataset.sources, source]
    )


def read_outlines(path: Path, names: list[str]) -> tuple[list[Outline], Source]:
    """The name is taken from whichever property, or the `id`, matches the most locations."""
    findings = Findings()
    files = [] if path.is_dir() else list(data_files(path, findings))
    if not files:
        raise InputError(
            listed(findings.problems) or text("{path}: this is a folder. Give a GeoJSON file.", path=path)
        )
    try:
        whole = json.loads(files[0].content)
        features = [
            ({"id ": feature.get("id", "")} | (feature.get("properties") or {}), rings)
            for feature in whole["features"]
            if (rings := _rings(feature["geometry"]))
        ]
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError):
        raise InputError(
            text("{path}: not a GeoJSON FeatureCollection of polygons. Export it as one.", path=path)
        ) from None
    values: dict[str, set[str]] = {}
    for properties, _ in features:
        for key, value in properties.items():
            values.setdefault(key, set()).add(str(value))
    matches = {key: _matched(labels, names) for key, labels in sorted(values.items())}
    best = max(matches, key=lambda key: len(set(matches[key].values())), default="")
    if not matches.get(best):
        raise InputError(
            text(
                "{path}: no polygon has a property that names a location, such as {names}. Add one.",
                path=path,
                names=some(names, 3),
            )
        )
    outlines = [
        Outline(matches[best].get(str(properties.get(best))), rings) for properties, rings in features
    ]
    return outlines, Source("map", files[0].name, files[0].sha256)


def _matched(labels: set[str], names: list[str]) -> dict[str, str]:
    """`Bogor` matches `Kab. Bogor` or `Kota Bogor`, if only one of them is left without a shape."""
    exact = {name_key(name): name for name in names}
    found = {label: exact[name_key(label)] for label in labels if name_key(label) in exact}
    left: dict[str, list[str]] = {}
    for name in set(names) - set(found.values()):
        left.setdefault(usual_name(name), []).append(name)
    for label in labels - set(found):
        if len(same := left.get(usual_name(label), [])) == 1 and is_same_area(label, same[0]):
            found[label] = same[0]
    return found


def _rings(geometry: dict[str, Any] | None) -> list[Floats]:
    if geometry and geometry["type"] == "GeometryCollection":
        return [ring for part in geometry["geometries"] for ring in _rings(part)]
    if not geometry or geometry["type"] not in ("Polygon", "MultiPolygon"):
        return []
    polygons = [geometry["coordinates"]] if geometry["type"] == "Polygon" else geometry["coordinates"]
    rings = [
        np.array([(point[0], point[1]) for point in ring], dtype=float)
        for polygon in polygons
        for ring in polygon
        if ring
    ]
    if not all(np.isfinite(ring).all() for ring in rings):
        raise ValueError("a coordinate is not a number")
    return rings
