"""The entry to reading: paths in, a Dataset or every problem out."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, date, datetime
from pathlib import Path

import numpy as np
import pandas as pd

from denguecast.dataset import Dataset, Place
from denguecast.errors import InputError
from denguecast.ingest.findings import Findings, Problem, listed
from denguecast.ingest.names import name_key
from denguecast.ingest.population import read_population, with_people
from denguecast.ingest.rows.climate import as_frame
from denguecast.ingest.rows.file_reader import InputRows
from denguecast.ingest.rows.steps import A_MONTH
from denguecast.ingest.series.case_periods import (
    case_periods,
    complete_line_lists,
    default_calendar,
    ended_by,
    in_one_period,
    with_known_period,
)
from denguecast.ingest.series.dated_counts import changes_only, lists_by_report, with_given_days
from denguecast.ingest.series.disagreements import dated, in_order, settled, without_wiping_zeros
from denguecast.ingest.series.download_days import download_days
from denguecast.ingest.series.locations import name_locations
from denguecast.ingest.series.other_statements import other_statements
from denguecast.ingest.series.series_table import (
    copy_notes,
    gap_notes,
    place_of,
    series_table,
    with_confirmed,
)
from denguecast.ingest.series.stations import Stations, daily_values, with_station_keys
from denguecast.ingest.series.totals import without_hidden_totals
from denguecast.ingest.series.zeros import with_zeros, without_zeros_ahead
from denguecast.record.entries import Entry, with_entries
from denguecast.record.statements import EXPORT, Record
from denguecast.settings import Settings
from denguecast.text.notes import in_period
from denguecast.text.sentences import counted, some, text
from denguecast.time.calendars import MONTHLY, Calendar, best_calendar

LEAD_IN_WEEKS = 208
ALIAS_HINT = text(" If it is another name for a location, list it in `cases.aliases`.")


def read_inputs(
    cases: str | Path | pd.DataFrame | None,
    climate: str | Path | pd.DataFrame | None = None,
    population: float | str | Path | None = None,
    *,
    settings: Settings | None = None,
    as_of: date | None = None,
) -> Dataset:
    """Read files, folders or DataFrames of cases and climate into weeks, using nothing dated after `as_of`.

    Raises InputError with every problem found. A fault that spoils only some locations does not
    raise: those locations are in `Dataset.skipped`.
    """
    return read_with_entries(cases, climate, population, settings or Settings(), as_of, ())


def read_with_entries(
    cases: str | Path | pd.DataFrame | None,
    climate: str | Path | pd.DataFrame | None,
    population: float | str | Path | None,
    settings: Settings,
    as_of: date | None,
    entries: Sequence[Entry],
) -> Dataset:
    """The same, with what the office has typed."""
    findings = Findings()
    records = InputRows(settings, findings, has_climate_files=climate is not None)
    for role, path in (("cases", cases), ("climate", climate)):
        if path is not None:
            records.read(path, role)
    records.warn_of_unmatched_settings()
    stations = _stations(records, settings, as_of, findings)
    places: list[Place] = []
    became: dict[str, list[str]] = {}
    record = None
    if records.cases:
        places, became, record = _case_places(records, settings, as_of, entries, findings)
    elif cases is None and stations:
        places = _climate_places(stations, settings)
    if not places and not findings.problems:
        where = next((p for p in (cases, climate) if isinstance(p, str | Path)), text("The input"))
        findings.problem(
            text("{where}: holds no dated figures", where=where)
            + (
                text(" up to {as_of}. Choose a later date.", as_of=as_of)
                if as_of
                else text(". Give a table with dates and values.")
            )
        )
    if stations and records.cases:
        places = _with_climate(places, stations, findings)
    population = settings.population if population is None else population
    if population is not None and places and records.cases:
        places = _with_population(places, population, records, findings)
    places, skipped = _without_spoiled(places, became, findings)
    confirmed = frozenset(
        cell
        for entry in entries
        if entry.saved_at.date() <= _cut_off(as_of, settings)
        for cell in entry.confirmed
    )
    places = [with_confirmed(place, confirmed) for place in places]
    weekly = series_table(places, settings, record, _cut_off(as_of, settings))
    notes = in_period(findings.notes + copy_notes(places, record), places[0].period) + gap_notes(
        weekly, confirmed
    )
    questions = findings.questions(findings.problems + findings.open_questions)
    return Dataset(
        places,
        weekly,
        notes,
        records.sources,
        skipped,
        readings=findings.readings,
        own_totals=findings.own_totals,
        questions=questions,
        record=record,
        as_of=as_of,
        confirmed=confirmed,
        saved_on={
            own.file.iloc[0]: settings.schedule.local(
                datetime.fromtimestamp(own.modified.iloc[0], UTC).isoformat()
            ).date()
            for own in records.cases
            if len(own)
        },
    )


def with_weather(places: list[Place], climate: pd.DataFrame, settings: Settings) -> list[Place]:
    """For places whose cases were read elsewhere."""
    findings = Findings()
    records = InputRows(settings, findings, has_climate_files=True)
    records.read(climate, "climate")
    if stations := _stations(records, settings, None, findings):
        places = _with_climate(places, stations, findings)
    if findings.problems:
        raise findings.error()
    return places


def _cut_off(as_of: date | None, settings: Settings) -> date:
    return min(as_of or date.max, settings.schedule.today())


def _case_places(
    records: InputRows, settings: Settings, as_of: date | None, entries: Sequence[Entry], findings: Findings
) -> tuple[list[Place], dict[str, list[str]], Record | None]:
    rows = pd.concat(records.cases, ignore_index=True)
    if rows.empty:
        return [], {}, None
    rows, became = name_locations(rows, settings.cases, findings)
    rows = with_known_period(with_zeros(rows, settings.cases, findings), "location")
    rows, period = in_one_period(rows, settings.cases, findings)
    rows, keys = without_zeros_ahead(rows), ["location", "date", "days"]
    named = download_days(rows, keys, settings.schedule.today(), findings)
    rows = dated(rows, settings.cases.newest_file, keys, named)
    rows = without_wiping_zeros(rows, settings.cases, findings)
    rows = lists_by_report(complete_line_lists(rows, settings.cases, findings))
    rows, given_days = with_given_days(rows, day := _cut_off(as_of, settings), findings)
    known = ended_by(rows, day)
    if as_of is None and (early := rows.drop(known.index).value.gt(0).sum()):
        findings.note(
            "warning",
            counted(
                "{n} count for a period not yet ended is left out.",
                "{n} counts for periods not yet ended are left out.",
                n=early,
            ),
        )
    counts = settled(known, keys, day, "cases", findings)
    if len(counts):
        for name in sorted(set(known.location) - set(counts.location)):
            where = known["where"][known.location == name].iloc[0]
            findings.problem(
                text(
                    "{where}: {name} has no counts. Fill them in or remove its rows.", where=where, name=name
                ),
                name,
            )
    counts = without_hidden_totals(counts, findings).sort_values("date")
    # Rows that only repeat the one before them are most of a folder of exports.
    stated = in_order(known[known.location.isin(counts.location)])
    stated = stated[stated.value != stated.groupby(keys).value.shift()]
    periods = {
        name: found
        for name, own in stated.groupby("location")
        if (found := case_periods(name, own, period, settings.cases, findings))
    }
    if not periods:
        return [], became, None
    statements = pd.concat(
        own.assign(location=name, period_start=calendar.start(own.index), measure="cases")
        for name, (calendar, own) in periods.items()
    )
    statements = (
        changes_only(in_order(statements.reset_index(drop=True)))
        .rename(columns={"file": "source"})
        .drop(columns="rank")
    )
    versions = frozenset(rows.known_from[rows.basis == EXPORT].drop_duplicates().dt.date) | given_days
    others = other_statements(known, {name: calendar for name, (calendar, _) in periods.items()})
    statements = pd.concat([statements, others.astype(statements.dtypes.to_dict())], ignore_index=True)
    record = with_entries(Record(period, statements, versions, is_dated=bool(given_days)), entries)
    counted_in = counts[counts.population >= 1]
    people = counted_in.groupby(["location", counted_in.date.dt.year]).population.last()
    by_year = {name: own.droplevel(0).to_dict() for name, own in people.groupby("location")}
    parents = counts[counts.parent != ""].groupby("location").parent.agg(lambda own: own.mode()[0]).to_dict()
    places = [
        with_people(place_of(name, periods[name][0], own, parent=parents.get(name)), by_year.get(name, {}))
        for name, own in record.as_known_on(day).groupby("location")
    ]
    # The longest list, and of several the newest, gives the office's order.
    listed = counts.assign(length=counts.groupby("where").location.transform("nunique"))
    order = list(
        listed.sort_values(["length", "rank", "row"], ascending=[False, False, True]).location.unique()
    )
    return [replace(place, position_in_list=order.index(place.name)) for place in places], became, record


def _stations(
    records: InputRows, settings: Settings, as_of: date | None, findings: Findings
) -> Stations | None:
    rows = as_frame(records.climate)
    if rows.empty:
        return None
    if rows.role.nunique() > 1:
        replaced = (rows.role == "cases") & rows.variable.isin(rows.variable[rows.role == "climate"])
        if replaced.any():
            findings.note("dropped", text("The climate files replace the cases' own climate columns."))
        rows = rows[~replaced]
    rows = with_known_period(with_station_keys(rows), "station")
    rows, day = (
        dated(rows, settings.climate.newest_file, ["station", "variable", "date"]),
        _cut_off(as_of, settings),
    )
    values = daily_values(ended_by(rows, day), day, settings.climate, findings)
    return Stations(values, settings.climate, findings) if len(values) else None


def _with_climate(places: list[Place], stations: Stations, findings: Findings) -> list[Place]:
    keys = {name_key(name) for place in places for name in (place.name, place.parent) if name}
    stations.check_settings(keys)
    is_labelled = stations.are_labelled_for(keys)
    joined = []
    for place in places:
        labels = [name for name in (place.name, place.parent) if name]
        names, are_its_own = stations.of(labels, is_labelled=is_labelled)
        periods = stations.periods(names, place.calendar)
        first = int(periods.index.min()) if len(periods) else place.first_step
        first = min(max(first, place.first_step - place.period.span(LEAD_IN_WEEKS)), place.first_step)
        climate = periods.reindex(range(first, place.first_step + len(place.cases))).to_numpy(float)
        if np.isnan(climate[place.first_step - first :]).all():
            findings.note("warning", text("No climate data covers these cases."), place.name)
        joined.append(
            replace(
                place,
                climate=climate,
                stations=names if are_its_own else (),
                position=stations.position(names),
            )
        )
    return joined


def _climate_places(stations: Stations, settings: Settings) -> list[Place]:
    """With no cases, each station stands for a location."""
    stations.check_settings(set())
    places = []
    for station, own in stations.values.groupby("station"):
        weekly = own.date[own.days == 7]
        calendar: Calendar = best_calendar(weekly) if len(weekly) else default_calendar(settings.cases)
        if own.days.max() >= A_MONTH or settings.cases.period == "month":
            calendar = MONTHLY
        periods = stations.periods((station,), calendar)
        if len(periods):
            first = int(periods.index[0])
            climate = periods.reindex(range(first, periods.index[-1] + 1)).to_numpy(float)
            places.append(Place(station, calendar, first, np.full(len(climate), np.nan), climate))
    return places


def _with_population(
    places: list[Place], given: float | str | Path, records: InputRows, findings: Findings
) -> list[Place]:
    try:
        people, sources = read_population(given, [p.name for p in places if not p.is_unplaced], findings)
    except InputError as error:
        findings.refuse(error)
        return places
    records.sources += sources
    for place in places:
        if name_key(place.name) not in people and not place.is_unplaced:
            findings.note("warning", text("The population file has no such location."), place.name)
    return [with_people(p, people.get(name_key(p.name), p.populations)) for p in places]


def _without_spoiled(
    places: list[Place], became: dict[str, list[str]], findings: Findings
) -> tuple[list[Place], dict[str, str]]:
    spoiled: dict[str, list[Problem]] = {}
    for problem in findings.problems:
        if not problem.location:
            raise findings.error()
        for name in became.get(name_key(problem.location), [problem.location]):
            spoiled.setdefault(name, []).append(problem)
    places = [place for place in places if place.name not in spoiled]
    if not places:
        raise findings.error()
    return places, {name: findings.error(own).text for name, own in spoiled.items()}


def long_enough(dataset: Dataset) -> Dataset:
    """Skip the locations with too few weeks to model; raise InputError if none is left."""
    files = some((source.name for source in dataset.sources if source.role == "cases"), 3)
    short = {
        place.name: counted(
            "{files}: {name} has {n} week with a count, and the method needs {least}. Add earlier weeks; "
            "three years or more work best.",
            "{files}: {name} has {n} weeks with a count, and the method needs {least}. Add earlier weeks; "
            "three years or more work best.",
            files=files or text("Cases"),
            name=place.name,
            n=place.steps_with_count,
            least=place.period.least_history,
        ).of(place.period)
        + ALIAS_HINT * (len(dataset.places) > 1)
        for place in dataset.places
        if not place.is_long_enough and not place.is_unplaced
    }
    places = [place for place in dataset.places if place.is_long_enough]
    skipped = dataset.skipped | short
    if not places:
        raise InputError(listed([Problem(why, kind="Locations") for why in skipped.values()]))
    return replace(
        dataset, places=places, skipped=skipped, too_short=[p for p in dataset.places if p.name in short]
    )
