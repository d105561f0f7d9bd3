"""What a stage hands on: tables by name, notes for the reader, and trained models."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from denguecast.text.notes import Note

Tables = Mapping[str, pd.DataFrame]


@dataclass(frozen=True)
class Results:
    """`tables` are named as in `docs/tables.md`. `models` are ClimateModels; a flow makes them compact."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    models: dict[str, Any] = field(default_factory=dict)
    # Inside a flow, parts of a very large table wait here as parquet until they are published.
    packed: list[tuple[str, bytes]] = field(default_factory=list)

    def parts(self, name: str) -> list[bytes]:
        return [part for table, part in self.packed if table == name]


def combined(parts: Iterable[Results]) -> Results:
    tables: dict[str, list[pd.DataFrame]] = {}
    notes: list[Note] = []
    models: dict[str, Any] = {}
    packed: list[tuple[str, bytes]] = []
    for part in parts:
        for name, table in part.tables.items():
            tables.setdefault(name, []).append(table)
        notes += part.notes
        models |= part.models
        packed += part.packed
    return Results({name: _stacked(frames) for name, frames in tables.items()}, notes, models, packed)


def release_tables(parts: Iterable[Results]) -> None:
    """Drop tables that have been combined. With hundreds of locations, two copies are too much memory."""
    for part in parts:
        part.tables.clear()


def _stacked(frames: list[pd.DataFrame]) -> pd.DataFrame:
    frames = [frame for frame in frames if len(frame)] or frames[:1]
    return pd.concat(frames, ignore_index=True) if len(frames) > 1 else frames[0].reset_index(drop=True)


def by_location(tables: Tables) -> dict[str, dict[str, pd.DataFrame]]:
    split: dict[str, dict[str, pd.DataFrame]] = {}
    for name, table in tables.items():
        for location, rows in table.groupby("location", sort=False):
            split.setdefault(location, {})[name] = rows
    return split
