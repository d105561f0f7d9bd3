"""The SIR-UV model in weeks, reduced (QSSA) and with five compartments.

    S' = mu_h (N_h - S) - Y              Y  = B (1 - alpha) beta_vh V S / N_h
    I' = Y - (gamma_h + mu_h) I          V' = B beta_hv I U / N_h - (mu_v + p) V
    R' = gamma_h I - mu_h R              U' = mu_v N_v - B beta_hv I U / N_h - (mu_v + p) U

The reduced system sets V' = U' = 0. The extra mosquito mortality p is 0 except in scenarios.
Every function takes plain numbers or arrays of paths alike.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.interpolate import CubicSpline

from denguecast.dataset import Floats
from denguecast.numerics.runge_kutta import State, Value
from denguecast.settings import TransmissionSettings

System = Literal["reduced", "full"]
COMPARTMENTS = ("S", "I", "R", "U", "V")


@dataclass(frozen=True)
class SirUv:
    """With `is_depleting` false, S stays where it starts: the population is unknown."""

    rates: TransmissionSettings
    people: float
    is_depleting: bool = True

    @cached_property
    def mosquitoes(self) -> float:
        return self.rates.mosquitoes_per_person * self.people

    @cached_property
    def removal(self) -> float:
        return self.rates.gamma_h + self.rates.mu_h

    @cached_property
    def transmissibility(self) -> float:
        return (1 - self.rates.alpha) * self.rates.beta_vh

    def steady_vectors(self, biting_rate: Value, infected: Value) -> Value:
        """V = B beta_hv I N_v / (B beta_hv I + mu_v N_h)"""
        exposure = biting_rate * self.rates.beta_hv * infected
        return exposure * self.mosquitoes / (exposure + self.rates.mu_v * self.people)

    def r_effective(self, biting_rate: Value, susceptible: Value) -> Value:
        """R_eff = B^2 (1 - alpha) beta_vh beta_hv N_v S / (mu_v N_h^2 (gamma_h + mu_h))"""
        cycle = self.transmissibility * self.rates.beta_hv * self.rates.mosquitoes_per_person
        return biting_rate**2 * cycle * susceptible / (self.people * self.rates.mu_v * self.removal)

    def biting_rate(self, infections: Value, infected: Value, susceptible: Value) -> Value:
        """The positive root of the reduced system's equation for new infections Y:

        (1 - alpha) beta_vh beta_hv I N_v S B^2 - Y N_h beta_hv I B - Y N_h^2 mu_v = 0
        """
        rates = self.rates
        a = self.transmissibility * rates.beta_hv * infected * self.mosquitoes * susceptible
        b = infections * self.people * rates.beta_hv * infected
        c = infections * self.people**2 * rates.mu_v
        return (b + np.sqrt(b**2 + 4 * a * c)) / (2 * a)

    def _hosts(self, state: State, biting_rate: Value, vectors: Value) -> tuple[Value, ...]:
        susceptible, infected, recovered = state[:3]
        rates = self.rates
        # Constants are grouped first: this runs on arrays, millions of times.
        infections = self.transmissibility / self.people * biting_rate * vectors * susceptible
        return (
            rates.mu_h * (self.people - susceptible) - infections if self.is_depleting else 0.0,
            infections - self.removal * infected,
            rates.gamma_h * infected - rates.mu_h * recovered,
        )

    def reduced(self, state: State, biting_rate: Value) -> State:
        """The derivatives of S, I and R."""
        return self._hosts(state, biting_rate, self.steady_vectors(biting_rate, state[1]))

    def full(self, state: State, biting_rate: Value, protection: Value = 0.0, fogging: Value = 0.0) -> State:
        """The derivatives of S, I, R, U and V. `protection` scales transmission as alpha does."""
        infected, clean, vectors = state[1], state[3], state[4]
        acquired = biting_rate * self.rates.beta_hv * infected * clean / self.people
        mortality = self.rates.mu_v + fogging
        return (
            *self._hosts(state, biting_rate, vectors * (1 - protection)),
            self.rates.mu_v * self.mosquitoes - acquired - mortality * clean,
            acquired - mortality * vectors,
        )

    def steps_per_week(self, biting_rate: float, fogging: float = 0.0) -> int:
        """Enough Runge-Kutta steps to follow the fastest rate that this B can produce."""
        rates = self.rates
        coupling = self.transmissibility * rates.mosquitoes_per_person
        fastest = max(self.removal, rates.mu_v + fogging, biting_rate * max(coupling, rates.beta_hv))
        return 2 * min(max(math.ceil(fastest / 1.5), 1), 100)


def simulate(
    model: SirUv, system: System, start: State, biting_rate: Floats, points_per_week: int = 1
) -> Floats:
    """S, I, R, U and V for each week, from S, I and R and mosquitoes in balance with them.

    `biting_rate` is given at even intervals and follows a cubic spline between them.
    """
    weeks = (len(biting_rate) - 1) // points_per_week
    steps = max(model.steps_per_week(float(biting_rate.max())), points_per_week // 2)
    spline = CubicSpline(np.arange(len(biting_rate)) / points_per_week, biting_rate)
    rates = np.maximum(spline(np.arange(2 * steps * weeks + 1) / (2 * steps)), 0).tolist()
    hosts = [float(value) for value in start[:3]]
    first = model.steady_vectors(rates[0], hosts[1]) if system == "full" else 0.0
    table: Floats = np.array(_stepped(model, system, [*hosts, first], rates, 1 / steps)[::steps])
    vectors = table[:, 3]
    if system == "reduced":
        vectors = model.steady_vectors(np.array(rates[:: 2 * steps]), table[:, 1])
    return np.column_stack([table[:, :3], model.mosquitoes - vectors, vectors])


def _stepped(model: SirUv, system: System, start: State, rates: list[float], step: float) -> list[State]:
    """S, I, R and V after each Runge-Kutta step; `rates` has B at every half step.

    This is `runge_kutta` on `model.reduced` or `model.full`, written out for plain numbers. A run makes ten
    simulations for each location, and they take a fifth of the time so.
    """
    people, mosquitoes, removal, is_full = model.people, model.mosquitoes, model.removal, system == "full"
    mu_h, mu_v, gamma_h, depletion = (
        model.rates.mu_h,
        model.rates.mu_v,
        model.rates.gamma_h,
        model.is_depleting,
    )
    to_people, to_mosquitoes = model.transmissibility / people, model.rates.beta_hv / people

    def slopes(s: float, i: float, r: float, v: float, b: float) -> State:
        exposure = b * to_mosquitoes * i
        y = to_people * b * s * (v if is_full else exposure * mosquitoes / (exposure + mu_v))
        dv = exposure * (mosquitoes - v) - mu_v * v if is_full else 0.0
        return (mu_h * (people - s) - y) * depletion, y - removal * i, gamma_h * i - mu_h * r, dv

    (s, i, r, v), half, sixth, states = start, step / 2, step / 6, [start]
    for early, middle, late in zip(rates[::2], rates[1::2], rates[2::2], strict=False):
        s1, i1, r1, v1 = slopes(s, i, r, v, early)
        s2, i2, r2, v2 = slopes(s + half * s1, i + half * i1, r + half * r1, v + half * v1, middle)
        s3, i3, r3, v3 = slopes(s + half * s2, i + half * i2, r + half * r2, v + half * v2, middle)
        s4, i4, r4, v4 = slopes(s + step * s3, i + step * i3, r + step * r3, v + step * v3, late)
        s, i = s + sixth * (s1 + 2 * (s2 + s3) + s4), i + sixth * (i1 + 2 * (i2 + i3) + i4)
        r, v = r + sixth * (r1 + 2 * (r2 + r3) + r4), v + sixth * (v1 + 2 * (v2 + v3) + v4)
        if not (s >= 0 and 0 <= i <= people and r >= 0 and 0 <= v <= mosquitoes):
            # Only a wild B, as from unsmoothed counts, gets here; it must not end in NaN.
            s, i, r, v = np.clip([s, i, r, v], 0, [people, people, math.inf, mosquitoes]).tolist()
        states.append((s, i, r, v))
    return states
