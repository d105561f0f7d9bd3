"""From week numbers to dates, under the numbering that the file uses."""

from collections.abc import Callable, Iterable
from datetime import date
from itertools import groupby
from typing import TypeVar

from denguecast.errors import InputError, asking
from denguecast.ingest.cells.dates import DateError, Found, NoWeek53Error, week_number, week_start
from denguecast.ingest.cells.months import month_label, month_number
from denguecast.ingest.cells.numbers import readings, whole_number
from denguecast.ingest.files.sheets import Cell
from denguecast.ingest.rows.column_reader import ColumnReader
from denguecast.ingest.tables.table import Table
from denguecast.text.sentences import text
from denguecast.text.terms import term
from denguecast.time.periods import WEEK

K = TypeVar("K")
NUMBERINGS = {
    "cdc": text("its weeks start on Sundays (CDC)"),
    "iso": text("its weeks start on Mondays (ISO)"),
}


def has_weeks_of_months(table: Table) -> bool:
    """`minggu` runs from 1 to 5 in every month."""
    if not {"week", "month"} <= set(table.columns) or "date" in table.columns:
        return False
    weeks = {week_number(cell) for cell in table.sample(table.columns["week"])} - {None}
    months = {month_number(cell) or getattr(month_label(cell), "month", 0) for cell in table.cells("month")}
    return bool(weeks) and weeks <= set(range(1, 7)) and bool(months & set(range(3, 12)))


def week_starts(
    reader: ColumnReader,
    filled: dict[K, int | None],
    start: Callable[[K, str], date | None],
    labels: Iterable[K],
) -> dict[K, Found]:
    """The first day of each label that names a week. `filled` has a row for those that hold a value.

    A week 53 that does not exist is passed over if it is empty, and otherwise tells of another numbering.
    """
    labels = list(labels)

    def starts(numbering: str) -> dict[K, date | DateError]:
        found: dict[K, date | DateError] = {}
        for label in labels:
            try:
                if day := start(label, numbering):
                    found[label] = day
            except DateError as error:
                found[label] = error
        return found

    def beyond_the_year(found: dict[K, date | DateError]) -> list[K]:
        return [label for label, day in found.items() if isinstance(day, NoWeek53Error)]

    found = starts(reader.settings.week_numbering)
    if beyond := [label for label in beyond_the_year(found) if label in filled]:
        possible = [each for each in NUMBERINGS if filled.keys().isdisjoint(beyond_the_year(starts(each)))]
        if possible == ["cdc"] and reader.settings.week_numbering == "auto":
            sentence = text(
                "{file}: its week 53 shows that it counts CDC weeks, from Sunday.",
                file=reader.table.sheet.where,
            )
            reader.findings.note("assumed", sentence)
            found = starts("cdc")
        elif possible:
            choices: dict[str, object] = {NUMBERINGS[numbering]: numbering for numbering in possible}
            why = text(
                "{found} Or the file counts weeks another way (`week_numbering`).",
                found=found[beyond[0]].args[0],  # type: ignore[union-attr]
            )
            raise asking(reader.question(why, "week_numbering", choices, filled[beyond[0]]))
    unused = {label: None for label in beyond_the_year(found) if label not in filled}
    return {label: day if isinstance(day, date) else day.args[0] for label, day in found.items()} | unused


def numbered_weeks(
    reader: ColumnReader, pairs: list[tuple[str, Cell]], filled: dict[tuple[str, Cell], int | None]
) -> list[Found]:
    """For each pair of a year and a week number."""
    given = reader.settings.week_numbering
    usual = "iso" if reader.table.says("week", "iso") else "cdc" if given == "auto" else given
    reader.findings.note(
        "assumed",
        text("Week numbers follow the {name} calendar (`week_numbering`).", name=term(usual)).of(WEEK),
    )

    def start(pair: tuple[str, Cell], numbering: str) -> date:
        if (number := week_number(pair[1])) is None:
            raise DateError(text("{cell} is not a week number. Correct it.", cell=reader.quoted(pair[1])))
        if not (years := [value for value in readings(pair[0]).values() if value.is_integer()]):
            raise DateError(text("{cell} is not a year. Correct it.", cell=reader.quoted(pair[0])))
        return week_start(int(max(years)), number, usual if numbering == given else numbering)

    found = week_starts(reader, filled, start, dict.fromkeys(pairs))
    return [found[pair] for pair in pairs]


def in_their_own_year(reader: ColumnReader, pairs: list[tuple[str, Cell]]) -> list[tuple[str, Cell]]:
    """The week at New Year may be filed under the year of its other end. The rows around it show that."""
    if reader.table.says("week", "year"):  # `weekofyear` was computed from dates of some other calendar.
        return pairs
    runs = [(pair, len(list(same))) for pair, same in groupby(pairs)]
    steps = [(whole_number(year) or 0, week_number(week) or 0) for (year, week), _ in runs]
    for index, (before, (year, week), after) in enumerate(zip(steps, steps[1:], steps[2:], strict=False), 1):
        is_late = week >= 52 and (before, after) == ((year - 1, week - 1), (year, 1))
        if is_late or (week == 1 and before[0] == year and before[1] >= 52 and after == (year + 1, 2)):
            own = str(year + (-1 if is_late else 1))
            runs[index] = (own, runs[index][0][1]), runs[index][1]
            sentence = text(
                "By the rows around it, week {week} of {year} is that of {own}.",
                week=week,
                year=year,
                own=own,
            )
            reader.findings.note("assumed", sentence.of(WEEK))
    return [pair for pair, count in runs for _ in range(count)]


def refuse_new_year(reader: ColumnReader, weeks: list[int]) -> None:
    names = reader.locations or [""] * len(weeks)
    falls = [i for i in range(1, len(weeks)) if names[i] == names[i - 1] and weeks[i] < weeks[i - 1]]
    if falls and all(weeks[i - 1] >= 52 and weeks[i] == 1 for i in falls):
        raise InputError(
            text(
                "{where}: the week numbers start again. Add a `tahun` column.",
                where=reader.table.where(falls[0]),
            )
        )
