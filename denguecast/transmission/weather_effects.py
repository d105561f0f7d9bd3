"""What each weather variable does to B, by lag, with ranges that allow for the series' smoothness.

B is regressed on the season and the anomalies, unshrunk. One week in four is used, and both sides are
filtered by the errors' own autoregression (Cochrane and Orcutt, 1949). The variance is the HC3 of MacKinnon
and White (1985), since quiet seasons are noisier than busy ones.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import stdtrit

from denguecast.dataset import Floats
from denguecast.transmission.anomalies import BAND_WEEKS, BANDS, Anomalies, ridge, waves
from denguecast.transmission.curve import Curve

# At its ends the smoothing pulls B toward no growth.
_EDGE_WEEKS = 6
_ORDER, _ROUNDS, _LEAST_FREEDOM = 2, 3, 12
# The chance that any effect at all is called clear where there is none.
_FALSE_CLEAR = 0.1


@dataclass(frozen=True)
class WeatherEffects:
    """On B, for a standard deviation of each column of the anomalies."""

    anomalies: Anomalies
    effects: Floats
    covariance: Floats
    freedom: int

    def table(self) -> pd.DataFrame:
        """Effects are for one unit of the variable."""
        spread, errors = self.anomalies.spread, np.sqrt(np.diag(self.covariance))
        margin, lags = stdtrit(self.freedom, 0.95) * errors, np.arange(len(spread)) % BANDS * BAND_WEEKS
        clear = stdtrit(self.freedom, 1 - _FALSE_CLEAR / 2 / len(spread)) * errors
        table = pd.DataFrame(
            {
                "variable": np.repeat(self.anomalies.variables, BANDS),
                "lag_from_weeks": lags,
                "lag_to_weeks": lags + BAND_WEEKS - 1,
                "effect": self.effects / spread,
                "effect_low": (self.effects - margin) / spread,
                "effect_high": (self.effects + margin) / spread,
                "anomaly_sd": spread,
                "is_clear": np.abs(self.effects) > clear,
            }
        )
        return table[np.isfinite(spread)]


def weather_effects(curve: Curve, anomalies: Anomalies) -> WeatherEffects | None:
    """None if there are too few weeks with cases, which is under about three years, or no anomalies."""
    rows, columns = slice(_EDGE_WEEKS, -_EDGE_WEEKS, BAND_WEEKS), len(anomalies.spread)
    rate = np.where(curve.is_long_gap | curve.is_floored, np.nan, curve.inversion.biting_rate)
    table = np.column_stack([anomalies.of(curve.place), waves(curve.place), rate])[rows]
    if len(table) <= _ORDER or np.isinf(anomalies.spread).all():
        return None
    # By row, column, and time: the rows before it, then the row itself.
    runs = sliding_window_view(table, _ORDER + 1, axis=0)
    runs = runs[np.isfinite(runs).all(axis=(1, 2))]
    if (freedom := len(runs) - table.shape[1] + 1) < _LEAST_FREEDOM:
        return None
    filtered = runs[:, :, -1]
    for _ in range(_ROUNDS):
        errors = np.append(-ridge(filtered[:, :-1], filtered[:, -1]), 1) @ runs
        filtered = runs @ np.append(-ridge(errors[:, :-1], errors[:, -1], 1e-14), 1)
    inputs, target = filtered[:, :-1], filtered[:, -1]
    weights = np.linalg.pinv(inputs, rcond=1e-9)
    leverage = np.minimum(np.einsum("ij,ji->i", inputs, weights), 0.999)
    pulls = weights[:columns] * (target - inputs @ (weights @ target)) / (1 - leverage)
    return WeatherEffects(anomalies, weights[:columns] @ target, pulls @ pulls.T, freedom)
