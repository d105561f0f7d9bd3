"""Training examples. They come from the simulator alone: no real data can enter here."""

from collections.abc import Sequence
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

_PLACES_AT_ONCE = 100  # So few that their series stay in the processor's cache.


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
    short = period.span(recipe.short_history_weeks)
    parts = []
    for first in range(0, places, _PLACES_AT_ONCE):
        columns = slice(first, first + _PLACES_AT_ONCE)
        for rows, share in (
            (slice(None), recipe.share_of_origins),
            (slice(-short, None), 2 * recipe.share_of_origins),
        ):
            is_chosen = rng.random(cases[rows, columns].shape) < share * period.weeks
            is_chosen[: period.span(0.8 * period.least_history * period.weeks)] = is_chosen[
                -period.forecast_horizon :
            ] = False
            at = Origins(period, *np.nonzero(is_chosen))
            parts.append(_examples(cases[rows, columns], climate[rows, columns], at, recipe))
    return Examples.joined(parts)


def _examples(cases: Floats, climate: Floats, at: Origins, recipe: Recipe) -> Examples:
    inputs, level = network_inputs(cases, climate, at)
    unseen = np.full((horizons(at.period)[-1], cases.shape[1]), np.nan)
    logs = np.vstack([to_log(credible_cases(cases)), unseen])
    growth = logs[at.rows[:, None] + horizons(at.period), at.columns[:, None]] - level[:, None]
    above_mean = level - to_log(np.nanmean(cases, axis=0))[at.columns]
    weights = np.nan_to_num(np.exp(np.clip(recipe.case_weight * above_mean, -1.5, 1.2)))
    return Examples(inputs.astype(np.float16), growth.astype(np.float16), weights.astype(np.float32))
