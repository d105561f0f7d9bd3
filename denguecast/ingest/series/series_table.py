"""Counts as places, places as one table, and what that says about gaps."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from denguecast.dataset import CLIMATE_VARIABLES, Dataset, Place
from denguecast.numerics.gaps import short_gaps
from denguecast.numerics.repeats import copies
from denguecast.record.entries import Cell
from denguecast.record.statements import KEYS, MEASURES, Record
from denguecast.settings import Settings
from denguecast.text.notes import Note, in_period
from denguecast.text.sentences import counted, some, text
from denguecast.text.terms import term
from denguecast.time.calendars import Calendar
from denguecast.time.periods import inner_columns, period_of

FILLED_FLAGS = {
    "cases": "is_cases_filled",
    "rainfall_mm": "is_rainfall_filled",
    "temperature_c": "is_temperature_filled",
    "humidity_pct": "is_humidity_filled",
}


def place_of(name: str, calendar: Calendar, counts: pd.Series, **about: Any) -> Place:
    """From its first count to its last, with no climate yet."""
    steps = calendar.number(counts.index.get_level_values("period_start"))
    cases = np.full(np.ptp(steps) + 1, np.nan)
    cases[steps - steps.min()] = counts
    climate = np.full((len(cases), len(CLIMATE_VARIABLES)), np.nan)
    return Place(name, calendar, int(steps.min()), cases, climate, **about)


def with_confirmed(place: Place, confirmed: Collection[Cell]) -> Place:
    """A confirmation holds for as long as the count is the one that was confirmed."""
    own = [cell for cell in confirmed if cell.location == place.name and cell.measure == "cases"]
    counts = dict(enumerate(place.cases.tolist(), place.first_step)) if own else {}
    steps = place.calendar.number([cell.period_start for cell in own]).tolist()
    return replace(
        place,
        confirmed_steps=frozenset(
            step for step, cell in zip(steps, own, strict=True) if counts.get(step, -1) == cell.value
        ),
    )


def recounted(dataset: Dataset, counts: pd.Series, settings: Settings) -> Dataset:
    return with_places(dataset, recounted_places(dataset.places, counts) or dataset.places, settings)


def recounted_places(places: Sequence[Place], counts: pd.Series) -> list[Place]:
    """With the counts of another day, by location and period. Each series ends at its newest."""
    found, by_name = [], dict(list(counts.groupby("location")))
    for place in (place for place in places if place.name in by_name):
        cases = by_name[place.name].droplevel("location").reindex(place.period_starts).to_numpy()
        if len(known := np.flatnonzero(np.isfinite(cases))):
            found.append(replace(place, cases=cases).head(known[-1] + 1).tail(int(np.ptp(known)) + 1))
    return found


def with_places(
    dataset: Dataset, places: list[Place], settings: Settings, notes: Sequence[Note] = ()
) -> Dataset:
    """The table and the notes on its gaps follow the places."""
    if (table := series_table(places, settings, dataset.record, dataset.as_of or date.max)).equals(
        dataset.weekly
    ):
        return replace(dataset, places=places, notes=[*dataset.notes, *notes])
    outdated = set(map(str, gap_notes(dataset.weekly, dataset.confirmed)))
    kept = [note for note in dataset.notes if str(note) not in outdated]
    return replace(
        dataset, places=places, weekly=table, notes=[*kept, *notes, *gap_notes(table, dataset.confirmed)]
    )


def series_table(
    places: list[Place], settings: Settings, record: Record | None = None, day: date = date.max
) -> pd.DataFrame:
    """Values as observed. A flag marks each missing value that the method fills with a line."""
    parts = []
    for place in places:
        columns = {"location": place.name, "period_start": place.period_starts, "cases": place.cases}
        flags = {
            FILLED_FLAGS["cases"]: short_gaps(
                place.cases, round(settings.cases.max_gap_weeks / place.period.weeks)
            )
        }
        is_fetched = (
            np.zeros(place.climate.shape, dtype=bool) if place.is_fetched is None else place.is_fetched
        )
        sources = {}
        for variable, values, fetched in zip(CLIMATE_VARIABLES, place.climate.T, is_fetched.T, strict=True):
            source = pd.Series(np.where(fetched, "open_meteo", "file")).mask(np.isnan(values))
            sources[f"{variable.partition('_')[0]}_source"] = source.array[place.lead_in :]
            columns[variable] = values[place.lead_in :]
            gaps = short_gaps(values, round(settings.climate.max_gap_weeks / place.period.weeks))
            flags[FILLED_FLAGS[variable]] = gaps[place.lead_in :]
        parts.append(pd.DataFrame(columns | flags | sources))
    table = pd.concat(parts, ignore_index=True)
    for measure in MEASURES[1:]:
        if not record or not (record.statements.measure == measure).any():
            table[measure] = np.nan
            continue
        known = record.as_known_on(min(day, settings.schedule.today()), measure)
        if measure == "deaths" and (known > 0).any():
            table = _with_late_deaths(table, known[known > 0].index.to_frame(index=False))
        table[measure] = (
            known.reindex(pd.MultiIndex.from_frame(table[KEYS])).to_numpy() if len(known) else np.nan
        )
    return places[0].period.user_columns(table)


def _with_late_deaths(table: pd.DataFrame, deaths: pd.DataFrame) -> pd.DataFrame:
    """A death after its location's newest count needs a row too."""
    newest = deaths.location.map(table.groupby("location").period_start.max())
    late = deaths[(deaths.period_start > newest) & (deaths.period_start <= table.period_start.max())]
    if late.empty:
        return table
    rows = pd.concat([table, late.assign(**dict.fromkeys(FILLED_FLAGS.values(), False))]).astype(
        table.dtypes.to_dict()
    )
    return rows.iloc[np.argsort(pd.factorize(rows.location)[0], kind="stable")].reset_index(drop=True)


def gap_notes(weekly: pd.DataFrame, confirmed: Collection[Cell]) -> list[Note]:
    notes = []
    for name, steps in inner_columns(weekly).groupby("location", sort=False):
        starts = steps.period_start.to_numpy().astype("datetime64[D]")
        for column, flag in FILLED_FLAGS.items():
            missing, filled = steps[column].isna().to_numpy(), steps[flag].to_numpy()
            if missing.all():
                continue
            if filled.any():
                sentence = text(
                    "Short gaps in {column} are bridged for modelling: {weeks}.",
                    column=term(column),
                    weeks=some(starts[filled]),
                )
                notes.append(Note("filled", sentence, name))
            if (left := missing & ~filled).any():
                sentence = counted(
                    "{column} is missing for {n} week between {first} and {last}.",
                    "{column} is missing for {n} weeks between {first} and {last}.",
                    column=term(column),
                    n=int(left.sum()),
                    first=starts[left][0],
                    last=starts[left][-1],
                )
                notes.append(Note("warning", sentence, name))
        before = steps.cases.shift().rolling(8, min_periods=4).max()
        for step in steps[steps.cases > 10 * before + 20].tail(3).itertuples():
            if Cell(name, step.period_start.date(), "cases", step.cases) in confirmed:
                continue
            sentence = text(
                "{count:.0f} cases in the week of {day} is over ten times any of the weeks before. Check "
                "that it is no typing error.",
                count=step.cases,
                day=step.period_start.date(),
            )
            notes.append(Note("warning", sentence, name))
    return in_period(notes, period_of(weekly))


def copy_notes(places: list[Place], record: Record | None) -> list[Note]:
    notes = []
    for copy in copies(places) if record else ():
        assert record
        calendar = next(place.calendar for place in places if place.name == copy.names[0])
        first, last, source = calendar.start([copy.first, copy.last, copy.first - copy.lag])
        rows = record.statements.query("measure == 'cases'")
        rows = rows[rows.location.isin(copy.names)]
        new, old = (some(rows.source[rows.period_start == day].tail(1)) for day in (first, source))
        sentence = text(
            "The counts from {first} to {last} in {new} repeat those from {source} on in {old}, as if "
            "copied.",
            first=first,
            last=last,
            source=source,
            new=new,
            old=old,
        )
        notes.append(Note("warning", sentence, some(copy.names)))
    return notes
