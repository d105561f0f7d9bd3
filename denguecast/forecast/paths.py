"""What every forecaster returns."""

from dataclasses import dataclass

import numpy as np

from denguecast.dataset import Floats

QUANTILE_LEVELS = np.array(
    [0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5]
    + [0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99]
)


@dataclass(frozen=True)
class Paths:
    """Possible futures: a row for each path and a column for each coming period.

    `expected` is a path's cases before the noise of counting, and `infected` the same for the origin.
    With both, a run also gives B, R_eff and what-ifs.
    """

    cases: Floats
    expected: Floats | None = None
    infected: Floats | None = None

    @property
    def smooth(self) -> Floats:
        return self.cases if self.expected is None else self.expected

    @property
    def course(self) -> Floats:
        """Today's state, NaN if there is none, then the expected cases."""
        today = np.full(len(self.cases), np.nan) if self.infected is None else self.infected
        return np.column_stack([today, self.smooth])

    def head(self, horizon: int) -> "Paths":
        return Paths(self.cases[:, :horizon], self.smooth[:, :horizon], self.infected)


def quantiles(values: Floats, levels: Floats = QUANTILE_LEVELS) -> Floats:
    """A row for each horizon. Every quantile is a value that some path took, so counts stay whole."""
    ranks = np.ceil(np.round(levels * len(values), 6)).astype(int) - 1
    return np.sort(values, axis=0)[np.maximum(ranks, 0)].T
