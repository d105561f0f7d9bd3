"""The SIR-UV state and biting rates that go with paths of expected cases."""

from dataclasses import dataclass

import numpy as np

from denguecast.dataset import Floats, Place
from denguecast.numerics.gaps import bridged
from denguecast.settings import TransmissionSettings
from denguecast.transmission.inversion import MIN_SUSCEPTIBLE_FRACTION, hosts
from denguecast.transmission.sir_uv import SirUv

_FASTEST_GROWTH = 2.0  # Sevenfold in a week.


@dataclass(frozen=True)
class Dynamics:
    """Each path's I at the origin, and its B for every period. SIR-UV run with them retraces the path."""

    people: float
    is_depleting: bool
    susceptible: float
    infected: Floats
    biting_rate: Floats
    r_effective: Floats | None = None
    weeks_per_period: float = 1


def hosts_now(place: Place, origin: int, rates: TransmissionSettings) -> tuple[SirUv, float]:
    """The model and today's susceptibles, from the cases so far."""
    so_far, weeks = place.settled[: origin + 1], place.period.weeks
    cases = bridged(so_far) / weeks if np.isfinite(so_far).any() else np.zeros(1)
    infections = (rates.gamma_h + rates.mu_h) * cases + np.diff(cases, prepend=cases[0]) / weeks
    model, susceptible = hosts(cases, infections, weeks, place.population, rates)
    return model, float(min(susceptible[-1], model.people))


def invert_paths(model: SirUv, susceptible: float, course: Floats, weeks: float = 1) -> Dynamics:
    """Solve the reduced system for each period's B, using up susceptibles.

    `course` is in cases a week, with today in column 0 and then a column every so many `weeks`.
    """
    infected, left = course[:, 0], np.full(len(course), susceptible)
    least = MIN_SUSCEPTIBLE_FRACTION * model.people
    biting_rate, r_effective = np.empty((2, len(course), course.shape[1] - 1))
    for week, wanted in enumerate(course.T[1:]):
        # Cases cannot fall faster than people recover; a later week makes up the difference.
        growth = np.clip(np.log(wanted / infected) / weeks, -model.removal, _FASTEST_GROWTH)
        midweek = infected * np.exp(growth * weeks / 2)
        infections = (growth + model.removal) * midweek
        change = (model.rates.mu_h * (model.people - left) - infections) * model.is_depleting * weeks
        biting_rate[:, week] = model.biting_rate(infections, midweek, np.maximum(left + change / 2, least))
        infected, left = infected * np.exp(growth * weeks), np.maximum(left + change, least)
        r_effective[:, week] = model.r_effective(biting_rate[:, week], left)
    return Dynamics(
        model.people, model.is_depleting, susceptible, course[:, 0], biting_rate, r_effective, weeks
    )
