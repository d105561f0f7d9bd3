"""One value for each date, when rows repeat or a newer file revises an older one."""

from datetime import date
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from denguecast.ingest.findings import Findings, question
from denguecast.text.sentences import counted, text
from denguecast.text.terms import term

# Files copied together get times that differ by moments, in no meaningful order.
_SAME_MOMENT_SECONDS = 2
_NOTICEABLY_LATER_SECONDS = 120
_MANY_WEEKS = 12


def file_ranks(records: pd.DataFrame, rule: str, as_of: date | None) -> pd.Series:
    """A rank for each record's file. The highest is the newest; equal ranks cannot be told apart.

    By default the newer file is the one whose data reach the later date, then the one saved later.
    Under `as_of`, files that reach past that date were not known yet, so they rank last.
    """
    reached = (records.date + pd.to_timedelta(records.days - 1, unit="D")).where(records.value.notna())
    files = (
        records.assign(reach=reached)
        .groupby("file")
        .agg(reach=("reach", "max"), modified=("modified", "first"))
    )
    times = files.modified.sort_values()
    files["saved"] = (times.diff() > _SAME_MOMENT_SECONDS).cumsum()
    files["name"] = np.arange(len(files))
    files["reach"] = (
        files.reach.rank(method="dense")
        .fillna(0)
        .where(~(files.reach > pd.Timestamp(as_of or date.max)), -files.reach.rank(method="dense"))
    )
    order = {"latest_data": ["reach", "saved"], "modified": ["saved", "reach"], "name": ["name"]}
    return records.file.map(files.groupby(order[rule]).ngroup())


def settled(records: pd.DataFrame, keys: list[str], section: str, findings: Findings) -> pd.DataFrame:
    """Keep the newest file's value for each key. A blank never erases a value."""
    known = records.dropna(subset="value").sort_values("rank", kind="stable")
    is_repeated = known.duplicated(keys, keep=False)
    repeats = known[is_repeated]
    if repeats.empty:
        return known
    winners = repeats.drop_duplicates(keys, keep="last")
    pairs = repeats.drop(winners.index).merge(winners, on=keys, suffixes=("", "_new"))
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
            and (pairs.file == pair.file).sum() >= _MANY_WEEKS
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
        if section == "cases" and len(shared) >= _MANY_WEEKS and len(changed) > 0.8 * len(shared):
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


def _doubt_wholesale_change(old: str, new: str, shared: pd.DataFrame, findings: Findings) -> None:
    """Late reports change a few weeks. A file that changes nearly all may count something else."""
    totals = sorted([shared.value.sum(), shared.value_new.sum()])
    if totals[1] > 3 * totals[0] and shared.date.nunique() >= _MANY_WEEKS:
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
