"""Finding a table by its shape, where no heading gives it away."""

from denguecast.ingest.cells.dates import date_readings
from denguecast.ingest.cells.months import month_label
from denguecast.ingest.cells.numbers import is_blank, readings
from denguecast.ingest.files.sheets import Cell, Row, Sheet
from denguecast.ingest.tables.locating import fill_rows, names_a_week
from denguecast.ingest.tables.table import Table

_SEARCHED_ROWS = 80


def guess_table(sheet: Sheet) -> Table | None:
    """The widest row of words alone with figures below it, or words and then a run of weeks.

    A row with a number or a date among its words is never taken, so no patient is shown as a heading.
    """
    rows = [(index, row) for index, row in enumerate(sheet.rows[:_SEARCHED_ROWS]) if _filled(row)]
    best: Table | None = None
    for position, (index, row) in enumerate(rows):
        below = [each for _, each in rows[position + 1 : position + 3]]
        weeks = [column for column, cell in enumerate(row) if names_a_week(cell)]
        is_wide = (
            len(weeks) > 3 and weeks[0] > 0 and len({str(row[column]) for column in weeks}) == len(weeks)
        )
        is_words = not any(map(_is_figure, row))
        if len(row) < 2 or not (is_words or (is_wide and best is None and _is_run([row[c] for c in weeks]))):
            if best and _filled(row) >= _filled(best.header):
                break
            continue
        has_data = any(2 * _filled(each) > _filled(row) and any(map(_is_figure, each)) for each in below)
        if has_data and (best is None or _filled(row) > _filled(best.header)):
            best = Table(sheet, row, index + 1, {}, [] if is_words else weeks, sheet.rows[:index])
    return fill_rows(best) if best else None


def _filled(row: Row) -> int:
    return sum(not is_blank(cell) for cell in row)


def _is_figure(cell: Cell) -> bool:
    return bool(readings(cell) or names_a_week(cell) or date_readings(cell) or month_label(cell))


def _is_run(cells: Row) -> bool:
    """Bare numbers head weeks only if they count up by one."""
    numbers = [max(found.values()) for cell in cells if (found := readings(cell))]
    return all(b - a == 1 for a, b in zip(numbers, numbers[1:], strict=False))
