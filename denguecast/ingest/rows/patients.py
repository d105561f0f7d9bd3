"""Which rows of a list are patients that count, and which of them are the same person."""

from collections import Counter

import pandas as pd

from denguecast.ingest.cells.numbers import is_blank
from denguecast.ingest.names import name_key
from denguecast.ingest.rows.column_reader import ColumnReader
from denguecast.ingest.rows.measures import YES
from denguecast.ingest.tables.table import Table
from denguecast.text.sentences import counted

# A person who is listed again within so many days is in the same illness, as when a clinic refers them.
SAME_ILLNESS_DAYS = 14
_MOST_REPEATS = 4


def drop_struck_off(reader: ColumnReader) -> None:
    """Rows with a yes, or a date, under a heading such as `deleted` or `duplikat`."""
    table = reader.table
    columns = [
        c
        for c in table.free_columns
        if table.headings[c].says("discarded") and not table.headings[c].says("confirmed", "part")
    ]
    is_off = [
        any(name_key(row[c]) in YES or name_key(row[c])[:4].isdigit() for c in columns) for row in table.rows
    ]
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

    A national number is enough. A record's number is one facility's, so a name with an age or a
    birthday comes before it. A name alone is not enough.
    """

    def columns(*senses: str) -> list[int]:
        return [
            c
            for c, heading in enumerate(table.headings)
            if heading.says(*senses) and heading.points("personal")
        ]

    kinds = [
        columns("national_id"),
        columns("name", "patient")[:1] + columns("age", "birth")[:1],
        columns("record_id"),
    ]
    kinds[1] *= len(kinds[1]) == 2

    def identity(row: list[object]) -> int:
        for number, own in enumerate(kinds):
            if own and not any(is_blank(row[c]) for c in own) and not is_filler(number, row):
                return hash((number, *(name_key(row[c]) for c in own)))
        return 0

    def is_filler(number: int, row: list[object]) -> bool:
        """One value on many rows, or on all, stands for "not known"."""
        rows = uses[number][tuple(name_key(row[c]) for c in kinds[number])]
        return rows > _MOST_REPEATS or rows == len(table.rows) > 1

    uses = [Counter(tuple(name_key(row[c]) for c in own) for row in table.rows) for own in kinds]
    return list(map(identity, table.rows))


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
