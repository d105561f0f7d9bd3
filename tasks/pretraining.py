"""Simulating epidemics, and training the network on them."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from denguecast.pretraining.examples import Examples, simulated_examples
from denguecast.pretraining.member_examples import simulated_member_examples
from denguecast.pretraining.network import Network
from denguecast.pretraining.recipe import Recipe
from denguecast.pretraining.weights import weights_bytes
from denguecast.store.disk import replace_files
from denguecast.time.periods import Period
from tasks.parallel import cores
from tasks.stage import stage


def simulate_places(batch: int, recipe: Recipe, period: Period) -> Examples:
    return (simulated_member_examples if recipe.for_groups else simulated_examples)(batch, recipe, period)


@stage
def train_network(examples: Examples, recipe: Recipe, period: Period, tick: Callable[[], None]) -> Network:
    """JAX computes outside Python's lock, so members train side by side on one copy of the examples."""
    from denguecast.pretraining.training import train_member

    with ThreadPoolExecutor(cores()) as threads:
        members = threads.map(
            lambda n: train_member(n, examples, recipe, period, tick), range(recipe.members)
        )
        return Network(period, list(members))


@stage
def write_weights(out: Path, network: Network, recipe: Recipe) -> None:
    replace_files(out.parent, {out.name: weights_bytes(network, recipe)})
