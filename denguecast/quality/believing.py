"""The stage between reading and forecasting: from reported counts to believed ones."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from denguecast.dataset import Floats, Place
from denguecast.numerics.backward_looking import laid_on
from denguecast.numerics.repeats import copies
from denguecast.quality.definition_changes import under_todays_definition
from denguecast.quality.holidays import is_lebaran, is_year_end
from denguecast.quality.judging import RULES_BY_PERIOD, judge
from denguecast.settings import Settings
from denguecast.text.notes import Note, in_period
from denguecast.time.periods import WEEK

# A count is named as still changing if it will move by this share, and by half a case.
_NOTICEABLE = 0.05
# The newest count may be late if there is this chance that it lacks so large a share, and a case.
_LATE_CHANCE, _LATE_SHARE = 0.25, 0.2


def believed(
    places: Sequence[Place], settings: Settings, is_live: bool = True
) -> tuple[list[Place], list[Note]]:
    """The places, each with what is made of its counts as they were reported."""
    period, newest, found, notes = places[0].period, max(place.last_day for place in places), [], []
    blocks = copies(places)
    for place in places:
        # Live, a whole block is plain. In a backtest it counts from the period in which it became so.
        pasted = (
            range(each.first if is_live else each.clear_from, each.last + 1)
            for each in blocks
            if place.name in each.names
        )
        place = replace(place, pasted_steps=frozenset(chain(*pasted)))
        if is_live:
            behind = (newest - place.last_day).astype(int) / period.days + (period != WEEK) / 2
            place = replace(place, steps_behind=int(behind))
        place, factors, said = under_todays_definition(place, settings.reporting.definition_changes)
        place = judged(place, place.cases * factors)
        doubts = place.believed.doubts
        doubts[(doubts == "") & np.isfinite(place.cases) & (factors != 1)] = "redefined"
        found.append(place)
        notes += said
    return found, in_period(notes, period)


def judged(place: Place, counts: Floats) -> Place:
    starts = place.period_starts
    # A holiday is over within its month.
    is_holiday = (is_lebaran(starts) | is_year_end(starts)) & (place.period == WEEK)
    pasted, confirmed = (
        {step - place.first_step for step in steps} for steps in (place.pasted_steps, place.confirmed_steps)
    )
    return replace(
        place, belief=judge(counts, is_holiday, RULES_BY_PERIOD[place.period.name], pasted, confirmed)
    )


def with_added(place: Place, added: Floats, kept: Sequence[str]) -> Place:
    """Judged again, with the cases that are still to come. A count keeps a doubt that is among `kept`."""
    before = place.believed
    added = np.where(np.isin(place.first_step + np.arange(len(added)), list(place.confirmed_steps)), 0, added)
    if not added.any():
        return place
    place = judged(place, np.maximum(before.judged + added, 0))
    doubts, is_moved = place.believed.doubts, np.abs(added) > _NOTICEABLE * before.judged + 0.5
    is_free = doubts == ""
    doubts[is_free & is_moved] = np.where(added > 0, "arriving", "revisable")[is_free & is_moved]
    is_kept = is_free & ((before.doubts == "redefined") | (is_moved & np.isin(before.doubts, kept)))
    doubts[is_kept] = before.doubts[is_kept]
    return place


def may_be_late(place: Place) -> bool:
    """Whether the newest count may well lack much of what it will come to."""
    high = believed_quantile(place, 1 - _LATE_CHANCE)[-1]
    return bool(place.arrivals and high * (1 - _LATE_SHARE) > place.cases[-1] + 1)


def believed_quantile(place: Place, level: float) -> Floats:
    """Of what each count will come to. A count that will not change has itself."""
    if not (arrivals := place.arrivals):
        return place.believed.cases
    changes = np.quantile(arrivals.changes, level, axis=0)
    changes = np.maximum(changes, 0) if level > 0.5 else np.minimum(changes, 0)
    changes = laid_on(changes, arrivals.last_step, place.first_step, place.last_step, 0)
    return np.maximum(place.believed.cases + changes, 0)
