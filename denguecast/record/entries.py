"""What an office types: counts, corrections, and its word that an odd count is right."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime

import numpy as np
import pandas as pd

from denguecast.record.statements import GIVEN, KEYS, Record

TYPED = "typed"


@dataclass(frozen=True)
class Cell:
    """One figure. A `value` of None is "not reported"."""

    location: str
    period_start: date
    measure: str
    value: float | None

    @property
    def key(self) -> tuple[str, pd.Timestamp, str]:
        return self.location, pd.Timestamp(self.period_start), self.measure


@dataclass(frozen=True)
class Entry:
    """One saving. `in_files` has, for each of its `cells`, what the files then said."""

    saved_at: datetime
    period: str
    cells: tuple[Cell, ...] = ()
    in_files: tuple[float | None, ...] = ()
    confirmed: tuple[Cell, ...] = ()


def filed_values(record: Record) -> dict[tuple[str, pd.Timestamp, str], float]:
    """The files' last word on each figure."""
    rows = record.statements[record.statements.source != TYPED].drop_duplicates(
        [*KEYS, "measure"], keep="last"
    )
    return rows.dropna(subset="value").set_index([*KEYS, "measure"]).value.to_dict()


def _filled_since(entry: Entry, filed: Mapping[tuple[str, pd.Timestamp, str], float]) -> set[date]:
    """Periods whose zeros were struck out together, and that a file has now filled in.

    Its zeros are true ones.
    """
    struck = [
        cell
        for cell, then in zip(entry.cells, entry.in_files, strict=True)
        if cell.value is None and then == 0
    ]
    sizes = Counter(cell.period_start for cell in struck)
    return {cell.period_start for cell in struck if filed.get(cell.key) and sizes[cell.period_start] > 2}


def with_entries(record: Record, entries: Sequence[Entry]) -> Record:
    """A typed figure stands until a file says something new. One that only repeats the old slip does not."""
    entries = [entry for entry in entries if entry.period == record.period.name and entry.cells]
    if not entries:
        return record
    filed, places = filed_values(record), set(record.statements.location)
    typed = pd.DataFrame(
        [
            (
                *cell.key,
                np.nan if cell.value is None else cell.value,
                entry.saved_at.date(),
                filed.get(cell.key) in (None, then)
                and not (cell.value is None and cell.period_start in filled),
            )
            for entry in entries
            for filled in [_filled_since(entry, filed)]
            for cell, then in zip(entry.cells, entry.in_files, strict=True)
            if cell.location in places
        ],
        columns=[*KEYS, "measure", "value", "known_from", "stands"],
    )
    typed = typed[typed.pop("stands").astype(bool)].assign(source=TYPED, basis=GIVEN)
    typed = typed.astype(record.statements.dtypes[list(typed)].to_dict())
    return replace(record, statements=pd.concat([record.statements, typed], ignore_index=True))
