"""What the periods so far make likely next: a damped trend in log cases, with the size of its own errors."""

import math
from dataclasses import dataclass

from denguecast.numerics.log_counts import OFFSET

# How much of an error goes into the level and the trend, and how much of a trend is left a period later.
_LEVEL_GAIN, _TREND_GAIN, _TREND_KEPT = 0.65, 0.15, 0.85
# The same for the errors' size. A wild period counts as this many standard deviations at most.
_SIZE_GAIN, _LARGEST_SCORE = 0.04, 2.5
_LEAST_VARIANCE = 0.08**2


@dataclass
class Expectation:
    level: float
    trend: float = 0.0
    # The variance of an error, beyond what counting gives.
    variance: float = 0.25**2

    def log_cases(self, ahead: int = 1) -> float:
        return self.level + self.trend * _TREND_KEPT * (1 - _TREND_KEPT**ahead) / (1 - _TREND_KEPT)

    def cases(self, ahead: int = 1) -> float:
        return max(math.exp(self.log_cases(ahead)) - OFFSET, 0)

    def spread(self, ahead: int = 1) -> float:
        cases = self.cases(ahead)
        return math.sqrt(
            max(self.variance, _LEAST_VARIANCE) * (1 + ahead) / 2 + cases / (cases + OFFSET) ** 2
        )

    def surprise(self, count: float, ahead: int = 1) -> float:
        """The log of the count over the expected one."""
        return math.log(count + OFFSET) - self.log_cases(ahead)

    def learn(self, count: float) -> None:
        """A missing count lets the trend run on."""
        error = 0.0
        if not math.isnan(count):
            error, spread = self.surprise(count), self.spread()
            clipped = min(abs(error), _LARGEST_SCORE * spread)
            self.variance = max(self.variance + _SIZE_GAIN * (clipped**2 - spread**2), _LEAST_VARIANCE)
        self.level = self.log_cases() + _LEVEL_GAIN * error
        self.trend = _TREND_KEPT * self.trend + _TREND_GAIN * error

    def restart(self, count: float) -> None:
        """After a true jump, the periods before it say nothing of the level."""
        self.learn(count)
        self.level, self.trend = math.log(count + OFFSET), 0.0
