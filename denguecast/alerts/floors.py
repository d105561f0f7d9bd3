"""The rules by which the reports overrule the forecast's level."""

import numpy as np
import pandas as pd

from denguecast.alerts.clusters import cluster_level
from denguecast.alerts.levels import LEVELS, Rule
from denguecast.alerts.small_places import SMALL_CASES
from denguecast.alerts.trend import known_at, may_only_be_late, recent_trend
from denguecast.dataset import Floats, Place

_KEPT, _RECENT_STEPS = 0.9, 3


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


def _says_nothing_yet(place: Place, origin: int) -> bool:
    """The newest count is low, and a higher one is believed although no version has shown such a delay."""
    belief, count = place.believed, place.cases[origin]
    earlier = pd.Series(place.settled[max(origin - _RECENT_STEPS, 0) : origin]).mean()
    is_learned = place.arrivals and place.arrivals.versions and not belief.waiting[origin]
    return bool(not is_learned and count < min(earlier, belief.at_first[origin] - 0.5))


def floored(
    place: Place,
    origin: int,
    thresholds: Floats,
    level: int,
    level_before: int,
    least_cases: float,
    level_foreseen: int = 0,
) -> tuple[int, Rule]:
    """A location's level, and the rule that decided it.

    The levels are the forecast's: now, a period ago, and what was then foreseen for now. A low count that
    may be late cannot lower a level. So in a small place no count that is still open can, or else more cases
    would give a lower one.
    """
    cluster = cluster_level(place, origin, thresholds, least_cases)
    is_held = place.believed.holds_level[origin] or _may_rest_on_lateness(place, origin)
    is_steadied = (
        thresholds[origin] <= SMALL_CASES and bool(place.arrivals) and origin == len(place.cases) - 1
    )
    if is_held or is_steadied:
        held = max(level_before, cluster_level(place, origin - 1, thresholds, least_cases))
        held = max(held, level_foreseen * is_steadied)
        now = max(level, cluster)
        if held > now or (held < now and is_steadied and _says_nothing_yet(place, origin)):
            return held, "held"
    if cluster > level:
        return cluster, "leap" if place.believed.leaps[origin] else "cluster"
    if level == LEVELS.index("normal") and is_above_and_rising(place, origin, thresholds):
        return LEVELS.index("watch"), "above_and_rising"
    return level, "forecast"
