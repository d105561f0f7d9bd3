"""The weekly table, and what it says about gaps."""

import numpy as np
import pandas as pd

from denguecast.dataset import CLIMATE_VARIABLES, Place
from denguecast.numerics.gaps import short_gaps
from denguecast.settings import Settings
from denguecast.text.notes import Note, in_period
from denguecast.text.sentences import counted, some, text
from denguecast.text.terms import term
from denguecast.time.periods import period_of, unnamed

FILLED_FLAGS = {
    "cases": "is_cases_filled",
    "rainfall_mm": "is_rainfall_filled",
    "temperature_c": "is_temperature_filled",
    "humidity_pct": "is_humidity_filled",
}


def weekly_table(places: list[Place], settings: Settings) -> pd.DataFrame:
    """Values as observed. A flag marks each missing value that the method fills with a line."""
    parts = []
    for place in places:
        columns = {"location": place.name, "week_start": place.week_starts, "cases": place.cases}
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
    return places[0].period.named(pd.concat(parts, ignore_index=True))


def gap_notes(weekly: pd.DataFrame) -> list[Note]:
    notes = []
    for name, weeks in unnamed(weekly).groupby("location", sort=False):
        starts = weeks.week_start.to_numpy().astype("datetime64[D]")
        for column, flag in FILLED_FLAGS.items():
            missing, filled = weeks[column].isna().to_numpy(), weeks[flag].to_numpy()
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
        before = weeks.cases.shift().rolling(8, min_periods=4).max()
        for week in weeks[weeks.cases > 10 * before + 20].tail(3).itertuples():
            sentence = text(
                "{count:.0f} cases in the week of {day} is over ten times any of the weeks before. Check "
                "that it is no typing error.",
                count=week.cases,
                day=week.week_start.date(),
            )
            notes.append(Note("warning", sentence, name))
    return in_period(notes, period_of(weekly))
