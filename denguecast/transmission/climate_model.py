"""The SVR from lagged, smoothed climate to B(t). It never sees cases or past values of B."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.compose import TransformedTargetRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVR

from denguecast.dataset import CLIMATE_VARIABLES, Floats, Place
from denguecast.numerics.gaps import bridged, seasonal_mean, short_gaps
from denguecast.numerics.svr_dual import solve_svr
from denguecast.settings import Settings, SmoothingSettings, SvrSettings
from denguecast.time.calendars import week_of_year
from denguecast.transmission.months import by_month, in_weeks
from denguecast.transmission.smoothing import smooth


@dataclass(frozen=True)
class ClimateFeatures:
    """How weekly climate becomes features. `normals` has 52 rows and a column for each variable."""

    variables: tuple[str, ...]
    lags_weeks: tuple[int, ...]
    normals: Floats
    smoothing: SmoothingSettings
    max_gap_weeks: int

    @property
    def names(self) -> list[tuple[str, int]]:
        return [(variable, lag) for lag in self.lags_weeks for variable in self.variables]

    def of(self, place: Place) -> Floats:
        """A row for each week of cases. Long gaps, and lags before the record, take the normals."""
        padding = max(max(self.lags_weeks) - place.lead_in, 0)
        first, weeks = place.lead_in + padding, len(place.cases)
        starts = place.calendar.start(place.first_step + np.arange(-first, weeks))
        climate = self.normals[week_of_year(starts)]
        for column, variable in enumerate(self.variables):
            values = place.climate[:, CLIMATE_VARIABLES.index(variable)]
            usable = np.isfinite(values) | short_gaps(values, self.max_gap_weeks)
            if usable.any():
                climate[padding:, column][usable] = bridged(values)[usable]
        climate = smooth(climate, self.smoothing)
        return np.hstack([climate[first - lag : first - lag + weeks] for lag in self.lags_weeks])


def climate_features(place: Place, settings: Settings) -> ClimateFeatures | None:
    """Use each variable that is known for half of the weeks or more. None if there is none."""
    columns = np.flatnonzero(np.isfinite(place.climate[place.lead_in :]).mean(axis=0) >= 0.5)
    if not len(columns):
        return None
    normals = [seasonal_mean(place.climate[:, c], place.climate_starts) for c in columns]
    return ClimateFeatures(
        tuple(CLIMATE_VARIABLES[column] for column in columns),
        tuple(sorted(set(settings.svr.lags_weeks))),
        np.column_stack(normals),
        settings.smoothing,
        settings.climate.max_gap_weeks,
    )


@dataclass(frozen=True)
class ClimateModel:
    """A trained SVR with the recipe for its features. `support_rows` are its support vectors, unscaled."""

    features: ClimateFeatures
    estimator: Any
    support_rows: Floats | None = None

    def predict(self, place: Place) -> Floats:
        """B(t) for each week, or month, of a place in `Dataset.places`."""
        weeks = in_weeks(place)
        rates = self.from_features(self.features.of(weeks))
        if weeks is place:
            return rates
        return by_month(pd.DataFrame({"period_start": weeks.period_starts, "B": rates})).B.to_numpy()

    def from_features(self, features: Floats) -> Floats:
        """As `estimator.predict`, but one matrix product is several times quicker than libsvm's loop."""
        (scaler, svr), unit = self.estimator.regressor_, self.estimator.transformer_
        kernel = _kernel((features - scaler.mean_) / scaler.scale_, svr.support_vectors_, svr.gamma)
        return np.maximum(unit.mean_ + unit.scale_ * (kernel @ svr.dual_coef_[0] + svr.intercept_), 0)

    def slopes(self, features: Floats) -> Floats:
        """The change in B for one unit of each feature, averaged over these rows."""
        (scaler, svr), unit = self.estimator.regressor_, self.estimator.transformer_
        rows = (features - scaler.mean_) / scaler.scale_
        pulls = _kernel(rows, svr.support_vectors_, svr.gamma) * svr.dual_coef_[0]
        toward = pulls.sum(axis=0) @ svr.support_vectors_ - pulls.sum(axis=1) @ rows
        return 2 * svr.gamma * toward / len(rows) * unit.scale_ / scaler.scale_


def train(
    recipe: ClimateFeatures, features: Floats, targets: Sequence[Floats], svr: SvrSettings
) -> list[ClimateModel]:
    """A model for each target. scikit-learn holds it, with weights that `solve_svr` finds sooner."""
    models, kernel = [], None
    for target in targets:
        # B varies by a few hundredths; unscaled, all of it would fit inside the SVR's epsilon tube.
        # With so wide a tolerance libsvm takes no step, and only sets the estimator up.
        machine = SVR(C=svr.C, gamma=svr.gamma, epsilon=svr.epsilon, tol=1e9)
        estimator = TransformedTargetRegressor(
            make_pipeline(StandardScaler(), machine), transformer=StandardScaler(), check_inverse=False
        ).fit(features, target)
        (scaler, machine), unit = estimator.regressor_, estimator.transformer_
        rows = (features - scaler.mean_) / scaler.scale_
        kernel = _kernel(rows, rows, svr.gamma) if kernel is None else kernel
        weights, intercept = solve_svr(kernel, (target - unit.mean_) / unit.scale_, svr.C, svr.epsilon)
        support = np.flatnonzero(weights).astype(np.int32)
        machine.support_, machine.support_vectors_ = support, rows[support]
        machine.dual_coef_ = machine._dual_coef_ = weights[None, support]
        machine.intercept_ = machine._intercept_ = np.array([intercept])
        machine._n_support, machine.tol = np.full(2, len(support), np.int32), SVR().tol
        models.append(ClimateModel(recipe, estimator, features[support]))
    return models


def _kernel(rows: Floats, others: Floats, gamma: float) -> Floats:
    """exp(-gamma |row - other|²)"""
    exponents = 2 * gamma * rows @ others.T
    exponents -= gamma * (rows**2).sum(axis=1)[:, None]
    exponents -= gamma * (others**2).sum(axis=1)
    return np.exp(exponents, out=exponents)


def importance(model: ClimateModel, features: Floats, target: Floats, seed: int) -> pd.DataFrame:
    """How much the RMSE on these weeks grows when some features are shuffled among them.

    Neighbouring lags are near copies of each other, so they are shuffled in bands of a quarter.
    A row without lags shuffles all of a variable.
    """
    variables, lags = (np.array(part) for part in zip(*model.features.names, strict=True))
    bands = np.maximum(lags - 1, 0) // 13
    rng = np.random.default_rng(seed)
    orders = np.concatenate([rng.permutation(len(target)) for _ in range(5)])

    def rmse(shuffled: np.ndarray) -> float:
        repeated = np.where(shuffled, features[orders], np.tile(features, (5, 1)))
        return float(np.sqrt(np.mean((model.from_features(repeated) - np.tile(target, 5)) ** 2)))

    intact = rmse(np.zeros(len(lags), dtype=bool))
    rows: list[tuple[str, int | None, int | None, float]] = []
    for variable in model.features.variables:
        rows.append((variable, None, None, rmse(variables == variable) - intact))
        for band in np.unique(bands):
            chosen = (variables == variable) & (bands == band)
            rows.append((variable, lags[chosen].min(), lags[chosen].max(), rmse(chosen) - intact))
    return pd.DataFrame(rows, columns=["variable", "lag_from_weeks", "lag_to_weeks", "rmse_increase"])
