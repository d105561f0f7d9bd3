"""Deciding which rows belong to one location, and what it is called."""

from difflib import SequenceMatcher
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from denguecast.ingest.findings import Findings
from denguecast.ingest.names import kind_and_name, name_key
from denguecast.settings import CaseSettings
from denguecast.text.questions import Choice, Question
from denguecast.text.sentences import some, text

_ALIKE = 0.88  # `Jakarta Barat` and `Jakarta Pusat` are 0.75 alike.
# In a list of patients, a namesake needs so many of them, or this share. Fewer are slips.
_LEAST_PATIENTS, _LEAST_SHARE = 5, 0.2


def name_locations(
    records: pd.DataFrame, settings: CaseSettings, findings: Findings
) -> tuple[pd.DataFrame, dict[str, list[str]]]:
    """Give every spelling of a place one name. Also return the names that each spelling became."""
    unnamed = records.location == ""
    if unnamed.any() and not unnamed.all() and settings.location_name == "all":
        where, file = records[unnamed].iloc[0][["where", "file"]]
        name = PurePosixPath(file).stem
        choices = (
            Choice(text("it is a total of the others, or not needed"), {"skip": True}),
            Choice(text("it is a location of its own, such as {name!r}", name=name), {"location_name": name}),
        )
        is_alone = not (records.file[~unnamed] == file).any()
        sentence = text(
            "{where}: names no location, while other tables do. Add a location column, or set "
            "`cases.location_name`.",
            where=where,
        )
        findings.ask(
            Question(sentence, "location_name", "cases", (file,), choices if is_alone else choices[1:])
        )
    typed = records.location.mask(unnamed, settings.location_name)
    aliases = {name_key(old): new for old, new in settings.aliases.items()}
    names = typed.map({name: aliases.get(name_key(name), name) for name in typed.unique()})
    records = records.assign(
        location=_one_spelling(names, findings), parent=_one_spelling(records.parent, findings)
    )
    records["parent"] = _one_parent(records, findings)
    parents = records[records.parent != ""].groupby("location").parent.nunique()
    is_namesake = records.location.isin(parents.index[parents > 1])
    records.loc[is_namesake, "location"] += " (" + records.parent[is_namesake] + ")"
    became = records.location.groupby(typed.map({n: name_key(n) for n in typed.unique()})).unique()
    return records, {key: list(names) for key, names in became.items()}


def _one_parent(records: pd.DataFrame, findings: Findings) -> pd.Series:
    """A parent that was respelled, or slipped in a list of patients, becomes the location's usual one."""
    parents = records.parent.copy()
    counts = records.groupby("location").parent.nunique()
    for location, own in records[records.location.isin(counts.index[counts > 1])].groupby("location"):
        is_list = own.is_line_list.all()
        sizes = own.groupby("parent").value.agg("sum" if is_list else "size").drop("", errors="ignore")
        dates, kept = own.groupby("parent").date.agg(set), list[str]()
        for parent, size in sizes.sort_values(ascending=False, kind="stable").items():
            same = [
                usual
                for usual in kept
                if _are_alike(parent, usual) and (is_list or not dates[parent] & dates[usual])
            ]
            is_slip = is_list and size < max(min(_LEAST_PATIENTS, _LEAST_SHARE * sizes.sum()), 2)
            if same := same or kept[: bool(is_slip)]:
                parents[own.index[own.parent == parent]] = same[0]
                findings.note(
                    "assumed",
                    text("Its parent {name} is taken to be {usual}.", name=parent, usual=same[0]),
                    location,
                )
            else:
                kept.append(parent)
        if is_list or len(kept) == 1:
            parents[own.index[own.parent == ""]] = kept[0]
    return parents


def _are_alike(first: str, second: str) -> bool:
    """`Bogor` may be `Kab. Bogor`, but `Kota Bogor` is not."""
    (kind, name), (other_kind, other) = kind_and_name(first), kind_and_name(second)
    is_numbered = any(c.isdigit() for c in name + other) or name.rstrip("ivx") == other.rstrip("ivx")
    is_same = name == other or (not is_numbered and SequenceMatcher(None, name, other).ratio() >= _ALIKE)
    return is_same and len({kind, other_kind} - {""}) < 2


def _one_spelling(names: pd.Series, findings: Findings) -> pd.Series:
    spellings: dict[str, list[str]] = {}
    for name in names.value_counts(sort=False).sort_values(ascending=False, kind="stable").index:
        spellings.setdefault(name_key(name), []).append(name)
    for usual, *others in spellings.values():
        if others:
            findings.note("assumed", text("Also spelled {names}.", names=some(others)), usual)
    return names.map({name: same[0] for same in spellings.values() for name in same})


def without_hidden_totals(records: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Drop a location that is the sum of the rows next to it or of all the others, such as `DKI Jakarta`."""
    order = records.sort_values(["where", "row"]).location.unique()
    if len(order) < 3:
        return records
    periods = records.pivot_table(index=["date", "days"], columns="location", values="value", fill_value=0)[
        order
    ]
    while (name := _a_total(periods)) is not None:
        findings.note("dropped", text("This is the total of the other locations."), name)
        periods = periods.drop(columns=name)
    return records[records.location.isin(periods.columns)]


def _a_total(periods: pd.DataFrame) -> str | None:
    counts, everyone = periods.to_numpy(), np.arange(periods.shape[1])
    totals = counts.sum(axis=0)
    # Small counts can add up by chance.
    for column in np.flatnonzero(totals >= 50):
        for others in (everyone[column + 1 :], everyone[:column][::-1], np.delete(everyone, column)):
            parts = others[np.cumsum(totals[others]) <= totals[column]]
            is_sum = totals[parts].sum() == totals[column] and (totals[parts] > 0).sum() > 1
            if is_sum and len(counts) > 1 and np.array_equal(counts[:, parts].sum(axis=1), counts[:, column]):
                return periods.columns[column]
    return None
