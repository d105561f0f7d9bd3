"""Finding the tables in a sheet: below titles, and several in a row when pasted together."""

from datetime import date
from itertools import zip_longest

from denguecast.errors import InputError
from denguecast.ingest.cells.dates import DateError, date_readings, week_label, week_number
from denguecast.ingest.cells.headings import NO_COUNT, heading_of, role_of
from denguecast.ingest.cells.months import (
    case_columns,
    heads_months,
    measure_columns,
    month_heading,
    under_months,
)
from denguecast.ingest.cells.numbers import is_blank, readings
from denguecast.ingest.files.sheets import Cell, Row, Sheet
from denguecast.ingest.names import is_total, tidy_name, words
from denguecast.ingest.tables.periods import stated_period
from denguecast.ingest.tables.table import TIME_ROLES, Table
from denguecast.settings import FileSettings
from denguecast.text.sentences import text

_PREAMBLE_ROWS = 40
_UNITS = ("mm", "cm", "inches", "per_day", "celsius", "fahrenheit", "kelvin", "degrees", "pct")


def find_tables(sheet: Sheet, settings: FileSettings) -> list[Table]:
    tables: list[Table] = []
    chosen: dict[str, str] = {
        "".join(words(name)): role for role in settings.columns for name in settings.named(role)
    }
    since = 0
    for index, row in enumerate(sheet.rows):
        if not any(cell != "" and str(cell).strip() for cell in row):
            continue
        table = tables[-1] if tables else None
        if table and table.is_by_month and index + 1 == table.header_number:
            continue
        if (
            table
            and not table.rows
            and (str(row[0]).startswith("#") or (table.week_columns and _is_column_numbering(row)))
        ):
            _add_row(table, row, index + 1)
            continue
        if table and not table.rows and not table.week_columns and _is_second_header_row(row, table):
            table.header = _joined_header(table.header, row)
            table.columns = _roles(table.header, chosen)
            continue
        could_be_header = (
            not table
            or not table.rows
            or (len(table.columns) < 2 and not table.week_columns and len(table.rows) < _PREAMBLE_ROWS)
            or any(isinstance(cell, str) and role_of(cell) for cell in row[:4])
            or row == table.header
            or (table.is_by_month and any(map(month_heading, row[:6])))
            or (table.week_columns and any(map(role_of, sheet.rows[index - 1][:4])))
        )
        if (
            could_be_header
            and not (table and _is_dated(row, table))
            and (found := _as_header(sheet, index, chosen, table))
        ):
            found.above = sheet.rows[max(since, index - _PREAMBLE_ROWS) : index]
            if len(beside := found.header) == len(row) and beside != row and not found.week_columns:
                gap = max(column for column, cell in enumerate(beside) if cell != "") + 1
                found.above += [each[gap:] for each in sheet.rows[index : index + 8] if any(each[gap:])]
            if table and not table.rows:
                found.above = table.above + [table.header] + found.above
                tables.pop()
            tables.append(found)
            since = index + 1
        elif table:
            _add_row(table, row, index + 1)
    return tables


def fill_rows(table: Table) -> Table:
    """Give a table all the rows below its header."""
    for number, row in enumerate(table.sheet.rows[table.header_number :], table.header_number + 1):
        if any(not is_blank(cell) for cell in row) and row != table.header:
            _add_row(table, row, number)
    return table


def _add_row(table: Table, row: Row, number: int) -> None:
    if not table.rows:
        if {str(cell)[:1] for cell in row if not is_blank(cell)} == {"#"}:
            table.tags = _fitted(row, table, number)
            return
        if _is_column_numbering(row):
            return
    table.rows.append(_fitted(row, table, number))
    table.numbers.append(number)


def _is_dated(row: Row, table: Table) -> bool:
    cells = {role: row[column] for role, column in table.columns.items() if column < len(row)}
    has_year = not table.week_columns and "week" in cells and bool(readings(cells.get("year", "")))
    return len(table.columns) > 1 and (has_year or bool(date_readings(cells.get("date", ""))))


def _is_second_header_row(row: Row, table: Table) -> bool:
    """Words only, and some under a blank: `L`, `P` and `Jumlah` below a merged `Kasus`. Or units."""
    filled = [column for column, cell in enumerate(row) if not is_blank(cell)]
    is_words = not any(
        readings(row[column]) or names_a_week(row[column]) or month_heading(row[column]) for column in filled
    )
    is_merged = any(column >= len(table.header) or is_blank(table.header[column]) for column in filled)
    has_units = any(heading_of(row[column]).only_says(*_UNITS) for column in filled)
    return len(table.columns) > 1 and is_words and (is_merged or has_units)


def _joined_header(upper: Row, lower: Row) -> Row:
    header, above = [], ""
    for up, low in zip_longest(upper, lower, fillvalue=""):
        above = above if is_blank(up) else tidy_name(up)
        joined = f"{above} {tidy_name(low)}"
        if is_blank(low):
            header.append(up)
        elif is_total(low):
            header.append(above)
        else:
            # Under `Meninggal`, `L` counts deaths; under `Umur`, `Tahun` is an age.
            is_qualified = role_of(above) == "personal" or heading_of(above).says(*NO_COUNT, "other_disease")
            header.append(low if role_of(low) and not role_of(joined) and not is_qualified else joined)
    return header


def _fitted(row: Row, table: Table, number: int) -> Row:
    width = len(table.header)
    if table.sheet.is_text and any(readings(cell) for cell in row[width:]):
        raise InputError(
            text(
                "{where}, row {number}: there are more values than headings, perhaps from a comma inside "
                "a number. Save the file again from the spreadsheet.",
                where=table.sheet.where,
                number=number,
            )
        )
    return row if len(row) == width else (row + [""] * width)[:width]


def _is_column_numbering(row: Row) -> bool:
    """Official forms number their columns (1) (2) (3) below the header."""
    labels = [tidy_name(cell).strip("()") for cell in row if not is_blank(cell)]
    return len(labels) > 1 and labels == [str(n) for n in range(1, len(labels) + 1)]


def _as_header(sheet: Sheet, index: int, chosen: dict[str, str], last: Table | None) -> Table | None:
    row = _without_side_notes(sheet, index)
    columns = _roles(row, chosen)
    if by_month := _as_month_header(sheet, index, columns, chosen):
        return by_month
    weeks = [column for column, cell in enumerate(row) if names_a_week(cell)]
    filled = sum(not is_blank(cell) for cell in row)
    if TIME_ROLES & set(columns) and not weeks and (filled > 1 or len(row) == 1):
        # Inside a table, a lone word such as `Minggu` (Sunday) is data.
        is_known = len(columns) > 1 or not last or row == last.header
        return Table(sheet, row, index + 1, columns) if is_known else None
    if "population" in columns and "location" in columns and not weeks:
        return Table(sheet, row, index + 1, columns)
    if not weeks and {"location", "cases"} <= set(columns) and not (last and last.rows and last.has_time):
        report = Table(
            sheet, row, index + 1, columns, above=sheet.rows[max(index - _PREAMBLE_ROWS, 0) : index]
        )
        return report if stated_period(report) else None
    if not weeks or (last and last.rows and not last.week_columns):
        return None
    is_labelled = "location" in columns or (len(weeks) > 3 and bool({"year", "disease"} & set(columns)))
    if not is_labelled and index:
        # A header of two rows: `Kecamatan` and `Minggu ke-` above, the week numbers below.
        upper = (sheet.rows[index - 1] + [""] * len(row))[: len(row)]
        columns = _roles(upper, chosen)
        is_under_location = "location" in columns and is_blank(row[columns["location"]])
        if not is_under_location or set(columns.values()) & set(weeks[1:]):
            return None
        row = [up if is_blank(cell) else cell for up, cell in zip(upper, row, strict=True)]
    if not is_labelled and "location" not in columns:
        return None
    _refuse_unknown_columns(sheet, index, row, weeks)
    return Table(sheet, row, index + 1, columns, weeks)


def _without_side_notes(sheet: Sheet, index: int) -> Row:
    """Beyond an empty column, a few cells beside a long table are notes on it, and no headings."""
    row, below = sheet.rows[index], sheet.rows[index + 1 : index + 1 + _PREAMBLE_ROWS]
    gap = next((column for column in range(2, len(row) - 1) if row[column] == "" != row[column + 1]), 0)
    if (
        not gap
        or not TIME_ROLES & set(_roles(row[:gap], {}))
        or any(each[gap : gap + 1] not in ([], [""]) for each in below)
    ):
        return row
    noted = sum(any(cell != "" for cell in each[gap:]) for each in below)
    return [*row[:gap], *[""] * (len(row) - gap)] if 0 < 2 * noted < len(below) else row


def _as_month_header(
    sheet: Sheet, index: int, columns: dict[str, int], chosen: dict[str, str]
) -> Table | None:
    """A column, or a few, for each month. The row below may name them, or the row above the locations."""
    header, number = sheet.rows[index], index + 1
    if not heads_months(header, 1 if "location" in columns and not TIME_ROLES & set(columns) else 3):
        return None
    below = sheet.rows[number] if number < len(sheet.rows) else []
    if sum(not is_blank(cell) for cell in below) > 1 and not any(map(readings, below)):
        header, number = under_months(header, below), number + 1
    if index and not {"location", "year"} & set(columns) and len(upper := sheet.rows[index - 1]) > 1:
        header = [up if is_blank(cell) else cell for up, cell in zip_longest(upper, header, fillvalue="")]
        columns = _roles(header, chosen)
    headings = {column: found for column, cell in enumerate(header) if (found := month_heading(cell))}
    sexes = [[column for column, (_, kind) in headings.items() if kind == sex] for sex in "lp"]
    male, female = ([headings[column][0] for column in own] for own in sexes)
    if male == female and 2 * len(male) == len(headings):
        return Table(sheet, header, number, columns, sexes[0], is_by_month=True, paired_columns=sexes[1])
    if (months := case_columns(headings)) is None:
        raise InputError(
            text(
                "{where}, row {number}: it is not clear which of each month's columns has all its cases. "
                "Keep one column a month, or head a pair like `jan p` and `jan m` for cases and deaths.",
                where=sheet.where,
                number=number,
            )
        )
    return Table(
        sheet,
        header,
        number,
        columns,
        months,
        is_by_month=True,
        measure_columns=measure_columns(headings, months),
    )


def _refuse_unknown_columns(sheet: Sheet, index: int, header: Row, weeks: list[int]) -> None:
    for column in range(weeks[0], weeks[-1]):
        if column not in weeks and not is_total(header[column]):
            below = [row[column] for row in sheet.rows[index + 1 :] if column < len(row)]
            if any(map(readings, below)):
                raise InputError(
                    text(
                        "{where}, row {index}: column {column} stands among the weeks, but its heading is "
                        "not a week. Name its week or delete it.",
                        where=sheet.where,
                        index=index + 1,
                        column=column + 1,
                    )
                )


def _roles(row: Row, chosen: dict[str, str]) -> dict[str, int]:
    """A first look, by the headings alone."""
    columns: dict[str, int] = {}
    for column, cell in enumerate(row):
        if chosen and (own := chosen.get("".join(words(cell)))):
            columns[own] = column
        elif role := role_of(cell):
            columns.setdefault(role, column)
    return columns


def names_a_week(cell: Cell) -> bool:
    if is_blank(cell):
        return False
    if isinstance(cell, date) or week_number(cell) is not None:
        return True
    try:
        return bool(week_label(cell, "cdc") or date_readings(cell))
    except DateError:
        return True
