"""From case records to each location's consecutive weeks."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from itertools import chain
from typing import get_args

import numpy as np
import pandas as pd

from denguecast.calendars import Calendar, as_days, best_calendar
from denguecast.dataset import Floats
from denguecast.ingest import limits
from denguecast.ingest.findings import Findings
from denguecast.notes import some, text
from denguecast.settings import CaseSettings, Weekday


@dataclass(frozen=True)
class CaseWeeks:
    calendar: Calendar
    first_week: int
    cases: Floats


def default_calendar(settings: CaseSettings) -> Calendar:
    return Calendar(get_args(Weekday).index(settings.first_weekday))


def with_known_period(records: pd.DataFrame, series: str) -> pd.DataFrame:
    """A file with one date is daily or weekly as the rest of its series is; alone, weekly."""
    stated = records.days.where(records.days > 0)
    return records.assign(
        days=stated.fillna(stated.groupby(records[series]).transform("min")).fillna(7).astype(int)
    )


def ended_by(records: pd.DataFrame, last_day: date) -> pd.DataFrame:
    return records[records.date + pd.to_timedelta(records.days - 1, unit="D") <= pd.Timestamp(last_day)]


def complete_line_lists(records: pd.DataFrame, settings: CaseSettings, findings: Findings) -> pd.DataFrame:
    """A patient list has no rows for days without patients: add them as zeros."""
    lists = records[records.is_line_list]
    if lists.empty:
        return records
    if settings.overlapping_line_lists == "add":
        lists = lists.assign(file=lists.file.iloc[0], rank=lists["rank"].max())
    first = dict.fromkeys(lists.columns.difference(["file", "location", "date", "value"]), "first")
    lists = lists.groupby(["file", "location", "date"], as_index=False).agg(
        first | {"value": "sum", "patients": "sum"}
    )
    if settings.overlapping_line_lists == "auto":
        _refuse_doubtful_overlap(lists, findings)
    parts = [records[~records.is_line_list], lists]
    spans = lists.groupby("file").date.agg(["min", "max"]).sort_values("min")
    for (file, span), following in zip(spans.iterrows(), [*spans["min"].iloc[1:], None], strict=True):
        own = lists[lists.file == file]
        parts.append(_zeros(own, span["min"], span["max"], own))
        is_continued = following is not None and 0 < (following - span["max"]).days <= 7
        unlisted = lists.assign(rank=-1, days=own.days.iloc[0])
        parts.append(_zeros(unlisted, span["min"], following if is_continued else span["max"], lists))
    return pd.concat(parts, ignore_index=True)


def _zeros(
    like: pd.DataFrame, first: pd.Timestamp, last: pd.Timestamp, present: pd.DataFrame
) -> pd.DataFrame:
    dates = pd.DataFrame({"date": pd.date_range(first, last, freq=f"{like.days.iloc[0]}D")})
    grid = like.drop_duplicates("location").drop(columns="date").merge(dates, how="cross")
    taken = pd.MultiIndex.from_frame(present[["location", "date"]])
    return grid[~pd.MultiIndex.from_frame(grid[["location", "date"]]).isin(taken)].assign(value=0.0)


def _refuse_doubtful_overlap(lists: pd.DataFrame, findings: Findings) -> None:
    """A newer list that lacks many of the older one's patients may add to it rather than replace it."""
    files = [own for _, own in lists.sort_values("rank").groupby("file", sort=False)]
    for position, new in enumerate(files):
        for old in files[:position]:
            span = max(old.date.min(), new.date.min()), min(old.date.max(), new.date.max())
            before = old[old.date.between(*span) & old.location.isin(new.location)]
            after = new[new.date.between(*span) & new.location.isin(old.location)]
            listed_before, listed_after = (Counter(chain(*part.patients)) for part in (before, after))
            if (again := (listed_before & listed_after).total()) < 0.8 * listed_before.total():
                findings.problem(
                    f"{new.file.iloc[0]}: has only {again} of the {listed_before.total()} patients that "
                    f"{old.file.iloc[0]} lists for the same days. Set `cases.overlapping_line_lists` to "
                    '"add" if they are other patients, or "replace" if it is a corrected list.'
                )


def case_weeks(
    name: str, records: pd.DataFrame, settings: CaseSettings, findings: Findings
) -> CaseWeeks | None:
    """Sum days into weeks and lay the weeks on one calendar. None if that cannot be done."""
    weekly, daily = records[records.days == 7], records[records.days == 1]
    calendar = best_calendar(weekly.date) if len(weekly) else default_calendar(settings)
    for stray in weekly[~calendar.fits(weekly.date)].itertuples():
        findings.problem(
            f"{stray.where}, row {stray.row}: {stray.date:%A %Y-%m-%d} does not start a week like "
            "the other dates. Correct it; if it ends a week, set `cases.date_marks`.",
            name,
            f"{stray.where}, weekdays",
        )
    weeks = weekly.set_axis(calendar.number(weekly.date))[["value", "rank"]]
    if len(daily):
        weeks = pd.concat([_summed(name, daily, calendar, settings, findings), weeks])
    counts = weeks.sort_values("rank", kind="stable").value.groupby(level=0).last()
    if counts.empty:
        findings.problem(
            f"{records['where'].iloc[0]}: {name} has no week with all seven days. Give every day a "
            "row, or set `cases.absent_days_are_zero = true` if days without cases are left out.",
            name,
        )
        return None
    first, last = int(counts.index[0]), int(counts.index[-1])
    if last - first > 52 * limits.SPAN_YEARS:
        findings.problem(
            f"{records['where'].iloc[0]}: the dates span more than the limit of "
            f"{limits.SPAN_YEARS} years. Look for a mistyped year.",
            name,
        )
        return None
    return CaseWeeks(calendar, first, counts.reindex(range(first, last + 1)).to_numpy(dtype=float))


def _summed(
    name: str, daily: pd.DataFrame, calendar: Calendar, settings: CaseSettings, findings: Findings
) -> pd.DataFrame:
    weeks = daily.groupby(calendar.number(daily.date)).agg(
        value=("value", "sum"), rank=("rank", "max"), days=("value", "size")
    )
    if settings.absent_days_are_zero:
        days = as_days(daily.date)
        spanned = pd.Series(calendar.number(np.arange(days.min(), days.max() + 1))).value_counts()
        weeks = weeks.reindex(spanned.index.sort_values(), fill_value=0).assign(days=spanned)
    partial = weeks.index[weeks.days < 7]
    if len(partial):
        findings.note(
            "dropped",
            text(
                "Weeks with fewer than seven days of cases are left out: {weeks}.",
                weeks=some(calendar.start(partial)),
            ),
            name,
        )
    return weeks.drop(partial)[["value", "rank"]]
