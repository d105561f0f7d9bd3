"""A fan: quantiles of log cases for every origin and horizon, and their calibration on past errors."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtri

from denguecast.dataset import Floats
from denguecast.numerics.backward_looking import fading_sum, once_known
from denguecast.numerics.log_counts import OFFSET
from denguecast.pretraining.network import HIGH, LEVELS, LOW, MEDIAN

# The levels as standard normal scores. A fan is linear in the score between them, and beyond the outermost.
SCORES = ndtri(LEVELS)
# The mean size of a standard normal error, and the largest that counts: one wild week must not widen a year.
_MEAN_SIZE, _LARGEST_SIZE = np.sqrt(2 / np.pi), 3


@dataclass(frozen=True)
class Fan:
    """`quantiles` is by origin, horizon and level. For one origin, the first axis is left out."""

    quantiles: Floats

    @property
    def horizon(self) -> int:
        return self.quantiles.shape[-2]

    @property
    def median(self) -> Floats:
        return self.quantiles[..., MEDIAN]

    @property
    def variance(self) -> Floats:
        """That of a normal distribution with the same 80% range."""
        return ((self.quantiles[..., HIGH] - self.quantiles[..., LOW]) / (2 * SCORES[HIGH])) ** 2 + 1e-9

    def moved_to(self, median: Floats) -> Self:
        return type(self)(self.quantiles + (median - self.median)[..., None])

    def widened(self, factor: Floats) -> Self:
        median = self.median[..., None]
        return type(self)(median + factor[..., None] * (self.quantiles - median))

    def at(self, scores: Floats) -> Floats:
        """One origin's log cases at normal scores, which have a row for each horizon or one for all."""
        slopes = np.diff(self.quantiles) / np.diff(SCORES)
        ends = [-np.inf, *SCORES[1:-1], np.inf]
        logs = self.median[:, None]
        for slope, low, high in zip(slopes.T, ends, ends[1:], strict=False):
            logs = logs + slope[:, None] * (np.clip(scores, low, high) - np.clip(0, low, high))
        return logs


@dataclass(frozen=True)
class Calibration:
    """Widens or narrows each origin's ranges by how large the errors known by then were, against theirs.

    Neighbouring origins make much the same error, so a few years of them are weak evidence. Only the part of
    a mismatch that chance cannot explain is corrected.
    """

    half_life_weeks: float = 200
    # A log mismatch is forgiven this much, plus so much over the root of the number of independent errors.
    tolerance: float = 0.05
    chance: float = 1
    # Errors at fewer cases say nothing of how wide an outbreak's range should be.
    least_cases: float = 3
    narrowest: float = 0.25

    def applied(self, fan: Fan, observed: Floats, weeks_per_period: float) -> Fan:
        errors = np.where(fan.median >= np.log(self.least_cases + OFFSET), observed - fan.median, np.nan)
        side = np.where(errors > 0, fan.quantiles[..., HIGH], fan.quantiles[..., LOW])
        scale = np.maximum(np.abs(side - fan.median) / SCORES[HIGH], 0.05)
        sizes = once_known(np.minimum(np.abs(errors) / scale, _LARGEST_SIZE) / _MEAN_SIZE)
        half_life = self.half_life_weeks / weeks_per_period
        counted = fading_sum(np.isfinite(sizes).astype(float), half_life) + 1
        mismatch = np.log((fading_sum(sizes, half_life) + 1) / counted)
        forgiven = self.tolerance + self.chance * np.sqrt(np.arange(1, fan.horizon + 1) / counted)
        return fan.widened(
            np.maximum(np.exp(mismatch - np.clip(mismatch, -forgiven, forgiven)), self.narrowest)
        )
