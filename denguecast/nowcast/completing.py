"""The stage between judging and forecasting: a group's newest counts, completed for what is still to come."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from denguecast.dataset import Arrivals, Floats, Place
from denguecast.nowcast.delays import REPORTING
from denguecast.nowcast.estimate import estimated
from denguecast.nowcast.sharing import own_paces, parts_of_the_rest, summed
from denguecast.nowcast.triangle import earlier_versions, triangle_of
from denguecast.nowcast.uncertainty import drawn, forecast_factors
from denguecast.numerics.backward_looking import laid_on, ratio
from denguecast.numerics.random_streams import generator
from denguecast.quality.believing import with_added, with_range
from denguecast.quality.holidays import is_year_end
from denguecast.record.statements import Record
from denguecast.settings import Settings
from denguecast.text.notes import Note, in_period
from denguecast.text.sentences import text
from denguecast.time.periods import WEEK

# So many of the newest periods are weighed against the network's course, after at least so many others.
_WEIGHED_WEEKS, _LEAST_WEIGHED, _LEAST_BEFORE = 10, 3, 4


def completed(
    groups: Sequence[Sequence[Place]], settings: Settings, record: Record | None, day: date
) -> tuple[list[Place], list[Note]]:
    """The places of each group share their delays, which are learned from the record up to the day."""
    versions = earlier_versions(record, day) if record and settings.reporting.learn_delays else []
    places = [place for group in groups for place in _completed(group, versions, settings)]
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


def _completed(group: Sequence[Place], versions: Sequence[pd.DataFrame], settings: Settings) -> list[Place]:
    period, reporting = group[0].period, settings.reporting
    first, last = min(place.first_step for place in group), max(place.last_step for place in group)
    steps = max(period.span(_WEIGHED_WEEKS), _LEAST_WEIGHED)
    ages, oldest = (
        period.span(reporting.max_delay_weeks) + 1,
        max(period.span(reporting.max_delay_weeks), steps) + 1,
    )
    triangle = triangle_of(group, versions, ages)
    is_learned = len(triangle) >= reporting.min_snapshots
    counts = np.column_stack([laid_on(_heard(place), place.last_step, first, last) for place in group])
    total = summed(counts, period)
    if np.isfinite(total[:-steps]).sum() < _LEAST_BEFORE or (reporting.lateness == 0 and not is_learned):
        return list(group)

    delays = REPORTING.assumed(period, ages, reporting.lateness)
    if is_learned:
        is_holiday = period == WEEK and is_year_end(group[0].calendar.start(np.array([last - 1, last]))).any()
        delays = REPORTING.learned(triangle, period, delays, is_year_end=bool(is_holiday))
    delays = delays.lengthened(oldest)
    reported, rng = total[-oldest:], generator(settings.forecast.seed, f"late/{group[0].name}", last)
    draws, curves = drawn(
        reported, estimated(total, steps, delays, period), delays, is_learned=is_learned, rng=rng
    )
    believed = np.median(draws, axis=0) if is_learned else np.maximum(np.median(draws, axis=0), reported)

    paces = np.ones((oldest, len(group)))
    paces[:ages] = own_paces(triangle) if is_learned else 1
    shares = np.median(curves, axis=0)[:, None] * paces
    is_short = np.column_stack([laid_on(_is_short(p), p.last_step, first, last, False) for p in group])
    recent = slice(-len(reported), None)
    parts = parts_of_the_rest(counts, believed, shares[::-1][recent], is_short[recent], period)

    def of_place(totals: Floats, column: int) -> Floats:
        """Cases to come are shared out. A revision down takes the same share from every place."""
        own = counts[recent, column]
        return np.where(
            totals < reported,
            own * ratio(totals, reported + 0 * totals),
            own + parts[:, column] * np.nan_to_num(totals - reported),
        )

    own = [of_place(believed, column) for column in range(len(group))]
    places = [_with_recent(place, each, last, is_learned) for place, each in zip(group, own, strict=True)]
    settled = np.column_stack([laid_on(place.settled, place.last_step, first, last) for place in places])
    factors = forecast_factors(summed(settled, period), draws[:, -steps:], period)
    found = []
    for column, place in enumerate(places):
        rest = np.nan_to_num(of_place(draws, column) - counts[recent, column])
        if len(group) > 1:
            rest = np.where(rest > 0, rng.poisson(np.maximum(rest, 0)), rest)
        changes = (rest - np.nan_to_num(own[column] - counts[recent, column])).astype(np.float32)
        arrivals = Arrivals(last, changes, factors, shares[:ages, column], len(triangle) * is_learned)
        found.append(with_range(place, arrivals))
    return found


def _heard(place: Place) -> Floats:
    """The counts as settled. One that waits may be late and so counts as it came, unless it is no count."""
    belief = place.believed
    is_no_count = (belief.doubts == "copied") | (belief.doubts == "leap")
    is_waiting = np.arange(len(place.cases)) >= len(place.cases) - belief.waiting[-1]
    return np.where(is_waiting & ~is_no_count, belief.judged, belief.settled)


def _is_short(place: Place) -> np.ndarray:
    return np.isnan(place.settled) & np.isfinite(_heard(place))


def _with_recent(place: Place, believed: Floats, last: int, is_learned: bool) -> Place:
    added = laid_on(believed, last, place.first_step, place.last_step) - _heard(place)
    return with_added(place, np.nan_to_num(added), keeps_doubts=not is_learned)
