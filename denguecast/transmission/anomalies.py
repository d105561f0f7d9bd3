"""The smooth season, and how the weather departed from it in the weeks before."""

from dataclasses import dataclass, replace

import numpy as np

from denguecast.dataset import Floats, Place
from denguecast.transmission.climate_model import ClimateFeatures

# Smoothed cases cannot tell neighbouring weeks apart, so lags are taken in bands of about a month.
BAND_WEEKS, BANDS = 4, 4
_HARMONICS, _DAYS_A_YEAR, _YEAR = 3, 365.25, 52
# Of the weather's standard deviation. Real records change by over 0.3 of it, and normals by under 0.03.
_LEAST_YEARLY_CHANGE = 0.05
# For each column of `waves`, how many times a year it goes round.
TURNS = np.append(0, np.repeat(np.arange(1, _HARMONICS + 1), 2))


def waves(place: Place) -> Floats:
    """For each week: a constant, then a sine and a cosine for each harmonic of the year."""
    angle = 2 * np.pi * place.period_starts.astype("datetime64[D]").astype(float) / _DAYS_A_YEAR
    return np.cos(np.outer(angle, TURNS) - np.pi / 2 * (np.arange(len(TURNS)) % 2))


def ridge(rows: Floats, target: Floats, penalty: Floats | float = 1e-9) -> np.ndarray:
    return np.linalg.solve(rows.T @ rows + penalty * np.eye(rows.shape[1]), rows.T @ target)


@dataclass(frozen=True)
class Anomalies:
    """A column for each variable and, within it, each band of lags. `spread` is in the variable's unit."""

    features: ClimateFeatures
    season: Floats
    spread: Floats

    @property
    def variables(self) -> tuple[str, ...]:
        return self.features.variables

    def of(self, place: Place) -> Floats:
        """In standard deviations."""
        return (_in_bands(self.features, place) - waves(place) @ self.season) / self.spread


def anomalies_of(place: Place, features: ClimateFeatures) -> Anomalies:
    features = replace(features, lags_weeks=tuple(range(BANDS * BAND_WEEKS)))
    weather, year = _in_bands(features, place), waves(place)
    season = ridge(year, weather)
    left = weather - year @ season
    spread = left.std(axis=0)
    # Weather that is constant, or the same each year as normals are, has no anomalies.
    is_real = spread > 1e-4 * np.abs(weather).mean(axis=0)
    if len(left) > 2 * _YEAR:
        is_real &= np.median(
            np.abs(left[_YEAR:] - left[:-_YEAR]), axis=0
        ) > _LEAST_YEARLY_CHANGE * weather.std(axis=0)
    return Anomalies(features, season, np.where(is_real, spread, np.inf))


def _in_bands(features: ClimateFeatures, place: Place) -> Floats:
    weeks = len(place.cases)
    by_band = features.of(place).reshape(weeks, BANDS, BAND_WEEKS, -1).mean(axis=2)
    return by_band.swapaxes(1, 2).reshape(weeks, -1)
