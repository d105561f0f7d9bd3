"""Random numbers that do not depend on the order of the work."""

import zlib

import numpy as np


def generator(seed: int, name: str, step: int = 0) -> np.random.Generator:
    """The same location and period always get the same random numbers."""
    return np.random.default_rng([seed, zlib.crc32(name.encode()), step % 2**32])
