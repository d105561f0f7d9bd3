"""Two ways in which real series differ from simulated ones, which one place's past cannot show."""

from dataclasses import dataclass

import numpy as np

from denguecast.dataset import Floats, Place
from denguecast.forecast.fan import Fan
from denguecast.numerics.backward_looking import window_mean
from denguecast.numerics.log_counts import to_log
from denguecast.time.periods import MONTH

_MEAN_WEEKS = 520


@dataclass(frozen=True)
class Corrections:
    """`benchmarks/forecaster_parts.py` measures what each of them changes."""

    # Monthly counts leap out of troughs. So the upper half of a range widens by this share for each unit,
    # up to `deepest`, that the log median lies under the place's mean. That fades between these weeks ahead.
    trough_widening: float = 0.25
    deepest: float = 2
    trough_weeks: tuple[float, float] = (27, 40)
    # With a short history, the network takes too much of an epidemic for lasting growth. So the median
    # loses this share of its height over the mean so far, by so many weeks ahead. That fades between these
    # weeks of history.
    young_reversion: float = 0.15
    reversion_weeks: float = 12
    young_weeks: tuple[float, float] = (104, 260)

    def applied(self, fan: Fan, place: Place) -> Fan:
        weeks_ahead = place.period.weeks * np.arange(1, fan.horizon + 1, dtype=float)
        fan = self._reverted(fan, place, weeks_ahead)
        return self._widened(fan, place, weeks_ahead) if place.period == MONTH else fan

    def _widened(self, fan: Fan, place: Place, weeks_ahead: Floats) -> Fan:
        mean = to_log(window_mean(place.settled, place.period.span(_MEAN_WEEKS)))
        depth = np.clip(np.nan_to_num(mean[:, None] - fan.median), 0, self.deepest)
        factor = 1 + self.trough_widening * depth * np.interp(weeks_ahead, self.trough_weeks, [1, 0])
        return Fan(np.maximum(fan.quantiles, fan.widened(factor).quantiles))

    def _reverted(self, fan: Fan, place: Place, weeks_ahead: Floats) -> Fan:
        height = np.fmax(fan.median - window_mean(to_log(place.settled), _MEAN_WEEKS)[:, None], 0)
        youth = np.interp(np.cumsum(np.isfinite(place.settled)), self.young_weeks, [1, 0])
        share = self.young_reversion * np.outer(youth, np.minimum(weeks_ahead / self.reversion_weeks, 1))
        return fan.moved_to(fan.median - share * height)
