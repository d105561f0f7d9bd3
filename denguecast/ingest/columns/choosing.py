"""Giving each role its column: the one that the settings or the source name, or else the clearly best."""

from itertools import product

from denguecast.dataset import CLIMATE_VARIABLES
from denguecast.errors import InputError
from denguecast.ingest.cells.dates import date_readings
from denguecast.ingest.cells.numbers import is_blank, readings
from denguecast.ingest.columns import values
from denguecast.ingest.columns.areas import choose_areas, choose_parent
from denguecast.ingest.columns.candidates import candidates, take
from denguecast.ingest.columns.case_column import choose_cases
from denguecast.ingest.columns.sources import source_of
from denguecast.ingest.columns.version_column import version_columns
from denguecast.ingest.tables.table import TIME_PARTS, Table
from denguecast.settings import FileSettings
from denguecast.text.sentences import some, text

_STATIONS = ("station", "station_name", "latitude", "longitude")
_ORDER = {
    "cases": (
        *TIME_PARTS,
        *CLIMATE_VARIABLES,
        "population",
        "personal",
        "cases",
        "parent",
        "location",
        *_STATIONS,
        "serial",
    ),
    "climate": (*TIME_PARTS, *CLIMATE_VARIABLES, *_STATIONS, "parent", "location", "serial"),
}
_IN_WIDE_TABLES = {"year", "population", "parent", "location", "serial", *_STATIONS}


def choose_columns(table: Table, settings: FileSettings) -> None:
    table.columns, table.several, table.rivals, table.doubts = {}, {}, {}, {}
    named = _named(table, settings)
    table.several = {role: columns for role, columns in named.items() if columns}
    table.columns = {role: columns[0] for role, columns in table.several.items()}
    for role in _ORDER[settings.section]:
        if role in named or role in table.columns or (table.week_columns and role not in _IN_WIDE_TABLES):
            continue
        found = candidates(table, role, settings)
        if role == "cases":
            choose_cases(table, found, settings)
        elif role == "location":
            choose_areas(table, found, may_have_parent="parent" not in named)
        elif found:
            take(table, role, found, settings)
        if role == "hour":
            _complete_date_parts(table, named)
            if not table.has_time and "date" not in named:
                _find_time_column(table)
    if "location" in named and named["location"] and "parent" not in named:
        choose_parent(table, candidates(table, "location", settings))


def _named(table: Table, settings: FileSettings) -> dict[str, list[int]]:
    named: dict[str, list[int]] = {}
    for role in settings.columns:
        found = {name: table.find(name) for name in settings.named(role)}
        if None not in found.values():
            named[role] = [column for column in found.values() if column is not None]
    taken = {column for columns in named.values() for column in columns}
    for gives in ("climate", "cases") if settings.section == "cases" else ("climate",):
        for own, names in source_of(table, gives).columns.items():
            offered = [table.find(name) for name in names]
            if filled := [c for c in offered if c is not None and c not in taken and table.sample(c)]:
                named.setdefault(own, filled[:1])
    if settings.section == "cases" and (versions := version_columns(table, taken)):
        named.setdefault("reported_by", versions)
    return named


def _complete_date_parts(table: Table, named: dict[str, list[int]]) -> None:
    """What the headings left open beside a year, such as `tanggal` as the day of the month."""
    columns = table.columns
    if "year" not in columns or "date" in columns:
        return

    def assign(role: str, sense: str) -> None:
        for column in table.free_columns if role not in columns and role not in named else ():
            # Under `periode`, a number could be a week or a month.
            is_clear = role != "month" or not table.has_figures(column)
            if (
                table.headings[column].only_says(sense)
                and is_clear
                and values.share(table, column, role) > 0.9
            ):
                columns[role] = column

    if "month" in columns:
        assign("day", "date")
    elif "week" not in columns:
        if "day" in columns and values.distinct(table, columns["day"]) > 31:
            columns["day_of_year"] = columns.pop("day")
        assign("day_of_year", "day")
        assign("month", "period")


def _find_time_column(table: Table) -> None:
    """Dates under any heading will do, if only one column has them."""
    if dated := [column for column in table.free_columns if _holds_dates(table, column)]:
        table.columns |= {"date": dated[0]} if len(dated) == 1 else {}
        return
    # A plain heading over faulty cells is taken all the same, so that each of them gets named.
    for role, column in product(("date", "week", "month"), table.free_columns):
        if table.headings[column].only_says(role) and not table.has_time:
            table.columns[role] = column


def _holds_dates(table: Table, column: int) -> bool:
    """Beyond doubt: five digits may be a date to Excel, but also a count."""
    cells, heading = table.sample(column), table.headings[column]
    typed = sum(
        values.is_period(cell) and (not readings(cell) or (len(str(cell)) == 8 and bool(date_readings(cell))))
        for cell in cells
    )
    return typed > 0.8 * len(cells) and not heading.says("identity", "other_event", "death", "age")


def require_named(table: Table, settings: FileSettings) -> None:
    """A heading chosen for this very file must be in it."""
    for entry in settings.files:
        for role in entry.get("columns", ()):
            if lacking := [name for name in settings.named(role) if table.find(name) is None]:
                found = some((repr(cell) for cell in table.header if not is_blank(cell)), 40)
                raise InputError(
                    text(
                        "{where}: `columns.{role}` names {lacking!r}, which is not among the headings. "
                        "Use one of: {found}.",
                        where=table.where(),
                        role=role,
                        lacking=lacking[0],
                        found=found,
                    )
                )
