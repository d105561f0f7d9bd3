"""A table's counts, and the location of each of its rows."""

import re

import numpy as np
import pandas as pd

from denguecast.dataset import Flags, Floats
from denguecast.errors import asking
from denguecast.ingest.cells.numbers import NO_DATA, TRACE, is_blank, readings
from denguecast.ingest.evidence import is_sum
from denguecast.ingest.names import words
from denguecast.ingest.rows.column_reader import ColumnReader
from denguecast.text.sentences import counted, text

_MAX_CASES = 10_000_000
_DASHES, _SUPPRESSED = {"-", "--", "–", "—"}, re.compile(r"\s*(<=?|≤)\s*1?\d\s*")
_MULTIPLES = {1000: "ribu ribuan thousand thousands 000 1000 mil miles", 10**6: "juta million millions"}
_CODES = (TRACE, NO_DATA, 99_999, 999_999)


def about_rows(reader: ColumnReader, *, fill_down: bool = True) -> pd.DataFrame:
    table = reader.table
    about = pd.DataFrame({"row": table.numbers, "at": range(len(table.rows)), "location": "", "parent": ""})
    if "location" in table.columns:
        names = reader.names("location", fill_down=fill_down)
        for index in [index for index, name in enumerate(names) if not name]:
            reader.complain(index, text("the row has counts but no location. Name it."), "locations")
        about["location"] = reader.locations = names
    if "parent" in table.columns:
        parents = reader.names("parent")
        about["parent"] = ["" if is_blank(parent) else parent for parent in parents]
    if "population" in table.columns:
        about["population"] = read_people(reader, table.columns["population"])
    return about


def read_people(reader: ColumnReader, column: int) -> Floats:
    """A heading, or the title, may say that they are in thousands or millions."""
    said = set(words(reader.table.header[column])).union(
        *map(words, re.findall(r"\(.*?\)", reader.table.preamble))
    )
    factor = next((factor for factor, names in _MULTIPLES.items() if said & set(names.split())), 1)
    return (factor * reader.numbers([column], whole=factor == 1)[:, 0]).round(6)


def counts_of(reader: ColumnReader, columns: list[int], *, are_parts: bool = False) -> dict[str, np.ndarray]:
    """`value`, `is_dash` and `is_blank` for each cell, or with `are_parts` for each row."""
    is_dash = np.array([[row[column] in _DASHES for column in columns] for row in reader.table.rows])
    is_blank = np.array([[row[column] == "" for column in columns] for row in reader.table.rows])
    values = read_counts(reader, columns)
    if not are_parts:
        return {"value": values.ravel(), "is_dash": is_dash.ravel(), "is_blank": is_blank.ravel()}
    # A dash beside a count of the other sex is none.
    values[is_dash & np.isfinite(values).any(axis=1, keepdims=True)] = 0
    return {"value": values.sum(axis=1), "is_dash": is_dash.all(axis=1), "is_blank": is_blank.all(axis=1)}


def _fill_suppressed(reader: ColumnReader, columns: list[int]) -> None:
    """Counts under a limit are hidden as `<5` for privacy.

    To leave them out would leave only the high weeks.
    """
    rows, value = reader.table.rows, getattr(reader.settings, "suppressed_count", None)
    hidden = [
        (n, c)
        for n, row in enumerate(rows)
        for c in columns
        if isinstance(row[c], str) and _SUPPRESSED.fullmatch(row[c])
    ]
    if hidden and value is None:
        typed = rows[hidden[0][0]][hidden[0][1]]
        most = int(re.sub(r"\D", "", typed)) - ("=" not in typed and "≤" not in typed)
        choices: dict[str, object] = {
            text("each counts as {n}", n=n): n for n in dict.fromkeys([(most + 1) // 2, 1, most])
        }
        sentence = text(
            "{n} small counts are suppressed, such as {typed!r} (`suppressed_count`).",
            n=len(hidden),
            typed=typed,
        )
        raise asking(reader.question(sentence, "suppressed_count", choices, hidden[0][0]))
    for index, column in hidden:
        rows[index][column] = value


def read_counts(reader: ColumnReader, columns: list[int]) -> Floats:
    _fill_suppressed(reader, columns)

    def is_impossible(values: Floats) -> Flags:
        is_code = np.isin(values, _CODES)
        is_code &= values > 10 * np.nanmax(np.where(is_code, 0, values), initial=9)
        if is_code.any():
            sentence = counted(
                "{file}: {n} cell holds a code for no data, such as {code:g}.",
                "{file}: {n} cells hold a code for no data, such as {code:g}.",
                file=reader.table.sheet.where,
                n=int(is_code.sum()),
                code=values[is_code][0],
            )
            reader.findings.note("warning", sentence)
            values[is_code] = np.nan
        least = -_MAX_CASES if reader.may_take_back else 0
        return (values < least) | (values > _MAX_CASES) | _stray_fractions(reader, values, len(columns))

    return reader.numbers(columns, whole=True, is_impossible=is_impossible)


def _stray_fractions(reader: ColumnReader, values: Floats, width: int) -> Flags:
    known, is_fraction = values[values > 0], (values > 0) & (values % 1 > 0)
    thousandths = values[is_fraction] * 1000
    # Excel in an English locale turns the Indonesian 1.234 into a fraction with three decimals.
    if (
        np.allclose(thousandths, thousandths.round(), rtol=0, atol=1e-6)
        and (known < 1000).all()
        and reader.settings.decimal_mark == "auto"
    ):
        if is_fraction.sum() > 1 or (is_fraction.any() and known.max() > 300):
            advice = text(
                "Write a whole number from 0 up, without a thousands dot, or leave it empty if it is unknown."
            )
            for position in np.flatnonzero(is_fraction).tolist():
                fault = text(
                    "{values:g} is not a possible number of cases. {advice}",
                    values=values[position],
                    advice=advice,
                )
                reader.complain(position // width, fault, "counts")
            return np.zeros(len(values), bool)
    elif is_fraction.sum() > len(known) / 2:
        reader.findings.note(
            "warning", text("{file}: the counts are not whole numbers.", file=reader.table.sheet.where)
        )
        return np.zeros(len(values), bool)
    return is_fraction


def drop_last_if_total(reader: ColumnReader, columns: list[int]) -> None:
    """For a last row whose label is blank or no date."""
    table = reader.table
    *parts, last = (
        np.array([max(readings(row[c]).values(), default=0) for c in columns]) for row in table.rows
    )
    if len(parts) > 1 and (np.allclose(sum(parts), last) or is_sum(last, np.transpose(parts))):
        reader.note_totals(1)
        table.total_rows.append(table.rows[-1])
        table.keep([True] * len(parts) + [False])
