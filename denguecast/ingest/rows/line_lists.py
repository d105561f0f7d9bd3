"""Lists with a row for each patient. Only dates and locations are kept, and no cell is ever quoted."""

import re
from datetime import date

import pandas as pd

from denguecast.dataset import NO_LOCATION
from denguecast.errors import asking
from denguecast.ingest.cells.numbers import is_blank
from denguecast.ingest.columns import values
from denguecast.ingest.columns.candidates import EACH_ROW_A_PATIENT, cases_choice
from denguecast.ingest.columns.explaining import lacking_role
from denguecast.ingest.names import name_key
from denguecast.ingest.rows.column_reader import ColumnReader
from denguecast.ingest.rows.measures import who_died
from denguecast.ingest.rows.patient_reports import up_to_last_report, with_reports
from denguecast.ingest.rows.patients import drop_struck_off, identities, once_each, without_personal
from denguecast.ingest.rows.steps import A_MONTH
from denguecast.ingest.rows.times import TimeReader
from denguecast.ingest.tables.table import TIME_PARTS, Table
from denguecast.settings import CaseSettings
from denguecast.text.questions import Choice
from denguecast.text.sentences import counted, text
from denguecast.time.periods import MONTH, WEEK

# Exports stop at such numbers of rows.
_ROW_LIMITS = {500, 1000, 2000, 2500, 5000, 10_000, 20_000, 50_000, 65_535, 100_000, 1_048_575}
_ADDRESS = re.compile(r"(?i)\b(jl|jln|gg)\b|\b(rt|rw)[ .]*\d|^jalan\b.*\d")


def _ask_if_counts(table: Table) -> None:
    """A table by sex or age looks like a list of patients if its column of counts has an unknown heading."""
    counts = [
        c
        for c in table.free_columns
        if table.has_figures(c) and values.is_whole(table, c) and not values.is_flag(table, c)
        if table.headings[c].says("total", "count", "case", "value", "cumulative")
        and not table.headings[c].says("number", "code", "day")
    ]
    keys = table.columns_for(*TIME_PARTS, "location", "parent")
    dates, groups = values.distinct(table, *keys), values.distinct(table, *table.labels)
    is_unique = len(table.rows) == values.distinct(table, *keys, *table.labels)
    if (
        table.says("personal", "sex", "age")
        and is_unique
        and groups > 1
        and len(table.rows) >= max(0.9 * dates * groups, 10)
    ):
        raise asking(lacking_role(table, CaseSettings()))
    if counts:
        choices = [cases_choice(table, counts[0]), EACH_ROW_A_PATIENT]
        if table.says("personal", "name", "identity"):
            choices.reverse()
        sentence = text(
            "{heading} looks like a count, in what may be a list of patients (`layout`).",
            heading=table.shown(counts[0]),
        )
        raise asking(table.question("cases", "cases", sentence, choices))


def line_list_records(reader: ColumnReader, settings: CaseSettings, today: date) -> pd.DataFrame:
    """`patients` holds hashes that tell a corrected list from another hospital's. They are never stored.

    In a list with days of report, `reports` holds them as days since 1970, and `reported_by` is the last.
    """
    table, reader.is_private = reader.table, True
    table.columns.pop("cases", None)
    # Two days of one illness lie close together, so either will do.
    if "date" in table.columns and table.headings[table.columns["date"]].is_plain:
        table.doubts.pop("date", None)
    is_cut = table.numbers[-1] - table.header_number in _ROW_LIMITS
    _fill_blank_dates(reader)
    reader.drop_non_data([])
    drop_struck_off(reader)
    if settings.layout != "line_list":
        _ask_if_counts(table)
    patients = pd.DataFrame({"row": table.numbers, "location": "", "parent": ""})
    if "location" in table.columns:
        names = [name or NO_LOCATION for name in reader.names("location", fill_down=False)]
        if any(map(_ADDRESS.search, set(names))):
            choices = [
                table.choice(text("{heading} names the districts", heading=table.shown(c)), location=c)
                for c in table.columns_for("parent") + table.free_columns
                if table.headings[c].points("location")
            ]
            choices.append(Choice(text("all patients count as one location"), {"columns": {"location": ""}}))
            sentence = text(
                "{heading!r} holds street addresses (`columns.location`).", heading=table.heading("location")
            )
            raise asking(table.question("cases", "location", sentence, choices))
        patients["location"] = reader.locations = without_personal(reader, names)
    if "parent" in table.columns and not any(
        map(_ADDRESS.search, parents := reader.names("parent", fill_down=False))
    ):
        patients["parent"] = ["" if is_blank(parent) else parent for parent in parents]
    patients["date"], period = TimeReader(reader, []).dates()
    if (
        len(patients) > 20
        and period
        and settings.layout != "line_list"
        and not patients.duplicated(["location", "date"]).any()
    ):
        raise asking(lacking_role(table, settings))
    patients["who"], patients["deaths"] = identities(table), who_died(table)
    names = table.cells("personal") if "personal" in table.columns else [""] * len(patients)
    patients["patient"] = list(zip(map(hash, map(name_key, names)), patients.who, strict=True))
    patients["days"] = {WEEK: 7, MONTH: A_MONTH, None: 1}[period]
    patients = with_reports(reader, patients, settings, today)
    patients = once_each(reader, patients)
    patients["report"] = patients.reported_by.to_numpy("datetime64[D]").astype(int)
    records = patients.groupby(["location", "parent", "date", "days"], as_index=False).agg(
        value=("row", "size"),
        row=("row", "min"),
        deaths=("deaths", "sum" if patients.deaths.count() else "first"),
        patients=("patient", tuple),
        reported_by=("reported_by", "max"),
        reports=("report", tuple if "reported_by" in table.columns else lambda _: ()),
    )
    sentence = counted(
        "{file}: a list of {n} patient, counted by their date; nothing else was kept.",
        "{file}: a list of {n} patients, counted by their date; nothing else was kept.",
        file=table.sheet.where,
        n=len(patients),
    )
    reader.findings.note("read", sentence)
    if is_cut:
        sentence = text(
            "{file}: it has just {n:,} rows, so its export may have been cut off. Nothing is taken as zero "
            "after "
            "the last row's location ends. Export it again, in parts if need be.",
            file=table.sheet.where,
            n=table.numbers[-1] - table.header_number,
        )
        reader.findings.note("warning", sentence)
    is_open = is_cut & (records.location == patients.location.iloc[-1])
    return up_to_last_report(records.assign(is_cut=is_open), patients).assign(is_line_list=True)


def _fill_blank_dates(reader: ColumnReader) -> None:
    table, filled = reader.table, 0
    if "date" not in table.columns:
        return
    chosen = table.columns["date"]
    points = [heading.points("date") * heading.is_plain for heading in table.headings]
    others = sorted((c for c in table.free_columns if points[c]), key=lambda c: -points[c])
    for row in table.rows:
        if is_blank(row[chosen]) and (known := [row[c] for c in others if not is_blank(row[c])]):
            row[chosen], filled = known[0], filled + 1
    if filled:
        note = counted(
            "{file}: {n} patient lacks the first choice of date; their next one is used.",
            "{file}: {n} patients lack the first choice of date; their next one is used.",
            file=table.sheet.where,
            n=filled,
        )
        reader.findings.note("assumed", note)
