"""From one table of cases, in any layout, to records of location, date and count."""

import re
from datetime import date
from itertools import starmap

import numpy as np
import pandas as pd

from denguecast.errors import InputError
from denguecast.ingest.cells.dates import as_dates, week_number
from denguecast.ingest.cells.headings import NO_COUNT, heading_of
from denguecast.ingest.cells.months import month_number
from denguecast.ingest.cells.numbers import is_blank
from denguecast.ingest.columns.sources import source_of
from denguecast.ingest.findings import Findings
from denguecast.ingest.names import is_total, name_key, tidy_name
from denguecast.ingest.rows.additions import stated_kind
from denguecast.ingest.rows.column_reader import ColumnReader
from denguecast.ingest.rows.cumulative import as_counts
from denguecast.ingest.rows.line_lists import line_list_records
from denguecast.ingest.rows.measures import choose_measures, read_measures, without_impossible
from denguecast.ingest.rows.own_totals import check_own_totals
from denguecast.ingest.rows.parts import added_up
from denguecast.ingest.rows.patient_reports import is_list_of_dates
from denguecast.ingest.rows.row_counts import about_rows, counts_of, drop_last_if_total
from denguecast.ingest.rows.steps import A_MONTH, drop_long_periods
from denguecast.ingest.rows.times import TimeReader
from denguecast.ingest.rows.versions import take_report_column, version_records
from denguecast.ingest.rows.week_numbers import has_weeks_of_months, numbered_weeks
from denguecast.ingest.rows.wide import wide_records
from denguecast.ingest.tables.table import Table
from denguecast.record.statements import MEASURES
from denguecast.settings import CaseSettings
from denguecast.text.sentences import text

_CASES_OF_A_PLACE = re.compile(r"(?i)(?:dengue cases|kasus dbd|casos de dengue)[ _:-]+(.+)")


def has_cases(table: Table, settings: CaseSettings) -> bool:
    has_counts = table.week_columns or table.year_columns or _places_in_headings(table, settings)
    is_shown = has_counts or {"cases", "personal"} & set(table.columns) or is_list_of_dates(table)
    return bool(is_shown) or settings.layout != "auto"


def _places_in_headings(table: Table, settings: CaseSettings) -> dict[int, str]:
    """For a column a location. DHIS2 puts what it counts before the place: `Dengue cases Koja`."""
    columns = table.free_columns + table.columns_for("cases")
    names = {
        c: tidy_name(table.header[c])
        for c in sorted(columns)
        if not is_blank(table.header[c]) and not is_total(table.header[c])
    }
    places = {c: match[1] for c, name in names.items() if (match := _CASES_OF_A_PLACE.fullmatch(name))}
    if settings.layout == "location_columns" or (
        source_of(table, "cases").has_location_columns and "cases" in table.doubts
    ):
        return places if len(places) > 1 else names
    is_pivot = (
        len(places) > 1
        and "location" not in table.columns
        and "cases" not in settings.columns
        and table.columns.get("cases", min(places)) in places
        and not any(
            (heading_of(name).is_plain and not heading_of(name).points("location"))
            or heading_of(name).says(*NO_COUNT, "age")
            for name in places.values()
        )
    )
    return places if is_pivot else {}


def case_records(table: Table, settings: CaseSettings, findings: Findings, today: date) -> pd.DataFrame:
    """Columns: location (empty if the table names none), parent, date, days, value, row, reported_by."""
    reader = ColumnReader(table, settings, findings)
    _follow_the_source(reader)
    places = {} if table.week_columns else _places_in_headings(table, settings)
    is_list = settings.layout == "line_list" or "cases" not in table.columns
    if table.week_columns or places or table.year_columns or not is_list:
        take_report_column(reader)
        reader.may_take_back = stated_kind(table, settings) != "whole"
    if table.week_columns:
        records = wide_records(reader, settings)
    elif places:
        places = _places_in_headings(table, settings)  # Without the column of reports.
        records = _location_columns(reader, places)
    elif settings.layout == "location_columns":
        raise InputError(text("{where}: no column is a location. Check `cases.layout`.", where=table.where()))
    elif table.year_columns:
        records = _year_columns(reader)
    elif is_list:
        records = line_list_records(reader, settings, today)
    else:
        records = _long(reader, settings)
    records = records.dropna(subset="date").reset_index(drop=True)
    records = records.assign(**{name: records.get(name, np.nan) for name in MEASURES[1:]})
    if not reader.is_private:
        records = _settled_counts(reader, records, settings, today).assign(is_line_list=False)
    if settings.is_for_this_file("location_name"):
        records["location"] = records.location.mask(records.location == "", settings.location_name)
    kept = ["row", "location", "parent", "date", "days", "value", "population", "is_line_list", *MEASURES[1:]]
    return records.reindex(columns=kept + ["patients", "reports", "is_cut"] * reader.is_private).assign(
        is_dash=records.get("is_dash", np.False_) == 1,
        is_blank=records.get("is_blank", np.False_) == 1,
        where=table.sheet.where,
        sheet=table.sheet.name,
        reported_by=records.get("reported_by", np.datetime64("NaT", "s")),
    )


def _settled_counts(
    reader: ColumnReader, records: pd.DataFrame, settings: CaseSettings, today: date
) -> pd.DataFrame:
    """From a record for each cell to one for each count."""
    if "reported_by" in reader.table.columns:
        return version_records(reader, records, settings, today)
    if not settings.cumulative:
        check_own_totals(reader, records)
    counts = as_counts(reader, added_up(reader, records), settings.cumulative)
    return without_impossible(reader, counts)


def _follow_the_source(reader: ColumnReader) -> None:
    table, source = reader.table, source_of(reader.table, "cases")
    if source.blank_is_zero:
        table.rows = [["0" if cell == "-" else cell for cell in row] for row in table.rows]
    if source.undated and not all(
        is_dated := [tidy_name(row[0]) not in source.undated for row in table.rows]
    ):
        reader.findings.note(
            "warning", text("{file}: cases with no date are left out.", file=table.sheet.where)
        )
        table.keep(is_dated)


def _long(reader: ColumnReader, settings: CaseSettings) -> pd.DataFrame:
    table, columns = reader.table, reader.table.columns_of("cases")
    reader.settle("cases")
    reader.drop_non_data(columns)
    drop_long_periods(reader)
    is_by_part = settings.period == "month" and has_weeks_of_months(table)
    if is_by_part:
        table.labels[table.columns.pop("week")] = "parts"
    heading = " + ".join(tidy_name(table.header[column]) for column in columns)
    reader.findings.note("read", text("Cases are read from the column {heading}.", heading=heading))
    choose_measures(table, settings)
    records = about_rows(reader)
    keys = {name: name_key(name) for name in records.location.unique()}
    days, covered = TimeReader(reader, columns).read(records.location.map(keys).tolist())
    records = records.assign(
        date=days, days=covered, **counts_of(reader, columns, are_parts=True), **read_measures(reader)
    )
    if is_by_part:  # A month that has had fewer than four weeks is not over.
        return records[records.groupby(["location", "parent", "date"]).row.transform("size") >= 4]
    return records


def _year_columns(reader: ColumnReader) -> pd.DataFrame:
    table, years = reader.table, reader.table.year_columns
    reader.drop_non_data(list(years))
    role = "week" if "week" in table.columns else "month"
    last = table.cells(role)[-1]
    if not (week_number(last) or month_number(last)):
        drop_last_if_total(reader, list(years))
    about, counts = about_rows(reader), counts_of(reader, list(years))
    values = counts["value"]
    pairs = [(year, step) for step in table.cells(role) for year in years.values()]
    if role == "week":
        found = numbered_weeks(
            reader, pairs, {pair: n // len(years) for n, pair in enumerate(pairs) if values[n] > 0}
        )
    else:
        found = list(starmap(TimeReader(reader, []).numbered_month, pairs))
    for position, day in enumerate(found):
        if isinstance(day, str) and values[position] > 0:
            reader.complain(position // len(years), day, "dates")
    return about.loc[about.index.repeat(len(years))].assign(
        date=as_dates(found), days=7 if role == "week" else A_MONTH, **counts
    )


def _location_columns(reader: ColumnReader, places: dict[int, str]) -> pd.DataFrame:
    table, columns = reader.table, list(places)
    table.columns["cases"], table.several["cases"], table.rivals = columns[0], columns, {}
    reader.drop_non_data(columns)
    drop_long_periods(reader)
    days, covered = TimeReader(reader, columns).read([""] * len(table.rows))
    rows = pd.DataFrame(
        {"row": table.numbers, "at": range(len(days)), "parent": "", "date": days, "days": covered}
    )
    names = pd.DataFrame({"location": list(places.values())})
    return rows.merge(names, how="cross").assign(**counts_of(reader, columns))
