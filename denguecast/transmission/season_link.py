"""The stage `season_and_climate`: B(t) from a smooth season and shrunk weather anomalies.

B is a function of how fast cases grow, so the link is made for that growth, g = d ln I / dt:

    g(t) = season(t) + sum of effects x anomalies(t - lag) - reversion x excess(t)

The season averages zero over a year, as growth must where dengue stays. The excess is how far the link's own
epidemic lies above the season's usual level, in logs; it stands in for immunity and control.
"""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from denguecast.dataset import Floats, Place
from denguecast.transmission.anomalies import TURNS, Anomalies, anomalies_of, ridge, waves
from denguecast.transmission.climate_model import ClimateFeatures
from denguecast.transmission.curve import Curve
from denguecast.transmission.inversion import MIN_SUSCEPTIBLE_FRACTION


@dataclass(frozen=True)
class LinkTuning:
    """Penalties count as so many weeks that show no effect. `benchmarks/climate_link.py` scores each part."""

    weather_penalty: float = 300
    # A harmonic's penalty grows with the square of its frequency.
    season_penalty: float = 15
    # A larger anomaly counts as this many standard deviations, since it is often a moved or broken sensor.
    largest_anomaly: float = 2
    # The share of an excess that is lost in a week.
    reversion: float = 0.04


TUNING = LinkTuning()
# Added to the cases before logs are taken, so that weeks with next to none do not set the usual level.
_FEW = 0.5


@dataclass(frozen=True)
class SeasonLink:
    """`season` and `level` are weights of `waves`; `effects` are on growth, for each column of anomalies."""

    anomalies: Anomalies
    season: Floats
    level: Floats
    effects: Floats
    tuning: LinkTuning

    def growth(self, place: Place, start: int, infected: float, *, with_weather: bool = True) -> Floats:
        """From week `start`, in which so many are infected, to the place's last. It reads no cases."""
        year, rate = waves(place)[start:], self.tuning.reversion
        most = self.tuning.largest_anomaly
        pushed = np.clip(self.anomalies.of(place)[start:], -most, most) @ self.effects * with_weather
        first = np.log(infected + _FEW) - year[0] @ self.level
        excess = lfilter([1], [1, rate - 1], np.append(first, pushed[:-1]))
        return year @ self.season + pushed - rate * excess


def growth_of(curve: Curve) -> Floats:
    """A rise from next to no cases counts as no faster than the fastest fall."""
    inversion = curve.inversion
    removal = inversion.model.removal
    return np.minimum(inversion.weekly(inversion.infections / inversion.infected) - removal, removal)


def fit_link(curve: Curve, features: ClimateFeatures, tuning: LinkTuning = TUNING) -> SeasonLink:
    known, anomalies = ~curve.is_long_gap, anomalies_of(curve.place, features)
    year, growth, logs = (
        waves(curve.place)[known],
        growth_of(curve)[known],
        np.log(curve.smoothed + _FEW)[known],
    )
    season = ridge(year, growth, tuning.season_penalty * TURNS**2) * (TURNS > 0)
    level = ridge(year, logs, tuning.season_penalty * TURNS**2)
    left = growth + tuning.reversion * logs
    left -= year @ ridge(year, left)
    weather = np.clip(anomalies.of(curve.place)[known], -tuning.largest_anomaly, tuning.largest_anomaly)
    return SeasonLink(anomalies, season, level, ridge(weather, left, tuning.weather_penalty), tuning)


def biting_rate_for(growth: Floats, curve: Curve, start: int) -> Floats:
    """The B that gives this growth from the curve's state in week `start`, as susceptibles are used up."""
    model, (susceptible, first, _) = curve.inversion.model, curve.inversion.state(start)
    logs = np.log(first) + np.append(0, np.cumsum(growth[1:] + growth[:-1]) / 2)
    infected = np.exp(np.clip(logs, -20, np.log(model.people / 100)))
    infections = np.maximum(growth + model.removal, 0) * infected
    gone = lfilter([1], [1, model.rates.mu_h - 1], np.append(model.people - susceptible, infections[:-1]))
    left = np.maximum(model.people - gone * model.is_depleting, MIN_SUSCEPTIBLE_FRACTION * model.people)
    return model.biting_rate(infections, infected, left)
