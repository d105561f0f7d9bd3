"""Samples for a location that cannot be forecast from its own history, since CHAP needs some for each."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from denguecast.dataset import Floats, Place
from denguecast.time.calendars import MONTHLY, Dates

# Chosen, not fitted: the years of counts to draw from, the counts that a calendar month needs to stand
# alone, the spread of a path's log level, and the cases added so that a count of 0 does not rule out any.
_YEARS, _LEAST_IN_MONTH, _LOG_SPREAD, _ADDED_CASES = 3, 3, 0.7, 0.5


def fallback_paths(
    name: str, population: float, places: Sequence[Place], starts: Dates, count: int, seed: int
) -> tuple[Floats, str]:
    """Paths for the periods that begin on `starts`, and what they rest on. `population` may be NaN."""
    counts, basis = _counts_to_draw(name, population, places)
    random = np.random.default_rng([seed, *name.encode()])
    # A path keeps its rank and its level, so that sums over periods are as unsure as single periods.
    ranks, levels = random.random(count), random.lognormal(0, _LOG_SPREAD, count)
    drawn = []
    for month in MONTHLY.number(starts) % 12:
        in_month = counts[counts.index == month]
        drawn.append(np.quantile(in_month if len(in_month) >= _LEAST_IN_MONTH else counts, ranks))
    return random.poisson((np.transpose(drawn) + _ADDED_CASES) * levels[:, None]).astype(float), basis


def _counts_to_draw(name: str, population: float, places: Sequence[Place]) -> tuple[pd.Series, str]:
    counted = [place for place in places if np.isfinite(place.cases).any()]
    if own := [place for place in counted if place.name == name]:
        return _recent(own[0]), "its own counts, drawn at random"
    rates = [_recent(place) / place.population for place in counted if place.population]
    if rates and np.isfinite(population):
        return pd.concat(rates) * population, "the other locations' rates, scaled by its population"
    if counted:
        return pd.concat(
            map(_recent, counted)
        ), "the other locations' counts, unscaled for want of populations"
    return pd.Series([0.0]), "no data at all, since no location has a count"


def _recent(place: Place) -> pd.Series:
    """Its newest counts, by the month of the year."""
    counts = pd.Series(place.cases, MONTHLY.number(place.period_starts) % 12).dropna()
    return counts.tail(round(_YEARS * place.period.per_year))
