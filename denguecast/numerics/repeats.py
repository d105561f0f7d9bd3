"""Blocks of counts that repeat an earlier block, as when weeks or a whole year are pasted again."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from denguecast.dataset import Floats, Place
from denguecast.numerics.coincidence import surprise_if_equal

# In nats. A block could repeat any of hundreds of earlier ones, in any of hundreds of places.
_CLEAR = 25
# One place's block is known by its first counts, so many of them.
_OPENING = 3


@dataclass(frozen=True)
class Copy:
    """Steps `first` to `last` repeat those `lag` earlier. That was plain to see by step `clear_from`."""

    names: tuple[str, ...]
    first: int
    clear_from: int
    last: int
    lag: int


def copies(places: Sequence[Place]) -> list[Copy]:
    """Those of all places at once, and then each place's own."""
    found = []
    for calendar in dict.fromkeys(place.calendar for place in places):
        same = [place for place in places if place.calendar == calendar]
        start = min(place.first_step for place in same)
        table = np.full((max(place.last_step for place in same) + 1 - start, len(same)), np.nan)
        for column, place in zip(table.T, same, strict=True):
            column[place.first_step - start :][: len(place.cases)] = place.cases
        table[table % 1 > 0] = np.nan
        for columns in [list(range(len(same)))] * (len(same) > 1) + [[n] for n in range(len(same))]:
            names = tuple(same[column].name for column in columns)
            for first, clear, last, lag in list(_blocks(table[:, columns])):
                found.append(Copy(names, start + first, start + clear, start + last, lag))
                table[first : last + 1, columns] = np.nan
    return found


def _blocks(table: Floats) -> Iterator[tuple[int, int, int, int]]:
    """Each row is compared with the last that began as it does, so the work grows with the rows alone."""
    # Places that always agree are one witness.
    table = np.unique(np.nan_to_num(table, nan=-1), axis=1)
    opening, surprise = _OPENING if table.shape[1] == 1 else 1, surprise_if_equal(table).sum(axis=1)
    rows = np.unique(table, axis=0, return_inverse=True)[1].ravel().tolist()
    seen: dict[tuple[int, ...], int] = {}
    done = copied = 0
    for first in range(len(rows) - opening + 1):
        key = tuple(rows[first : first + opening])
        lag, seen[key] = first - seen.get(key, first), first
        if first < done or lag < opening:
            continue
        done = first
        while done < len(rows) and rows[done] == rows[done - lag]:
            done += 1
        shown = np.cumsum(surprise[first:done])
        # A series that goes round and round, or never moves, is made that way and was not pasted.
        is_made_so = (
            done - first >= (2 if lag < 12 else 3) * lag or len(np.unique(table[first:done])) < _OPENING
        )
        if shown[-1] >= _CLEAR and not is_made_so and 2 * copied <= first:
            copied += done - first
            yield first, first + int(np.argmax(shown >= _CLEAR)), done - 1, lag
