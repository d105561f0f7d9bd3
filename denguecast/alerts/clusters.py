"""Clusters: counts so far above a place's ordinary ones that they raise a level without any forecast."""

import numpy as np

from denguecast.alerts.levels import LEVELS
from denguecast.dataset import Floats, Place

# The cases of the last weeks are compared with the mean before the last quarter, while they stay over it.
_RECENT_WEEKS, _SET_ASIDE_WEEKS = 4, 13
# A warning takes this many times the ordinary cases, or one period at this many times its threshold.
_TIMES_ORDINARY, _TIMES_THRESHOLD = 4, 1.5
# An alarm takes this many times what a warning does.
_TIMES_WARNING = 2


def cluster_level(place: Place, origin: int, thresholds: Floats, least_cases: float) -> int:
    """A position in LEVELS. A doubted leap counts as reported: a true outbreak cannot wait."""
    belief, recent = place.believed, place.period.span(_RECENT_WEEKS)
    if belief.leaps[origin] and not place.is_total:
        return LEVELS.index("alarm")
    known = place.settled[: origin + 1 - belief.waiting[origin]]
    earlier = known[: max(origin + 1 - place.period.span(_SET_ASIDE_WEEKS), 0)]
    if np.isnan(earlier).all():
        return 0
    newest = 0 if belief.waiting[origin] else belief.at_first[origin] + belief.leaps[origin]
    ordinary = np.nanmean(earlier)
    lately = (np.nansum(known[max(origin + 1 - recent, 0) : origin]) + newest) * (newest > ordinary)
    excess = np.fmax(
        lately / max(_TIMES_ORDINARY * recent * ordinary, least_cases, 2),
        newest / max(_TIMES_THRESHOLD * thresholds[origin], 2),
    )
    return LEVELS.index("alarm" if excess > _TIMES_WARNING else "warning" if excess > 1 else "normal")
