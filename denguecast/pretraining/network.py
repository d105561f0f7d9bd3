"""The network: from an origin's inputs to quantiles of the coming growth. It needs numpy alone."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.special import ndtri

from denguecast.dataset import Floats
from denguecast.time.periods import Period

# The quantiles that it predicts, and the weeks ahead at which it does. The rest are interpolated.
LEVELS = np.array([0.02, 0.1, 0.27, 0.5, 0.73, 0.9, 0.98])
# The positions among them of the median, and of the ends of the 80% range.
MEDIAN, LOW, HIGH = 3, 1, 5
_WEEKS_AHEAD = (1, 2, 3, 4, 6, 8, 10, 12, 15, 18, 22, 26, 32, 38, 44, 50, 56, 62, 68)

Layers = dict[str, Any]  # Arrays by name: numpy's, or in training those of JAX.


def horizons(period: Period) -> np.ndarray:
    return np.unique([period.span(weeks) for weeks in _WEEKS_AHEAD])


def typical_error(period: Period) -> Floats:
    """About the standard deviation of log growth at each horizon. Outputs are in this unit."""
    return 0.25 * np.sqrt(np.minimum(horizons(period) * period.weeks, 20))


@cache
def _gaps_to_quantiles(period: Period) -> np.ndarray:
    """The matrix that adds the gaps between levels outward from the median. Gaps of 1 give a normal."""
    gaps = np.diff(ndtri(LEVELS))
    steps = np.triu(np.ones((len(gaps), len(LEVELS))), 1) - (np.arange(len(gaps)) < MEDIAN)[:, None]
    matrix = np.vstack([np.ones(len(LEVELS)), gaps[:, None] * steps])
    return np.kron(matrix, np.diag(typical_error(period)))


def initial_layers(inputs: int, width: int, depth: int, period: Period, rng: np.random.Generator) -> Layers:
    outputs = len(LEVELS) * len(horizons(period))
    shapes = {"first": (inputs, width, 1), "last": (width, outputs, 0.1), "direct": (inputs, outputs, 0.01)}
    shapes |= {f"hidden_{n}": (width, width, 0.7) for n in range(depth)}
    layers = {
        name: rng.normal(0, size / rows**0.5, (rows, columns))
        for name, (rows, columns, size) in shapes.items()
    }
    layers |= {f"{name}_bias": np.zeros(shape[1]) for name, shape in shapes.items() if name != "direct"}
    return {name: values.astype(np.float32) for name, values in layers.items()}


def growth_quantiles(layers: Layers, inputs: Any, period: Period, arrays: Any = np) -> Any:
    """A row for each origin, and a column for each level and, within it, each horizon.

    Residual layers with ReLU give a median and positive gaps, so quantiles never cross.
    """
    hidden = arrays.maximum(inputs @ layers["first"] + layers["first_bias"], 0)
    for name in sorted(name for name in layers if name.startswith("hidden") and not name.endswith("bias")):
        hidden = hidden + arrays.maximum(hidden @ layers[name] + layers[f"{name}_bias"], 0)
    outputs = hidden @ layers["last"] + layers["last_bias"] + inputs @ layers["direct"]
    is_gap = np.arange(outputs.shape[1]) >= len(horizons(period))
    outputs = arrays.where(is_gap, (outputs + arrays.sqrt(outputs**2 + 4)) / 2, outputs)
    return outputs @ _gaps_to_quantiles(period)


@dataclass(frozen=True)
class Network:
    """`members` were trained alike from different starts; their quantiles are averaged."""

    period: Period
    members: list[Layers]

    def growth(self, inputs: Floats, horizon: int) -> Floats:
        """Quantiles of log growth by origin, horizon and level."""
        known = horizons(self.period)
        mean = sum(growth_quantiles(layers, inputs, self.period) for layers in self.members) / len(
            self.members
        )
        between = np.array([np.interp(np.arange(1, horizon + 1), known, row) for row in np.eye(len(known))])
        return (np.reshape(mean, (len(inputs), len(LEVELS), len(known))) @ between).swapaxes(1, 2)
