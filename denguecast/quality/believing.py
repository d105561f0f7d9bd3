"""The stage between reading and forecasting: from reported counts to believed ones."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from denguecast.dataset import Floats, Place
from denguecast.quality.definition_changes import under_todays_definition
from denguecast.quality.holidays import is_lebaran, is_year_end
from denguecast.quality.judging import RULES_BY_PERIOD, judge
from denguecast.quality.nowcast import completed, learn_delays
from denguecast.record.statements import Record
from denguecast.settings import Settings
from denguecast.text.notes import Note, in_period
from denguecast.text.sentences import counted, text
from denguecast.time.periods import WEEK

_VERSIONS, _VERSION_SPAN = 26, timedelta(weeks=116)


def believed(
    places: Sequence[Place],
    settings: Settings,
    record: Record | None = None,
    day: date = date.max,
    is_live: bool = True,
) -> tuple[list[Place], list[Note]]:
    """The places, each with what is made of its counts. Delays are learned from the record up to the day."""
    reporting, period, notes = settings.reporting, places[0].period, []
    counts, snapshots = [place.cases for place in places], _snapshots(record, day) if record else []
    if is_live:
        newest = max(place.last_day for place in places)
        places = [
            replace(
                p, steps_behind=int((newest - p.last_day).astype(int) / period.days + (period != WEEK) / 2)
            )
            for p in places
        ]
    if reporting.learn_delays and len(snapshots) >= reporting.min_snapshots:
        delays = learn_delays(places, snapshots, period.span(reporting.max_delay_weeks))
        counts, variances = map(list, zip(*(completed(place, delays) for place in places), strict=True))
        places = [replace(p, newest_variance=each) for p, each in zip(places, variances, strict=True)]
        sentence = text(
            "By {n} earlier versions of the counts, the newest week is about {share:.0%} reported; the "
            "forecast allows for the rest.",
            n=len(snapshots),
            share=float(np.mean([share[0] for share in delays.completeness.values()])),
        )
        notes.append(Note("filled", sentence))
    elif reporting.distrust_weeks:
        steps = period.span(reporting.distrust_weeks)
        places = [replace(place, distrusted_steps=max(steps - place.steps_behind, 0)) for place in places]
        sentence = counted(
            "The newest week counts as incomplete (`reporting.distrust_weeks`).",
            "The newest {n} weeks count as incomplete (`reporting.distrust_weeks`).",
            n=steps,
        )
        notes.append(Note("filled", sentence))
    found = []
    for place, own in zip(places, counts, strict=True):
        place, factors, said = under_todays_definition(place, reporting.definition_changes)
        found.append(judged(place, own, factors))
        notes += said
    return found, in_period(notes, period)


def _snapshots(record: Record, day: date) -> list[pd.Series]:
    """The counts as they stood when each of the recent periods was first the newest."""
    found: dict[pd.Timestamp, pd.Series] = {}
    versions = sorted(each for each in record.versions if each < day)
    for version in [*(each for each in versions if versions[-1] - each < _VERSION_SPAN), day]:
        if len(counts := record.as_known_on(version)):
            found.setdefault(counts.index.get_level_values("period_start").max(), counts)
    return [found[newest] for newest in sorted(found)[-_VERSIONS - 1 : -1]]


def judged(place: Place, completed: Floats, factors: Floats | float = 1.0) -> Place:
    """`completed` has the reports still to come. `factors` bring each count to today's case definition."""
    starts, reported = place.period_starts, place.cases
    # A holiday is over within its month.
    is_holiday = (is_lebaran(starts) | is_year_end(starts)) & (place.period == WEEK)
    belief = judge(completed * factors, is_holiday, RULES_BY_PERIOD[place.period.name])
    is_undoubted = (belief.doubts == "") & np.isfinite(reported)
    belief.doubts[is_undoubted & (completed > 1.05 * reported + 0.5)] = "arriving"
    belief.doubts[is_undoubted & (factors != 1)] = "redefined"
    if place.distrusted_steps:
        first = max(len(reported) - place.distrusted_steps, 0)
        is_short = (np.arange(len(reported)) >= first) & (reported < belief.likely[first])
        belief.doubts[is_short & (belief.doubts == "")] = "arriving"
        belief.cases[is_short] = np.maximum(belief.cases[is_short], belief.likely[first])
    return replace(place, belief=belief)
