"""Training examples. They come from the simulator alone: no real data can enter here."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from denguecast.dataset import Floats
from denguecast.numerics.log_counts import to_log
from denguecast.pretraining.inputs import Origins, network_inputs
from denguecast.pretraining.network import horizons
from denguecast.pretraining.recipe import PLACES_PER_BATCH, Recipe
from denguecast.pretraining.simulator.months import by_month
from denguecast.quality.unsent import credible_cases
from denguecast.time.periods import MONTH, Period

PLACES_AT_ONCE = 100  # So few that their series stay in the processor's cache.


@dataclass(frozen=True)
class Examples:
    """A row for each origin: its inputs, the log growth that followed (NaN if unseen), and its weight."""

    inputs: np.ndarray
    growth: np.ndarray
    weights: np.ndarray

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([vars(part)[name] for part in parts]) for name in vars(parts[0])))


def simulated_examples(batch: int, recipe: Recipe, period: Period) -> Examples:
    """Each batch has random numbers of its own, so it does not matter where or when it is made."""
    rng = np.random.default_rng([recipe.seed, 0, batch])
    places = min(PLACES_PER_BATCH, recipe.places - batch * PLACES_PER_BATCH)
    cases, climate = recipe.simulator.simulate(places, rng)
    if period == MONTH:
        cases, climate = by_month(cases, climate, rng)
    parts = []
    for first in range(0, places, PLACES_AT_ONCE):
        own, weather = (each[:, first : first + PLACES_AT_ONCE] for each in (cases, climate))
        for rows, at in views(own.shape, recipe, period, rng):
            inputs, level = network_inputs(own[rows], weather[rows], at)
            parts.append(examples_at(own[rows.start :], at, inputs, level[:, None], recipe, rng))
    return Examples.joined(parts)


def views(
    shape: tuple[int, ...], recipe: Recipe, period: Period, rng: np.random.Generator
) -> Iterator[tuple[slice, Origins]]:
    """For each of the recipe's views, the rows that are on file, and origins within them."""
    for least, most, share in recipe.views:
        steps = min(period.span(most), shape[0] - period.forecast_horizon)
        first = int(rng.integers(max(shape[0] - steps - period.longest_horizon, 1)))
        is_chosen = rng.random((steps, shape[1])) < share * period.weeks
        is_chosen[: period.span(least)] = False
        yield slice(first, first + steps), Origins(period, *np.nonzero(is_chosen))


def examples_at(
    cases: Floats, at: Origins, inputs: Floats, start: Floats, recipe: Recipe, rng: np.random.Generator
) -> Examples:
    """Growth is measured from `start`, which has a column for each horizon or one for all.

    Each count is spread evenly over the numbers that round to it (Machado and Santos Silva 2005). So the
    rounded quantiles give a zero, or a one, its true chance.
    """
    padded = np.vstack([credible_cases(cases), np.full((horizons(at.period)[-1], cases.shape[1]), np.nan)])
    counts = padded[at.rows[:, None] + horizons(at.period), at.columns[:, None]]
    growth = to_log(counts + rng.uniform(-0.5, 0.5, counts.shape)) - start
    above_mean = start[:, 0] - to_log(np.nanmean(cases, axis=0))[at.columns]
    weights = np.nan_to_num(np.exp(np.clip(recipe.case_weight * above_mean, -1.5, 1.2)))
    return Examples(inputs.astype(np.float16), growth.astype(np.float16), weights.astype(np.float32))
