"""Laying out long what crosses days with months, or has a row for each weather variable."""

from dataclasses import replace
from itertools import product

from denguecast.dataset import CLIMATE_VARIABLES
from denguecast.ingest.cells.dates import week_number
from denguecast.ingest.cells.headings import LEAST_POINTS, WEATHER, heading_of
from denguecast.ingest.cells.months import month_heading
from denguecast.ingest.cells.numbers import whole_number
from denguecast.ingest.columns.values import share
from denguecast.ingest.files.sheets import Cell
from denguecast.ingest.names import tidy_name
from denguecast.ingest.tables.table import Table
from denguecast.settings import FileSettings

_DAYS = set(range(1, 29))
_UNITS = ("mm", "inches", "per_day", "fahrenheit", "kelvin")


def with_a_column_a_variable(table: Table) -> Table | None:
    """None if the table is neither."""
    figures = list(filter(table.has_figures, table.free_columns))
    named = [c for c in table.free_columns if c not in figures and any(map(_names_weather, table.sample(c)))]
    figures = [c for c in figures if table.headings[c].says("value")] or figures
    title = "" if named else _variable_in_title(table)
    if not (named or title) or not (table.week_columns or len(figures) == 1):
        return None
    keys = [column for role, column in table.columns.items() if role != "serial"]
    steps = {column: [_step(table.header[column])] for column in table.week_columns} or {figures[0]: []}
    found: dict[tuple[Cell, ...], dict[str, Cell]] = {}
    numbers: list[int] = []
    for row, number in zip(table.rows, table.numbers, strict=True):
        variable = tidy_name(row[named[0]]) if named else title
        for column, step in steps.items():
            key = (*(row[c] for c in keys), *step)
            # A repeat keeps a row of its own, so that a conflict is seen.
            key += (number,) if variable in found.get((*key, 0), ()) else (0,)
            numbers += [number] * (key not in found)
            found.setdefault(key, {})[variable] = row[column]
    variables = list(dict.fromkeys(name for values in found.values() for name in values if name))
    is_numbered = table.week_columns and week_number(table.header[table.week_columns[0]])
    time = "month" if table.is_by_month else "week" if is_numbered else "date"
    header = [table.header[c] for c in keys] + [time] * bool(table.week_columns) + variables
    rows = [[*key[:-1], *(values.get(name, "") for name in variables)] for key, values in found.items()]
    reshaped = Table(table.sheet, header, table.header_number, {}, [], table.above, rows, numbers)
    return replace(reshaped, paired_columns=table.paired_columns)


def with_a_row_a_day(table: Table, settings: FileSettings) -> Table | None:
    """From a row a month with columns 1 to 31, or a column a month with rows 1 to 31.

    None if it is neither.
    """
    if not table.week_columns:
        return None
    steps = [_step(table.header[column]) for column in table.week_columns]
    rest = [column for column in range(table.week_columns[0]) if table.sample(column)]
    if table.is_by_month:
        own = [
            c
            for c in rest
            if table.headings[c].only_says("day", "date")
            and max(map(len, map(tidy_name, table.sample(c)))) < 10
        ]
        own, roles = (
            [c for c in own if {whole_number(cell) for cell in table.sample(c)} >= _DAYS],
            ["day", "month"],
        )
    else:
        own = [c for c in rest if table.headings[c].says("month") and share(table, c, "month") > 0.8]
        own, roles = own * (_DAYS <= set(map(whole_number, steps)) <= {*_DAYS, 29, 30, 31}), ["month", "day"]
    value = "cases" if settings.section == "cases" else _variable_in_title(table) or "value"
    if not own:
        return None
    cells = list(
        product(zip(table.rows, table.numbers, strict=True), zip(table.week_columns, steps, strict=True))
    )
    header = [roles[0] if c == own[0] else table.header[c] for c in rest] + [roles[1], value]
    rows = [[*(row[c] for c in rest), step, row[column]] for (row, _), (column, step) in cells]
    return Table(
        table.sheet, header, table.header_number, {}, [], table.above, rows, [n for (_, n), _ in cells]
    )


def _names_weather(cell: Cell) -> bool:
    return any(heading_of(cell).points(variable) >= LEAST_POINTS for variable in CLIMATE_VARIABLES)


def _step(heading: Cell) -> Cell:
    return found[0] if (found := month_heading(heading)) else heading


def _variable_in_title(table: Table) -> str:
    """A heading for the one variable that the title, the sheet or the file is named after."""
    for label in (*table.preamble.splitlines(), table.sheet.title, table.sheet.file.rpartition(".")[0]):
        says = heading_of(label)
        senses = {"rainfall" if sense in WEATHER[:3] else sense for sense in WEATHER if says.says(sense)}
        if len(senses) == 1:
            is_other = says.says("day", "extreme", "other_weather")
            return "" if is_other else " ".join([*senses, *(unit for unit in _UNITS if says.says(unit))])
    return ""
