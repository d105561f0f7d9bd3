"""Forecasting while the newest periods are doubted: from the last settled period, and further ahead."""

from dataclasses import dataclass

import numpy as np

from denguecast.dataset import Floats, Place
from denguecast.forecast.paths import Paths
from denguecast.forecast.protocol import Checked, Fitted, Forecaster, fitted_to
from denguecast.numerics.log_counts import OFFSET
from denguecast.settings import Settings

# A doubted count may yet be true. The paths nearest to it follow it by this power of its ratio to the likely
# count, and the furthest not at all. The ratio is kept within these, and a count under the last is no report.
_MOST_FOLLOWED, _RATIOS, _NO_REPORT = 0.4, (0.4, 3), 0.05


def hedge(place: Place, origin: int, next_step: Floats) -> Floats:
    """A factor for each path, which widens the range toward a doubted count."""
    belief = place.believed
    ratio = (place.cases[origin] + OFFSET) / (belief.at_first[origin] + OFFSET)
    if not (belief.waiting[origin] and place.cases[origin] > _NO_REPORT * belief.at_first[origin]):
        return np.ones((len(next_step), 1))
    height = (next_step.argsort().argsort()[:, None] + 0.5) / len(next_step)
    return np.clip(ratio, *_RATIOS) ** (_MOST_FOLLOWED * (height if ratio > 1 else 1 - height))


def steps_to_skip(place: Place, origin: int) -> range:
    """The periods that wait must be skipped. Those that `reporting.distrust_weeks` names may be."""
    waiting = int(place.believed.waiting[origin])
    return range(waiting, min(max(waiting, place.distrusted_steps), origin) + 1)


def needed_horizon(place: Place, origins: np.ndarray, horizon: int) -> int:
    most = max(place.believed.waiting[origins].max(initial=0), place.distrusted_steps)
    return min(horizon + int(most), place.period.longest_horizon)


def later(by_horizon: Floats, skipped: int, length: int) -> Floats:
    """`length` columns from `skipped` on. Past the longest horizon, the last one is repeated."""
    return by_horizon[..., np.minimum(skipped + np.arange(length), by_horizon.shape[-1] - 1)]


@dataclass(frozen=True)
class FromSettledWeeks:
    """It suits any forecaster, and its ranges are wider meanwhile because they reach further."""

    fitted: Fitted
    place: Place
    horizon: int

    def predict(self, origin: int, paths: int) -> Paths:
        """Distrusted counts are lower bounds, so of the possible starts the highest forecast is taken."""
        options = [self._skipping(steps, origin, paths) for steps in steps_to_skip(self.place, origin)]
        if len(options) == 1:
            return options[0]
        return max(
            options, key=lambda option: np.median(option.smooth[:, : self.place.period.span(4)].sum(axis=1))
        )

    def _skipping(self, steps: int, origin: int, paths: int) -> Paths:
        found = self.fitted.predict(origin - steps, paths)
        if not steps:
            return found.head(self.horizon)
        course = later(found.course, steps, self.horizon + 1)
        factors = hedge(self.place, origin, course[:, 1])
        course = course * factors
        today = None if found.infected is None else course[:, 0]
        return Paths(np.round(later(found.cases, steps, self.horizon) * factors), course[:, 1:], today)


def fit_alone(
    place: Place, forecaster: Forecaster, origins: np.ndarray, horizon: int, settings: Settings
) -> Fitted:
    """Fit one location on its believed counts, far enough ahead for these origins."""
    if getattr(forecaster, "reads_reported", False):
        return forecaster.fit(place, horizon, settings)
    reach = needed_horizon(place, origins, horizon)
    return FromSettledWeeks(
        Checked(forecaster.name, fitted_to(place, forecaster, reach, settings), reach), place, horizon
    )
