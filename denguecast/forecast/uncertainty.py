"""Ranges for a forecaster that predicts only a middle course, from its own past errors."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from denguecast.dataset import MIN_WEEKS, Floats, Place
from denguecast.forecast.fan import Fan
from denguecast.numerics.backward_looking import fading_sum, once_known, outcomes
from denguecast.numerics.log_counts import counting_variance, to_log
from denguecast.pretraining.network import LEVELS

_SD_PER_MEAN_SIZE = np.sqrt(np.pi / 2)


def observed_logs(place: Place, horizon: int) -> Floats:
    """What followed each origin. The first months are left out: errors made then say nothing of later."""
    observed = outcomes(to_log(place.settled), horizon)
    observed[np.cumsum(np.isfinite(place.settled)) <= place.period.span(MIN_WEEKS / 2)] = np.nan
    return observed


@dataclass(frozen=True)
class PastErrors:
    """The spread mostly follows the errors of the last years, and partly those of the last weeks."""

    years_half_life_weeks: float = 200
    recent_half_life_weeks: float = 10
    recent_share: float = 0.3
    # Before any error is known, this spread a week ahead; it grows as a random walk's for half a year.
    prior_spread: float = 0.2
    # The prior is worth this share of a half-life of errors.
    prior_worth: float = 0.04
    least_variance: float = 0.003
    # Errors follow Student's t with these degrees of freedom, scaled to about unit variance.
    tails: float = 12
    # Epidemics run into limits, so errors upward are compressed this much.
    upper_damping: float = 0.2

    def excess_variance(self, errors: Floats, counting: Floats, weeks_per_period: float) -> Floats:
        """For each origin, the variance of the errors known by then, less what counting explains.

        Absolute errors keep one wild week from widening everything.
        """
        size = once_known(np.abs(errors))
        counting = once_known(np.where(np.isnan(errors), np.nan, counting))
        prior = (
            self.prior_spread * np.minimum(weeks_per_period * np.arange(1, errors.shape[1] + 1), 26) ** 0.5
        )
        spread = np.zeros(errors.shape)
        for half_life, share in (
            (self.years_half_life_weeks / weeks_per_period, 1 - self.recent_share),
            (self.recent_half_life_weeks / weeks_per_period, self.recent_share),
        ):
            prior_weeks = self.prior_worth * half_life
            weeks = fading_sum(np.isfinite(size).astype(float), half_life) + prior_weeks
            total = (_SD_PER_MEAN_SIZE * fading_sum(size, half_life) + prior_weeks * prior) / weeks
            excess = total**2 - fading_sum(counting, half_life) / weeks
            spread += share * np.sqrt(np.maximum(excess, self.least_variance))
        return np.maximum.accumulate(spread, axis=1) ** 2

    def fan(self, place: Place, predicted: Floats) -> Fan:
        counting = counting_variance(predicted)
        errors = observed_logs(place, predicted.shape[1]) - predicted
        spread = np.sqrt(self.excess_variance(errors, counting, place.period.weeks) + counting)
        away = spread[..., None] * stats.t.ppf(LEVELS, self.tails) * np.sqrt(1 - 2 / self.tails)
        damped = np.log1p(self.upper_damping * np.abs(away)) / self.upper_damping
        return Fan(predicted[..., None] + np.where(away > 0, damped, away))
