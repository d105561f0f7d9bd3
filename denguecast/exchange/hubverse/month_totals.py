"""A weekly run's month totals as the monthly target, and the counts that score them."""

import numpy as np
import pandas as pd

from denguecast.store.schemas import SCHEMAS
from denguecast.time.calendars import MONTHLY, SIX_DAYS, as_days, best_calendar
from denguecast.time.periods import MONTH


def monthly_quantiles(totals: pd.DataFrame, weekly: pd.DataFrame) -> pd.DataFrame:
    """They share the reference date of the `weekly` forecast, so the month under way is horizon 0."""
    rows = totals.merge(weekly[["location", "reference_date"]].drop_duplicates())
    return rows.assign(
        target=MONTH.target,
        horizon=MONTHLY.number(rows.first_day) - MONTHLY.number(rows.reference_date),
        target_end_date=MONTH.end(rows.first_day),
        output_type="quantile",
        output_type_id=rows["quantile"],
        value=rows.total_cases,
    )[SCHEMAS["forecast"].names]


def whole_months(weeks: pd.DataFrame) -> pd.DataFrame:
    """Each month that has all its weeks. A week is shared evenly by its seven days, as in the totals."""
    parts = []
    for location, own in weeks.groupby("location"):
        starts = as_days(own.target_end_date) - SIX_DAYS
        calendar, months = best_calendar(starts), MONTHLY.number([starts.min(), starts.max() + SIX_DAYS])
        days = np.arange(MONTHLY.start(months)[0], MONTHLY.end(months)[1] + 1)
        # Weeks that restart on 1 January leave the last day or two of a year in none.
        days = days[days <= calendar.end(calendar.number(days))]
        daily = own.cases.set_axis(calendar.number(starts)).reindex(calendar.number(days)) / 7
        totals = daily.groupby(MONTHLY.number(days)).agg(["sum", "count", "size"]).query("count == size")
        ends = MONTHLY.end(totals.index)
        parts.append(pd.DataFrame({"location": location, "target_end_date": ends, "cases": totals["sum"]}))
    return pd.concat(parts).round({"cases": 0})
