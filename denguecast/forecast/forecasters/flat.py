"""The flat line, which is the reference of relative WIS."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from denguecast.dataset import Place
from denguecast.forecast.paths import Paths
from denguecast.numerics.random_streams import generator
from denguecast.settings import Settings


@dataclass(frozen=True)
class Flat:
    """The newest count, plus a random walk of past changes taken with either sign."""

    name: str = "flat"
    # As the reference, it must see what anyone would: the counts as reported.
    reads_reported: ClassVar[bool] = True

    def fit(self, place: Place, horizon: int, settings: Settings) -> "_Walks":
        return _Walks(place, horizon, settings.forecast.seed)


@dataclass(frozen=True)
class _Walks:
    place: Place
    horizon: int
    seed: int

    def predict(self, origin: int, paths: int) -> Paths:
        cases = self.place.cases[: origin + 1]
        changes = np.diff(cases)
        changes = changes[np.isfinite(changes)] if np.isfinite(changes).any() else np.zeros(1)
        rng = generator(self.seed, self.place.name, self.place.first_step + origin)
        walks = rng.choice(np.append(changes, -changes), (self.horizon, paths)).cumsum(axis=0).T
        walks[paths - paths // 2 :] = -walks[: paths // 2]
        counts = np.maximum(cases[np.isfinite(cases)][-1] + walks, 0)
        return Paths(counts)
