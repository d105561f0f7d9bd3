"""The figures of the min-max chart: a year's months against the lowest and highest of five years before."""

from dataclasses import dataclass

import pandas as pd

from denguecast.issuing.indicators import Counts
from denguecast.results import Tables
from denguecast.time.periods import MONTH

_EARLIER_YEARS, _MONTHS_AHEAD, _MOSTLY_REPORTED = 5, 3, 0.8
_LEVELS = {0.05: "low", 0.5: "middle", 0.95: "high"}


@dataclass(frozen=True)
class MinMax:
    """`months` has a row for each month's first day, from January until the year or the forecast ends.

    Its columns are `cases`, `is_partial`, the earlier years' `min`, `median` and `max`, and the forecast's
    `low`, `middle` and `high`.
    """

    year: int
    earlier_years: list[int]
    months: pd.DataFrame


def min_max(location: str, counts: Counts, tables: Tables) -> MinMax:
    rows, year = counts.rows[counts.rows.location == location], int(counts.rows.year.max())
    by_month = rows.groupby(["year", "month"])
    cases, periods = by_month.cases.sum(min_count=1), by_month.share.sum()
    # A month has four weeks or more. One that lacks much would pass for a low one.
    expected = by_month.size().clip(lower=1 if counts.period == MONTH else 4)
    earlier = cases[periods >= _MOSTLY_REPORTED * expected].loc[year - _EARLIER_YEARS : year - 1]
    ahead = _ahead(location, counts, tables)
    starts = pd.date_range(f"{year}-01-01", max([pd.Timestamp(year, 12, 1), *ahead.index]), freq="MS")
    own = list(zip(starts.year, starts.month, strict=True))
    months = earlier.groupby("month").agg(["min", "median", "max"]).reindex(starts.month).set_axis(starts)
    months = months.assign(
        cases=cases.reindex(own).to_numpy(),
        is_partial=(periods < expected).reindex(own, fill_value=False).to_numpy(),
    )
    return MinMax(year, earlier.index.unique("year").tolist(), months.join(ahead))


def _ahead(location: str, counts: Counts, tables: Tables) -> pd.DataFrame:
    name, columns = (
        ("forecast", ["target_end_date", "output_type_id", "value"])
        if counts.period == MONTH
        else ("month_totals", ["first_day", "quantile", "total_cases"])
    )
    if name not in tables or (rows := tables[name].loc[tables[name].location == location, columns]).empty:
        return pd.DataFrame(index=pd.DatetimeIndex([]), columns=list(_LEVELS.values()), dtype=float)
    wide = rows.pivot(index=columns[0], columns=columns[1], values=columns[2])[list(_LEVELS)].rename(
        columns=_LEVELS
    )
    return wide.set_axis(pd.DatetimeIndex(wide.index).to_period("M").to_timestamp()).head(_MONTHS_AHEAD)
