"""The network that learned from simulated SIR-UV epidemics."""

from dataclasses import dataclass, field

import numpy as np

from denguecast.dataset import Place
from denguecast.forecast.fan import Calibration, Fan
from denguecast.forecast.sampling import PathShape, Sampler
from denguecast.forecast.uncertainty import observed_logs
from denguecast.pretraining.inputs import Origins, network_inputs
from denguecast.pretraining.weights import read_weights
from denguecast.settings import Settings


@dataclass(frozen=True)
class Pretrained:
    """It reads a place's past but is not refitted to it. `weights` names a file; None is the shipped one."""

    name: str = "pretrained"
    uses_climate: bool = True
    weights: str | None = None
    calibration: Calibration = field(default_factory=Calibration)
    shape: PathShape = field(default_factory=PathShape)

    def fit(self, place: Place, horizon: int, settings: Settings) -> Sampler:
        return self.sampler(place, self.fan(place, horizon), settings)

    def sampler(self, place: Place, fan: Fan, settings: Settings) -> Sampler:
        fan = self.calibration.applied(fan, observed_logs(place, fan.horizon), place.period.weeks)
        return Sampler(
            place,
            fan,
            self.shape,
            settings.forecast.seed,
            fan_of_member=self.fan,
        )

    def fan(self, place: Place, horizon: int, first: int = 0) -> Fan:
        """The network's own quantiles, from origin `first` on. Earlier weather tells it the seasons."""
        cases = np.append(np.full(place.lead_in, np.nan), place.settled)
        climate = place.climate if self.uses_climate else np.full(place.climate.shape, np.nan)
        rows = np.arange(place.lead_in + first, len(cases))
        inputs, level = network_inputs(
            cases[:, None], climate[:, None], Origins(place.period, rows, 0 * rows)
        )
        network = read_weights(place.period, self.weights).network
        return Fan(level[:, None, None] + network.growth(inputs, horizon))
