"""Weather sensors that stick. Single readings of zero are dropped earlier, before days become weeks."""

from dataclasses import replace

import numpy as np
import pandas as pd

from denguecast.dataset import CLIMATE_VARIABLES, Dataset, Flags, Floats
from denguecast.ingest.series.series_table import with_places
from denguecast.numerics.backward_looking import in_earlier_years
from denguecast.settings import Settings
from denguecast.text.notes import Note
from denguecast.text.sentences import some, text
from denguecast.text.terms import term
from denguecast.time.periods import Period

# A run of equal weeks is a fault once the series' own habit of repeating would give it this rarely.
_STUCK_CHANCE = 2e-4
# A gauge is dead after so many weeks of zero in a season that was wet, by this much, in nearly every
# earlier year.
_DRY_WEEKS, _WET_MM, _WET_SHARE = 8, 10, 0.9


def _run_lengths(is_on: Flags) -> np.ndarray:
    """How many weeks in a row, up to each one."""
    counts = np.cumsum(is_on)
    return counts - np.maximum.accumulate(np.where(is_on, 0, counts))


def is_stuck(values: Floats, period: Period, *, is_rain: bool) -> Flags:
    """From the week in which it becomes clear. The weeks before stand, as they did at the time."""
    is_repeat = np.append(False, np.abs(np.diff(values)) < 1e-9)
    if is_rain:
        is_repeat &= values > 0
    run = _run_lengths(is_repeat)
    # Whole degrees, or monthly means spread over weeks, repeat by their nature.
    habit = (np.cumsum(is_repeat) - run + 1) / (np.cumsum(np.isfinite(values)) - run + 2)
    stuck = habit**run < _STUCK_CHANCE
    if is_rain:
        was_wet = in_earlier_years(
            np.where(np.isnan(values), np.nan, values >= _WET_MM * period.weeks), 10, period.per_year
        )
        least = period.span(_DRY_WEEKS)
        is_wet_season = pd.Series(was_wet).rolling(least).mean().to_numpy() >= _WET_SHARE
        dry = _run_lengths(values == 0)
        # A drought follows a dry season, where a gauge dies from one day to the next.
        before = (
            pd.Series(values)
            .rolling(period.span(4), 1)
            .mean()
            .to_numpy()[np.maximum(np.arange(len(dry)) - dry, 0)]
        )
        is_dead = (dry >= np.where(before < _WET_MM * period.weeks, 2 * least, least)) & is_wet_season
        stuck |= _run_lengths(~is_dead) < dry - least + 1
    return stuck


def without_stuck_sensors(dataset: Dataset, settings: Settings) -> Dataset:
    places, notes = [], []
    for place in dataset.places:
        climate = place.climate.copy()
        for variable, values in zip(CLIMATE_VARIABLES, climate.T, strict=True):
            if (stuck := is_stuck(values, place.period, is_rain=variable == "rainfall_mm")).any():
                values[stuck] = np.nan
                sentence = text(
                    "{column} does not change, as if its sensor were stuck. "
                    "These weeks count as missing: {weeks}.",
                    column=term(variable),
                    weeks=some(place.climate_starts[stuck]),
                )
                notes.append(Note("warning", sentence.of(place.period), place.name))
        places.append(replace(place, climate=climate))
    return replace(with_places(dataset, places, settings, notes), sensor_notes=notes) if notes else dataset
