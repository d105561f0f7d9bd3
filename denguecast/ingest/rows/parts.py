"""Adding up the rows that split one count by sex, age, kind of dengue or the like."""

import numpy as np
import pandas as pd

from denguecast.errors import asking
from denguecast.ingest.cells.headings import heading_of
from denguecast.ingest.cells.numbers import is_blank
from denguecast.ingest.columns.candidates import EACH_ROW_A_PATIENT
from denguecast.ingest.columns.labels import is_all
from denguecast.ingest.columns.values import distinct, share
from denguecast.ingest.evidence import is_sum
from denguecast.ingest.names import name_key, tidy_name
from denguecast.ingest.rows.column_reader import ColumnReader
from denguecast.ingest.tables.table import Table
from denguecast.text.questions import Choice
from denguecast.text.sentences import some, text

_KEYS = ["location", "parent", "date", "days"]


def added_up(reader: ColumnReader, records: pd.DataFrame) -> pd.DataFrame:
    """`records.at` is each one's position among the table's rows."""
    table = reader.table
    keys = _KEYS + ["reported_by"] * ("reported_by" in records)
    if not records.duplicated(keys).any():
        return records
    labels = {f"label {column}": column for column in table.labels}
    for name, column in labels.items():
        typed = np.array([tidy_name(row[column]).casefold() for row in table.rows])
        records = records.assign(**{name: typed[records["at"]]})
    labels = {name: column for name, column in labels.items() if records[name].nunique() > 1}
    _ask_about_other_splits(reader, records, [*keys, *labels])
    if not labels:
        return records
    records = _without_repeats(reader, records, [*keys, *labels])
    for position, (name, column) in enumerate(labels.items()):
        records = _added(reader, records, column, name, [*keys, *list(labels)[position + 1 :]])
    return records


def _without_repeats(reader: ColumnReader, records: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    records = records.sort_values("value", key=pd.isna, kind="stable").drop_duplicates([*keys, "value"])
    is_again = records.duplicated(keys)
    for index in records["at"][is_again & records.value.notna()].unique():
        reader.complain(
            index,
            text("an earlier row has the same date and labels, but another count. Keep the right row."),
            "conflicts",
        )
    return records[~is_again].sort_index()


def _added(
    reader: ColumnReader, records: pd.DataFrame, column: int, name: str, keys: list[str]
) -> pd.DataFrame:
    """A total's row is taken where it has a count. A sum that lacks a part is missing."""
    table, wide = reader.table, records.pivot(index=keys, columns=name, values="value")
    is_present = records.assign(value=1).pivot(index=keys, columns=name, values="value").notna()
    totals = [
        label
        for label in wide
        if is_all(label)
        or (table.labels[column] == "status" and heading_of(label).only_says("notified", "case"))
    ]
    totals = totals or [
        label for label in wide if is_sum(wide[label].to_numpy(), wide.drop(columns=label).to_numpy())
    ]
    parts = [label for label in wide if label not in totals]
    values = wide[parts].sum(axis=1, min_count=1).mask((wide[parts].isna() & is_present[parts]).any(axis=1))
    for label in totals:
        # A total that stands only here and there is that of a page or a year.
        if is_present[label].mean() >= 0.5:
            values = wide[label].fillna(values)
    typed = {tidy_name(row[column]).casefold(): tidy_name(row[column]) for row in table.rows}
    about = {"file": table.sheet.where, "heading": tidy_name(table.header[column])}
    if totals and is_present[totals].any(axis=1).mean() >= 0.5:
        sentence = text(
            "{file}: under {heading}, the rows of {total} hold the others.",
            total=typed[totals[0]] or "-",
            **about,
        )
        reader.findings.note("read", sentence)
    elif len(parts) > 1:
        may_overlap = all(any(heading_of(p).says(kind) for p in parts) for kind in ("suspected", "confirmed"))
        sentence = text(
            "{file}: under {heading}, the rows of {names} are added up.",
            names=some((typed[p] for p in parts), 12),
            **about,
        )
        reader.findings.note("warning" if may_overlap else "read", sentence)
    found = records.drop_duplicates(keys).set_index(keys).assign(value=values)
    deaths = records.pivot(index=keys, columns=name, values="deaths")
    found["deaths"] = deaths[totals].max(axis=1).fillna(deaths[parts].sum(axis=1, min_count=1))
    if "population" in records:
        people = records[~records[name].isin(totals)].groupby(keys).population
        found["population"] = people.sum(min_count=1).where(people.nunique() > 1, people.first())
    return found.reset_index()


def _as_versions(table: Table, column: int) -> list[Choice]:
    if "reported_by" in table.columns or table.has_figures(column) or not share(table, column, "date") > 0.8:
        return []
    label = text("{heading} has the days by which the counts were known", heading=table.shown(column))
    return [Choice(label, {"columns": {"reported_by": table.name_of(column)}})]


def _ask_about_other_splits(reader: ColumnReader, records: pd.DataFrame, keys: list[str]) -> None:
    """Rows split by hospital are not repeats, even where their counts happen to agree."""
    table = reader.table
    others = [
        c
        for c in table.free_columns + table.columns_for("personal") + table.columns_for("station")
        if not is_blank(table.header[c]) and c not in table.labels and c not in table.year_columns
    ]
    for _, same in records[records.duplicated(keys, keep=False)].groupby(keys):
        first, second = (table.rows[index] for index in same["at"].iloc[:2])
        if not (differing := sorted((c for c in others if first[c] != second[c]), key=table.has_figures)):
            continue
        column, is_personal = differing[0], differing[0] == table.columns.get("personal")
        name, shown = table.name_of(column), table.shown(column)
        areas = {"location": column}
        if (own := table.columns.get("location")) is not None:
            # Of the two, the one with fewer names is the parent.
            smaller, larger = sorted((column, own), key=lambda each: -distinct(table, each))
            areas = {"location": smaller, "parent": larger}
        choices = [
            table.choice(text("{shown} names locations", shown=shown), **areas),
            Choice(text("the rows add up"), {"add_up": [name]}),
        ]
        if table.headings[column].says("hospital", "facility", "type", "group", "status", "part"):
            choices.reverse()
        choices = _as_versions(table, column) + choices
        if "personal" in table.columns:
            choices.insert(
                len(choices) if is_personal or table.says("personal", "sex", "age") else 0, EACH_ROW_A_PATIENT
            )
        elif isinstance(name, str) and not table.has_figures(column):
            labels = {
                name_key(row[column]): tidy_name(row[column])
                for row in table.rows
                if not is_blank(row[column])
            }
            choices += [
                Choice(text("only {each!r} counts", each=each), {"keep": {name: [each]}})
                for each in list(labels.values())[:4]
                # Labels that hardly repeat may be patients' names.
                if 2 * len(labels) <= len(table.rows)
            ]
        sentence = text(
            "the date of row {same} comes again in row {same_2} with another {shown}.",
            same=same.row.iloc[0],
            same_2=same.row.iloc[1],
            shown=shown,
        )
        raise asking(table.question("cases", "add_up", sentence, choices))
