"""The network that learned from simulated SIR-UV epidemics."""

from dataclasses import dataclass, field, replace

import numpy as np

from denguecast.dataset import Floats, Place
from denguecast.forecast.corrections import Corrections
from denguecast.forecast.earlier_years import Leaning
from denguecast.forecast.fan import Calibration, Fan
from denguecast.forecast.late_reports import unsureness
from denguecast.forecast.members import Member
from denguecast.forecast.sampling import PathShape, Sampler
from denguecast.forecast.uncertainty import observed_logs
from denguecast.numerics.backward_looking import fading_sum
from denguecast.numerics.log_counts import from_log, to_log
from denguecast.numerics.remembering import remembered
from denguecast.pretraining.inputs import Origins, network_inputs
from denguecast.pretraining.member_inputs import member_inputs
from denguecast.pretraining.weights import read_weights
from denguecast.settings import Settings
from denguecast.time.periods import Period


@dataclass(frozen=True)
class Pretrained:
    """It reads a place's past but is not refitted to it. `weights` names a file; None is the shipped one."""

    name: str = "pretrained"
    uses_climate: bool = True
    weights: str | None = None
    calibration: Calibration = field(default_factory=Calibration)
    shape: PathShape = field(default_factory=PathShape)
    corrections: Corrections = field(default_factory=Corrections)
    leaning: Leaning = field(default_factory=Leaning)
    # The group network has never seen counts that are estimates. While the newest are, a member's median
    # moves this far toward its recent share of the group's, if the group has had enough cases to show it.
    share_weight: float = 0.5
    share_half_life_weeks: float = 3
    least_shared_cases: float = 200

    def fit(self, place: Place, horizon: int, settings: Settings) -> Sampler:
        return self.sampler(place, self.fan(place, horizon), settings)

    def fit_member(self, member: Member, pool: Sampler, horizon: int, settings: Settings) -> Sampler:
        """The group network weighs the member's forecast alone against its share of the group's."""
        place, period, whole = member.place, member.place.period, pool.place
        assert member.peers is not None
        rows = np.arange(len(place.cases))
        theirs = rows + place.first_step - whole.first_step
        # A small location's count can look plausible in a period that was spoiled everywhere.
        cases = np.where(whole.believed.doubts[theirs] == "", place.trusted_at_once, np.nan)
        # A member that is behind the others has no weather for those periods, so no missing period has any.
        is_missing = np.append(np.zeros(place.lead_in, bool), np.isnan(place.cases))[:, None]
        place = replace(place, cases=cases, belief=None, climate=np.where(is_missing, np.nan, place.climate))
        inputs, start = member_inputs(
            cases[:, None],
            whole.settled[theirs, None],
            member.peers[theirs, None],
            self.fan(place, period.longest_horizon).quantiles,
            pool.fan.quantiles[theirs],
            Origins(period, rows, 0 * rows),
        )
        growth = read_weights(period, for_groups=True).network.growth(inputs, horizon)
        fan = Fan(start[:, :horizon, None] + growth)
        if weight := self.share_weight * unsureness(place):
            shared_out = self._shared_out(cases, whole.settled[theirs], pool.fan.median[theirs[-1]], period)
            fan.quantiles[-1] += weight * np.nan_to_num(shared_out[:horizon] - fan.median[-1])[:, None]
        return self.sampler(place, fan, settings)

    def _shared_out(self, cases: Floats, pool: Floats, ahead: Floats, period: Period) -> Floats:
        both = np.where(np.isfinite(cases + pool), [cases, pool], np.nan).T
        own, everyone = fading_sum(both, self.share_half_life_weeks / period.weeks)[-1]
        return to_log(from_log(ahead) * (own / everyone if everyone > self.least_shared_cases else np.nan))

    def sampler(self, place: Place, fan: Fan, settings: Settings) -> Sampler:
        observed = observed_logs(place, fan.horizon)
        fan = self.calibration.applied(self.corrections.applied(fan, place), observed, place.period.weeks)
        return Sampler(place, self.leaning.applied(fan, place, observed), self.shape, settings.forecast.seed)

    def fan(self, place: Place, horizon: int) -> Fan:
        """The network's own quantiles. Earlier weather tells it the seasons."""
        cases = np.append(np.full(place.lead_in, np.nan), place.settled)
        climate = place.climate if self.uses_climate else np.full(place.climate.shape, np.nan)
        edition = read_weights(place.period, self.weights).about["sha256"]
        level, growth = _network_says(cases, climate, place.lead_in, place.period, self.weights, edition)
        return Fan(level[:, None, None] + growth[:, :horizon])


@remembered
def _network_says(
    cases: Floats, climate: Floats, lead_in: int, period: Period, weights: str | None, _edition: str
) -> tuple[Floats, Floats]:
    """`_edition` tells one file of weights from another that later takes its name."""
    rows = np.arange(lead_in, len(cases))
    inputs, level = network_inputs(cases[:, None], climate[:, None], Origins(period, rows, 0 * rows))
    return level, read_weights(period, weights).network.growth(inputs, period.longest_horizon)
