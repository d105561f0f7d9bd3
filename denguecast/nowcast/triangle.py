"""The reporting triangle: each recent period's count as it stood at each age, beside what it is today."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd
from scipy import stats

from denguecast.dataset import Floats, Place
from denguecast.numerics.backward_looking import laid_on
from denguecast.numerics.log_counts import OFFSET, to_log
from denguecast.record.statements import Record

_MOST_VERSIONS, _SPAN = 52, timedelta(weeks=116)
# The newest version's arrivals are read at so many ages, with errors of Student's t of at least this size.
_TELLING_AGES, _TAILS, _LEAST_SPREAD = 3, 4, 0.05


@dataclass(frozen=True)
class Triangle:
    """`then` and `now` are by version, newest first, by age and by place. A cell is in both or in neither.

    A version's newest period has age 0, and `behind` says by how many periods it lies before today's newest.
    """

    then: Floats
    now: Floats
    behind: np.ndarray

    def __len__(self) -> int:
        return len(self.behind)

    def likelihood(self, growth: Floats, spreads: Floats) -> Floats:
        """Of how the newest counts have grown since a period ago, if they were to grow so from each age."""
        ages = min(_TELLING_AGES, growth.shape[-1]) * (self.behind[0] == 1)
        then, now = (np.nansum(cells[0, :ages], axis=-1) for cells in (self.then, self.now))
        expected = then * growth[..., :ages]
        counting = (np.abs(expected - then) * growth[..., :ages] + 1) / (expected + OFFSET) ** 2
        scale = np.sqrt(spreads[..., :ages] ** 2 + counting + _LEAST_SPREAD**2)
        return stats.t.pdf(to_log(now), _TAILS, to_log(expected), scale).prod(axis=-1)


def earlier_versions(record: Record, day: date) -> list[pd.DataFrame]:
    """Counts by period and location, newest version first.

    Of a period's versions it takes the one that came as long after its end as today's did after today's.
    """
    if not (days := record.days_by_newest(day)):
        return []
    newest = max(days)
    lag = max(days[newest]) - newest
    chosen = [
        min(days[start], key=lambda version: abs(version - start - lag))
        for start in sorted(days, reverse=True)[: _MOST_VERSIONS + 1]
        if newest - start <= _SPAN
    ]
    recent = record.since(newest - 2 * _SPAN)
    return [recent.as_known_on(version).unstack("location") for version in chosen]


def triangle_of(places: Sequence[Place], versions: Sequence[pd.DataFrame], ages: int) -> Triangle:
    calendar, last = places[0].calendar, max(place.last_step for place in places)
    names, found = [place.name for place in places], {}
    for version in versions:
        counts = version.reindex(columns=names).dropna(how="all")
        if len(counts) and (newest := int(calendar.number(counts.index).max())) < last:
            then = counts.reindex(calendar.start(newest - np.arange(ages))).to_numpy(float)
            now = np.column_stack([laid_on(p.cases, p.last_step, newest - ages + 1, newest) for p in places])
            found[last - newest] = np.where(np.isfinite(then + now[::-1]), [then, now[::-1]], np.nan)
    cells = np.reshape([found[behind] for behind in sorted(found)], (-1, 2, ages, len(places)))
    return Triangle(cells[:, 0], cells[:, 1], np.array(sorted(found), int))
