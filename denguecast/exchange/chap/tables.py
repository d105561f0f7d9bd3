"""Reading CHAP's tables. Its location ids are keys, not names: none is respelled, merged or dropped."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from denguecast.dataset import CLIMATE_VARIABLES, Dataset, Place
from denguecast.errors import InputError
from denguecast.ingest import limits
from denguecast.ingest.cells.dates import DateError, week_label
from denguecast.ingest.cells.headings import role_of
from denguecast.ingest.cells.months import month_label
from denguecast.ingest.inputs import with_weather
from denguecast.ingest.series.series_table import series_table
from denguecast.settings import Settings
from denguecast.text.notes import Note
from denguecast.text.sentences import text
from denguecast.time.calendars import MONTHLY, Calendar, Dates, best_calendar
from denguecast.time.periods import MONTH, WEEK, Period

_NO_VALUE = ("", "na", "nan")
_MOST_CASES, _MOST_PEOPLE = 1e7, 1e10


def read_history(path: Path, settings: Settings) -> Dataset:
    """A place for every id in the file, even one with no count. `long_enough` would skip such places."""
    rows = _table(path)
    headings = [name for name in rows if name == "disease_cases"] or [
        n for n in rows if role_of(n) == "cases"
    ]
    if rows.empty or not headings:
        raise InputError(f"{path}: has no rows with `disease_cases`. Let CHAP write it again.")
    starts = _starts(rows.time_period, period := MONTH if month_label(rows.time_period[0]) else WEEK, path)
    calendar = MONTHLY if period == MONTH else best_calendar(starts)
    rows = rows.assign(number=calendar.number(starts), count=_numbers(rows[headings[0]], 0, _MOST_CASES))
    is_impossible = rows["count"].isna() & ~rows[headings[0]].str.strip().str.lower().isin(_NO_VALUE)
    sentence = text("Counts that are negative, too large or not numbers are taken as missing.")
    notes = [Note("warning", sentence, name) for name in rows.location[is_impossible].unique()]
    rows = rows.drop_duplicates(["location", "number", "count"]).sort_values("number", kind="stable")
    _check_periods(rows, calendar, path)
    # The count of a period that has not ended is only a part.
    rows.loc[calendar.end(rows.number) > np.datetime64(settings.schedule.today()), "count"] = np.nan
    order = rows.sort_index().location.unique().tolist()
    places = [
        replace(_place(name, own, calendar), position_in_list=order.index(name))
        for name, own in rows.groupby("location")
    ]
    try:
        places = _with_weather(places, rows.sort_index(), settings)
    except InputError:  # One location's weather must not cost the others theirs.
        for number, place in enumerate(places):
            try:
                (own,) = _with_weather([place], rows[rows.location == place.name].sort_index(), settings)
                places[number] = replace(own, stations=())
            except InputError:
                unused = text("Its weather is not used. Give rainfall in mm and temperature in Celsius.")
                notes.append(Note("warning", unused, place.name))
    return Dataset(places, series_table(places, settings), notes)


def read_future(path: Path, period: Period) -> pd.DataFrame:
    """The rows asked for, with each one's `start` and `population`."""
    rows = _table(path)
    return rows[["time_period", "location", "population"]].assign(
        start=_starts(rows.time_period, period, path)
    )


def _table(path: Path) -> pd.DataFrame:
    try:
        rows = pd.read_csv(path, dtype=str, keep_default_na=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {error}. Let CHAP write it again.") from None
    if not {"time_period", "location"} <= set(rows):
        raise InputError(f"{path}: needs the columns `time_period` and `location`. Let CHAP write it again.")
    people = _numbers(rows.population, 1, _MOST_PEOPLE) if "population" in rows else np.nan
    return rows.assign(population=people, parent=rows.get("parent", ""))


def _numbers(cells: pd.Series, least: float, most: float) -> pd.Series:
    values = pd.to_numeric(cells, errors="coerce").astype(float)
    return values.where(values.between(least, most))


def _starts(labels: pd.Series, period: Period, where: Path) -> Dates:
    try:
        starts = {
            label: week_label(label, "iso") if period == WEEK else month_label(label)
            for label in labels.unique()
        }
    except DateError as error:
        raise InputError(f"{where}: {error}") from None
    if others := [label for label, start in starts.items() if start is None]:
        raise InputError(
            f"{where}: {others[0]!r} is not a {period.name}. Use one kind of period in all of CHAP's files: "
            "months such as 2020-12, or weeks such as 2020-12-21/2020-12-27."
        )
    return np.array([starts[label] for label in labels], dtype="datetime64[D]")


def _check_periods(rows: pd.DataFrame, calendar: Calendar, where: Path) -> None:
    for twice in rows[rows.duplicated(["location", "number"])].itertuples():
        raise InputError(f"{where}: {twice.location!r} has two counts for {twice.time_period}. Keep one.")
    if np.ptp(rows.number) > calendar.period.per_year * limits.SPAN_YEARS:
        raise InputError(f"{where}: spans over {limits.SPAN_YEARS} years. Look for a mistyped year.")


def _place(name: str, rows: pd.DataFrame, calendar: Calendar) -> Place:
    """From its first count to its last."""
    counts = rows["count"].set_axis(rows.number)
    known = counts.dropna().index if counts.notna().any() else counts.index
    cases = counts.reindex(range(known[0], known[-1] + 1)).to_numpy()
    people, parent = rows.population.dropna(), rows.parent.iloc[-1]
    return Place(
        name,
        calendar,
        int(known[0]),
        cases,
        np.full((len(cases), len(CLIMATE_VARIABLES)), np.nan),
        population=float(people.iloc[-1]) if len(people) else None,
        populations=people.groupby(pd.DatetimeIndex(calendar.start(rows.number[people.index])).year)
        .last()
        .to_dict(),
        parent=None if parent in ("", "-") else parent,
    )


def _with_weather(places: list[Place], rows: pd.DataFrame, settings: Settings) -> list[Place]:
    """The general reader knows units and codes for no data. It respells names, so it gets stand-ins."""
    columns = [
        name
        for name in rows
        if role_of(name) in CLIMATE_VARIABLES and _numbers(rows[name], -np.inf, np.inf).notna().any()
    ]
    if not columns:
        return places
    stand_ins = {place.name: f"place{number}" for number, place in enumerate(places)}
    weather = rows[["time_period", *columns]].assign(location=rows.location.map(stand_ins))
    found = with_weather([replace(p, name=stand_ins[p.name], parent=None) for p in places], weather, settings)
    # CHAP repeats a station's weather for each of its locations. They form a group, as they do in a run.
    first: dict[bytes, tuple[str, ...]] = {}
    return [
        replace(place, climate=own.climate, stations=first.setdefault(own.climate.tobytes(), own.stations))
        for place, own in zip(places, found, strict=True)
    ]
