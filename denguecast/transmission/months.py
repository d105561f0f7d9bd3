"""The study's method on monthly data: months are spread over weeks, and its results gathered again."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

from denguecast.dataset import Floats, Place
from denguecast.numerics.gaps import bridged
from denguecast.results import Results
from denguecast.text.notes import Note, in_period
from denguecast.text.sentences import text
from denguecast.time.calendars import MONTHLY, Calendar, as_days
from denguecast.time.periods import WEEK

_WEEKS = Calendar(6)


def spread(totals: Floats, first_month: int, weeks: np.ndarray) -> Floats:
    """Each week's part of the monthly totals.

    A monotone cubic through the running total keeps every month's total, and gives no negative week. A week
    that reaches outside the months is scaled up from the days inside.
    """
    if np.isnan(totals).all():
        return np.full(len(weeks), np.nan)
    edges = MONTHLY.start(first_month + np.arange(len(totals) + 1)).astype(int)
    running = PchipInterpolator(edges, np.append(0, np.cumsum(bridged(totals))))
    days = np.clip(_WEEKS.start(np.append(weeks, weeks[-1] + 1)).astype(int), edges[0], edges[-1])
    values = np.maximum(np.diff(running(days)), 0) * 7 / np.diff(days)
    return np.where(np.isnan(totals[MONTHLY.number(_WEEKS.start(weeks) + 3) - first_month]), np.nan, values)


def _weeks_within(first_month: int, last_month: int) -> np.ndarray:
    """Those whose middle day lies in the months."""
    first, last = _WEEKS.number([MONTHLY.start(first_month) + 3, MONTHLY.end(last_month) - 3])
    return np.arange(first, last + 1)


def in_weeks(place: Place) -> Place:
    if place.period == WEEK:
        return place
    start = place.first_step - place.lead_in
    weeks, climate_weeks = (_weeks_within(first, place.last_step) for first in (place.first_step, start))
    rain, *means = place.climate.T
    # A mean, times the days of its month, is a total. The shift keeps cold months from going negative.
    days, shift = MONTHLY.days(start + np.arange(len(rain))), 100
    climate = [spread(rain, start, climate_weeks)]
    climate += [spread((values + shift) * days, start, climate_weeks) / 7 - shift for values in means]
    cases = spread(place.cases, place.first_step, weeks)
    return replace(
        place, calendar=_WEEKS, first_step=int(weeks[0]), cases=cases, climate=np.column_stack(climate)
    )


def by_month(table: pd.DataFrame) -> pd.DataFrame:
    """Means of a month's weeks. Cases become the month's total, and a flag is set if any week has it."""
    if "period_start" not in table or table.empty:
        return table
    months = MONTHLY.start(MONTHLY.number(as_days(table.period_start) + 3))
    keys = [name for name in ("location", "driver", "system") if name in table]
    how = {
        name: "any" if name.startswith("is_") else "mean"
        for name in table
        if name not in (*keys, "period_start")
    }
    found = (
        table.assign(period_start=months)
        .groupby([*keys, "period_start"], sort=False, as_index=False)
        .agg(how)
    )
    if "cases_smoothed" in found:
        found["cases_smoothed"] *= found.period_start.dt.days_in_month / 7
    return found[list(table)]


def as_read(results: Results, place: Place) -> Results:
    """The method's results in the period of the place that was read."""
    if place.period == WEEK:
        return results
    limit = text(
        "For the fit, each month was spread over its weeks. B(t) cannot show changes that last under two "
        "months, nor lags shorter than one, and its scores are flattered by that smoothness."
    )
    notes = in_period([*results.notes, Note("assumed", limit)], WEEK)
    return replace(
        results, tables={name: by_month(table) for name, table in results.tables.items()}, notes=notes
    )
