"""Training examples for the group network, from simulated offices alone."""

import numpy as np

from denguecast.dataset import Floats
from denguecast.numerics.backward_looking import carried_forward
from denguecast.pretraining.examples import PLACES_AT_ONCE, Examples, examples_at, views
from denguecast.pretraining.inputs import Origins, network_inputs
from denguecast.pretraining.member_inputs import known_steps, member_inputs, peers_of
from denguecast.pretraining.network import Network
from denguecast.pretraining.recipe import PLACES_PER_BATCH, Recipe
from denguecast.pretraining.simulator.months import by_month
from denguecast.pretraining.weights import read_weights
from denguecast.time.periods import MONTH, Period

# The members of one office say much the same, so only some give examples.
_MEMBERS_SEEN = 3
# Offices that have no weather file, beyond those of the simulator.
_WITHOUT_CLIMATE = 0.4


def simulated_member_examples(batch: int, recipe: Recipe, period: Period) -> Examples:
    """The recipe's places are offices here. Their forecasts alone are those of the shipped network."""
    rng, network = np.random.default_rng([recipe.seed, 2, batch]), read_weights(period).network
    offices = min(PLACES_PER_BATCH, recipe.places - batch * PLACES_PER_BATCH)
    cases, climate, office_of = recipe.simulator.simulate_offices(offices, rng)
    if period == MONTH:
        cases, climate = by_month(cases, climate, rng)
    climate[:, rng.random(offices) < _WITHOUT_CLIMATE] = np.nan
    members = np.split(cases, np.flatnonzero(np.diff(office_of)) + 1, axis=1)
    parts = []
    for first in range(0, offices, PLACES_AT_ONCE):
        some = slice(first, first + PLACES_AT_ONCE)
        parts += _examples(members[some], climate[:, some], network, recipe, rng)
    return Examples.joined(parts)


def _examples(
    offices: list[Floats], climate: Floats, network: Network, recipe: Recipe, rng: np.random.Generator
) -> list[Examples]:
    period, parts = network.period, []
    pools = np.column_stack([np.nansum(carried_forward(each), axis=1) for each in offices])

    def fan(cases: Floats, weather: Floats, at: Origins) -> Floats:
        inputs, level = network_inputs(cases, weather, at)
        return level[:, None, None] + network.growth(inputs, period.longest_horizon)

    for rows, at in views(pools.shape, recipe, period, rng):
        together = fan(pools[rows], climate[rows], at)
        peers = np.stack([peers_of(each[rows], period) for each in offices], axis=1)
        for _ in range(_MEMBERS_SEEN):
            cases = np.column_stack([each[:, rng.integers(each.shape[1])] for each in offices])
            alone = fan(cases[rows], climate[rows], at)
            inputs, start = member_inputs(cases[rows], pools[rows], peers, alone, together, at)
            parts.append(
                examples_at(cases[rows.start :], at, inputs, start[:, known_steps(period)], recipe, rng)
            )
    return parts
