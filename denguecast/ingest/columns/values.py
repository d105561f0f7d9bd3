"""What a column's values say of its role."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from denguecast.dataset import Floats
from denguecast.ingest.cells.dates import DateError, date_readings, week_label, week_number
from denguecast.ingest.cells.months import month_label, month_number
from denguecast.ingest.cells.numbers import readings, whole_number
from denguecast.ingest.files.sheets import Cell
from denguecast.ingest.names import tidy_name
from denguecast.ingest.tables.table import Table

_COMPARED_ROWS, _MOST_PARTS = 400, 8


def is_period(cell: Cell) -> bool:
    """A date, or a week or month with its year."""
    try:
        return bool(date_readings(cell) or month_label(cell) or week_label(cell, "auto", is_week_column=True))
    except DateError:
        return True


def _whole_within(least: int, most: int) -> Callable[[Cell], bool]:
    return lambda cell: least <= (whole_number(cell) or 0) <= most


def _is_name(cell: Cell) -> bool:
    """A code will do, but no measurement."""
    return not isinstance(cell, float) or cell.is_integer()


_LOOKS: dict[str, Callable[[Cell], object]] = {
    "date": is_period,
    "week_end": is_period,
    "year": _whole_within(1900, 2100),
    "week": lambda cell: week_number(cell) is not None or is_period(cell),
    "month": lambda cell: month_number(cell) or is_period(cell),
    "day": _whole_within(1, 31),
    "day_of_year": _whole_within(1, 366),
    "hour": lambda cell: str(cell)[:1].isdigit(),
    "location": _is_name,
} | dict.fromkeys(
    ("cases", "population", "rainfall_mm", "temperature_c", "humidity_pct", "latitude", "longitude"), readings
)


def share(table: Table, column: int, role: str) -> float:
    """Of the filled cells, those that the role could have. NaN if none is filled."""
    cells, looks = table.sample(column), _LOOKS.get(role, lambda _: True)
    return sum(bool(looks(cell)) for cell in cells) / len(cells) if cells else np.nan


def figures(table: Table, column: int) -> Floats:
    """The first rows' numbers, with NaN for the rest."""
    return np.array(
        [max(readings(row[column]).values(), default=np.nan) for row in table.rows[:_COMPARED_ROWS]]
    )


def are_alike(table: Table, first: int, second: int, role: str) -> bool:
    """Then it makes no difference which is taken."""
    if role == "date":
        pairs = (
            (date_readings(row[first]), date_readings(row[second])) for row in table.rows[:_COMPARED_ROWS]
        )
        return all(not (one and other) or set(one.values()) & set(other.values()) for one, other in pairs)
    return all(
        tidy_name(row[first]) == tidy_name(row[second]) or readings(row[first]) == readings(row[second]) != {}
        for row in table.rows
    )


def parts_of(table: Table, total: int, columns: list[int]) -> list[int]:
    """Two or more of the columns that add up to `total` in nearly every row; none if there are none."""
    whole = figures(table, total)
    parts = {
        column: np.nan_to_num(figures(table, column))[whole > 0] for column in columns if column != total
    }
    parts = {column: values for column, values in parts.items() if values.any()}
    for size in range(len(parts), 1, -1) if len(parts) <= _MOST_PARTS else [len(parts)]:
        for some in combinations(parts, size):
            table_of_parts = np.array([parts[column] for column in some])
            agrees = table_of_parts.sum(axis=0) == whole[whole > 0]
            # Where the other parts are zero, a total and its one part are the same.
            is_shared = (table_of_parts > 0).sum(axis=0) > 1
            if agrees.mean() >= 0.9 and 2 * agrees[is_shared].sum() >= is_shared.sum():
                return list(some)
    return []


def is_running(table: Table, column: int) -> bool:
    """A running total or a row's number: it rises, and hardly ever falls."""
    steps = np.diff(figures(table, column))
    return bool((steps > 0).sum() >= max(8, 10 * (steps < 0).sum()))


def is_whole(table: Table, column: int) -> bool:
    found = [values for cell in table.sample(column) if (values := readings(cell))]
    return sum(any(value.is_integer() for value in values.values()) for values in found) >= 0.8 * len(found)


def is_flag(table: Table, column: int) -> bool:
    return {tidy_name(cell) for cell in table.sample(column)} <= {"0", "1", "2"}


def distinct(table: Table, *columns: int) -> int:
    return len({tuple(row[column] for column in columns) for row in table.rows})


def counts_up(table: Table, column: int) -> bool:
    """Like the number of a week or a month: it changes by one, or not at all."""
    numbers = [
        week_number(row[column]) or month_number(row[column]) or 0 for row in table.rows[:_COMPARED_ROWS]
    ]
    steps = np.abs(np.diff(numbers))
    return bool((steps == 1).sum() > 2 * (steps > 1).sum())
