"""Seasons and calendar months: what has been reported so far, plus the paths."""

import numpy as np
import pandas as pd

from denguecast.dataset import Floats, Place
from denguecast.forecast.paths import QUANTILE_LEVELS, quantiles
from denguecast.numerics.gaps import bridged
from denguecast.numerics.log_counts import to_log
from denguecast.time.calendars import MONTHLY, Dates

# An earlier season is shown if this share of it is known.
_LEAST_KNOWN = 0.9
_MONTHS_AHEAD = 3


def _months(place: Place, starts: Dates) -> np.ndarray:
    """A period belongs to the month of its middle day."""
    return MONTHLY.number(starts + int(place.period.days / 2))


def usual_low_month(place: Place) -> int:
    """From 1 to 12: the middle of the three months that are lowest on average."""
    logs = pd.Series(to_log(place.believed.cases)).groupby(_months(place, place.period_starts) % 12).mean()
    means = logs.reindex(range(12)).fillna(logs.mean()).to_numpy()
    return int((np.roll(means, 1) + means + np.roll(means, -1)).argmin()) + 1


def _with_past(place: Place, paths: Floats) -> tuple[Dates, Floats]:
    """The first days of the periods so far and to come, and the counts so far with gaps bridged."""
    coming = place.calendar.end(place.last_step, np.arange(paths.shape[1])) + 1
    return np.append(place.period_starts, coming), bridged(place.believed.cases).round()


def _label(year: int, start_month: int) -> str:
    return str(year) if start_month == 1 else f"{year}/{(year + 1) % 100:02}"


def season_tables(place: Place, paths: Floats, start_month: int | None) -> dict[str, pd.DataFrame]:
    """The season under way, the next if the paths reach its end, and the earlier ones."""
    start_month = start_month or usual_low_month(place)
    (starts, past), now = _with_past(place, paths), len(place.cases)
    # The period after the last one tells whether the last season is whole.
    years = (
        _months(place, np.append(starts, place.calendar.end(place.last_step, paths.shape[1]) + 1))
        - start_month
        + 1
    ) // 12 + 1970
    ahead, earlier = [], []
    for year in range(years[0], years[-1]):
        steps = np.flatnonzero(years == year)
        known, about = past[steps[steps < now]], {"location": place.name, "season": _label(year, start_month)}
        if year < years[now - 1]:
            if np.isfinite(place.believed.cases[steps]).sum() >= _LEAST_KNOWN * place.period.per_year:
                peak = {"peak_cases": known.max(), "peak_start": starts[steps[known.argmax()]]}
                earlier.append(about | {"total_cases": known.sum()} | peak)
            continue
        counts = np.hstack([np.tile(known, (len(paths), 1)), paths[:, steps[steps >= now] - now]])
        is_peak = counts == counts.max(axis=1, keepdims=True)
        sizes = {
            "quantile": QUANTILE_LEVELS,
            "total_cases": quantiles(counts.sum(axis=1)),
            "peak_cases": quantiles(counts.max(axis=1)),
        }
        timing = {
            "period_start": starts[steps],
            "peak_chance": (is_peak / is_peak.sum(axis=1, keepdims=True)).mean(axis=0),
        }
        first, last = starts[steps[0]], place.period.end(pd.Series(starts[steps[-1:]]))[0]
        rows = pd.concat([pd.DataFrame(sizes), pd.DataFrame(timing)], ignore_index=True)
        ahead.append(rows.assign(**about, season_start=first, season_end=last, cases_so_far=known.sum()))
    columns = ["location", "season", "total_cases", "peak_cases", "peak_start"]
    return {
        "season": pd.concat(ahead, ignore_index=True),
        "past_seasons": pd.DataFrame(earlier, columns=columns),
    }


def month_totals(place: Place, paths: Floats) -> pd.DataFrame:
    """For weekly data: the month under way and the next three. A week is shared evenly by its days."""
    (starts, past), now = _with_past(place, paths), len(place.cases)
    months, parts = MONTHLY.number(starts[:, None] + np.arange(7)), []
    last = MONTHLY.number(place.last_day)
    for month in range(MONTHLY.number(place.last_day + 1), last + _MONTHS_AHEAD + 1):
        shares = (months == month).mean(axis=1)
        so_far = past @ shares[:now]
        totals = np.round(quantiles(so_far + paths @ shares[now:]))
        about = {
            "location": place.name,
            "first_day": MONTHLY.start([month])[0],
            "cases_so_far": round(so_far),
        }
        parts.append(pd.DataFrame(about | {"quantile": QUANTILE_LEVELS, "total_cases": totals}))
    return pd.concat(parts, ignore_index=True)
