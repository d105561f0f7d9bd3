"""When each file was known, and what is said where files or rows disagree."""

from datetime import date
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from denguecast.ingest.findings import Findings, question
from denguecast.record.statements import EXPORT, GIVEN, PLAIN, standing
from denguecast.settings import CaseSettings
from denguecast.text.sentences import counted, text
from denguecast.text.terms import term

# Files copied together get times that differ by moments, in no meaningful order.
_SAME_MOMENT_SECONDS = 2
_NOTICEABLY_LATER_SECONDS, _SEVERAL_PLACES = 120, 3
_MANY_PERIODS, _MANY_ZEROED, _MANY_ZEROED_CASES = 12, 4, 20


def dated(records: pd.DataFrame, rule: str, keys: list[str], named: pd.Series | None = None) -> pd.DataFrame:
    """With each file's `rank`, `known_from` and `basis`. The newest ranks highest; a tie has no newer.

    By default the newer file is the one whose data reach the later date, then the one saved later.
    A file in `named` reaches the day of its download.
    """
    reached = (records.date + pd.to_timedelta(records.days - 1, unit="D")).where(records.value.notna())
    if "is_line_list" in records and (records.value == 0).any():
        # A period in which a file has nothing but zeros, for several places, may not have been filled in.
        periods = records.value.groupby([records.file, records.date])
        is_filled = (
            (periods.transform("max") > 0)
            | (periods.transform("count") < _SEVERAL_PLACES)
            | records.is_line_list
        )
        reached = reached.where(is_filled | ~is_filled.groupby(records.file).transform("any"))
    if "reported_by" in records:
        reached = records.reported_by.fillna(reached)
    if records.file.nunique() == 1 and (named is None or named.empty):
        reach = reached.max() if reached.count() else records.date.min()
        return records.assign(rank=0, known_from=pd.Series(reach, records.index, reached.dtype), basis=PLAIN)
    files = (
        records.assign(reach=reached)
        .groupby("file")
        .agg(reach=("reach", "max"), modified=("modified", "first"))
    )
    times = files.modified.sort_values()
    files["saved"] = (times.diff() > _SAME_MOMENT_SECONDS).cumsum()
    files["name"] = np.arange(len(files))
    order = {"latest_data": ["reach", "saved"], "modified": ["saved", "reach"], "name": ["name"]}
    files["reach"] = files.reach.fillna(records.date.min())
    if named is not None and len(named):
        files["reach"] = named.reindex(files.index).fillna(files.reach)
    if "is_line_list" in records:
        # A report for one period that is sent in later corrects that period, however far the others reach.
        is_report = records[~records.is_line_list].groupby("file").date.nunique().reindex(files.index) == 1
        so_far = files.groupby("saved").reach.max().cummax().shift().reindex(files.saved).to_numpy()
        files["reach"] = files.reach.mask(
            is_report & (so_far > files.reach) & (named is None or named.empty), so_far
        )
    files["rank"] = files.groupby(order[rule]).ngroup()
    files["known_from"] = files.sort_values("rank").reach.cummax()
    records = records.join(files[["rank", "known_from"]], on="file")
    if len(files) == 1:
        return records.assign(basis=PLAIN)
    stated = records.dropna(subset="value")[[*keys, "file", "known_from"]].drop_duplicates()
    again = stated[stated.date == stated.groupby("file").date.transform("max")].merge(stated, on=keys)
    exports = again[again.known_from_y > again.known_from_x][["file_x", "file_y"]].to_numpy().ravel()
    return records.assign(basis=np.where(records.file.isin(exports), EXPORT, PLAIN))


def in_order(records: pd.DataFrame) -> pd.DataFrame:
    """As they were stated, without the blanks."""
    return records.dropna(subset="value").sort_values(["known_from", "rank"], kind="stable")


def settled(
    records: pd.DataFrame, keys: list[str], day: date, section: str, findings: Findings
) -> pd.DataFrame:
    """The row that stood on the day for each key. What it replaced, or disagrees with, is named."""
    known = in_order(records)
    # A dated count is there to be revised, so that is no news.
    known = known[~((known.basis == GIVEN) & known.duplicated(keys, keep="last"))]
    is_repeated = known.duplicated(keys, keep=False)
    repeats = known[is_repeated]
    if repeats.empty:
        return known
    winners = standing(repeats, keys, day)
    pairs = repeats.drop(winners.index).merge(winners, on=keys, suffixes=("", "_new"))
    pairs = pairs[pairs.known_from <= pairs.known_from_new]
    differs = ~np.isclose(pairs.value, pairs.value_new, rtol=1e-9, atol=1e-9)
    if n := len(
        pairs[~differs & ~pairs.get("is_line_list", np.False_)].drop_duplicates(["where", "row", "date"])
    ):
        findings.note(
            "dropped",
            counted(
                "{n} repeated {kind} row counts once.",
                "{n} repeated {kind} rows count once.",
                n=n,
                kind=term(section),
            ),
        )
    is_tied = pairs["rank"] == pairs.rank_new
    tied = pairs[differs & is_tied]
    for pair in tied[
        (tied.file == tied.file_new) | ~tied.duplicated(["file", "file_new", "location"])
    ].itertuples():
        sentence = text(
            "{where}, row {row}: {what} on {date:%Y-%m-%d} is {value:g}, but {value_new:g} in "
            "{where_2}, row {row_new}.",
            where=pair.where,
            row=pair.row,
            what=term(getattr(pair, "variable", "cases")),
            date=pair.date,
            value=pair.value,
            value_new=pair.value_new,
            where_2=pair.where_new,
            row_new=pair.row_new,
        )
        location = pair.location if section == "cases" else None
        if pair.file == pair.file_new:
            findings.problem(
                text("{sentence} Keep the right row.", sentence=sentence),
                location,
                f"{pair.where}, conflicts",
            )
        elif (
            pair.location == "all"
            and differs[pairs.file == pair.file].mean() > 0.5
            and (pairs.file == pair.file).sum() >= _MANY_PERIODS
        ):
            for file in (pair.file, pair.file_new):
                name = (
                    PurePosixPath(file).parent.name
                    if len(PurePosixPath(file).parts) > 1
                    and PurePosixPath(pair.file).name == PurePosixPath(pair.file_new).name
                    else PurePosixPath(file).stem
                )
                answers: dict[str, object] = {
                    text("it is a location of its own, such as {name!r}", name=name): name
                }
                doubt = text(" The two differ in most weeks. If one is outdated, remove it.")
                findings.ask(question(sentence + doubt, "location_name", section, file, answers))
        else:
            choices: dict[str, object] = {
                text("{max}, the later by name, is the newer", max=max(pair.file, pair.file_new)): "name"
            }
            sentence += text(" Neither file is newer: remove the outdated one.")
            findings.ask(question(sentence, "newest_file", section, None, choices), location)
    for (old, new), changed in pairs[differs & ~is_tied].groupby(["file", "file_new"]):
        first = changed.iloc[0]
        findings.note(
            "revised",
            counted(
                "{new} replaces {n} value of {old}, such as {before:g} by {after:g} on {day}.",
                "{new} replaces {n} values of {old}, such as {before:g} by {after:g} on {day}.",
                new=new,
                old=old,
                n=len(changed),
                before=first.value,
                after=first.value_new,
                day=f"{first.date:%Y-%m-%d}" + (f" ({first.location})" if section == "cases" else ""),
            ),
        )
        shared = pairs[(pairs.file == old) & (pairs.file_new == new)]
        if section == "cases" and len(shared) >= _MANY_PERIODS and len(changed) > 0.8 * len(shared):
            _doubt_wholesale_change(old, new, shared, findings)
        if first.modified > first.modified_new + _NOTICEABLY_LATER_SECONDS:
            findings.note(
                "warning",
                text(
                    "{old} was saved after {new}, yet ranks as older. If it holds corrections, "
                    'set `{section}.newest_file = "modified"`.',
                    old=old,
                    new=new,
                    section=section,
                ),
            )
    return pd.concat([known[~is_repeated], winners])


def without_wiping_zeros(records: pd.DataFrame, settings: CaseSettings, findings: Findings) -> pd.DataFrame:
    """A newer file that turns a place's many cases into zeros has more likely lost than corrected them."""
    if records.file.nunique() < 2:
        return records
    rows = in_order(records[~records.is_line_list & records.reported_by.isna()])
    before = (
        rows.assign(value=rows.value.where(rows.value > 0))
        .groupby(["location", "date", "days"])
        .value.ffill()
    )
    wiped = rows.assign(before=before)[(rows.value == 0) & (before > 0)]
    for (file, name), own in wiped.groupby(["file", "location"]):
        answer = settings.for_file(file).zeros_replace_counts
        if answer or len(own) < _MANY_ZEROED or own.before.sum() < _MANY_ZEROED_CASES:
            continue
        records = records.drop(own.index)
        if answer is None:
            sentence = text(
                "{file}: has zeros for {n} weeks of {name} in which earlier files have {cases:g} cases. The "
                "earlier counts stand (`zeros_replace_counts`).",
                file=file,
                n=len(own),
                name=name,
                cases=own.before.sum(),
            )
            choices: dict[str, object] = {
                text("the earlier counts are right"): False,
                text("the zeros are right"): True,
            }
            findings.wonder(question(sentence, "zeros_replace_counts", "cases", file, choices))
    return records


def _doubt_wholesale_change(old: str, new: str, shared: pd.DataFrame, findings: Findings) -> None:
    """Late reports change a few weeks. A file that changes nearly all may count something else."""
    totals = sorted([shared.value.sum(), shared.value_new.sum()])
    if totals[1] > 3 * totals[0] and shared.date.nunique() >= _MANY_PERIODS:
        findings.problem(
            text(
                "{new}: has {shared:g} cases on dates for which {old} has {shared_2:g}. If it counts "
                "another place, give both a location column; otherwise remove one of them.",
                new=new,
                shared=shared.value_new.sum(),
                old=old,
                shared_2=shared.value.sum(),
            )
        )
    else:
        doubt = text(
            "{new} changes nearly every count of {old}. Check that both count the same thing.",
            new=new,
            old=old,
        )
        findings.note("warning", doubt)
