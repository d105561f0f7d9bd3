"""The stage between judging and forecasting: a group's newest counts, completed for what is still to come."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import get_args

import numpy as np
import pandas as pd

from denguecast.dataset import Arrivals, Doubt, Floats, Place
from denguecast.nowcast.delays import LONGEST_STALL_WEEKS, REPORTING
from denguecast.nowcast.estimate import estimated
from denguecast.nowcast.sharing import own_paces, split_of, summed
from denguecast.nowcast.triangle import earlier_versions, triangle_of
from denguecast.nowcast.uncertainty import drawn, forecast_factors
from denguecast.numerics.backward_looking import laid_on
from denguecast.numerics.random_streams import generator
from denguecast.quality.believing import with_added
from denguecast.quality.holidays import is_year_end
from denguecast.record.statements import Record
from denguecast.settings import Settings
from denguecast.text.notes import Note, in_period
from denguecast.text.sentences import text
from denguecast.time.periods import WEEK, Period

# So many of the newest periods are weighed against the network's course, after at least so many others.
_WEIGHED_WEEKS, _LEAST_WEIGHED, _LEAST_BEFORE = 10, 3, 4
# The other places must hold this share of the group, and have reported this share of their likely counts.
_ENOUGH_OTHERS, _AS_USUAL = 0.2, 0.75
# Where this share of a count usually comes at once, a report of next to nothing was not sent.
_USUALLY_SENT = 0.5
# With so few cases a period over so many weeks, one low count is mostly chance. It must not raise the counts
# before it, or fewer cases could give a higher alert level.
_SMALL_CASES, _SMALL_WEEKS = 25, 520


def completed(
    groups: Sequence[Sequence[Place]], settings: Settings, record: Record | None, day: date
) -> tuple[list[Place], list[Note]]:
    """The places of each group share their delays, which are learned from the record up to the day."""
    versions = earlier_versions(record, day) if record and settings.reporting.learn_delays else []
    alike = [part for group in groups for part in _Group(group).parted()]
    places = [place for group in alike for place in _completed(group, versions, settings)]
    learned = [place.arrivals for place in places if place.arrivals and place.arrivals.versions]
    if not learned:
        return places, []
    sentence = text(
        "By {n} earlier versions of the counts, the newest week is about {share:.0%} reported; the "
        "forecast allows for the rest.",
        n=max(each.versions for each in learned),
        share=float(np.median([each.shares[0] for each in learned])),
    )
    return places, in_period([Note("filled", sentence)], places[0].period)


@dataclass(frozen=True)
class _Group:
    places: Sequence[Place]

    @property
    def last(self) -> int:
        return max(place.last_step for place in self.places)

    def table(self, values: Callable[[Place], np.ndarray], blank: object = np.nan) -> np.ndarray:
        """By period and place."""
        first = min(place.first_step for place in self.places)
        return np.column_stack(
            [laid_on(values(p), p.last_step, first, self.last, blank) for p in self.places]
        )

    def heard(self) -> Floats:
        """The counts as settled. Those that wait count as they came, unless other places' are in as usual."""
        settled, waiting = self.table(lambda place: place.settled), self.table(_waiting_count)
        likely = np.nan_to_num(self.table(lambda place: place.believed.likely))
        others = (likely * np.isfinite(settled)).sum(axis=1)
        is_own_fault = others > _ENOUGH_OTHERS * (likely * np.isfinite(np.fmax(settled, waiting))).sum(axis=1)
        is_own_fault &= np.nansum(settled, axis=1) > _AS_USUAL * others
        return np.where(np.isnan(settled) & ~is_own_fault[:, None], waiting, settled)

    def parted(self) -> list["_Group"]:
        """A place whose newest count is short while the others' are not has a delay of its own."""
        is_apart = np.isnan(self.heard()[-1]) & (self.table(_waiting_count)[-1] > 0)
        rest = [place for place, apart in zip(self.places, is_apart, strict=True) if not apart]
        return [_Group(rest), *(_Group([self.places[n]]) for n in np.flatnonzero(is_apart).tolist())]


def _completed(group: _Group, versions: Sequence[pd.DataFrame], settings: Settings) -> list[Place]:
    period, reporting = group.places[0].period, settings.reporting
    steps, ages = max(period.span(_WEIGHED_WEEKS), _LEAST_WEIGHED), period.span(reporting.max_delay_weeks) + 1
    triangle, counts = triangle_of(group.places, versions, ages), group.heard()
    total, is_learned = summed(counts, period), len(triangle) >= reporting.min_snapshots
    if np.isfinite(total[:-steps]).sum() < _LEAST_BEFORE or (reporting.lateness == 0 and not is_learned):
        return list(group.places)

    delays = REPORTING.assumed(period, ages, reporting.lateness)
    if is_learned:
        newest = group.places[0].calendar.start(group.last - np.arange(2))
        is_holiday = period == WEEK and bool(is_year_end(newest).any())
        delays = REPORTING.learned(triangle, period, delays, is_year_end=is_holiday)
    delays = delays.lengthened(max(ages, steps + 1))

    reported = total[-delays.shares.shape[1] :]
    rng = generator(settings.forecast.seed, f"late/{group.places[0].name}", group.last)
    estimate = estimated(total, steps, delays, period)
    draws, curves = drawn(reported, estimate, delays, is_learned=is_learned, rng=rng)
    if not is_learned and reporting.lateness is None and _is_small(total, period):
        draws[:, :-1] = reported[:-1]
    believed = np.median(draws, axis=0) if is_learned else np.maximum(np.median(draws, axis=0), reported)

    shares = np.repeat(np.median(curves, axis=0)[:, None], len(group.places), axis=1)
    if is_learned:
        shares[:ages] = np.minimum(shares[:ages] * own_paces(triangle), np.maximum(shares[:ages] ** 2, 1))
    split = split_of(counts, reported, believed, shares, period)
    added = [split.added(believed, column) for column in range(len(group.places))]
    # A reason for doubt is kept, unless the learned delay explains the count.
    kept = (
        ["unsent"] * bool(delays.chances @ delays.shares[:, 0] > _USUALLY_SENT)
        if is_learned
        else get_args(Doubt)[1:]
    )
    places = [
        with_added(p, laid_on(own, group.last, p.first_step, p.last_step, 0), kept)
        for p, own in zip(group.places, added, strict=True)
    ]
    settled = summed(_Group(places).table(lambda place: place.settled), period)
    factors = forecast_factors(settled, draws[:, -steps:], period)
    for column, place in enumerate(places):
        possible = split.added(draws, column)
        if len(places) > 1:  # Which place a case comes from is a matter of chance too.
            possible = np.where(possible > 0, rng.poisson(np.maximum(possible, 0)), possible)
        changes, used = possible - added[column], len(triangle) * is_learned
        arrivals = Arrivals(group.last, changes, factors, shares[:ages, column], used)
        places[column] = replace(place, arrivals=arrivals)
    return places


def _is_small(total: Floats, period: Period) -> bool:
    return bool(pd.Series(total[-period.span(_SMALL_WEEKS) : -1]).mean() <= _SMALL_CASES)


def _waiting_count(place: Place) -> Floats:
    """The counts that are doubted as too low, and not settled yet. A longer silence is no delay."""
    belief = place.believed
    is_waiting = np.arange(len(place.cases)) >= len(place.cases) - belief.waiting[-1]
    is_waiting &= belief.waiting[-1] <= place.period.span(LONGEST_STALL_WEEKS)
    return np.where(is_waiting & ~np.isin(belief.doubts, ("copied", "leap")), belief.judged, np.nan)
