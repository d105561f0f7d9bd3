"""Who has reported, and whether in time."""

from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from denguecast.dataset import Dataset, Place
from denguecast.record.entries import TYPED
from denguecast.settings import ReportingSettings
from denguecast.time.periods import year_of

# A place that has been silent for so long has closed or merged, and is no longer waited for.
_CLOSED_AFTER_WEEKS = 52


def awaited(dataset: Dataset, start: date) -> list[Place]:
    """The places that should report for the period, in the order of the office's own list."""
    places = {place.name: place for place in dataset.places + dataset.too_short if not place.is_unplaced}
    closed = np.datetime64(start - timedelta(weeks=_CLOSED_AFTER_WEEKS))
    return sorted(
        (place for place in places.values() if place.last_day > closed),
        key=lambda place: place.position_in_list,
    )


def returns(dataset: Dataset, start: date, settings: ReportingSettings) -> dict[str, Any]:
    """As `run.json` has it. `on_time` is None for counts that came with the office's first files."""
    places, period = awaited(dataset, start), dataset.period
    end = period.end(pd.Series([pd.Timestamp(start)]))[0].date()
    due, year = end + timedelta(days=settings.days_to_report(period)), (start + timedelta(days=3)).year
    reported, in_year, periods = [], 0, 0
    for place in places:
        step = int(place.calendar.number([start + timedelta(days=3)])[0])
        steps = np.arange(place.first_step, step + 1)
        steps = steps[year_of(pd.Series(place.calendar.start(steps))) == year]
        is_in = np.isin(steps, place.first_step + np.flatnonzero(np.isfinite(place.cases)))
        reported += [place.name] * bool(is_in[-1:].any())
        in_year, periods = in_year + int(is_in.sum()), periods + len(steps)
    return {
        "start": start.isoformat(),
        "end": end.isoformat(),
        "due": due.isoformat(),
        "expected": len(places),
        "missing": [place.name for place in places if place.name not in reported],
        "on_time": _on_time(dataset, reported, start, due),
        "year_reported": in_year,
        "year_expected": periods,
    }


def _on_time(dataset: Dataset, names: list[str], start: date, due: date) -> int | None:
    if not dataset.record or not dataset.saved_on:
        return None
    rows = dataset.record.statements.query("measure == 'cases'").dropna(subset="value")
    rows = rows[(rows.period_start == pd.Timestamp(start)) & rows.location.isin(names)]
    came = rows.known_from.dt.date.where(rows.source == TYPED, rows.source.map(dataset.saved_on))
    first = pd.to_datetime(came).groupby(rows.location).min()
    began = min(dataset.saved_on.values())
    return None if began > due else int((first <= pd.Timestamp(due)).sum())
