"""Which column says when a count was known."""

import re

from denguecast.ingest.cells.dates import date_readings
from denguecast.ingest.cells.headings import LEAST_POINTS
from denguecast.ingest.columns import values
from denguecast.ingest.names import words
from denguecast.ingest.tables.table import TIME_ROLES, Table, heading_key

# Beside another date, these can only mean the day by which a whole count was known.
_VERSION_HEADINGS = {
    *("reportedby", "knownby", "asof", "asofdate", "version", "versiondate", "issue"),
    *("dilaporkanper", "dilaporkanhingga", "dilaporkansampai", "diketahuiper", "dataper"),
    *("versi", "tanggalversi", "tglversi"),
}
_ENTRY = re.compile(r"entr[yi]|entered|input|created|digita")
_COPY = re.compile(r"update|perbarui|download|unduh|^pertanggal$")


def says_version(table: Table, column: int) -> bool:
    return heading_key(table.header[column]) in _VERSION_HEADINGS


def version_columns(table: Table, taken: set[int]) -> list[int]:
    """Those that say so outright. `reported by` may also name a person, or be a table's only date."""
    columns = [column for column in range(len(table.header)) if column not in taken]
    found = [c for c in columns if says_version(table, c) and values.share(table, c, "date") >= 0.5][:1]
    others = (column for column in range(len(table.header)) if column not in found)
    return found if found and (table.week_columns or any(_has_time(table, c) for c in others)) else []


def _has_time(table: Table, column: int) -> bool:
    return any(table.headings[column].points(role) >= LEAST_POINTS for role in TIME_ROLES) or (
        not table.has_figures(column) and values.share(table, column, "date") > 0.8
    )


def is_report(table: Table, column: int) -> bool:
    return table.headings[column].says("report", "notified")


def roles_beside(table: Table, column: int) -> dict[str, int]:
    return {role: other for role, other in table.columns.items() if other != column}


def report_column(table: Table, *, is_list: bool) -> int | None:
    """An unused column of the days of reports, or else of entries. A table of counts may date its copies."""
    # Beside a date, `report_week` was taken for that date's week.
    weeks = [table.columns["week"]] if {"date", "week"} <= set(table.columns) else []
    dated = [
        column
        for column in table.free_columns + weeks
        if (cells := table.sample(column))
        and 2 * sum(bool(date_readings(cell)) for cell in cells) > len(cells)
        and (not table.has_figures(column) or table.headings[column].says("date"))
        and not table.headings[column].says("death", "confirmed")
    ]
    typed = {column: "".join(words(str(table.header[column]))) for column in dated}
    found = [column for column in dated if is_report(table, column)]
    found += [c for c in dated if _ENTRY.search(typed[c]) or (not is_list and _COPY.search(typed[c]))]
    return found[0] if found else None
