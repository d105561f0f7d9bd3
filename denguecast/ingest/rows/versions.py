"""A table that gives a period's count more than once, as whole counts by the day they were known."""

from collections import Counter
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from denguecast.dataset import CLIMATE_VARIABLES
from denguecast.ingest.cells.dates import date_readings
from denguecast.ingest.cells.months import month_number
from denguecast.ingest.cells.numbers import is_blank
from denguecast.ingest.columns.version_column import is_report, report_column, roles_beside
from denguecast.ingest.findings import Findings
from denguecast.ingest.names import is_total, tidy_name
from denguecast.ingest.rows.additions import PART, are_additions, summed, with_known_zeros
from denguecast.ingest.rows.column_reader import ColumnReader
from denguecast.ingest.rows.cumulative import as_counts
from denguecast.ingest.rows.parts import added_up
from denguecast.ingest.rows.report_days import SERIES, typed_days, with_report_days
from denguecast.ingest.tables.table import TIME_PARTS
from denguecast.settings import CaseSettings

_KEY_ROLES = (*TIME_PARTS, "location", "parent")


def take_report_column(reader: ColumnReader) -> None:
    """A day of report gives versions only if a count comes again with another. Else it is a mere remark."""
    table = reader.table
    if "reported_by" in {*table.columns, *reader.settings.columns}:
        return
    column, roles = report_column(table, is_list=False), table.columns
    if column is None and _is_date_beside_the_period(reader):
        column = roles["date"]
    if column is None:
        return
    roles = roles_beside(table, column)
    splits = [
        other
        for other in table.free_columns
        if table.headings[other].says("code", "hospital", "facility", "type", "group")
    ]
    keys = [reader.names(role) for role in roles if role in (*_KEY_ROLES, "personal")]
    keys += [[tidy_name(row[other]) for row in table.rows] for other in (*table.labels, *splits)]
    days = [row[column] for row in table.rows]
    reports = {(tuple(key), day) for day, *key in zip(days, *keys, strict=True) if date_readings(day)}
    counts = Counter(key for key, _ in reports)
    if any(n > 1 and not any(map(is_total, key)) for key, n in counts.items()):
        table.columns = roles | {"reported_by": column}


def _is_date_beside_the_period(reader: ColumnReader) -> bool:
    """Beside a year and a month, days of report that lie in that month are the table's own dates."""
    table = reader.table
    if not ({"year", "date"} <= set(table.columns) and is_report(table, table.columns["date"])):
        return False
    if "week" in table.columns or "month" not in table.columns:
        return "week" in table.columns
    is_inside = [
        month_number(month) in {day.month for day in date_readings(cell).values()}
        for month, cell in zip(reader.names("month"), table.cells("date"), strict=True)
    ]
    return 2 * sum(is_inside) < len(is_inside)


def keep_newest_weather(reader: ColumnReader) -> None:
    """Weather beside the counts has no versions, so each period's newest row that has any gives it."""
    table = reader.table
    keys = [column for role, column in table.columns.items() if role in (*_KEY_ROLES, "station")]
    weather = [column for role, column in table.columns.items() if role in CLIMATE_VARIABLES]
    table.fill_down(keys, [True] * len(table.rows))
    rows = ((index, table.rows[index]) for index in np.argsort(typed_days(reader), kind="stable"))
    newest = {
        tuple(row[c] for c in keys): index
        for index, row in rows
        if not all(is_blank(row[c]) for c in weather)
    }
    if newest:
        table.keep(np.isin(np.arange(len(table.rows)), list(newest.values())).tolist())


def version_records(
    reader: ColumnReader, records: pd.DataFrame, settings: CaseSettings, today: date
) -> pd.DataFrame:
    """With `reported_by`. `value` is the period's whole count on that day."""
    records = with_report_days(reader, records, today)
    records = records.assign(part=_parts(reader)[records["at"]]).sort_values("reported_by", kind="stable")
    if is_added := are_additions(reader, records, settings):
        records = summed(reader, records)
    records = added_up(reader, _with_unchanged_parts(records))
    if is_added or (settings.absent_days_are_zero and (records.days == 1).all()):
        records = with_known_zeros(records)
    return _as_own_counts(reader, records.sort_values("reported_by", kind="stable"), settings.cumulative)


def _parts(reader: ColumnReader) -> np.ndarray:
    """By row of the table, a number for its sex, age group and other labels."""
    table = reader.table
    if not table.labels:
        return np.zeros(len(table.rows), int)
    labels = [tuple(tidy_name(row[column]).casefold() for column in table.labels) for row in table.rows]
    return pd.factorize(pd.Series(labels))[0]


def _with_unchanged_parts(records: pd.DataFrame) -> pd.DataFrame:
    """A version that changes only the count of the men still has the women's."""
    if records.part.nunique() < 2:
        return records
    keys = [*PART, "reported_by"]
    wanted = records[[*SERIES, "reported_by"]].drop_duplicates().merge(records[PART].drop_duplicates())
    lacking = pd.concat([records[keys], wanted]).drop_duplicates(keep=False)
    lacking = lacking.sort_values("reported_by", kind="stable")
    kept = pd.merge_asof(lacking, records, on="reported_by", by=PART).dropna(subset="at")
    return pd.concat([records, kept.astype({"at": int, "row": int})], ignore_index=True)


def _as_own_counts(reader: ColumnReader, records: pd.DataFrame, is_cumulative: bool | None) -> pd.DataFrame:
    """Running totals over the year are told by the newest version, and taken apart in each."""

    def standing_on(day: pd.Timestamp) -> pd.DataFrame:
        known = records[(records.reported_by <= day) & records.value.notna()]
        return known.drop_duplicates(SERIES, keep="last").assign(reported_by=day)

    newest = as_counts(reader, standing_on(records.reported_by.max()), is_cumulative)
    if not is_cumulative:
        return records
    quiet, days = replace(reader, findings=Findings()), records.reported_by.unique()
    return pd.concat([*(as_counts(quiet, standing_on(day), is_cumulative) for day in days[:-1]), newest])
