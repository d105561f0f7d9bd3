"""Adding up locations that lack periods, start late, split or merge. Each period rests on the past alone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from denguecast.dataset import Belief, Flags, Floats, Place
from denguecast.nowcast.totals import with_arrivals_of
from denguecast.numerics.backward_looking import laid_on, ratio
from denguecast.quality.believing import judged
from denguecast.time.periods import Period

# A location at most this far behind is forecast from the same week as the rest of its group.
MOST_WEEKS_BEHIND = 4
_SIZE_KEPT = 0.8  # Of a part's usual count, from one week to the next.
# Cases have moved between parts if, within so many periods, one changes by this share of what came or went,
# and by so many standard deviations.
_WATCHED_STEPS, _MOVED_SHARE, _MOVED_SCORE = 4, 0.6, 3
_WEEKLY_NOISE = 0.15
# Doubted parts are set aside if the others hold this share. Otherwise the sum itself is judged.
_ENOUGH_TRUSTED = 0.25
# Doubted parts hold a total's level from this share on.
_DOUBTED_SHARE = 0.1


@dataclass(frozen=True)
class _Parts:
    places: Sequence[Place]
    first: int
    last: int

    def table(self, values: Sequence[np.ndarray], blank: object = np.nan) -> np.ndarray:
        pairs = zip(values, self.places, strict=True)
        return np.column_stack(
            [laid_on(each, p.last_step, self.first, self.last, blank) for each, p in pairs]
        )

    @property
    def reported(self) -> Floats:
        return self.table([place.cases for place in self.places])

    @property
    def is_doubted(self) -> Flags:
        return self.table([place.believed.is_doubted_at_first for place in self.places], False)

    @property
    def population(self) -> float | None:
        known = [place.population for place in self.places if place.population]
        return sum(known) if len(known) == len(self.places) else None


def _has_moved(counts: Floats, sizes: Floats, cases: float, direction: int, period: Period) -> bool:
    """Whether one part's `counts` have risen (1) or fallen (-1) from its usual size by about `cases`."""
    # Parts that are new count as one, since a district may be split among several.
    is_new = sizes == 0
    counts = np.column_stack([counts[:, ~is_new], np.nansum(counts[:, is_new], axis=1)])
    sizes, steps = np.append(sizes[~is_new], 0), np.isfinite(counts).sum(axis=0)
    change = direction * np.nan_to_num(ratio(np.nansum(counts, axis=0), steps) - sizes)
    # Borders change at once, whereas an outbreak builds up.
    change[direction * (counts[0] - sizes) < change / 2] = 0
    noise = np.sqrt(
        (sizes + period.weeks * (_WEEKLY_NOISE * sizes) ** 2 + 1) * (1 / np.maximum(steps, 1) + 1 / 4)
    )
    return bool(((change >= _MOVED_SHARE * cases) & (change >= _MOVED_SCORE * noise)).any())


def _linked(counts: Floats, is_latecomer: Flags, period: Period) -> tuple[Floats, Floats]:
    """For each period and part: what it adds to the sum, and its usual size.

    A part that lacks a period stands in at the share that it had, unless another has taken over its cases.
    A latecomer counts only if it took its cases from another; else the sum would jump, which reads as growth.
    """
    added, sizes = np.zeros(counts.shape), np.zeros((len(counts) + 1, counts.shape[1]))
    is_known, is_left_out = np.isfinite(counts), is_latecomer.copy()
    starts, silent = is_known.argmax(axis=0), np.zeros(counts.shape[1], int)
    is_merged, kept = np.zeros(counts.shape[1], bool), _SIZE_KEPT**period.weeks

    def as_of(step: int) -> Floats:
        """The parts' usual shares, of the sum in the two periods before."""
        recent = np.nan_to_num(added[max(step - 2, 0) : step].sum() / 2) or sizes[step].sum()
        return sizes[step] * recent / max(sizes[step].sum(), 1e-9)

    for step, (known, usual) in enumerate(zip(is_known, sizes, strict=False)):
        silent = np.where(known | (step < starts), 0, silent + 1)
        is_merged &= silent > 0
        for steps in set(silent[(silent > 0) & (silent <= _WATCHED_STEPS)]):
            before, gone = as_of(step + 1 - steps), silent == steps
            # What looked like a merger last period may not now, and then the part needs its size back.
            usual = np.where(gone & is_merged, before, usual)
            is_merged[gone] = _has_moved(
                counts[step + 1 - steps : step + 1], before, before[gone].sum(), 1, period
            )
        for part in np.flatnonzero(is_latecomer & known & (step - starts < _WATCHED_STEPS)):
            since, before = counts[starts[part] : step + 1], as_of(starts[part])
            takes_over = (is_merged & (silent >= len(since)) & (silent <= len(since) + 1)).any()
            is_left_out[part] = not (
                takes_over or _has_moved(since, before, float(np.nanmean(since[:, part])), -1, period)
            )
        counted = known & ~is_left_out
        stands_in = (silent > 0) & ~is_merged & ~is_left_out
        steady = counted & (usual > 0)
        if counted.any():
            growth = counts[step, steady].sum() / usual[steady].sum() if steady.any() else 1
            added[step] = np.where(counted, counts[step], stands_in * usual * growth)
            sizes[step + 1] = np.where(usual > 0, kept * usual + (1 - kept) * added[step], added[step])
            sizes[step + 1] = np.maximum(sizes[step + 1], 0.01) * (counted | stands_in)
        else:
            added[step], sizes[step + 1] = np.nan, usual
    return added, sizes[1:]


def pool_of(founders: Sequence[Place], latecomers: Sequence[Place], last: int) -> Place:
    """The series whose course a group's members share. Its own counts are judged, as a location's are."""
    parts = _Parts([*founders, *latecomers], min(place.first_step for place in founders), last)
    is_doubted, usual = parts.is_doubted, parts.table([p.believed.at_first for p in parts.places])
    counts = np.where(is_doubted, parts.reported, usual)
    is_mostly_doubted = np.nansum(usual * ~is_doubted, axis=1) < _ENOUGH_TRUSTED * np.nansum(usual, axis=1)
    counts[is_doubted & ~is_mostly_doubted[:, None]] = np.nan
    # A batch belongs in the sum only if the low periods before it are there too.
    is_lone_batch = is_doubted & (parts.reported > usual) & ~np.append(False, is_mostly_doubted[:-1])[:, None]
    counts[is_lone_batch] = usual[is_lone_batch]
    added, _ = _linked(counts, np.arange(len(parts.places)) >= len(founders), founders[0].period)
    start = min(place.first_step - place.lead_in for place in founders)
    climates = np.array([laid_on(place.climate, place.last_step, start, last) for place in founders])
    pool = Place(
        f"pool of {founders[0].name}",
        founders[0].calendar,
        parts.first,
        added.sum(axis=1),
        ratio(np.nansum(climates, axis=0), np.isfinite(climates).sum(axis=0)),
        arrivals=max(founders, key=lambda place: np.nansum(place.cases)).arrivals,
    )
    return judged(pool, pool.cases)


def total_of(name: str, places: Sequence[Place], pool: Place | None) -> tuple[Place, Floats]:
    """The total, and each part's usual size by period. `pool` is given if these places are one.

    It keeps every part's cases and history. As reported, it is unknown in a period for which a part may still
    report; after that it is the sum of the others.
    """
    parts = _Parts(places, min(p.first_step for p in places), max(p.last_step for p in places))
    at_first, reported = parts.table([place.believed.at_first for place in places]), parts.reported
    # Zeros from a part that has merged are no more news than its silence would be.
    added, sizes = _linked(
        np.where(parts.is_doubted & (reported == 0), np.nan, at_first),
        np.zeros(len(places), bool),
        places[0].period,
    )
    hindsight = parts.table([place.believed.cases for place in places])
    last_report = np.maximum.accumulate(np.where(np.isfinite(reported), np.arange(len(added))[:, None], 0))
    is_awaited = (
        np.isnan(reported)
        & (sizes > 0)
        & (np.arange(len(added))[:, None] - last_report <= places[0].period.span(MOST_WEEKS_BEHIND))
    )
    is_unknown = is_awaited.any(axis=1) | np.isnan(reported).all(axis=1)
    total = np.where(is_unknown, np.nan, np.nansum(reported, axis=1))
    belief = Belief.trusting(added.sum(axis=1))
    belief.cases[:] = np.where(np.isnan(hindsight) | (sizes == 0), added, hindsight).sum(axis=1)
    belief.leaps[:] = parts.table([place.believed.leaps for place in places], 0).sum(axis=1)
    is_held = parts.table([place.believed.holds_level for place in places], False)
    belief.holds_level[:] = (sizes * is_held).sum(axis=1) > _DOUBTED_SHARE * sizes.sum(axis=1)
    belief.doubts[np.isfinite(belief.cases) & ~(np.abs(belief.cases - total) <= 0.05 * total + 0.5)] = "parts"
    if pool:
        _add_pools_doubts(belief, pool, parts)
    climate = np.full((len(total), places[0].climate.shape[1]), np.nan)
    place = Place(name, places[0].calendar, parts.first, total, climate, parts.population, is_total=True)
    first_origin = max(
        (p.first_step + p.first_origin - parts.first for p in places if p.first_origin), default=0
    )
    behind = min(part.steps_behind for part in places)
    place = replace(
        place, belief=replace(belief, settled=belief.at_first), steps_behind=behind, first_origin=first_origin
    )
    return with_arrivals_of(place, places), sizes


def _add_pools_doubts(belief: Belief, pool: Place, parts: _Parts) -> None:
    """Small parts can each look plausible while their sum does not."""
    theirs, steps = pool.believed, np.arange(len(pool.cases)) + pool.first_step - parts.first
    is_doubted, was_doubted = theirs.doubts != "", theirs.is_doubted_at_first
    belief.doubts[steps[is_doubted]] = theirs.doubts[is_doubted]
    belief.cases[steps[is_doubted]] = theirs.cases[is_doubted]
    belief.at_first[steps[was_doubted]] = theirs.at_first[was_doubted]
    belief.leaps[steps] = np.maximum(belief.leaps[steps], theirs.leaps)
    belief.holds_level[steps[theirs.holds_level]] = True
