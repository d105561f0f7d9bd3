"""From a smoothed case curve to the biting rate B(t) that reproduces it."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import lfilter

from denguecast.dataset import Flags, Floats
from denguecast.settings import TransmissionSettings
from denguecast.transmission.sir_uv import SirUv, System, simulate

POINTS_PER_WEEK = 4
# Below this share of susceptibles B(t) shoots up only to make up for a population that is too small.
MIN_SUSCEPTIBLE_FRACTION = 0.05


@dataclass(frozen=True)
class Inversion:
    """Arrays have `points_per_week` values a week; `weekly` picks the weeks."""

    model: SirUv
    points_per_week: int
    susceptible: Floats
    infected: Floats
    infections: Floats
    is_clipped: Flags
    is_population_too_small: bool
    biting_rates: dict[System, Floats]

    def weekly(self, values: np.ndarray) -> np.ndarray:
        return values[:: self.points_per_week]

    @property
    def biting_rate(self) -> Floats:
        return self.weekly(self.biting_rates["reduced"])

    @property
    def r_effective(self) -> Floats:
        return self.model.r_effective(self.biting_rate, self.weekly(self.susceptible))

    def state(self, week: int) -> tuple[float, float, float]:
        """S, I and R."""
        susceptible, infected = (self.weekly(each)[week] for each in (self.susceptible, self.infected))
        return susceptible, infected, max(self.model.people - susceptible - infected, 0)

    def resimulate(self, system: System) -> Floats:
        biting_rate = self.biting_rates[system]
        return simulate(self.model, system, self.state(0), biting_rate, self.points_per_week)


def invert(cases: Floats, population: float | None, rates: TransmissionSettings) -> Inversion:
    """Solve for B(t), given positive weekly cases that stand for I(t).

    New infections are Y = dI/dt + (gamma_h + mu_h) I. A fall faster than recovery would need Y < 0:
    there B is 0, and I falls at the rate of recovery until it meets the cases again.
    """
    removal = rates.gamma_h + rates.mu_h
    if rates.derivative == "spline":
        points = POINTS_PER_WEEK
        infected, infections, is_clipped = _along_spline(cases, removal)
    else:
        points, infected = 1, cases
        infections = np.append(np.diff(cases), cases[-1] - cases[-2]) + removal * cases
        is_clipped, infections = infections < 0, np.maximum(infections, 0)
    model, susceptible = hosts(infected, infections, 1 / points, population, rates)
    reduced = model.biting_rate(infections, infected, susceptible)
    full = _full_biting_rate(model, infections, infected, susceptible, reduced[0], 1 / points)
    is_too_small = population is not None and not model.is_depleting
    biting_rates: dict[System, Floats] = {"reduced": reduced, "full": full}
    return Inversion(model, points, susceptible, infected, infections, is_clipped, is_too_small, biting_rates)


def _along_spline(cases: Floats, removal: float) -> tuple[Floats, Floats, Flags]:
    spline = CubicSpline(np.arange(len(cases)), cases)
    times = np.arange((len(cases) - 1) * POINTS_PER_WEEK + 1) / POINTS_PER_WEEK
    # Between the weeks a spline can swing below zero.
    lowest = cases.min() / 2
    infected = np.maximum(spline(times), lowest)
    slope = np.where(infected > lowest, spline(times, 1), 0)
    unrecovered = np.log(infected) + removal * times
    feasible = np.maximum.accumulate(unrecovered)
    infections = slope + removal * infected
    is_clipped = (feasible > unrecovered) | (infections < 0)
    infected = infected * np.exp(feasible - unrecovered)
    return infected, np.where(is_clipped, 0, infections), is_clipped


def hosts(
    infected: Floats,
    infections: Floats,
    step: float,
    population: float | None,
    rates: TransmissionSettings,
) -> tuple[SirUv, Floats]:
    """The model and S(t), from dS/dt = mu_h (N_h - S) - Y by the trapezoid rule.

    With no population, or one too small for the cases, S stays equal to a nominal N_h.
    """
    if population is not None:
        kept = math.exp(-rates.mu_h * step)
        first = infected[0] + rates.initial_immune_fraction * population
        added = np.append(first, step / 2 * (infections[1:] + kept * infections[:-1]))
        susceptible = population - lfilter([1], [1, -kept], added)
        if susceptible.min() >= MIN_SUSCEPTIBLE_FRACTION * population:
            return SirUv(rates, population), susceptible
    people = max(rates.nominal_population, 100 * float(infected.max()))
    return SirUv(rates, people, is_depleting=False), np.full(len(infected), people)


def _full_biting_rate(
    model: SirUv,
    infections: Floats,
    infected: Floats,
    susceptible: Floats,
    first: float,
    step: float,
) -> Floats:
    """B(t) for five compartments, where mosquitoes lag behind the cases.

    Y fixes the product B V = Y N_h / ((1 - alpha) beta_vh S). Put into the mosquito equation, it
    leaves one that is stable, free of B, and nearly linear in W = V^2:

        W' = 2 k (N_v - sqrt(W)) - 2 mu_v W,    k = beta_hv I B V / N_h
    """
    bites = infections * model.people / (model.transmissibility * susceptible)
    source = 2 * model.rates.beta_hv * infected * bites / model.people
    # Start in balance, as `simulate` does, yet never without mosquitoes.
    start = max(model.steady_vectors(first, infected[0]), 1e-6 * infected[0])
    parts = 8 * math.ceil(max(model.rates.mu_v, 1) * step * 4)
    fine = np.arange((len(bites) - 1) * parts + 1) / parts
    source = np.maximum(CubicSpline(np.arange(len(bites)), source)(fine), 0)
    kept = math.exp(-2 * model.rates.mu_v * step / parts)
    weight = (1 - kept) / (4 * model.rates.mu_v)
    vectors = np.zeros(len(fine))
    for _ in range(50):
        inflow = source * np.maximum(model.mosquitoes - vectors, 0)
        added = np.append(start**2, weight * (inflow[1:] + inflow[:-1]))
        previous, vectors = vectors, np.sqrt(lfilter([1], [1, -kept], added))
        if np.allclose(previous, vectors, rtol=0, atol=1e-9 * model.mosquitoes):
            break
    return bites / np.maximum(vectors[::parts], 1e-6 * infected)
