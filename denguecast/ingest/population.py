"""Populations: one number, or a file with a row for each location."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from denguecast.dataset import Source
from denguecast.errors import InputError
from denguecast.ingest.cells.numbers import readings
from denguecast.ingest.columns.choosing import choose_columns
from denguecast.ingest.files.folders import data_files
from denguecast.ingest.files.sheets import read_sheets
from denguecast.ingest.findings import Findings
from denguecast.ingest.names import name_key, words
from denguecast.ingest.rows.column_reader import ColumnReader
from denguecast.ingest.tables.locating import find_tables
from denguecast.ingest.tables.table import Table
from denguecast.settings import FileSettings
from denguecast.text.sentences import text


def read_population(
    given: float | str | Path, locations: list[str], last_year: int, findings: Findings
) -> tuple[dict[str, float], list[Source]]:
    """Population by `name_key`, and the files that it came from."""
    if not isinstance(given, Path) and (found := readings(str(given).replace("_", ""))):
        number = max(found.values())
        if not 1 <= number <= 1e10:
            raise InputError(
                text("Population {given} is not possible. Give the number of residents.", given=given)
            )
        if len(locations) > 1:
            raise InputError(
                text(
                    "One population was given for {n} locations. Give a file with the columns `location` "
                    "and `population`, or leave the population out of the command and the settings.",
                    n=len(locations),
                )
            )
        return {name_key(name): number for name in locations}, []
    rows, sources = [], []
    for file in data_files(Path(str(given)), findings):
        sources.append(Source("population", file.name, file.sha256))
        sheets = read_sheets(file, FileSettings(), findings)
        tables = [table for sheet in sheets for table in find_tables(sheet, FileSettings())]
        for table in tables:
            choose_columns(table, FileSettings())
        tables = [table for table in tables if {"location", "population"} <= set(table.columns)]
        if not tables:
            raise InputError(
                text(
                    "{file}: no row has the headings `location` and `population` (or `kecamatan` and "
                    "`penduduk`). Add them.",
                    file=file.name,
                )
            )
        rows += [row for table in tables for row in _rows(table, findings)]
    return _newest(pd.DataFrame(rows, columns=["key", "year", "value", "place"]), last_year), sources


def _rows(table: Table, findings: Findings) -> Iterator[tuple[str, str, float, str]]:
    """The location's key, the year, the population, and where it stands."""
    reader, column = ColumnReader(table, FileSettings(), findings), [table.columns["population"]]
    if {"ribu", "thousand", "thousands", "000", "juta"} & set(words(table.heading("population"))):
        raise InputError(
            text(
                "{where}: the population is in thousands or millions. Give whole numbers of people.",
                where=table.where(),
            )
        )
    reader.drop_non_data(column)
    values = reader.numbers(column, whole=True)[:, 0]
    years = reader.names("year") if "year" in table.columns else [""] * len(values)
    for index, (name, value) in enumerate(zip(reader.names("location"), values, strict=True)):
        if value < 1 or value > 1e10 or (value < 1000 and value % 1):
            reader.complain(index, text("{value:g} is not a population. Correct it.", value=value), "counts")
        yield name_key(name), years[index], value, table.where(index)


def _newest(rows: pd.DataFrame, last_year: int) -> dict[str, float]:
    rows = rows.dropna().drop_duplicates(["key", "year", "value"]).sort_values("year", kind="stable")
    for twice in rows[rows.duplicated(["key", "year"])].itertuples():
        raise InputError(text("{place}: a second population for this location. Keep one.", place=twice.place))
    known = rows[rows.year <= str(last_year)].groupby("key").value.last()
    return dict(known.combine_first(rows.groupby("key").value.first()))
