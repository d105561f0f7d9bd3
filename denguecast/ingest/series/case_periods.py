"""From rows of cases to statements about each location's weeks or months."""

from collections import Counter
from datetime import date
from itertools import chain, compress
from typing import get_args

import numpy as np
import pandas as pd

from denguecast.ingest import limits
from denguecast.ingest.findings import Findings, question
from denguecast.ingest.rows.patients import SAME_ILLNESS_DAYS
from denguecast.ingest.rows.steps import A_MONTH, note_weekday_change, on_one_weekday
from denguecast.ingest.series.disagreements import in_order
from denguecast.record.statements import PLAIN
from denguecast.settings import CaseSettings, Weekday
from denguecast.text.sentences import counted, some, text
from denguecast.time.calendars import MONTHLY, Calendar, as_days, best_calendar
from denguecast.time.periods import MONTH, WEEK, Period

_SIDE_BY_SIDE = pd.Timedelta(weeks=4)
_STATED = ["value", "known_from", "rank", "file", "basis"]


def default_calendar(settings: CaseSettings) -> Calendar:
    return Calendar(get_args(Weekday).index(settings.first_weekday))


def with_known_period(records: pd.DataFrame, series: str) -> pd.DataFrame:
    """A file with one date is daily, weekly or monthly as the rest of its series is; alone, weekly.

    A month, whichever of its days stood for it, gets its first day and its true length.
    """
    stated = records.days.where(records.days > 0)
    days = stated.fillna(stated.groupby(records[series]).transform("min")).fillna(7).astype(int)
    if not (is_month := days >= A_MONTH).any():
        return records.assign(days=days)
    months = MONTHLY.number(records.date)
    return records.assign(
        days=days.mask(is_month, MONTHLY.days(months)),
        date=records.date.mask(is_month, MONTHLY.start(months)),
    )


def in_one_period(
    records: pd.DataFrame, settings: CaseSettings, findings: Findings
) -> tuple[pd.DataFrame, Period]:
    """Months if the files are by month, or if the settings ask for them."""
    is_month = records.days >= A_MONTH
    if is_month.all() and settings.period == "week":
        findings.problem(
            text(
                "{where}: is by month, and months cannot be split into weeks. Remove the setting "
                "`cases.period`.",
                where=records["where"].iloc[0],
            )
        )
    elif is_month.any() and settings.period == "week":
        sentence = text(
            "Tables by month are left out: {names}.", names=some(records["where"][is_month].unique())
        )
        findings.note("warning", sentence)
        return records[~is_month].copy(), WEEK
    elif is_month.any() and not is_month.all() and settings.period == "auto":
        first, other = (records["where"][rows].iloc[0] for rows in (is_month, ~is_month))
        choices: dict[str, object] = {
            text("days and weeks should be added up into months"): "month",
            text("only weeks should be read, and dates such as 202401 are weeks"): "week",
        }
        findings.ask(
            question(
                text("{first}: is by month, but {other} is not (`cases.period`).", first=first, other=other),
                "period",
                "cases",
                None,
                choices,
            )
        )
    return records, MONTH if is_month.any() or settings.period == "month" else WEEK


def _as_days(weeks: pd.DataFrame) -> pd.DataFrame:
    """Each week's cases, shared evenly by its days."""
    days = weeks.iloc[np.repeat(np.arange(len(weeks)), 7)]
    return days.assign(
        date=days.date + pd.to_timedelta(np.tile(np.arange(7), len(weeks)), "D"), value=days.value / 7
    )


def ended_by(records: pd.DataFrame, last_day: date) -> pd.DataFrame:
    return records[records.date + pd.to_timedelta(records.days - 1, unit="D") <= pd.Timestamp(last_day)]


def complete_line_lists(records: pd.DataFrame, settings: CaseSettings, findings: Findings) -> pd.DataFrame:
    """A patient list has no rows for days without patients: add them as zeros."""
    lists = records[records.is_line_list]
    if lists.empty:
        return records
    if settings.overlapping_line_lists == "add":
        lists = lists.assign(
            file=lists.file.iloc[0], rank=lists["rank"].max(), known_from=lists.known_from.max()
        )
        lists = _once_across_lists(lists, findings)
    first = dict.fromkeys(lists.columns.difference(["file", "location", "date", "value"]), "first")
    lists = lists.groupby(["file", "location", "date"], as_index=False).agg(
        first
        | {
            "value": "sum",
            "patients": "sum",
            "reports": "sum",
            "deaths": "sum" if lists.deaths.count() else "first",
        }
    )
    if settings.overlapping_line_lists == "auto":
        _refuse_doubtful_overlap(lists, findings)
    parts = [records[~records.is_line_list], lists]
    spans = lists.groupby("file").date.agg(["min", "max"]).sort_values("min")
    for (file, span), following in zip(spans.iterrows(), [*spans["min"].iloc[1:], None], strict=True):
        own = lists[lists.file == file]
        zeros = _zeros(own, span["min"], span["max"], own)
        parts.append(
            zeros[~(zeros.is_cut.astype(bool) & (zeros.date > own.date[own.is_cut.astype(bool)].max()))]
        )
        # A list speaks for the places that it lacks, unless they have lists of their own beside it.
        shared = spans["max"].clip(upper=span["max"]) - spans["min"].clip(lower=span["min"])
        beside = lists.location[lists.file.isin(spans.index[shared > _SIDE_BY_SIDE])]
        unlisted = lists.assign(
            rank=-1, known_from=records.known_from.min(), basis=PLAIN, days=own.days.iloc[0]
        )
        if len(elsewhere := unlisted[~unlisted.location.isin([*beside, *own.location])]):
            parts.append(_zeros(elsewhere, span["min"], span["max"], lists))
        if following is not None and 0 < (following - span["max"]).days <= 7:
            parts.append(_zeros(unlisted, span["max"], following, lists))
    return pd.concat(parts, ignore_index=True)


def _once_across_lists(lists: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """A patient whom two facilities list counts where they came first."""
    rows = lists.sort_values("date", kind="stable")
    last: dict[int, pd.Timestamp] = {}
    kept: dict[str, list[tuple[object, ...]]] = {"patients": [], "reports": []}
    for day, patients, reports in zip(rows.date, rows.patients, rows.reports, strict=True):
        is_new = [
            not who or who not in last or (day - last[who]).days > SAME_ILLNESS_DAYS for _, who in patients
        ]
        last |= {who: day for _, who in patients}
        for name, values in (("patients", patients), ("reports", reports)):
            kept[name].append(tuple(compress(values, is_new)))
    rows = rows.assign(**kept, value=[float(len(each)) for each in kept["patients"]])
    if n := int(lists.value.sum() - rows.value.sum()):
        findings.note(
            "dropped",
            counted(
                "{n} patient is in two lists, and counts once.",
                "{n} patients are in two lists, and count once.",
                n=n,
            ),
        )
    return rows


def _zeros(
    like: pd.DataFrame, first: pd.Timestamp, last: pd.Timestamp, present: pd.DataFrame
) -> pd.DataFrame:
    dates = pd.DataFrame(
        {
            "date": pd.date_range(
                first, last, freq="MS" if like.days.iloc[0] >= A_MONTH else f"{like.days.iloc[0]}D"
            )
        }
    )
    grid = like.drop_duplicates("location").drop(columns="date").merge(dates, how="cross")
    taken = pd.MultiIndex.from_frame(present[["location", "date"]])
    if like.days.iloc[0] >= A_MONTH:
        grid["days"] = grid.date.dt.days_in_month
    return grid[~pd.MultiIndex.from_frame(grid[["location", "date"]]).isin(taken)].assign(
        value=0.0, deaths=lambda rows: 0 * rows.deaths
    )


def _refuse_doubtful_overlap(lists: pd.DataFrame, findings: Findings) -> None:
    """A newer list that lacks many of the older one's patients may add to it rather than replace it."""
    files = [own for _, own in lists.sort_values("rank").groupby("file", sort=False)]
    for position, new in enumerate(files):
        for old in files[:position]:
            span = max(old.date.min(), new.date.min()), min(old.date.max(), new.date.max())
            before = old[old.date.between(*span) & old.location.isin(new.location)]
            after = new[new.date.between(*span) & new.location.isin(old.location)]
            listed_before, listed_after = (
                Counter(name for name, _ in chain(*part.patients)) for part in (before, after)
            )
            if (again := (listed_before & listed_after).total()) < 0.8 * listed_before.total():
                sentence = text(
                    "{new}: has only {again} of the {listed_before} patients that {old} lists for the "
                    "same days (`cases.overlapping_line_lists`).",
                    new=new.file.iloc[0],
                    again=again,
                    listed_before=listed_before.total(),
                    old=old.file.iloc[0],
                )
                choices: dict[str, object] = {
                    text("they are other patients"): "add",
                    text("it is a corrected list"): "replace",
                }
                findings.ask(question(sentence, "overlapping_line_lists", "cases", None, choices))


def case_periods(
    name: str, records: pd.DataFrame, period: Period, settings: CaseSettings, findings: Findings
) -> tuple[Calendar, pd.DataFrame] | None:
    """One calendar, and every statement about its periods, by their numbers. None if there can be none."""
    weekly, daily = records[records.days == 7], records[records.days == 1]
    starts = as_days(weekly.date)
    if ((moved := on_one_weekday(starts)) != starts).any():
        note_weekday_change(starts, moved, findings, name)
        weekly = weekly.assign(date=moved)
    calendar = best_calendar(weekly.date) if len(weekly) else default_calendar(settings)
    if period == MONTH:
        daily = in_order(pd.concat([_as_days(weekly), daily]))
        weekly, calendar = records[records.days >= A_MONTH], MONTHLY
    for stray in weekly[~calendar.fits(weekly.date)].itertuples():
        findings.problem(
            text(
                "{where}, row {row}: {date:%A %Y-%m-%d} does not start a week like the other dates. "
                "Correct it; if it ends a week, set `cases.date_marks`.",
                where=stray.where,
                row=stray.row,
                date=stray.date,
            ),
            name,
            f"{stray.where}, weekdays",
        )
    counts = weekly.set_axis(calendar.number(weekly.date))[_STATED]
    if len(daily):
        counts = in_order(pd.concat([_summed(name, daily, calendar, settings, findings), counts]))
    steps = np.unique(counts.index)
    if counts.empty:
        sentence = text(
            "{where}: {name} has no {period} with all its days. Give every day a row.",
            where=records["where"].iloc[0],
            name=name,
            period=period.name,
        )
        if settings.absent_days_are_zero:
            findings.problem(sentence, name)
        else:
            findings.ask(
                question(
                    sentence,
                    "absent_days_are_zero",
                    "cases",
                    None,
                    {text("days without cases are left out"): True},
                ),
                name,
            )
        return None
    if period == MONTH and len(steps) > 3 and np.diff(steps).min() > 1:
        findings.problem(
            text(
                "{where}: {name} has no two months in a row, as in a table by quarter. Give a count for "
                "every month.",
                where=records["where"].iloc[0],
                name=name,
            ),
            name,
        )
        return None
    if np.ptp(steps) > period.per_year * limits.SPAN_YEARS:
        findings.problem(
            text(
                "{where}: the dates span more than the limit of {span_years} years. Look for a mistyped "
                "year.",
                where=records["where"].iloc[0],
                span_years=limits.SPAN_YEARS,
            ),
            name,
        )
        return None
    return calendar, counts


def _summed(
    name: str, daily: pd.DataFrame, calendar: Calendar, settings: CaseSettings, findings: Findings
) -> pd.DataFrame:
    """A period is stated once all its days are, and again whenever one of them changes."""
    days = daily
    if settings.absent_days_are_zero:
        spanned = daily.drop_duplicates("date").set_index("date").sort_index()[_STATED].asfreq("D")
        absent = spanned.fillna({"value": 0.0}).bfill()[spanned.value.isna()]
        days = in_order(pd.concat([daily, absent.reset_index()]))
    days = days.set_axis(calendar.number(days.date))
    before = days.groupby("date").value.shift()
    sums = days[_STATED].assign(value=(days.value - before.fillna(0)).groupby(level=0).cumsum().round(6))
    is_whole = before.isna().groupby(level=0).cumsum() >= calendar.days(days.index)
    partial = days.index.unique().difference(days.index[is_whole])
    if calendar == MONTHLY:
        sums["value"] = sums.value.round()
    if len(partial):
        findings.note(
            "dropped",
            text(
                "Weeks that lack some days of cases are left out: {weeks}.",
                weeks=some(calendar.start(partial)),
            ),
            name,
        )
    if (
        len(partial) > max(2, days.index.nunique() / 10)
        and ((daily.value > 0) & (daily.value % 1 == 0)).all()  # Fractions are weeks, spread over their days.
        and not settings.absent_days_are_zero
    ):
        doubt = text(
            "No day has 0 cases. If such days are left out, set `cases.absent_days_are_zero = true`."
        )
        findings.note("warning", doubt, name)
    return sums[is_whole]
