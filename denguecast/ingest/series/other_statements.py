"""What files state beside their counts: deaths, the larva-free rate, and counts that were taken back."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from denguecast.record.statements import MEASURES
from denguecast.time.calendars import Calendar

_KEYS = ["location", "date", "days"]
_COLUMNS = ["location", "period_start", "measure", "value", "known_from", "source", "basis"]


def other_statements(rows: pd.DataFrame, calendars: Mapping[str, Calendar]) -> pd.DataFrame:
    """`rows` are dated records. Deaths add up over a period's days or weeks, and rates are averaged."""
    if rows[list(MEASURES[1:])].isna().all(axis=None) and not rows.is_blank.any():
        return pd.DataFrame(columns=_COLUMNS)
    rows = rows[rows.location.isin(calendars)].sort_values(["known_from", "rank"], kind="stable")
    blanked = _blanked(rows)
    parts = [blanked.assign(measure="cases", value=np.nan)]
    for measure in MEASURES[1:]:
        own = pd.concat(
            [rows.dropna(subset=measure), blanked[blanked[measure].isna() & (measure == "deaths")]]
        )
        own = own[own[measure].notna() | own.duplicated(_KEYS)].sort_values(
            ["known_from", "rank"], kind="stable"
        )
        parts.append(own.assign(measure=measure, value=own[measure]))
    found = [_by_period(own, calendars[name]) for name, own in pd.concat(parts).groupby("location")]
    return pd.concat(found or [pd.DataFrame(columns=_COLUMNS)], ignore_index=True)


def _by_period(rows: pd.DataFrame, calendar: Calendar) -> pd.DataFrame:
    middles = rows.date + pd.to_timedelta(3 * (rows.days == 7), "D")
    rows = rows.assign(period_start=calendar.start(calendar.number(middles))).rename(
        columns={"file": "source"}
    )
    is_part = rows.days < calendar.period.days - 4
    parts = (
        rows[is_part]
        .drop_duplicates([*_KEYS, "measure"], keep="last")
        .groupby(["period_start", "measure"], as_index=False)
    )
    summed = parts.last().assign(
        value=parts.value.sum().value.where(parts.last().measure == "deaths", parts.value.mean().value)
    )
    rows = pd.concat([summed, rows[~is_part]])
    return rows[rows.value.ne(rows.groupby(["period_start", "measure"]).value.shift().to_numpy())][_COLUMNS]


def _blanked(rows: pd.DataFrame) -> pd.DataFrame:
    """Empty cells with which a running record takes back what an older one had.

    The cell must follow counts of its own location, in a period that its file has reached. A form for one
    period that leaves a place empty says nothing of that place, and no record takes back what a form said.
    """
    counts = rows.dropna(subset="value")
    blanks = rows[rows.is_blank.astype(bool) & (rows.days >= 7) & rows.reported_by.isna()]
    if blanks.empty or rows.file.nunique() < 2:
        return blanks[:0]
    first = blanks.join(
        counts.groupby(["file", "location"]).date.min().rename("first"), on=["file", "location"]
    )["first"]
    blanks = blanks[
        (blanks.date > first) & (blanks.date <= blanks.file.map(counts.groupby("file").date.max()))
    ]
    standing = blanks[_KEYS].join(
        counts.drop_duplicates(_KEYS, keep="last").set_index(_KEYS)[["rank", "file"]], on=_KEYS
    )
    is_record = standing.file.map(counts.groupby("file").date.nunique()) > 1
    return blanks[(standing["rank"] < blanks["rank"]) & is_record].drop_duplicates(_KEYS)
