"""Multi-kernel Gaussian smoothing. It is two-sided: each week's value depends on later weeks."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from denguecast.dataset import Floats
from denguecast.settings import SmoothingSettings


def smooth(values: Floats, settings: SmoothingSettings) -> Floats:
    """sum_k w_k (G_sigma_k * values), with the series mirrored at its ends so that no case is lost.

    A sigma of 0, or no sigma at all, leaves the series as it is.
    """
    values = np.asarray(values, dtype=float)
    layers = [
        gaussian_filter1d(values, sigma, axis=0, mode="reflect") if sigma > 1e-3 else values
        for sigma in settings.sigmas_weeks
    ]
    return np.average(layers, axis=0, weights=settings.weights) if layers else values
