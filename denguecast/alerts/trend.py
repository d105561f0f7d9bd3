"""Which way cases have gone, and which way they are forecast to go."""

import numpy as np

from denguecast.dataset import Floats, Place
from denguecast.forecast.paths import Paths
from denguecast.quality.believing import believed_quantile, may_be_late
from denguecast.time.periods import WEEK, Period

_CHANGE = 1.1
_WEEKS = 3
_HIGH = 0.95


def known_at(place: Place, origin: int) -> Floats:
    """The believed counts that were settled when `origin` was the newest week."""
    return place.settled[: origin + 1 - place.believed.waiting[origin]]


def recent_trend(cases: Floats, period: Period = WEEK) -> str | None:
    """The last three weeks against the three before: a change of a tenth, and more than counting gives."""
    length = period.span(_WEEKS)
    before, now = cases[-2 * length : -length], cases[-length:]
    if np.isnan(before).all() or np.isnan(now).all():
        return None
    earlier, later = (length * np.nanmean(steps) for steps in (before, now))
    if (
        abs(later - earlier) <= 2 * np.sqrt(later + earlier)
        or 1 / _CHANGE < (later + 1) / (earlier + 1) < _CHANGE
    ):
        return "steady"
    return "rising" if later > earlier else "falling"


def trend_so_far(place: Place) -> str | None:
    """Cases are falling only if they still are with the late reports at the high end of their range."""
    cases = known_at(place, len(place.cases) - 1)
    trend = recent_trend(cases, place.period)
    more = (believed_quantile(place, _HIGH) - place.believed.cases)[: len(cases)]
    more[: -place.period.span(_WEEKS)] = 0
    is_sure = recent_trend(cases + more, place.period) == "falling" and not _is_doubted_as_low(place)
    return "steady" if trend == "falling" and not is_sure else trend


def _is_doubted_as_low(place: Place) -> bool:
    """Then the counts before the newest may be short too, by a delay that nothing has shown."""
    belief = place.believed
    return belief.doubts[-1] not in ("", "arriving") and belief.cases[-1] > _CHANGE * place.cases[-1]


def may_only_be_late(place: Place) -> bool:
    """Whether the newest count may be short, with no fall so far that is sure in spite of that."""
    return (may_be_late(place) or _is_doubted_as_low(place)) and trend_so_far(place) != "falling"


def forecast_trend(place: Place, paths: Paths) -> str:
    """Rising or falling if two paths in three have changed by a tenth in four weeks."""
    now = place.believed.cases[-1] if paths.infected is None else paths.infected
    change = (paths.smooth[:, place.period.span(4) - 1] + 1) / (now + 1)
    if (change > _CHANGE).mean() >= 2 / 3:
        return "rising"
    return "falling" if (change < 1 / _CHANGE).mean() >= 2 / 3 and not may_only_be_late(place) else "steady"
