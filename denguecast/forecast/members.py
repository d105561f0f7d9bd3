"""A group's members: whose counts make up its pool, and who borrows from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from denguecast.dataset import Flags, Floats, Place
from denguecast.forecast.group_sums import pool_of
from denguecast.forecast.sampling import Sampler
from denguecast.numerics.backward_looking import laid_on, window_mean
from denguecast.pretraining.member_inputs import peers_of

# With more cases than this, a place does better alone than with locations that may be far from it.
_LARGE_WEEKLY_CASES = 20


@dataclass(frozen=True)
class Member:
    """A location, the summed series of its group if it has one, and the totals that it is part of."""

    place: Place
    pool: Place | None = None
    totals: tuple[str, ...] = ()
    # The totals and periods in which another part holds its cases.
    merged: frozenset[tuple[str, int]] = frozenset()
    # By period of the pool: how the group's members have behaved, as `peers_of` sums it up.
    peers: Floats | None = None
    # By forecaster: the group's fit, if it was made beforehand for all its members.
    pool_fits: Mapping[str, Sampler] = field(default_factory=dict)
    # By origin: whether it is forecast without its group.
    is_alone: Flags | None = None

    def borrows(self, origins: Any) -> Any:
        return np.zeros_like(origins, bool) if self.is_alone is None else ~self.is_alone[origins]

    def totals_in(self, step: int) -> list[str]:
        return [total for total in self.totals if (total, step) not in self.merged]


def joined(parts: Sequence[Place], *, is_loose: bool) -> list[Member]:
    """Those that borrow from the parts' sum. In a loose group, only small places do."""
    founders, users = _cohort([place for place in parts if is_long(place)])
    alone = {place.name: is_loose & _is_large(place) for place in users}
    if len(founders) < 2 or all(flags.all() for flags in alone.values()):
        return []
    latecomers = [place for place in parts if place.first_step > max(each.first_step for each in founders)]
    pool = pool_of(founders, latecomers, max(place.last_step for place in parts))
    counts = [laid_on(p.trusted_at_once, p.last_step, pool.first_step, pool.last_step) for p in founders]
    peers = peers_of(np.column_stack(counts), pool.period)
    return [
        Member(_sharing_doubts(place, pool, alone[place.name]), pool, peers=peers, is_alone=alone[place.name])
        for place in users
    ]


def _is_large(place: Place) -> Flags:
    """By origin, from the counts so far."""
    return window_mean(place.trusted_at_once, len(place.cases)) > _LARGE_WEEKLY_CASES * place.period.weeks


def _cohort(places: Sequence[Place]) -> tuple[list[Place], list[Place]]:
    """Those that make up the pool, and those that borrow from it.

    A series that joined late would make the sum jump, which reads as growth. So the pool is the largest
    set that starts within one quarter. Later ones borrow from a pool of three or more.
    """
    if not places:
        return [], []
    starts = np.array([place.first_step for place in places])
    quarter = places[0].period.span(13)
    first = max(np.unique(starts), key=lambda step: ((starts >= step) & (starts <= step + quarter)).sum())
    founders = [place for place in places if first <= place.first_step <= first + quarter]
    return founders, [place for place in places if place.first_step >= first] if len(
        founders
    ) > 2 else founders


def _sharing_doubts(place: Place, pool: Place, is_alone: Flags) -> Place:
    """A member's level is held, too, in a period in which its group's count is doubted."""
    theirs = laid_on(pool.believed.holds_level, pool.last_step, place.first_step, place.last_step, False)
    belief = replace(place.believed, holds_level=place.believed.holds_level | (theirs & ~is_alone))
    return replace(place, belief=belief)


def is_long(place: Place) -> bool:
    return place.is_long_enough
