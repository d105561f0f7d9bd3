"""How unlikely it is that two counts agree by chance."""

import numpy as np

from denguecast.dataset import Floats


def surprise_if_equal(counts: Floats) -> Floats:
    """In nats, for Poisson counts of this size. Equal zeros are no surprise."""
    return np.log1p(4 * np.pi * np.nan_to_num(counts).clip(0)) / 2
