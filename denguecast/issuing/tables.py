"""One location's sample paths as the tables that a run publishes."""

from dataclasses import replace

import numpy as np
import pandas as pd

from denguecast.alerts.channel import endemic_channel
from denguecast.alerts.klb import klb_indicators
from denguecast.alerts.levels import LEVELS, status_reason
from denguecast.alerts.trend import forecast_trend, trend_so_far
from denguecast.dataset import Place
from denguecast.evaluation.tracks import Track
from denguecast.forecast.paths import QUANTILE_LEVELS, Paths, quantiles
from denguecast.forecast.projection import Dynamics, hosts_now, invert_paths
from denguecast.issuing.season import month_totals, season_tables
from denguecast.planning.scenario import Baseline, what_if
from denguecast.quality.believing import may_be_late
from denguecast.quality.reasons import believed_table, delays_table, steps_without_report
from denguecast.settings import Settings
from denguecast.time.periods import WEEK

# Under this many cases a week, growth means nothing: R_eff is 1, and no effect of climate is given.
_LEAST_CASES = 0.5
_RANGE = np.array([0.05, 0.5, 0.95])


def forecast_tables(
    place: Place, by_origin: dict[int, Paths], without_climate: Paths | None, horizon: int, settings: Settings
) -> dict[str, pd.DataFrame]:
    """`forecast` reaches `horizon`. Alerts, status and what-ifs keep the period's own, whatever it is."""
    channel, period, origin = endemic_channel(place, settings.alerts), place.period, len(place.cases) - 1
    paths = by_origin[origin]
    track = Track(place, channel, max(horizon, period.outlook_horizon), shown_from=origin)
    for each, found in by_origin.items():
        track.add(each, found.cases)
    believed = believed_table(place)
    rows, alerts = track.hubverse(), track.alerts(settings.alerts)
    near, sampled = paths.head(channel.horizon), paths.head(max(horizon, channel.horizon))
    count, reach = sampled.cases.shape
    dynamics = None
    if paths.infected is not None:
        days = place.calendar.days(place.last_step + np.arange(reach + 1))
        weeks = days / 7
        course = np.maximum(sampled.course / weeks, _LEAST_CASES)
        dynamics = invert_paths(*hosts_now(place, origin, settings.transmission), course, period.weeks)
    tables = {
        "forecast": rows[rows.horizon <= horizon],
        "outlook": rows[rows.horizon.between(period.forecast_horizon + 1, period.outlook_horizon)],
        "alerts": alerts,
        "status": _status(track, near, without_climate, alerts, settings).assign(
            **believed.iloc[-1][["cases_believed_low", "cases_believed_high"]]
        ),
        "believed": believed,
        "delays": delays_table(place),
        "nowcast": _nowcast(place, believed),
        "channel": channel.table(place),
        "forecast_samples": track.keys(reach, count).assign(
            sample=np.tile(np.arange(count, dtype=np.int32), reach),
            cases=sampled.cases.T.ravel().astype(np.float32),
            biting_rate=dynamics.biting_rate.T.ravel().astype(np.float32) if dynamics else np.float32("nan"),
        ),
    }
    if place.has_a_year:
        tables |= season_tables(place, paths.cases, settings.forecast.season_start_month)
    if period == WEEK:
        tables["month_totals"] = month_totals(place, paths.cases)
    if dynamics:
        tables |= _transmission_tables(track, dynamics)
        if tables["status"].level[0] != "normal" and tables["status"].has_recent_report[0]:
            dynamics = replace(dynamics, biting_rate=dynamics.biting_rate[:, : channel.horizon])
            baseline = Baseline(place.name, near.cases, dynamics, alerts.threshold.to_numpy())
            tables["scenarios"] = what_if(baseline, settings.scenario, settings)
    return tables


def _nowcast(place: Place, believed: pd.DataFrame) -> pd.DataFrame:
    """The newest weeks whose reports are taken to be still on their way."""
    is_open = (believed.cases_believed_low < believed.cases_believed_high) & believed.doubt.notna()
    rows = believed[is_open & (believed.cases_believed > believed.cases_reported) & (not place.is_total)]
    return rows[["location", "period_start", "cases_reported"]].assign(cases_expected=rows.cases_believed)


def _transmission_tables(track: Track, dynamics: Dynamics) -> dict[str, pd.DataFrame]:
    assert dynamics.r_effective is not None
    count, horizon = dynamics.biting_rate.shape
    return {
        "forecast_transmission": track.keys(horizon, len(QUANTILE_LEVELS)).assign(
            quantile=np.tile(QUANTILE_LEVELS, horizon),
            biting_rate=quantiles(dynamics.biting_rate).ravel(),
            r_effective=quantiles(dynamics.r_effective).ravel(),
        ),
        "forecast_state": pd.DataFrame(
            {
                "location": track.place.name,
                "sample": np.arange(count),
                "N_h": dynamics.people,
                "S": dynamics.susceptible,
                "I": dynamics.infected,
                "is_depleting": dynamics.is_depleting,
            }
        ),
    }


def _status(
    track: Track, paths: Paths, without_climate: Paths | None, alerts: pd.DataFrame, settings: Settings
) -> pd.DataFrame:
    place, period = track.place, track.place.period
    lead, (near, far) = period.span(settings.alerts.lead_weeks), period.totals
    (levels,), (rule,) = track.levels(settings.alerts)
    silent, year = steps_without_report(place), round(period.per_year)
    threshold = track.channel.threshold[len(place.cases) - 1]
    chances = alerts.exceedance_probability.to_numpy()[:lead]
    worst = alerts.iloc[int(np.nan_to_num(chances, nan=-1).argmax())]
    row = {
        "location": place.name,
        "parent": place.parent,
        "is_total": place.is_total,
        "reference_date": worst.reference_date,
        "cases": place.cases[-1],
        "level": LEVELS[levels[:lead].max()],
        "level_rule": rule,
        "cases_believed": place.believed.cases[-1],
        "doubt": place.believed.doubts[-1] or None,
        "may_be_late": may_be_late(place),
        "steps_without_report": silent,
        "has_recent_report": period.days * silent <= settings.reporting.stale_days,
        "recent_trend": trend_so_far(place),
        "cases_before": place.cases[-2],
        "cases_last_year": place.cases[-1 - year] if len(place.cases) > year else np.nan,
        "threshold_now": threshold,
        "is_above_threshold": bool(place.believed.cases[-1] > threshold),
        "population": place.population or np.nan,
        "incidence": 1e5 * place.cases[-1] / (place.population or np.nan),
        "lead_steps": lead,
        **worst[["exceedance_probability", "threshold", "target_end_date"]],
        "trend": forecast_trend(place, paths),
        "peak_horizon": int(np.median(paths.smooth.argmax(axis=1))) + 1,
        "climate_effect": _total(paths) / _total(without_climate.head(far)) - 1
        if without_climate and np.median(paths.smooth) > _LEAST_CASES
        else np.nan,
        **klb_indicators(place, settings),
    }
    summaries = {
        "near_total": paths.cases[:, :near].sum(axis=1),
        "far_total": paths.cases[:, :far].sum(axis=1),
        "peak_cases": paths.cases.max(axis=1),
    }
    for name, values in summaries.items():
        row |= dict(zip((f"{name}_low", name, f"{name}_high"), quantiles(values, _RANGE), strict=True))
    return pd.DataFrame([row | {"reason": str(status_reason(pd.Series(row)).of(period))}])


def _total(paths: Paths) -> float:
    return float(np.median(paths.smooth.sum(axis=1))) + 1
