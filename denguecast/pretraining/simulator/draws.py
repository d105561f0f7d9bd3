"""The random ingredients of the simulator. Arrays have a row for each week and a column for each place."""

from dataclasses import dataclass

import numpy as np

from denguecast.dataset import Flags, Floats
from denguecast.time.periods import WEEKS_PER_YEAR


@dataclass(frozen=True)
class Range:
    """What differs between places. With `is_log` every doubling is equally likely.

    Only `share` of the places have the trait at all; for the others it is zero.
    """

    low: float
    high: float
    is_log: bool = False
    share: float = 1


@dataclass(frozen=True)
class Draws:
    rng: np.random.Generator
    weeks: int
    places: int

    def __call__(self, span: Range) -> Floats:
        """A value for each place."""
        position = self.rng.random(self.places)
        if span.is_log:
            values = span.low * (span.high / span.low) ** position
        else:
            values = span.low + (span.high - span.low) * position
        return values * (self.rng.random(self.places) < span.share)

    def uniform(self, low: float = 0, high: float = 1) -> Floats:
        """A value for each week and place."""
        return self.rng.uniform(low, high, (self.weeks, self.places))

    def happens(self, times_a_year: Floats | float) -> Flags:
        return self.uniform() < times_a_year / WEEKS_PER_YEAR

    def wandering(self, half_life_weeks: Floats | float) -> Floats:
        """Noise of unit variance that forgets half of itself in so many weeks: an AR(1) process."""
        memory = 0.5 ** (1 / half_life_weeks)
        values = self.rng.normal(size=(self.weeks, self.places))
        values[1:] *= np.sqrt(1 - memory**2)
        for week in range(1, self.weeks):
            values[week] += memory * values[week - 1]
        return values

    def spells(self, times_a_year: Floats | float, lengths_weeks: tuple[float, float]) -> Floats:
        """Zero, except in spells of random length; each spell has one value between 0 and 1."""
        values = np.zeros((self.weeks, self.places))
        for week, place in np.argwhere(self.happens(times_a_year)):
            values[week : week + round(self.rng.uniform(*lengths_weeks)), place] = 1 - self.rng.random()
        return values

    def year_angle(self) -> Floats:
        """The time of year in radians, from a different start in each place."""
        return 2 * np.pi * (np.arange(self.weeks)[:, None] / WEEKS_PER_YEAR + self(Range(0, 1)))


def lagged(values: Floats, mean_lag_weeks: Floats | float, stages: int = 3) -> Floats:
    """Values passed through a chain of stages, as from egg to larva to adult: a gamma-shaped lag."""
    memory = mean_lag_weeks / (mean_lag_weeks + stages)
    for _ in range(stages):
        values = np.vstack([values[:1], (1 - memory) * values[1:]])
        for week in range(1, len(values)):
            values[week] += memory * values[week - 1]
    return values
