"""Training one network with JAX. This is the only file that needs the `pretrain` extra."""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax

from denguecast.pretraining.examples import Examples
from denguecast.pretraining.network import (
    LEVELS,
    Layers,
    growth_quantiles,
    horizons,
    initial_layers,
    typical_error,
)
from denguecast.pretraining.recipe import Recipe
from denguecast.time.periods import Period


def train_member(
    member: int, examples: Examples, recipe: Recipe, period: Period, on_step: Callable[[], None]
) -> Layers:
    """Minimise the pinball loss, which is what WIS measures, with the Muon optimiser."""
    rng = np.random.default_rng([recipe.seed, 1, member])
    by_horizon = np.where(horizons(period) > period.outlook_horizon, recipe.far_weight, 1) / typical_error(
        period
    )
    levels = np.repeat(LEVELS, len(by_horizon))
    pace = optax.warmup_cosine_decay_schedule(0, recipe.learning_rate, recipe.steps // 25, recipe.steps)
    optimiser = optax.contrib.muon(pace, weight_decay=recipe.weight_decay)

    def loss(layers: Layers, inputs: Any, growth: Any, weights: Any) -> Any:
        predicted = growth_quantiles(layers, inputs.astype(float), period, jnp)
        errors = jnp.tile(jnp.nan_to_num(growth.astype(float)), len(LEVELS)) - predicted
        counts = jnp.tile(jnp.isfinite(growth) * by_horizon * weights[:, None], len(LEVELS))
        return (counts * errors * (levels - (errors < 0))).mean()

    @jax.jit
    def step(layers: Layers, state: Any, *batch: Any) -> Any:
        change, state = optimiser.update(jax.grad(loss)(layers, *batch), state, layers)
        return optax.apply_updates(layers, change), state

    layers = initial_layers(examples.inputs.shape[1], recipe.width, recipe.depth, period, rng)
    state = optimiser.init(layers)
    for _ in range(recipe.steps):
        rows = rng.integers(len(examples.inputs), size=recipe.examples_per_step)
        layers, state = step(
            layers, state, examples.inputs[rows], examples.growth[rows], examples.weights[rows]
        )
        on_step()
    return {name: np.asarray(values) for name, values in layers.items()}
