"""Zeros that are reports not yet sent."""

import numpy as np

from denguecast.dataset import Floats
from denguecast.numerics.backward_looking import delayed


def credible_cases(cases: Floats) -> Floats:
    """Up to four zeros straight after periods of twenty or more are unsent reports, not an epidemic's end."""
    is_unsent = (cases == 0) & (np.fmin(delayed(cases, 1), delayed(cases, 2)) >= 20)
    for _ in range(3):
        is_unsent[1:] |= is_unsent[:-1] & (cases[1:] == 0)
    return np.where(is_unsent, np.nan, cases)
