"""Three rules that keep a level from being lower than the reports allow, whatever the forecast says."""

import numpy as np

from denguecast.alerts.clusters import cluster_level
from denguecast.alerts.levels import LEVELS, Rule
from denguecast.alerts.trend import known_at, may_only_be_late, recent_trend
from denguecast.dataset import Floats, Place

_KEPT = 0.9


def is_above_and_rising(place: Place, origin: int, thresholds: Floats) -> bool:
    """Rising here is a rising trend, or just more than the period before. A doubted leap counts too."""
    cases = known_at(place, origin)
    if len(cases) <= origin and place.cases[origin] > place.believed.at_first[origin]:
        cases = np.append(cases, place.cases[origin])
    earlier = cases[:-1][np.isfinite(cases[:-1])]
    if not (len(earlier) and cases[-1] > thresholds[len(cases) - 1]):
        return False
    return bool(cases[-1] > earlier[-1]) or recent_trend(cases, place.period) == "rising"


def _may_rest_on_lateness(place: Place, origin: int) -> bool:
    """Once a learned delay is allowed for, only a fall left in the believed counts can be its doing."""
    if origin < len(place.cases) - 1 or not (place.arrivals and may_only_be_late(place)):
        return False
    before, now = place.believed.cases[-2:]
    return not (place.arrivals.versions and now >= _KEPT * before)


def floored(
    place: Place, origin: int, thresholds: Floats, level: int, level_before: int, least_cases: float
) -> tuple[int, Rule]:
    """A location's level, from the forecast's now and a period ago, and the rule that decided it."""
    cluster = cluster_level(place, origin, thresholds, least_cases)
    if place.believed.holds_level[origin] or _may_rest_on_lateness(place, origin):
        held = max(level_before, cluster_level(place, origin - 1, thresholds, least_cases))
        if held > max(level, cluster):
            return held, "held"
    if cluster > level:
        return cluster, "cluster"
    if level == LEVELS.index("normal") and is_above_and_rising(place, origin, thresholds):
        return LEVELS.index("watch"), "above_and_rising"
    return level, "forecast"
