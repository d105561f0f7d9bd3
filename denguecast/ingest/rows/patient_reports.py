"""When each patient of a list was reported."""

from datetime import date

import numpy as np
import pandas as pd

from denguecast.errors import InputError
from denguecast.ingest.columns.version_column import is_report, report_column, roles_beside
from denguecast.ingest.rows.column_reader import ColumnReader
from denguecast.ingest.rows.report_days import as_period_ends, last_days, typed_days
from denguecast.ingest.rows.steps import A_MONTH
from denguecast.ingest.tables.table import TIME_ROLES, Table
from denguecast.settings import CaseSettings
from denguecast.text.sentences import counted, text

# A list that was cut by its patients' own dates ends with reports slower than this share of all.
_USUAL_DELAYS = 0.75


def is_list_of_dates(table: Table) -> bool:
    """A list for NobBS may have nothing but each patient's day of onset and day of report."""
    has_onset = any(table.says(role, "onset") for role in TIME_ROLES)
    has_report = "reported_by" in table.columns or report_column(table, is_list=True) is not None
    return has_onset and has_report and not any(map(table.has_figures, table.free_columns))


def with_reports(
    reader: ColumnReader, patients: pd.DataFrame, settings: CaseSettings, today: date
) -> pd.DataFrame:
    """With `reported_by` for every patient, or for none. The date that they are counted by stays."""
    table, undated = reader.table, patients.assign(reported_by=np.datetime64("NaT", "s"))
    own = next(table.columns[role] for role in ("date", *sorted(TIME_ROLES)) if role in table.columns)
    is_open = "reported_by" not in {*table.columns, *settings.columns} and not is_report(table, own)
    if is_open and (column := report_column(table, is_list=True)) is not None:
        table.columns = roles_beside(table, column) | {"reported_by": column}
    if "reported_by" not in table.columns:
        return undated
    about = {"file": table.sheet.where, "heading": table.heading("reported_by")}
    try:
        days = pd.Series(typed_days(reader), patients.index, "datetime64[s]")
    except InputError:
        if not is_open:
            raise
        days = undated.reported_by
    days = days.where(days.between(patients.date, pd.Timestamp(today)))
    # One date for all is that of the export.
    if 2 * days.count() <= len(days) or (days.nunique() < 2 and is_open):
        del table.columns["reported_by"]
        sentence = text("{file}: {heading} has too few usable dates to show when cases were known.", **about)
        reader.findings.note("dropped", sentence)
        return undated
    sentence = text(
        "{file}: patients are counted by {own}, and are known from their {heading}.",
        own=table.name_of(own),
        **about,
    )
    reader.findings.note("read", sentence)
    patients = as_period_ends(reader, patients.assign(reported_by=days, value=1))
    return _with_usual_delay(reader, patients)


def _with_usual_delay(reader: ColumnReader, patients: pd.DataFrame) -> pd.DataFrame:
    """The middle delay neither shortens nor stretches the delays that are learned from the others."""
    days = patients.reported_by
    if not (n := int((days.isna() & patients.date.notna()).sum())):
        return patients
    usual = (days - patients.date).quantile(0.5, interpolation="lower")
    sentence = counted(
        "{file}: {n} patient has no possible date under {heading}, and is given the usual delay in days: "
        "{days}.",
        "{file}: {n} patients have no possible date under {heading}, and are given the usual delay in days: "
        "{days}.",
        file=reader.table.sheet.where,
        heading=reader.table.heading("reported_by"),
        n=n,
        days=usual.days,
    )
    reader.findings.note("assumed", sentence)
    assumed = (patients.date + usual).clip(upper=days.max()).clip(lower=patients.date)
    return patients.assign(reported_by=days.fillna(assumed))


def up_to_last_report(records: pd.DataFrame, patients: pd.DataFrame) -> pd.DataFrame:
    """A list that was kept until its last report also says that nobody is known for the days before it."""
    newest, last = patients.date.max(), patients.reported_by.max()
    if pd.isna(last) or last - newest > (patients.reported_by - patients.date).quantile(_USUAL_DELAYS):
        return records
    days = records.days.iloc[0]
    starts = pd.date_range(newest, last, freq="MS" if days >= A_MONTH else f"{days}D")[1:]
    empty = records.iloc[[-1] * len(starts)].assign(
        date=starts, value=0, patients=[()] * len(starts), reports=[()] * len(starts)
    )
    return pd.concat([records, empty[last_days(empty) <= last]], ignore_index=True) if len(empty) else records
