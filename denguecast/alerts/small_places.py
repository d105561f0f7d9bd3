"""In a small place, counting noise blurs the chance of passing the threshold. So today's cases count too."""

import numpy as np

from denguecast.alerts.levels import LEVELS, Rule, level_numbers
from denguecast.alerts.trend import known_at
from denguecast.dataset import Floats, Place
from denguecast.settings import AlertSettings

# A place is small while its threshold is at most so many cases.
SMALL_CASES = 30
# Cases are high if one of the last weeks is over this quantile of the years before, and over so many.
_NEAR_WEEKS, _HIGH_QUANTILE, _COMPARED_WEEKS, _FEW_CASES = 2, 0.7, 156, 2
# With high cases, a warning takes chances over as many coming weeks that add up to this many times a watch's.
_TIMES_WATCH = 1.55
# With ordinary cases, it takes a chance this far on the way from a warning's to an alarm's.
_TOWARD_ALARM = 2 / 3
_WATCH, _WARNING = LEVELS.index("watch"), LEVELS.index("warning")


def are_cases_high(place: Place, origin: int) -> bool:
    cases, near = known_at(place, origin), place.period.span(_NEAR_WEEKS)
    earlier = cases[:-near][-place.period.span(_COMPARED_WEEKS) :]
    earlier = earlier[np.isfinite(earlier)]
    return bool(
        len(earlier) and (cases[-near:] > max(np.quantile(earlier, _HIGH_QUANTILE), _FEW_CASES)).any()
    )


def forecast_levels(
    place: Place, origin: int, thresholds: Floats, chances: Floats, settings: AlertSettings
) -> tuple[np.ndarray, Rule]:
    """Positions in LEVELS by horizon, and the rule that decided the highest within the lead."""
    levels, lead = level_numbers(chances, settings), place.period.span(settings.lead_weeks)
    highest, soon = levels[:lead].max(), chances[: place.period.span(_NEAR_WEEKS)].sum()
    is_building = highest < _WARNING and soon >= _TIMES_WATCH * settings.watch
    sure = settings.warning + _TOWARD_ALARM * (settings.alarm - settings.warning)
    is_unsure = (levels == _WARNING) & (chances < sure)
    if not (thresholds[origin] <= SMALL_CASES and (is_building or is_unsure.any())):
        return levels, "forecast"
    if are_cases_high(place, origin):
        levels[0] = _WARNING if is_building else levels[0]
        return levels, "building" if is_building else "forecast"
    levels[is_unsure] = _WATCH
    return levels, "still_ordinary" if levels[:lead].max() < highest else "forecast"
