"""The flow that makes the network's weights."""

from pathlib import Path

from prefect import flow

from denguecast.pretraining.examples import Examples
from denguecast.pretraining.recipe import Recipe
from denguecast.settings import ParallelSettings
from denguecast.time.periods import PERIODS
from tasks.parallel import workers
from tasks.pretraining import simulate_places, train_network, write_weights
from tasks.stage import announce, progress_bar


@flow(name="denguecast-pretrain", persist_result=False)
def pretrain_run(out: str, recipe: Recipe, period_name: str = "week") -> str:
    """Simulate epidemics, train the network on them, and write its weights to `out`."""
    period = PERIODS[period_name]
    announce(f"Simulating {recipe.places:,} {'offices' if recipe.for_groups else 'places'}")
    with workers(ParallelSettings(), len(recipe.batches)) as pool:
        examples = Examples.joined(pool.finish(simulate_places, recipe.batches, recipe=recipe, period=period))
    announce(f"Training on {len(examples.inputs):,} simulated origins")
    network = train_network(examples, recipe, period, progress_bar(recipe.members * recipe.steps))
    write_weights(Path(out), network, recipe)
    return out
