"""Deciding which rows belong to one location, and what it is called."""

import re
from difflib import SequenceMatcher
from pathlib import PurePosixPath

import pandas as pd

from denguecast.dataset import NO_LOCATION
from denguecast.ingest.findings import Findings
from denguecast.ingest.names import kind_and_name, name_key
from denguecast.settings import CaseSettings
from denguecast.text.questions import Choice, Question
from denguecast.text.sentences import some, text

_ALIKE = 0.88  # `Jakarta Barat` and `Jakarta Pusat` are 0.75 alike.
# In a list of patients, a namesake needs so many of them, or this share. Fewer are slips.
_LEAST_PATIENTS, _LEAST_SHARE = 5, 0.2
_ROMAN = ("i", "ii", "iii", "iv", "v")
_SLIP_ROWS, _USUAL_ROWS, _SLIP_ALIKE = 2, 8, 0.8
_UNPLACED = re.compile(
    r"(alamat|address|wilayah|lokasi|\d*municipio)?(tidakdiketahui|tdkdiketahui|tidakjelas|tanpaalamat|unknown"
    r"|notknown|unspecified|notspecified|ignorad[oa](\w\w)?|desconocid[oa]|sindato|\?+)"
    r"|luar(wilayah|daerah|kota)|lainlain|lainnya|others?|不詳|不详|ไม่ระบุ"
)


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
    names = typed.map({name: aliases.get(name_key(name), _placed(name)) for name in typed.unique()})
    names = names if (names != NO_LOCATION).any() else typed.replace(NO_LOCATION, settings.location_name)
    records = records.assign(
        location=_one_spelling(names, findings), parent=_one_spelling(records.parent, findings)
    )
    records = _unplaced_added(records, typed)
    records["location"] = _as_known_elsewhere(records, findings)
    records["location"] = _without_slips(records, findings)
    records["parent"] = _one_parent(records, findings)
    parents = records[records.parent != ""].groupby("location").parent.nunique()
    is_namesake = records.location.isin(parents.index[parents > 1])
    records.loc[is_namesake, "location"] += " (" + records.parent[is_namesake] + ")"
    became = records.location.groupby(typed.map({n: name_key(n) for n in typed.unique()})).unique()
    return records, {key: list(names) for key, names in became.items()}


def loose_key(name: str) -> str:
    """Equal for `Puskesmas Temon II` and `Temon 2`."""
    return kind_and_name(
        re.sub(r"(?i) (i{1,3}|iv|v)$", lambda end: f" {_ROMAN.index(end[1].lower()) + 1}", name)
    )[1]


def _as_known_elsewhere(records: pd.DataFrame, findings: Findings) -> pd.Series:
    """Two names that differ only so, and that no file has both of, are one place under its commoner name."""
    if records.file.nunique() < 2:
        return records.location
    files, alike, same = records.groupby("location").file.agg(set), dict[str, list[str]](), dict[str, str]()
    for name in records.location.value_counts().index:
        alike.setdefault(loose_key(name), []).append(name)
    for usual, *others in alike.values():
        kinds = {kind_and_name(name)[0] for name in (usual, *others)} - {""}
        if (
            others
            and len(kinds) < 2
            and kinds.isdisjoint(("kota", "kabupaten", "provinsi"))
            and not any(files[usual] & files[name] for name in others)
        ):
            same |= dict.fromkeys(others, usual)
            findings.note("assumed", text("Also spelled {names}.", names=some(others)), usual)
    return records.location.replace(same)


def _unplaced_added(records: pd.DataFrame, typed: pd.Series) -> pd.DataFrame:
    """One table may have several labels for cases with no location. Each row gets their sum."""
    is_unplaced = (records.location == NO_LOCATION) & ~records.is_line_list
    if typed[is_unplaced].nunique() < 2:
        return records
    own = records.assign(typed=typed)[is_unplaced]
    keys = ["where", "parent", "date", "days", "reported_by"]
    own = own.drop_duplicates([*keys, "typed"])
    records.loc[own.index, ["value", "deaths"]] = own.groupby(keys, dropna=False)[
        ["value", "deaths"]
    ].transform("sum", min_count=1)
    return records


def _placed(name: str) -> str:
    return NO_LOCATION if _UNPLACED.fullmatch(name_key(name)) else name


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


def _are_alike(first: str, second: str, least: float = _ALIKE) -> bool:
    """`Bogor` may be `Kab. Bogor`, but `Kota Bogor` is not."""
    (kind, name), (other_kind, other) = kind_and_name(first), kind_and_name(second)
    is_numbered = any(c.isdigit() for c in name + other) or name.rstrip("ivx") == other.rstrip("ivx")
    is_same = name == other or (not is_numbered and SequenceMatcher(None, name, other).ratio() >= least)
    return is_same and len({kind, other_kind} - {""}) < 2


def _one_spelling(names: pd.Series, findings: Findings) -> pd.Series:
    spellings: dict[str, list[str]] = {}
    for name in names.value_counts(sort=False).sort_values(ascending=False, kind="stable").index:
        spellings.setdefault(name_key(name), []).append(name)
    for usual, *others in spellings.values():
        if others:
            findings.note("assumed", text("Also spelled {names}.", names=some(others)), usual)
    return names.map({name: same[0] for same in spellings.values() for name in same})


def _without_slips(records: pd.DataFrame, findings: Findings) -> pd.Series:
    """A name on a row or two that is nearly a usual one, just where that one has no row, is a typing slip."""
    rows = records[["location", "date", "file", "is_line_list", "where", "row"]][records.value.notna()]
    sizes, slips = rows.groupby("location").size(), {}
    usual = sizes.index[sizes >= _USUAL_ROWS]
    for name in sizes.index[sizes <= _SLIP_ROWS] if len(usual) else ():
        own = rows[rows.location == name]
        taken = rows.location[rows.date.isin(own.date) & (rows.file == own.file.iloc[0]) & ~rows.is_line_list]
        if (
            len(like := [each for each in usual.difference(taken) if _are_alike(name, each, _SLIP_ALIKE)])
            == 1
        ):
            slips[name] = like[0]
            sentence = text(
                "{where}, row {row}: {name!r} is taken to be a typing slip.",
                where=own["where"].iloc[0],
                row=own.row.iloc[0],
                name=name,
            )
            findings.note("warning", sentence, like[0])
    return records.location.replace(slips)
