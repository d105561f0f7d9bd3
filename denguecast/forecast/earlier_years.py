"""What the same time of earlier years says about the months ahead, and leaning a fan toward it."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from denguecast.dataset import Floats, Place
from denguecast.forecast.fan import SCORES, Fan
from denguecast.numerics.backward_looking import fading_sum, once_known, ratio, window_mean
from denguecast.numerics.log_counts import to_log

_YEARS, _LEAST_YEARS = 12, 3
# Each earlier year's count is a mean over the first so many weeks, and their variance one over the second.
_COUNT_WEEKS, _VARIANCE_WEEKS = 3, 9


def earlier_years(place: Place, horizon: int) -> Fan:
    """For every origin, a log-normal of the same time in the years known then. NaN with too few of them."""
    period = place.period
    width, margin = period.span(_COUNT_WEEKS), period.span(_VARIANCE_WEEKS / 2)
    logs = window_mean(to_log(place.settled), width)
    count, total, squares = np.zeros((3, len(logs), horizon + margin))
    for year in range(1, _YEARS + 1):
        offsets = np.arange(1, horizon + margin + 1) - round(year * period.per_year) + width // 2
        steps = np.arange(len(logs))[:, None] + offsets
        values = logs.take(steps, mode="clip")
        is_known = (offsets <= 0) & (steps >= 0) & np.isfinite(values)
        values[~is_known] = 0
        count, total, squares = count + is_known, total + values, squares + values**2
    mean = ratio(total, count * (count >= _LEAST_YEARS))
    variance = np.maximum(ratio(squares - count * mean**2, count - 1), 0)
    sums = (
        uniform_filter1d(each, 2 * margin + 1) for each in (np.nan_to_num(variance), 1.0 * (variance >= 0))
    )
    spread = np.sqrt(np.maximum(ratio(*sums), 0))
    return Fan((mean[..., None] + spread[..., None] * SCORES)[:, :horizon])


@dataclass(frozen=True)
class Leaning:
    """Far ahead, today's cases say little, so a fan is mixed with earlier years, quantile by quantile."""

    # Their weight rises from nothing to its full size between these weeks ahead.
    weeks: tuple[float, float] = (12, 26)
    spread_weight: float = 0.7
    # Factors on the lower and upper half of the range: a season can fail further than it can exceed.
    sides: tuple[float, float] = (1.25, 0.96)
    # Their odds for the median, if both have done equally well here. The odds follow this power of the ratio
    # of past errors, which fade with this half-life, and which count for half after so many years.
    median_odds: float = 0.25
    error_power: float = 3
    error_half_life_weeks: float = 400
    evidence_years: float = 2

    def applied(self, fan: Fan, place: Place, observed: Floats) -> Fan:
        if fan.horizon * place.period.weeks <= self.weeks[0]:
            return fan
        usual, period = earlier_years(place, fan.horizon), place.period
        is_known = np.isfinite(usual.median)
        full = is_known * np.interp(period.weeks * np.arange(1, fan.horizon + 1), self.weeks, [0, 1])
        usual = Fan(np.where(is_known[..., None], usual.quantiles, fan.quantiles))
        known = np.where(is_known, observed, np.nan)
        own, theirs, seen = (
            fading_sum(once_known(each), self.error_half_life_weeks / period.weeks) + 1e-6
            for each in (np.abs(known - fan.median), np.abs(known - usual.median), known * 0 + 1)
        )
        evidence = seen / (seen + self.evidence_years * period.per_year)
        odds = self.median_odds * np.clip(own / theirs, 0.5, 2) ** (self.error_power * evidence)
        median = fan.median + full * odds / (1 + odds) * (usual.median - fan.median)
        share = self.spread_weight * full[..., None]
        mixed = Fan((1 - share) * fan.quantiles + share * usual.quantiles).moved_to(median)
        lower, upper = (mixed.widened(1 + (side - 1) * full).quantiles for side in self.sides)
        return Fan(np.where(SCORES < 0, lower, upper))
