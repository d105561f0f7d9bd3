"""The stage between reading and forecasting: from reported counts to believed ones."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from denguecast.dataset import Floats, Place
from denguecast.quality.definition_changes import check_changes, under_todays_definition
from denguecast.quality.holidays import is_lebaran, is_year_end
from denguecast.quality.judging import RULES_BY_PERIOD, judge
from denguecast.quality.nowcast import completed, learn_delays
from denguecast.settings import Settings
from denguecast.text.notes import Note, in_period
from denguecast.text.sentences import counted, text
from denguecast.time.periods import WEEK


def believed(
    places: Sequence[Place], settings: Settings, snapshots: Sequence[pd.Series] = (), *, is_live: bool = True
) -> tuple[list[Place], list[Note]]:
    """The places as forecasts should see them, with the reported counts and the reasons beside.

    `snapshots` are the counts as earlier runs had them. A backtest is not live: how far a location is
    behind the others at the end lies in the future of its origins.
    """
    reporting, period, notes = settings.reporting, places[0].period, []
    check_changes(places, reporting.definition_changes)
    if is_live:
        newest = max(place.last_day for place in places)
        places = [
            replace(
                p, weeks_behind=int((newest - p.last_day).astype(int) / period.days + (period != WEEK) / 2)
            )
            for p in places
        ]
    if reporting.learn_delays and len(snapshots) >= reporting.min_snapshots:
        delays = learn_delays(places, snapshots, period.span(reporting.max_delay_weeks))
        places = [completed(place, delays) for place in places]
        sentence = text(
            "By {n} earlier runs, the newest week is about {share:.0%} reported; the forecast allows for "
            "the rest.",
            n=len(snapshots),
            share=float(np.mean([share[0] for share in delays.completeness.values()])),
        )
        notes.append(Note("filled", sentence))
    elif reporting.distrust_weeks:
        weeks = period.span(reporting.distrust_weeks)
        places = [replace(place, distrusted_weeks=max(weeks - place.weeks_behind, 0)) for place in places]
        sentence = counted(
            "The newest week counts as incomplete (`reporting.distrust_weeks`).",
            "The newest {n} weeks count as incomplete (`reporting.distrust_weeks`).",
            n=weeks,
        )
        notes.append(Note("filled", sentence))
    found = []
    for place in places:
        place, factors, said = under_todays_definition(place, reporting.definition_changes)
        found.append(judged(place, factors))
        notes += said
    return found, in_period(notes, period)


def judged(place: Place, factors: Floats | float = 1.0) -> Place:
    """`factors` bring each week to today's case definition."""
    starts, reported = place.week_starts, place.reported_cases
    # A holiday is over within its month.
    is_holiday = (is_lebaran(starts) | is_year_end(starts)) & (place.period == WEEK)
    cases, belief = judge(place.cases * factors, is_holiday, RULES_BY_PERIOD[place.period.name])
    is_undoubted = (belief.doubts == "") & np.isfinite(reported)
    belief.doubts[is_undoubted & (place.cases > 1.05 * reported + 0.5)] = "arriving"
    belief.doubts[is_undoubted & (factors != 1)] = "redefined"
    if place.distrusted_weeks:
        first = max(len(cases) - place.distrusted_weeks, 0)
        is_short = (np.arange(len(cases)) >= first) & (reported < belief.likely[first])
        belief.doubts[is_short & (belief.doubts == "")] = "arriving"
        belief.cases[is_short] = np.maximum(belief.cases[is_short], belief.likely[first])
    return replace(place, cases=cases, reported=reported, belief=belief)
