"""Which rows of a list are patients that count, and which of them are the same person."""

import re
from collections import Counter, defaultdict

import pandas as pd

from denguecast.dataset import NO_LOCATION
from denguecast.ingest.cells.numbers import is_blank
from denguecast.ingest.files.sheets import Row
from denguecast.ingest.names import name_key, tidy_name, words
from denguecast.ingest.rows.column_reader import ColumnReader
from denguecast.ingest.rows.measures import is_yes
from denguecast.ingest.tables.table import Table
from denguecast.text.sentences import counted, some, text

# A person who is listed again within so many days is in the same illness, as when a clinic refers them.
SAME_ILLNESS_DAYS = 14
_MOST_REPEATS, _MOST_SLIPS = 4, 2
# A national number has eight digits or more, and is neither masked nor in Excel's scientific form.
_WHOLE_NUMBER = re.compile(r"(?i)(?!.*(xxx|\de\+))(?=(\D*\d){8})[\w ./'-]+")


def drop_struck_off(reader: ColumnReader) -> None:
    """Rows with a yes, or a date, under a heading such as `deleted` or `duplikat`."""
    table = reader.table
    columns = [
        c
        for c in table.free_columns
        if table.headings[c].says("discarded") and not table.headings[c].says("confirmed", "part")
    ]
    is_off = [any(is_yes(row[c]) or name_key(row[c])[:4].isdigit() for c in columns) for row in table.rows]
    if n := sum(is_off):
        sentence = counted(
            "{file}: {n} row is struck off, and does not count.",
            "{file}: {n} rows are struck off, and do not count.",
            file=table.sheet.where,
            n=n,
        )
        reader.findings.note("dropped", sentence)
        table.keep([not off for off in is_off])


def identities(table: Table) -> list[int]:
    """A hash for each row, never stored; 0 where a row cannot tell two people apart.

    A national number is enough, unless it is masked, rounded, or shared by people who differ in all else. A
    name needs an age or a birthday. A record's number is one facility's, so it needs all that the row says.
    """

    def columns(*senses: str) -> list[int]:
        return [
            c
            for c, heading in enumerate(table.headings)
            if heading.says(*senses) and heading.points("personal")
        ]

    def keys(own: list[int], is_usable: bool = True) -> list[tuple[str, ...] | None]:
        """One value on many rows, or on all, stands for "not known"."""
        found = [tuple(name_key(row[c]) for c in own) for row in table.rows]
        uses = Counter(found)
        most = max(min(_MOST_REPEATS, len(found) - 1), 1)
        return [
            key
            if is_usable and own and uses[key] <= most and not any(is_blank(row[c]) for c in own)
            else None
            for key, row in zip(found, table.rows, strict=True)
        ]

    name, age, number, record = (
        columns("name", "patient")[:1],
        columns("age", "birth")[:1],
        columns("national_id"),
        columns("record_id"),
    )
    facility = [c for c, heading in enumerate(table.headings) if heading.only_says("hospital", "facility")]
    seen = defaultdict[object, list[Row]](list)
    for key, row in zip(numbers := keys(number), table.rows, strict=True):
        seen[key].append(row)

    def is_one_person(rows: list[Row]) -> bool:
        is_whole = all(_WHOLE_NUMBER.fullmatch(tidy_name(rows[0][c])) for c in number)
        return is_whole and (
            not name + age or any(len({name_key(row[c]) for row in rows}) == 1 for c in name + age)
        )

    numbers = [key if key and is_one_person(seen[key]) else None for key in numbers]
    names, records = keys(name + age, bool(name and age)), keys(record + facility + age, bool(record))
    numbered = {named: key for named, key in zip(names, numbers, strict=True) if named and key}
    found = [
        key or (named and numbered.get(named, named)) or own
        for key, named, own in zip(numbers, names, records, strict=True)
    ]
    return [hash(key) if key else 0 for key in found]


def without_personal(reader: ColumnReader, places: list[str]) -> list[str]:
    """A name or a number that has slipped into the column of places must not become a location."""
    table, uses = reader.table, Counter(places)
    own = [
        c
        for c, heading in enumerate(table.headings)
        if heading.says("name", "patient") and heading.points("personal")
    ]
    of_people = {word for row in table.rows for c in own for word in words(row[c]) if len(word) > 2}
    of_people -= {word for place, n in uses.items() if n > _MOST_SLIPS for word in words(place)}
    slips = {
        place
        for place, n in uses.items()
        if n <= _MOST_SLIPS and place != NO_LOCATION
        if re.search(r"\d{9}", place)
        or (place.count(" ") and 2 * len(of_people.intersection(words(place))) >= len(words(place)))
    }
    if slips:
        sentence = text(
            "{file}: rows {rows} seem to have a person's name or number where the location should be. They "
            "count with no location.",
            file=table.sheet.where,
            rows=some((row for row, place in zip(table.numbers, places, strict=True) if place in slips), 10),
        )
        reader.findings.note("warning", sentence)
    return [NO_LOCATION if place in slips else place for place in places]


def once_each(reader: ColumnReader, patients: pd.DataFrame) -> pd.DataFrame:
    """A person's first row stands, with a death from any of them."""
    rows = patients[patients.who != 0].sort_values(["who", "date"], kind="stable")
    is_again = (rows.who.diff() == 0) & (rows.date.diff().dt.days <= SAME_ILLNESS_DAYS) & (rows.days == 1)
    is_again |= rows.duplicated(["who", "date"]) & rows.date.notna()
    if n := int(is_again.sum()):
        sentence = counted(
            "{file}: {n} row repeats a patient, who counts once.",
            "{file}: {n} rows repeat patients, who count once.",
            file=reader.table.sheet.where,
            n=n,
        )
        reader.findings.note("dropped", sentence)
        patients = patients.assign(
            deaths=rows.groupby((~is_again).cumsum()).deaths.transform("max").combine_first(patients.deaths)
        )
    return patients.drop(rows.index[is_again])
