"""The endemic channel: what is usual for each week, judged by earlier years alone."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from denguecast.dataset import Floats, Place
from denguecast.numerics.backward_looking import delayed
from denguecast.settings import AlertSettings
from denguecast.time.periods import Period

# No week this close, which may be the outbreak in question, has a part in a threshold.
_OLDER_WEEKS = 41
# In a short history one epidemic fills the upper percentiles, so they are capped against an ordinary year's.
_TIMES_ORDINARY = 3


@dataclass(frozen=True)
class Channel:
    """A value for each period of cases and the `horizon` after them. `usual` is NaN in the first year."""

    usual: Floats
    threshold: Floats
    horizon: int

    def ahead(self, origin: int) -> Floats:
        return self.threshold[origin + 1 : origin + 1 + self.horizon]

    def table(self, place: Place) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "location": place.name,
                "period_start": np.append(
                    place.period_starts, place.calendar.end(place.last_step, np.arange(self.horizon)) + 1
                ),
                "cases": np.append(place.cases, np.full(self.horizon, np.nan)),
                "usual": self.usual,
                "threshold": self.threshold,
                "is_total": place.is_total,
            }
        )


def endemic_channel(place: Place, settings: AlertSettings) -> Channel:
    """Each week is compared with the weeks around it in earlier years, all over 40 weeks back."""
    horizon = place.period.forecast_horizon
    cases = np.append(place.settled, np.full(horizon, np.nan))
    period = place.period
    year = round(period.per_year) if place.calendar.first_weekday is None else period.per_year
    window, past = round(settings.window_weeks / period.weeks), delayed(cases, period.span(_OLDER_WEEKS))
    earlier = np.array(
        [
            delayed(cases, round(year * back) + shift)
            for back in range(1, settings.years + 1)
            for shift in range(-window, window + 1)
        ]
    )
    is_known = np.isfinite(earlier).any(axis=0)
    earlier = earlier[:, is_known]
    usual, threshold = np.full(len(cases), np.nan), np.full(len(cases), np.nan)
    usual[is_known] = mean = np.nanmean(earlier, axis=0)
    if settings.channel == "percentile":
        threshold[is_known] = np.nanpercentile(earlier, settings.percentile, axis=0)
    else:
        freedom = np.maximum(np.isfinite(earlier).sum(axis=0) - 1, 1)
        variance = np.nansum((earlier - mean) ** 2, axis=0) / freedom
        # Counts vary at least as much as chance makes them, however alike a few past weeks were.
        threshold[is_known] = mean + settings.z * np.sqrt(np.maximum(variance, mean))
    # Where a gap hides this season in every earlier year, all the seasons that are known stand in.
    mean, fallback = _of_all_seasons(past, period, settings)
    usual, threshold = np.where(is_known, usual, mean), np.where(is_known, threshold, fallback)
    # Until then the threshold is provisional: it rests on all counts that are known a whole forecast earlier.
    _, provisional = _of_all_seasons(delayed(cases, horizon), period, settings)
    threshold = np.where(np.isnan(threshold), provisional, threshold)
    if settings.channel == "bounded":
        # Otherwise one epidemic lifts the threshold for years, and in the low season a few cases pass it.
        weeks = pd.Series(past).rolling(round(year * settings.bound_years), min_periods=period.span(26))
        low, high = (weeks.quantile(percentile / 100).to_numpy() for percentile in settings.bounds)
        high = np.fmin(high, _TIMES_ORDINARY * _ordinary_year(weeks.obj, year, settings))
        threshold = np.where(np.isnan(low), threshold, np.clip(threshold, low, high))
    return Channel(usual, np.maximum(threshold, settings.min_cases), horizon)


def _of_all_seasons(past: Floats, period: Period, settings: AlertSettings) -> tuple[Floats, Floats]:
    """The mean so far, and the threshold that goes with it."""
    older = pd.Series(past).expanding(max(period.span(8), 3))
    mean = older.mean().to_numpy()
    return mean, mean + settings.z * np.sqrt(np.maximum(older.var().to_numpy(), mean))


def _ordinary_year(past: pd.Series, year: float, settings: AlertSettings) -> Floats:
    """The upper bound that a middling year alone would give. Of two middling years, the lower counts."""
    yearly = (
        past.rolling(round(year), min_periods=round(year / 2)).quantile(settings.bounds[1] / 100).to_numpy()
    )
    years = np.sort([delayed(yearly, round(year * back)) for back in range(settings.bound_years)], axis=0)
    return years[np.maximum(np.isfinite(years).sum(axis=0) - 1, 0) // 2, np.arange(len(yearly))]


def exceedance(cases: Floats, thresholds: Floats) -> Floats:
    """For each horizon that has a threshold, the share of paths above it."""
    return np.where(np.isnan(thresholds), np.nan, (cases[:, : len(thresholds)] > thresholds).mean(axis=0))
