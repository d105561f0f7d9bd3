"""SIR-UV with serotypes, cross-protection, imports and a response to outbreaks.

For each serotype k, with people as shares of N_h and mosquitoes as shares of N_v = m N_h:

    Y_k  = (B beta_vh m V_k + imports) (1 - alpha) (1 - P) S_k      new infections
    S_k' = renewal (1 - S_k) - Y_k
    I_k' = Y_k - (gamma_h + mu_h) I_k
    V_k' = B beta_hv I_k (1 - sum V) - mu_v V_k
    P'   = cross_protection sum Y - waning P                        protected against every serotype
    A'   = (sum Y - A) / memory                                     the incidence that people remember
    1 - alpha = (1 + A / noticed)^-response

With one serotype, renewal = mu_h, and no cross-protection, imports or response, this is the declared SIR-UV.
`docs/simulator.md` gives each range's reason.
"""

from dataclasses import dataclass

import numpy as np

from denguecast.dataset import Floats
from denguecast.numerics.runge_kutta import State, Value, runge_kutta
from denguecast.pretraining.simulator.draws import Draws, Range, lagged
from denguecast.pretraining.simulator.weather import Weather
from denguecast.settings import TransmissionSettings
from denguecast.time.periods import WEEKS_PER_YEAR

_STUDY = TransmissionSettings()
_STEPS_PER_WEEK = 2


@dataclass(frozen=True)
class TransmissionRanges:
    """Effects are on log R_0, which is 2 log B and a constant."""

    serotypes: int = 4
    r_0: Range = Range(1.25, 4, is_log=True)
    gamma_h: Range = Range(0.6, 1.3)
    mu_v: Range = Range(0.5, 1.1)
    renewal_years: Range = Range(12, 70, is_log=True)
    cross_protection: Range = Range(0.4, 1)
    protection_years: Range = Range(0.5, 2.5)
    imports: Range = Range(1e-6, 6e-5, is_log=True)
    response: Range = Range(0.02, 0.45, is_log=True)
    noticed_incidence: Range = Range(2e-5, 0.004, is_log=True)
    memory_weeks: Range = Range(2, 25, is_log=True)
    serotype_drift: Range = Range(0.03, 0.15)
    # What moves B
    per_root_rain: Range = Range(0.02, 0.07)
    per_humidity_pct: Range = Range(0.003, 0.018)
    wet_lag_weeks: Range = Range(1.5, 4.5)
    after_drought: Range = Range(0.6, 1.8)
    drought_lag_weeks: Range = Range(7, 15)
    per_degree: Range = Range(0.04, 0.14)
    warmth_lag_weeks: Range = Range(4, 10)
    too_warm_c: Range = Range(28, 32)
    other_season: Range = Range(0, 0.14)
    other_half_year: Range = Range(0, 0.06)
    quick_drift: Range = Range(0.04, 0.18)
    quick_half_life_weeks: Range = Range(1, 12, is_log=True)
    slow_drift: Range = Range(0, 0.09)
    slow_half_life_weeks: Range = Range(25, 150, is_log=True)
    failed_seasons_a_year: Range = Range(0, 0.25)
    seasonality: Range = Range(0.8, 3, is_log=True)
    volatility: Range = Range(0.8, 2.4, is_log=True)
    emergence: Range = Range(-0.1, 0.6, share=0.2)


@dataclass(frozen=True)
class Rates:
    """The equations' parameters, per week: numbers, or a value for each place."""

    gamma_h: Value = _STUDY.gamma_h
    mu_v: Value = _STUDY.mu_v
    renewal: Value = _STUDY.mu_h
    cross_protection: Value = 0.0
    waning: Value = 0.0
    imports: Value = 0.0
    response: Value = 0.0
    noticed: Value = 1.0
    memory_weeks: Value = 1.0

    def biting_rate(self, r_0: Value) -> Value:
        """R_0 = B^2 beta_vh beta_hv m / (mu_v (gamma_h + mu_h)), solved for B."""
        cycle = _STUDY.beta_vh * _STUDY.beta_hv * _STUDY.mosquitoes_per_person
        return np.sqrt(r_0 * self.mu_v * (self.gamma_h + _STUDY.mu_h) / cycle)

    def derivatives(self, state: State, biting_rate: Value) -> State:
        susceptible, infected, vectors, protected, remembered = state
        exposed = (1 + np.maximum(remembered, 0) / self.noticed) ** -self.response * (1 - protected)
        force = _STUDY.beta_vh * _STUDY.mosquitoes_per_person * biting_rate * vectors + self.imports
        infections = force * exposed * susceptible
        incidence = infections.sum(axis=0)
        return (
            self.renewal * (1 - susceptible) - infections,
            infections - (self.gamma_h + _STUDY.mu_h) * infected,
            _STUDY.beta_hv * (1 - vectors.sum(axis=0)) * biting_rate * infected - self.mu_v * vectors,
            self.cross_protection * incidence - self.waning * protected,
            (incidence - remembered) / self.memory_weeks,
        )


def run_epidemics(rates: Rates, start: State, biting_rate: Floats) -> Floats:
    """The share of people infected at the end of each week.

    `start` is S, I and V by serotype and place; `biting_rate` is by week, serotype and place.
    """
    nobody = np.zeros_like(start[0][0])
    state: State = [*start, nobody, nobody]
    infected = []
    for this_week in biting_rate:
        for _ in range(_STEPS_PER_WEEK):
            state = runge_kutta(rates.derivatives, state, 1 / _STEPS_PER_WEEK, [this_week] * 3)
        state = [np.clip(part, 0, 1) for part in state]
        infected.append(state[1].sum(axis=0))
    return np.array(infected)


def seasonal_forcing(draw: Draws, weather: Weather, ranges: TransmissionRanges) -> Floats:
    """What lagged weather, and a season that it does not explain, add to log R_0."""
    warmth = np.minimum(weather.temperature_c, draw(ranges.too_warm_c))
    wetness = draw(ranges.per_root_rain) * np.sqrt(weather.rainfall_mm)
    wetness += draw(ranges.per_humidity_pct) * weather.humidity_pct
    warmth, wetness = warmth - warmth.mean(axis=0), wetness - wetness.mean(axis=0)
    # Rain breeds most mosquitoes after dry months, in which eggs pile up and people store water.
    forcing = (
        lagged(wetness, draw(ranges.wet_lag_weeks))
        - draw(ranges.after_drought) * lagged(wetness, draw(ranges.drought_lag_weeks))
        + draw(ranges.per_degree) * lagged(warmth, draw(ranges.warmth_lag_weeks))
    )
    for waves, effect in ((1, ranges.other_season), (2, ranges.other_half_year)):
        forcing += draw(effect) * np.sin(waves * weather.year_angle + draw(Range(0, 2 * np.pi)))
    # In a spell without forcing, a season that is due fails to come, or one under way fails to end.
    is_suspended = draw.spells(draw(ranges.failed_seasons_a_year), (15, 50)) > 0
    return draw(ranges.seasonality) * forcing * (1 - lagged(is_suspended.astype(float), 3))


def unexplained_drift(draw: Draws, ranges: TransmissionRanges) -> Floats:
    """What control, travel and new strains add to log R_0. Dengue may also be on its way into a place."""
    quick = draw(ranges.quick_drift) * draw.wandering(draw(ranges.quick_half_life_weeks))
    slow = draw(ranges.slow_drift) * draw.wandering(draw(ranges.slow_half_life_weeks))
    still_to_come = np.linspace(2, 0, draw.weeks)[:, None] * draw(ranges.emergence)
    return draw(ranges.volatility) * (quick + slow) - still_to_come


def drawn_epidemics(draw: Draws, weather: Weather, ranges: TransmissionRanges) -> tuple[Rates, State, Floats]:
    """The arguments of `run_epidemics`."""
    rates = Rates(
        gamma_h=draw(ranges.gamma_h),
        mu_v=draw(ranges.mu_v),
        renewal=1 / (WEEKS_PER_YEAR * draw(ranges.renewal_years)),
        cross_protection=draw(ranges.cross_protection),
        waning=1 / (WEEKS_PER_YEAR * draw(ranges.protection_years)),
        imports=draw(ranges.imports),
        response=draw(ranges.response),
        noticed=draw(ranges.noticed_incidence),
        memory_weeks=draw(ranges.memory_weeks),
    )
    usual = draw(ranges.r_0)
    r_0 = usual * np.exp(seasonal_forcing(draw, weather, ranges) + unexplained_drift(draw, ranges))
    strains = np.stack([draw.wandering(4 * WEEKS_PER_YEAR) for _ in range(ranges.serotypes)])
    by_serotype = np.minimum(r_0 * np.exp(draw(ranges.serotype_drift) * strains), 30)
    # Every serotype starts near the immunity at which it just persists.
    susceptible = np.minimum(draw.rng.uniform(1, 1.4, (ranges.serotypes, draw.places)) / usual, 1)
    few = np.full(susceptible.shape, 1e-4)
    return rates, [susceptible, few, few], rates.biting_rate(by_serotype).swapaxes(0, 1)
