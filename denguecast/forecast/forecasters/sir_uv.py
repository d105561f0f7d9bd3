"""The default: the network trained on simulated SIR-UV epidemics, blended with the local regression."""

from dataclasses import dataclass, field

import numpy as np

from denguecast.dataset import Floats, Place
from denguecast.forecast.doubted_origins import later
from denguecast.forecast.forecasters.local import Local
from denguecast.forecast.forecasters.pretrained import Pretrained
from denguecast.forecast.late_reports import unsureness
from denguecast.forecast.members import Member
from denguecast.forecast.sampling import Sampler
from denguecast.forecast.uncertainty import observed_logs
from denguecast.numerics.backward_looking import fading_sum, once_known
from denguecast.settings import Settings
from denguecast.time.periods import WEEK


@dataclass(frozen=True)
class Blend:
    """The median is a weighted mean of the two on the log scale. The ranges are the network's, calibrated.

    The regression is built on weeks, so months are forecast by the network alone.
    """

    name: str = "sir_uv"
    pretrained: Pretrained = field(default_factory=Pretrained)
    local: Local = field(default_factory=Local)
    # The regression's weight rises from nothing to its full size between these lengths of history.
    local_from_weeks: int = 80
    local_full_weeks: int = 350
    # Its odds against the network next week, if both have done equally well; they fall as this power
    # of the horizon.
    local_odds: float = 1.2
    horizon_power: float = 0.3
    # The odds follow this power of the ratio of past errors, which fade with this half-life.
    error_power: float = 3
    error_half_life_weeks: float = 50
    # Past the outlook it would carry a record year into the next, so its last shift fades out by this week.
    local_until_weeks: float = 40
    # It leans on the newest count more than the network does. Where that count is an estimate, its weight
    # starts at nothing, and returns between these weeks ahead.
    unsure_weeks: tuple[float, float] = (4, 12)

    def fit(self, place: Place, horizon: int, settings: Settings) -> Sampler:
        if place.period != WEEK:
            return self.pretrained.fit(place, horizon, settings)
        fan, reach = self.pretrained.fan(place, horizon), min(horizon, WEEK.outlook_horizon)
        network, observed = fan.median[:, :reach], observed_logs(place, reach)
        local = self.local.predict_logs(place, reach, settings)
        weight = self.local_weight(place, observed - network, observed - local)
        weight[-1] *= 1 - unsureness(place) * np.interp(np.arange(1, reach + 1), self.unsure_weeks, [1, 0])
        kept = np.interp(np.arange(1, horizon + 1), [WEEK.outlook_horizon, self.local_until_weeks], [1, 0])
        shift = kept * later(weight * (local - network), 0, horizon)
        return self.pretrained.sampler(place, fan.moved_to(fan.median + shift), settings)

    def fit_member(self, member: Member, pool: Sampler, horizon: int, settings: Settings) -> Sampler:
        """The regression reaches a member through its group's forecast."""
        return self.pretrained.fit_member(member, pool, horizon, settings)

    def local_weight(self, place: Place, network_errors: Floats, local_errors: Floats) -> Floats:
        """By origin and horizon. Errors count once they are known, up to the horizon in question."""
        weeks = place.period.weeks
        network, local = (
            fading_sum(once_known(np.abs(errors)), self.error_half_life_weeks / weeks).cumsum(axis=1) + 1e-6
            for errors in (network_errors, local_errors)
        )
        odds = self.local_odds * np.clip(network / local, 0.5, 2) ** self.error_power
        odds /= (weeks * np.arange(1, odds.shape[1] + 1)) ** self.horizon_power
        history = weeks * np.cumsum(np.isfinite(place.settled))
        maturity = np.interp(history, [self.local_from_weeks, self.local_full_weeks], [0, 1])
        return maturity[:, None] * odds / (1 + odds)
