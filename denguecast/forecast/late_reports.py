"""Carrying the uncertainty of the newest counts into a forecast."""

from dataclasses import dataclass

import numpy as np

from denguecast.dataset import Place
from denguecast.forecast.paths import Paths
from denguecast.forecast.protocol import Fitted

# Stepping by the golden ratio spreads any number of paths evenly over the draws.
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class WithLateReports:
    """Each path from the newest period follows one draw of the counts: the same draw in every place."""

    fitted: Fitted
    place: Place

    def predict(self, origin: int, paths: int) -> Paths:
        found, arrivals = self.fitted.predict(origin, paths), self.place.arrivals
        if not arrivals or self.place.first_step + origin < arrivals.last_step:
            return found
        draws = ((0.5 + np.arange(paths) * _GOLDEN) % 1 * len(arrivals.factors)).astype(int)
        factors = arrivals.factors[draws, : found.cases.shape[1] + 1].astype(float)
        today = None if found.infected is None else found.infected * factors[:, 0]
        return Paths(np.round(found.cases * factors[:, 1:]), found.smooth * factors[:, 1:], today)
