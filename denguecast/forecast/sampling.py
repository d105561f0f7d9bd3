"""Drawing paths from a fan: a smooth course for each, and the noise of counting around it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtri, roots_hermitenorm

from denguecast.dataset import Floats, Place
from denguecast.forecast.fan import Fan
from denguecast.forecast.paths import Paths
from denguecast.numerics.log_counts import counting_variance, from_log
from denguecast.numerics.random_streams import generator
from denguecast.time.periods import WEEK

LEAST_CASES = 0.02
_COURSE_SCORES = np.linspace(-4, 4, 33)
_NOISE_SCORES, _NOISE_WEIGHTS = roots_hermitenorm(7)


@dataclass(frozen=True)
class PathShape:
    """How a path's weeks hang together. It decides totals and peaks, and no single week's quantiles.

    `benchmarks/path_coverage.py` checks it.
    """

    # How much of an error in growth, and of one in the level, is still there a week later.
    growth_memory: float = 0.5
    level_memory: float = 0.97
    # The share of a course's variance that all locations have in common, so that sums are not too narrow.
    common_share: float = 0.5
    # The share of next week's variance, beyond counting, that is noise in reporting.
    reporting_share: float = 0.2
    # The power of a path's error next week that is already in today's state.
    state_share: float = 0.75


@lru_cache(maxsize=16)
def normal_scores(paths: int) -> Floats:
    return ndtri((np.arange(paths) + 0.5) / paths)


def in_order_of(values: Floats, keys: Floats) -> Floats:
    """Each row of sorted values, shuffled so that it ranks as that row of the keys does."""
    shuffled = np.empty(keys.shape)
    np.put_along_axis(shuffled, keys.argsort(axis=1), values, axis=1)
    return shuffled


@lru_cache(maxsize=16)
def path_scores(
    seed: int, name: str, paths: int, horizon: int, shape: PathShape, weeks: float
) -> tuple[Floats, Floats]:
    """Standard normal scores of the course and of the noise, by horizon and path.

    They are drawn horizon by horizon, so a longer forecast begins with the shorter one.
    """
    common, own, noise = (
        generator(seed, stream).normal(size=(horizon, paths)) for stream in ("", f"/{name}", f"//{name}")
    )
    growth = np.sqrt(shape.common_share) * common + np.sqrt(1 - shape.common_share) * own
    course, growth_memory, level_memory = growth.copy(), shape.growth_memory**weeks, shape.level_memory**weeks
    for step in range(1, horizon):
        growth[step] = growth_memory * growth[step - 1] + np.sqrt(1 - growth_memory**2) * growth[step]
        course[step] = level_memory * course[step - 1] + growth[step]
    return in_order_of(normal_scores(paths), course), noise


@dataclass(frozen=True)
class Sampler:
    """Paths whose counts have exactly the fan's quantiles. With `is_epidemic` they also get a state today."""

    place: Place
    fan: Fan
    shape: PathShape
    seed: int
    is_epidemic: bool = True

    def predict(self, origin: int, paths: int) -> Paths:
        fan = Fan(self.fan.quantiles[origin])
        course, noise = path_scores(
            self.seed, self.place.name, paths, fan.horizon, self.shape, self.place.period.weeks
        )
        noisiness = (counting_variance(fan.median) + self.reporting_variance(origin)) / fan.variance
        noisiness = np.minimum(noisiness, 0.9)[:, None]
        smooth, rough = np.sqrt(1 - noisiness), np.sqrt(noisiness)
        counts = np.round(from_log(fan.at(normal_scores(paths))))
        cases = in_order_of(counts, smooth * course + rough * noise)
        # A path's expected cases are the mean count over the noise, given its course.
        scores = smooth[..., None] * _COURSE_SCORES[:, None] + rough[..., None] * _NOISE_SCORES
        means = from_log(fan.at(scores.reshape(fan.horizon, -1))).reshape(scores.shape) @ _NOISE_WEIGHTS
        logs = np.log(np.maximum(means / _NOISE_WEIGHTS.sum(), LEAST_CASES))
        expected = np.array(
            [np.interp(row, _COURSE_SCORES, log) for row, log in zip(course, logs, strict=True)]
        )
        # Today's state continues the typical course backward, which is steadier than the newest count.
        first, _, third = logs[:3, len(_COURSE_SCORES) // 2]
        today = first - (third - first) / 2 + self.shape.state_share * (expected[0] - first)
        if self.place.period != WEEK and np.isfinite(count := self.place.settled[origin]):
            # A month's count is steady enough, and a course bends too much in three months to be continued.
            today = np.full(paths, np.log(max(count, LEAST_CASES)))
        return Paths(cases.T, np.exp(expected.T), np.exp(today) if self.is_epidemic else None)

    def reporting_variance(self, origin: int) -> float:
        fan = Fan(self.fan.quantiles[origin, :1])
        return self.shape.reporting_share * max((fan.variance - counting_variance(fan.median)).item(), 1e-3)
