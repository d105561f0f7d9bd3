"""What is known in each week about transmission, season and climate, as columns for a regression."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from denguecast.dataset import CLIMATE_VARIABLES, Floats, Place
from denguecast.numerics.backward_looking import (
    carried_forward,
    delayed,
    fading_mean,
    in_earlier_years,
    window_mean,
)
from denguecast.numerics.log_counts import OFFSET
from denguecast.time.calendars import day_of_year

_FIVE_YEARS = 260


@dataclass(frozen=True)
class Features:
    """`weights` say how much each column counts once standardised, `slopes` how much more linearly."""

    values: Floats
    weights: Floats
    slopes: Floats


def log_level(cases: Floats) -> Floats:
    """Today's log(cases + OFFSET), steadied a little by the weeks before."""
    return fading_mean(np.log(carried_forward(cases) + OFFSET), 0.4)


def features(place: Place, *, with_climate: bool) -> Features:
    groups = _transmission(place.settled) + _season(place) + (_climate(place) if with_climate else [])
    columns = [(column, weight, slope) for weight, slope, group in groups for column in group]
    values, weights, slopes = (np.array(part) for part in zip(*columns, strict=True))
    return Features(values.T, weights, slopes)


Group = tuple[float, float, list[Floats]]


def _transmission(cases: Floats) -> list[Group]:
    counts = carried_forward(cases)
    logs, level = np.log(counts + OFFSET), log_level(cases)
    means = [logs, level, *(fading_mean(logs, half_life) for half_life in (2, 5, 12))]
    growth = [quick - slow for quick, slow in zip(means, means[1:], strict=False)]
    trough = pd.Series(level).rolling(26, min_periods=1).min().to_numpy()
    usual = window_mean(logs, _FIVE_YEARS)
    burden = {weeks: np.log(window_mean(counts, weeks) + OFFSET) for weeks in (52, 104, _FIVE_YEARS)}
    return [
        (1.6, 1, growth),
        (0.9, 1, [level - trough]),
        (0.8, 1, [level]),
        (0.6, 1, [level - in_earlier_years(window_mean(logs, 5))]),
        # Large epidemics leave fewer susceptibles for a year or two.
        (0.5, 1, [burden[52] - burden[_FIVE_YEARS], burden[104] - burden[_FIVE_YEARS]]),
        (0.4, 1, [delayed(window_mean(logs, weeks), weeks) - usual for weeks in (26, 52)]),
    ]


def _season(place: Place) -> list[Group]:
    angle = 2 * np.pi * (day_of_year(place.period_starts) + 3) / 365.25
    return [
        (0.9, 1, [np.sin(angle), np.cos(angle)]),
        (0.3, 1, [np.sin(2 * angle), np.cos(2 * angle)]),
    ]


def _climate(place: Place) -> list[Group]:
    groups: list[Group] = []
    for variable, values in zip(CLIMATE_VARIABLES, place.climate.T, strict=True):
        values = np.sqrt(values) if variable == "rainfall_mm" else values
        values = np.where(np.isnan(values), in_earlier_years(values), values)
        mean = {weeks: window_mean(values, weeks) for weeks in (3, 4, 6, 12, 26)}
        groups += [
            (0.45, 1.5, [mean[4], mean[12], mean[26]]),
            (0.6, 1.8, [mean[6] - delayed(mean[6], 6)]),
            (0.3, 1, [mean[3] - delayed(mean[3], 3)]),
            (0.25, 1, [mean[weeks] - in_earlier_years(mean[weeks]) for weeks in (12, 26)]),
        ]
    return [(weight, slope, [c[place.lead_in :] for c in columns]) for weight, slope, columns in groups]
