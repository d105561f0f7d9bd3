"""Populations: one number, or a file with a row for each location."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from denguecast.dataset import Place, Source
from denguecast.errors import InputError
from denguecast.ingest.cells.numbers import readings, whole_number
from denguecast.ingest.columns.choosing import choose_columns
from denguecast.ingest.files.folders import data_files
from denguecast.ingest.files.sheets import read_sheets
from denguecast.ingest.findings import Findings
from denguecast.ingest.names import name_key, tidy_name
from denguecast.ingest.rows.column_reader import ColumnReader
from denguecast.ingest.rows.row_counts import read_people
from denguecast.ingest.tables.guessing import guess_table
from denguecast.ingest.tables.locating import find_tables
from denguecast.ingest.tables.table import Table
from denguecast.settings import FileSettings
from denguecast.text.sentences import text


def read_population(
    given: float | str | Path, locations: list[str], findings: Findings
) -> tuple[dict[str, dict[int, float]], list[Source]]:
    """Population by `name_key` and year, which is 0 if not given, and the files that it came from."""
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
        return {name_key(name): {0: number} for name in locations}, []
    rows, sources = [], []
    for file in data_files(Path(str(given)), findings):
        sources.append(Source("population", file.name, file.sha256))
        sheets = read_sheets(file, FileSettings(), findings)
        tables = [
            table
            for sheet in sheets
            for table in find_tables(sheet, FileSettings()) or filter(None, [guess_table(sheet)])
        ]
        if not (own := [row for table in tables for row in _rows(table, findings)]):
            raise InputError(
                text(
                    "{file}: no row has the headings `location` and `population` (or `kecamatan` and "
                    "`penduduk`). Add them.",
                    file=file.name,
                )
            )
        rows += own
    table = (
        pd.DataFrame(rows, columns=["key", "year", "value", "place"])
        .dropna()
        .drop_duplicates(["key", "year", "value"])
    )
    for twice in table[table.duplicated(["key", "year"])].itertuples():
        raise InputError(text("{place}: a second population for this location. Keep one.", place=twice.place))
    return {
        key: dict(zip(years.year, years.value, strict=True)) for key, years in table.groupby("key")
    }, sources


def _rows(table: Table, findings: Findings) -> Iterator[tuple[str, int, float, str]]:
    """The location's key, the year or 0, the population, and where it stands. A year may have a column."""
    table.week_columns = []
    choose_columns(table, FileSettings())
    columns = {
        column: int(typed[0])
        for column, heading in enumerate(table.headings)
        if (typed := re.search(r"(19|20)\d\d", tidy_name(table.header[column])))
        if (heading.says("population") and not heading.says("rate", "male", "female"))
        or typed[0] == typed.string
    }
    totals = [column for column, heading in enumerate(table.headings) if heading.only_says("total")]
    if not columns and totals and any(heading.says("male") for heading in table.headings):
        columns = {totals[0]: 0}
    if not columns and "population" in table.columns:
        columns = {table.columns["population"]: 0}
    if not columns or "location" not in table.columns:
        return
    reader = ColumnReader(table, FileSettings(), findings)
    reader.drop_non_data(list(columns))
    names = reader.names("location")
    years = (
        [whole_number(year) or 0 for year in reader.names("year")]
        if "year" in table.columns
        else [0] * len(names)
    )
    for column, year in columns.items():
        for index, value in enumerate(read_people(reader, column)):
            if value < 1 or value > 1e10 or (value < 1000 and value % 1):
                reader.complain(
                    index, text("{value:g} is not a population. Correct it.", value=value), "counts"
                )
            yield name_key(names[index]), year or years[index], value, table.where(index)


def with_people(place: Place, by_year: Mapping[int, float]) -> Place:
    """Its population is that of its newest year."""
    place = replace(place, populations=dict(sorted(by_year.items())))
    return replace(place, population=place.population_in(pd.Timestamp(place.last_day).year))
