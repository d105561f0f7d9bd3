"""A kernel ridge regression of growth on the place's own past, season and climate."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.linalg import cho_factor, cho_solve
from scipy.signal import savgol_filter

from denguecast.dataset import Floats, Place
from denguecast.forecast.features import Features, features, log_level
from denguecast.forecast.point_forecaster import PointForecaster
from denguecast.numerics.backward_looking import fading_mean, once_known, outcomes, window_mean
from denguecast.numerics.log_counts import to_log
from denguecast.numerics.remembering import remembered
from denguecast.settings import Settings


@dataclass(frozen=True)
class Local(PointForecaster):
    """Learns each place from nothing, so it needs many years."""

    name: str = "local"
    uses_climate: bool = True
    # Refits fall in fixed calendar weeks, so a forecast is the same live and in a backtest.
    refit_weeks: int = 13
    least_training_weeks: int = 16
    # Before anything is learned: the share of the recent trend that is still to come, how much of that is
    # left a week later, and the share of an excess over the mean that is lost in `reversion_weeks`.
    trend_to_come: float = 0.25
    trend_kept: float = 0.7
    reversion: float = 0.2
    reversion_weeks: int = 12
    # The penalty, and the kernel's three terms: alike weeks, linear effects, and weeks near in time.
    ridge: float = 3.5
    similarity: float = 0.3 / 12
    linear: float = 0.25 / 12
    drift: float = 0.04
    drift_weeks: float = 400
    # Weeks count as their cases to this power: those with more are less noisy, and matter more.
    case_weight: float = 0.3
    # The odds given to "no change" when it has lately done as well as the regression.
    persistence_odds: float = 0.085
    persistence_half_life_weeks: float = 4

    def predict_logs(self, place: Place, horizon: int, settings: Settings) -> Floats:
        """A regression can learn only from origins whose every horizon is known. So the forecast, the outlook
        and the rest each have their own, and asking for more leaves the nearer weeks as they are.
        """
        inputs, period = features(place, with_climate=self.uses_climate), place.period
        ends = [0, period.forecast_horizon, period.outlook_horizon, period.longest_horizon]
        bands = [
            self._band(place.settled, place.first_step, inputs, last, settings.forecast.max_training_weeks)[
                :, first:
            ]
            for first, last in pairwise(ends)
            if first < horizon
        ]
        return np.hstack(bands)[:, :horizon]

    @remembered
    def _band(
        self, cases: Floats, first_step: int, inputs: Features, horizon: int, most_weeks: int
    ) -> Floats:
        level, logs = log_level(cases), to_log(cases)
        observed = outcomes(logs, horizon)
        predicted = level[:, None] + self._prior_growth(logs, level, np.arange(1, horizon + 1))
        targets = _bridged_rows(observed.copy()) - predicted
        is_usable = np.isfinite(logs) & np.isfinite(targets).all(axis=1)
        for refit in range(-first_step % self.refit_weeks, len(level), self.refit_weeks):
            training = np.flatnonzero(is_usable[: max(refit - horizon + 1, 0)])[4:]
            training = training[-most_weeks:]
            if len(training) >= self.least_training_weeks:
                coming = np.arange(refit, min(refit + self.refit_weeks, len(level)))
                predicted[coming] += self._regress(
                    inputs, training, targets[training], level[training], coming
                )
        # Each horizon is fitted with noise of its own, which would make B zigzag from week to week.
        return self._toward_persistence(savgol_filter(predicted, 7, 2, axis=1), level, observed)

    def _prior_growth(self, logs: Floats, level: Floats, ahead: np.ndarray) -> Floats:
        trend, excess = level - fading_mean(logs, 5), level - window_mean(logs, 104)
        return np.nan_to_num(
            self.trend_to_come * np.outer(trend, 1 - self.trend_kept**ahead)
            - np.outer(excess, np.minimum(self.reversion * ahead / self.reversion_weeks, 1))
        )

    def _regress(
        self, inputs: Features, training: np.ndarray, targets: Floats, level: Floats, coming: np.ndarray
    ) -> Floats:
        weeks, count = np.append(training, coming), len(training)
        is_known = np.isfinite(inputs.values[training]).sum(axis=0) >= max(count / 3, 12)
        values = inputs.values[weeks][:, is_known]
        centre, spread = np.nanmean(values[:count], axis=0), np.nanstd(values[:count], axis=0)
        scaled = np.clip(np.nan_to_num((values - centre) / (spread + 1e-6)), -3, 3) * inputs.weights[is_known]
        kernel = self._kernel(scaled, scaled * inputs.slopes[is_known], weeks, count)
        weights = np.exp(self.case_weight * level)
        kernel[np.diag_indices(count)] += self.ridge * weights.mean() / weights
        factor = cho_factor(kernel[:count].T, lower=True, overwrite_a=True, check_finite=False)
        return cho_solve(factor, kernel[count:].T, check_finite=False).T @ targets

    def _kernel(self, scaled: Floats, sloped: Floats, weeks: np.ndarray, count: int) -> Floats:
        """Every week against the first `count`. With many places this is much of a run's time."""
        lengths, ones = (scaled**2).sum(axis=1), np.ones(len(scaled))
        # One product gives all squared distances, as |a|² + |b|² - 2ab.
        left, right = np.column_stack([-2 * scaled, lengths, ones]), np.column_stack([scaled, ones, lengths])
        kernel = -self.similarity * left @ right[:count].T
        np.exp(kernel, out=kernel)
        kernel += self.linear * sloped @ sloped[:count].T
        apart = weeks[:, None] - weeks[:count]
        nearness = self.drift * np.exp(-np.arange(np.ptp(weeks) + 1) / self.drift_weeks)
        kernel += nearness.take(np.abs(apart, out=apart))
        return kernel

    def _toward_persistence(self, predicted: Floats, level: Floats, observed: Floats) -> Floats:
        """Blend in "no change", the more the better it did in recent weeks."""
        half_life = self.persistence_half_life_weeks
        own, flat = (
            np.nan_to_num(fading_mean(once_known(np.abs(observed - guess)), half_life), nan=1) + 1e-3
            for guess in (predicted, level[:, None])
        )
        odds = self.persistence_odds * np.exp(2 * np.log(own / flat).mean(axis=1, keepdims=True))
        return level[:, None] + (predicted - level[:, None]) / (1 + odds)


def _bridged_rows(targets: Floats) -> Floats:
    """One missing week must not cost all the origins that look ahead to it."""
    gappy = np.isin(np.isnan(targets).sum(axis=1), range(1, targets.shape[1] // 2 + 1))
    targets[gappy] = pd.DataFrame(targets[gappy]).interpolate(axis=1, limit_direction="both")
    return targets
