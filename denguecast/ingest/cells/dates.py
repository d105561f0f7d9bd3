"""Dates and week labels as they are typed."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from functools import lru_cache
from itertools import pairwise

from epiweeks import Year

from denguecast.ingest.cells.numbers import whole_number
from denguecast.ingest.files.sheets import Cell
from denguecast.text.sentences import text
from denguecast.time.calendars import Dates, as_days

_MONTH_NAMES = [
    "january januari jan enero ene janeiro",
    "february februari pebruari feb peb febrero fevereiro fev",
    "march maret mar mrt marzo março marco",
    "april apr abril abr",
    "may mei mayo maio mai",
    "june juni jun junio junho",
    "july juli jul julio julho",
    "august agustus aug agu agt ags agust agosto ago",
    "september sep sept septiembre setiembre setembro set",
    "october oktober oct okt octubre outubro out",
    "november nopember nov nop noviembre novembro",
    "december desember dec des diciembre dic dezembro dez",
]
MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_EXCEL_EPOCH = date(1899, 12, 30)
_CLOCK = re.compile(
    r"(?:t|,? )\d{1,2}[:.]\d{2}(?:[:.]\d{2}(?:\.\d+)?)? ?(?:[ap]m)? ?(?:z|utc|wib|[+-]\d\d:?\d\d)?$"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun|sen|sel|rab|kam|jum|sab|min)[a-z']*,? ")
_WEEK = r"(?:w|m|ew|se|minggu|mgg|mg|week|wk|pekan|semana|sem)[ ._-]*(?:ke[ -]*)?"
_YEAR_WEEK = re.compile(
    rf"(?P<year>\d{{4}})[ _/-]?(?P<day>sun|sat|wed|thu)?(?P<mark>{_WEEK})(?P<week>\d{{1,2}})(?:-1)?"
)
_WEEK_YEAR = re.compile(rf"(?P<day>)(?P<mark>{_WEEK})(?P<week>\d{{1,2}})[ ,_/-]+(?P<year>\d{{4}})")
_WEEK_NUMBER = re.compile(rf"(?:{_WEEK})?(\d{{1,2}})(?:\.0)?")
# DHIS2's weeks that start on another day than Monday. Week 1 holds 4 January.
_FIRST_WEEKDAYS = {"wed": 2, "thu": 3, "sat": 5, "sun": 6}
_RANGE = re.compile(r"(.{8,}?) ?(?:/| - | to |s/d|s\.d\.|–) ?(.{8,})")

# A date, why a cell is none, or nothing to say: the cell is passed over, or has been asked about.
Found = date | str | None


class DateError(ValueError):
    """The text says what is wrong with a date and what to do."""


class DateOrderError(DateError):
    """Day and month could stand either way round."""


class NoWeek53Error(DateError):
    """A form may have a week 53 in every year."""


def as_dates(found: Iterable[Found]) -> Dates:
    return as_days([day if isinstance(day, date) else None for day in found])


def _typed(cell: Cell) -> str:
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return " ".join(str(cell).lower().split()).lstrip("'")


def week_start(year: int, week: int, numbering: str) -> date:
    """`numbering` is a value of the setting, or a key of `_FIRST_WEEKDAYS`."""
    if not 1000 <= year <= 9998:
        raise DateError(text("{year} is not a year. Write it with four digits.", year=year))
    first = _first_week(year, numbering)
    weeks = (_first_week(year + 1, numbering) - first).days // 7
    if not 1 <= week <= weeks:
        kind = NoWeek53Error if week == 53 else DateError
        raise kind(
            text(
                "week {week} does not exist in {year} ({weeks} weeks). Correct the week number or its year.",
                week=week,
                year=year,
                weeks=weeks,
            )
        )
    return first + timedelta(weeks=week - 1)


def _first_week(year: int, numbering: str) -> date:
    if numbering == "january":
        return date(year, 1, 1)
    if numbering in _FIRST_WEEKDAYS:
        return date(year, 1, 4) - timedelta((date(year, 1, 4).weekday() - _FIRST_WEEKDAYS[numbering]) % 7)
    return Year(year, "cdc" if numbering == "auto" else numbering).startdate()


def week_number(cell: Cell) -> int | None:
    """From `7`, `M7`, `W07` or `Minggu ke-7`."""
    found = _WEEK_NUMBER.fullmatch(_typed(cell))
    return int(found[1]) if found else None


def week_label(cell: Cell, numbering: str, *, is_week_column: bool = False) -> date | None:
    """The first day of a cell that names a whole week: `2023-W01`, or a range of seven days.

    With `numbering` "auto", a `W` means ISO weeks and all else CDC weeks.
    """
    typed = _typed(cell)
    if found := _YEAR_WEEK.fullmatch(typed) or _WEEK_YEAR.fullmatch(typed):
        is_iso = numbering == "auto" and found["mark"].strip(" -") == "w"
        return week_start(
            int(found["year"]), int(found["week"]), found["day"] or ("iso" if is_iso else numbering)
        )
    if is_week_column and (found := re.fullmatch(r"(\d{4})(?:[/_ -](\d\d?)|(\d\d))", typed)):
        return week_start(int(found[1]), int(found[2] or found[3]), numbering)
    if is_week_column and (found := re.fullmatch(r"(\d\d?)[/-](\d{4})", typed)):
        return week_start(int(found[2]), int(found[1]), numbering)
    if found := _RANGE.fullmatch(re.sub(rf"^{_WEEK}\d\d? (?=\d{{4}}-)", "", typed)):
        first, last = date_readings(found[1]), date_readings(found[2])
        for order in first:
            if order in last and (last[order] - first[order]).days == 6:
                return first[order]
    return None


def clock(cell: Cell) -> str:
    """The time of day in a cell, as typed; empty if it has none."""
    found = _CLOCK.search(_typed(cell))
    return found[0] if found else ""


@lru_cache(maxsize=100_000, typed=True)
def date_readings(cell: Cell) -> dict[str, date]:
    """The cell's date under each order of day and month in which it is one."""
    if isinstance(cell, date):
        day = cell.date() if isinstance(cell, datetime) else cell
        return {"day_first": day, "month_first": day}
    typed = re.sub("[年月日]", " ", _WEEKDAY.sub("", _CLOCK.sub("", _typed(cell))))
    if re.fullmatch(r"\d{5}([.,]\d+)?", typed):
        return date_readings(_EXCEL_EPOCH + timedelta(days=int(typed[:5])))
    if re.fullmatch(r"\d{8}", typed):
        typed = f"{typed[:4]}-{typed[4:6]}-{typed[6:]}"
    parts = re.findall(r"[0-9]+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bde\b", "", typed))
    if len(parts) != 3:
        return {}
    a, b, c = parts
    if len(a) == 4 and a.isdigit():
        orders = [(a, b, c)] * 2
    elif a in MONTHS or b in MONTHS:
        orders = [(c, a, b) if a in MONTHS else (c, b, a)] * 2
    else:
        orders = [(c, b, a), (c, a, b)]
    days = zip(("day_first", "month_first"), (from_parts(*o) for o in orders), strict=True)
    return {order: day for order, day in days if day}


def from_parts(year: Cell, month: Cell, day: Cell) -> date | None:
    year, month, day = (
        part if part.isalnum() else str(whole_number(part))
        for part in (_typed(year), _typed(month), _typed(day))
    )
    try:
        full_year = datetime.strptime(year, "%y").year if len(year) == 2 else int(year)
        return date(full_year, MONTHS.get(month) or int(month), int(day)) if full_year > 100 else None
    except (ValueError, OverflowError):
        return None


def is_local_midnight(cells: Iterable[Cell]) -> bool:
    """Whether all are one time of the UTC evening, as midnights east of Greenwich are once saved in UTC."""
    times = {clock(cell) for cell in cells if date_readings(cell)}
    return len(times) == 1 and bool(
        re.fullmatch(r"\W?t?(1[3-9]|2[0-3]):[03]0[:0.]* ?(z|utc|\+00:?00)", times.pop())
    )


def read_dates(cells: Iterable[Cell], order: str, *, is_indonesian: bool) -> dict[Cell, date]:
    """Each distinct cell's date, with one order of day and month for the whole column."""
    options = {cell: found for cell in dict.fromkeys(cells) if (found := date_readings(cell))}
    _refuse_half_converted(options)
    if order == "auto":
        order = _order_shown(options, is_indonesian)
    return {cell: found[order] for cell, found in options.items() if order in found}


def _order_shown(options: dict[Cell, dict[str, date]], is_indonesian: bool) -> str:
    columns = {
        order: sorted({found[order] for found in options.values() if order in found})
        for order in ("day_first", "month_first")
    }
    day_first, month_first = columns.values()
    if len(day_first) != len(month_first):
        return max(columns, key=lambda order: len(columns[order]))
    doubtful = [cell for cell, found in options.items() if len(set(found.values())) == 2]
    if not doubtful or is_indonesian:
        return "day_first"
    regular = [
        order for order, days in columns.items() if {(b - a).days for a, b in pairwise(days)} in ({1}, {7})
    ]
    # The firsts of months in two years are no run of days, whichever way round they are typed.
    regular = regular or [
        order for order, days in columns.items() if len(days) > 2 and {d.day for d in days} == {1}
    ]
    if len(regular) == 1:
        return regular[0]
    raise DateOrderError(
        text("{doubtful!r} could be day first or month first (`date_order`).", doubtful=doubtful[0])
    )


def _refuse_half_converted(options: dict[Cell, dict[str, date]]) -> None:
    """Excel in an American locale swaps day and month up to the 12th and leaves the rest text."""
    stored = [found["day_first"] for cell, found in options.items() if not isinstance(cell, str)]
    typed = [found for cell, found in options.items() if isinstance(cell, str)]
    are_months = len(stored) > 12 and {d.month for d in stored} == {1} and len({d.day for d in stored}) > 7
    if (
        not (stored and (typed or are_months))
        or any(d.day > 12 for d in stored)
        or any(len(f) > 1 for f in typed)
    ):
        return
    rest = [next(iter(found.values())) for found in typed]
    swapped = [date(day.year, day.day, day.month) for day in stored]

    def unevenness(days: list[date]) -> list[int]:
        """A whole year has the same dates either way round, and then the order of the rows decides."""
        own, others = iter(days), iter(rest)
        in_rows = [next(others if isinstance(cell, str) else own) for cell in options]
        return [sum((b - a).days ** 2 for a, b in pairwise(each)) for each in (sorted(in_rows), in_rows)]

    if unevenness(swapped) < unevenness(stored):
        raise DateError(
            text(
                "Excel seems to have swapped day and month in the dates up to the 12th. Use the file as "
                "it was downloaded, or import its date column as text."
            )
        )
