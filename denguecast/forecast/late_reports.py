"""Carrying the uncertainty of the newest counts into a forecast."""

from dataclasses import dataclass

import numpy as np

from denguecast.dataset import Place
from denguecast.forecast.paths import Paths
from denguecast.forecast.protocol import Fitted

# Stepping by the golden ratio spreads any number of paths evenly over the draws.
_GOLDEN = (5**0.5 - 1) / 2
# A count is wholly unsure if the middle half of what it may come to spans this much on the log scale.
_UNSURE_SPREAD = 0.15


def unsureness(place: Place) -> float:
    """From 0 to 1: how much the newest count is an estimate."""
    if not place.arrivals:
        return 0
    spread = np.ptp(np.log(np.quantile(place.arrivals.factors[:, 0], [0.25, 0.75])))
    return min(float(spread) / _UNSURE_SPREAD, 1)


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
