"""Indonesia's signs of an outbreak (KLB), by the criteria of 2010, reportedly revoked by Permenkes 1/2026."""

import numpy as np

from denguecast.dataset import Place
from denguecast.settings import Settings

_MONTH_WEEKS = 4
# A year's mean needs this many of its weeks.
_LEAST_WEEKS = 48


def klb_indicators(place: Place, settings: Settings) -> dict[str, bool | None]:
    """The five criteria that counts can judge, on reported cases. None if unknown.

    Counts at or under `min_cases` raise none of them but a first appearance.
    """
    cases, rule, least = place.cases, settings.klb, settings.alerts.min_cases
    # A week belongs to the year of its middle day.
    years = (place.period_starts + np.timedelta64(3, "D")).astype("datetime64[Y]").astype(int)
    length, per_year = place.period.span(_MONTH_WEEKS), round(place.period.per_year)
    month, before_month = cases[-length:], cases[-rule.absent_years * per_year - length : -length]

    def yearly_mean(steps: np.ndarray, years: int = 1) -> float:
        return (
            float(np.nanmean(steps))
            if np.isfinite(steps).sum() >= years * place.period.span(_LEAST_WEEKS)
            else np.nan
        )

    last_year, year = yearly_mean(cases[years == years[-1] - 1]), yearly_mean(cases[-per_year:])
    is_enough = cases[-1] > least
    # Each is the condition, and the numbers that it needs.
    signs = {
        "is_klb_first_appearance": (
            np.nansum(month) > 0 and yearly_mean(before_month, rule.absent_years) == 0,
            0 if np.nansum(before_month) else yearly_mean(before_month, rule.absent_years),
        ),
        "is_klb_three_rises": (
            is_enough and (np.diff(cases[-rule.rises - 1 :]) > 0).all(),
            cases[-rule.rises - 1 :],
        ),
        "is_klb_doubled_period": (is_enough and cases[-1] >= rule.period_ratio * cases[-2], cases[-2:]),
        "is_klb_doubled_month": (
            month.sum() > least and month.mean() >= rule.month_ratio * last_year,
            [*month, last_year],
        ),
        "is_klb_doubled_year": (
            per_year * year > least and year >= rule.year_ratio * last_year,
            [year, last_year],
        ),
    }
    return {
        name: bool(is_met) if np.isfinite(needed).all() else None for name, (is_met, needed) in signs.items()
    }
