"""Counts on the log scale, on which growth and errors add up."""

import numpy as np

from denguecast.dataset import Floats

# Added before taking logarithms, so that a step from 0 to 1 case is no explosion.
OFFSET = 2.0


def to_log(cases: Floats) -> Floats:
    return np.log(cases + OFFSET)


def from_log(logs: Floats) -> Floats:
    return np.maximum(np.exp(logs) - OFFSET, 0)


def counting_variance(logs: Floats) -> Floats:
    """The variance that Poisson counting alone gives log(cases + OFFSET)."""
    mean = from_log(logs)
    return mean / (mean + OFFSET) ** 2
