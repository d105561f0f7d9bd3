"""Forecasting while the newest periods are doubted: from the last settled period, and further ahead."""

from dataclasses import dataclass

import numpy as np

from denguecast.dataset import Floats, Place
from denguecast.forecast.late_reports import WithLateReports
from denguecast.forecast.paths import Paths
from denguecast.forecast.protocol import Checked, Fitted, Forecaster, fitted_to
from denguecast.forecast.sampling import Sampler
from denguecast.numerics.log_counts import OFFSET
from denguecast.settings import Settings

# A doubted count may yet be true. The paths nearest to it follow it by this power of its ratio to the likely
# count, and the furthest not at all. The ratio is kept within these, and a count under the last is no report.
_MOST_FOLLOWED, _RATIOS, _NO_REPORT = 0.4, (0.4, 3), 0.05


def hedge(place: Place, origin: int, next_step: Floats) -> Floats:
    """A factor for each path, which widens the range toward a doubted count."""
    belief = place.believed
    ratio = (place.cases[origin] + OFFSET) / (belief.at_first[origin] + OFFSET)
    if not place.cases[origin] > _NO_REPORT * belief.at_first[origin]:
        return np.ones((len(next_step), 1))
    height = (next_step.argsort().argsort()[:, None] + 0.5) / len(next_step)
    return np.clip(ratio, *_RATIOS) ** (_MOST_FOLLOWED * (height if ratio > 1 else 1 - height))


def needed_horizon(place: Place, origins: np.ndarray, horizon: int) -> int:
    most = place.believed.waiting[origins].max(initial=0)
    return min(horizon + int(most), place.period.longest_horizon)


def later(by_horizon: Floats, skipped: int, length: int) -> Floats:
    """`length` columns from `skipped` on. Past the longest horizon, the last one is repeated."""
    return by_horizon[..., np.minimum(skipped + np.arange(length), by_horizon.shape[-1] - 1)]


def moved_on(found: Paths, steps: int, horizon: int, doubted: Place, origin: int) -> Paths:
    """Paths that began `steps` periods ago, seen from today, and hedged toward a count that still waits."""
    if not doubted.believed.waiting[origin]:
        return found.head(horizon)
    course = later(found.course, steps, horizon + 1)
    factors = hedge(doubted, origin, course[:, 1])
    course = course * factors
    today = None if found.infected is None else course[:, 0]
    return Paths(np.round(later(found.cases, steps, horizon) * factors), course[:, 1:], today)


@dataclass(frozen=True)
class FromSettledPeriods:
    """It suits any forecaster, and its ranges are wider meanwhile because they reach further."""

    fitted: Fitted
    place: Place
    horizon: int

    def predict(self, origin: int, paths: int) -> Paths:
        steps = int(self.place.believed.waiting[origin])
        return moved_on(self.fitted.predict(origin - steps, paths), steps, self.horizon, self.place, origin)


def fit_alone(
    place: Place, forecaster: Forecaster, origins: np.ndarray, horizon: int, settings: Settings
) -> Fitted:
    """Fit one location on its believed counts, far enough ahead for these origins."""
    if getattr(forecaster, "reads_reported", False):
        return forecaster.fit(place, horizon, settings)
    reach = needed_horizon(place, origins, horizon)
    fitted = fitted_to(place, forecaster, reach, settings)
    settled = FromSettledPeriods(Checked(forecaster.name, fitted, reach), place, horizon)
    return WithLateReports(settled, place) if isinstance(fitted, Sampler) else settled
