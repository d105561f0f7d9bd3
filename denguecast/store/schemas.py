"""The Arrow schema of every table, under inner names. `docs/tables.md` says what the columns mean."""

import pyarrow as pa


def _schema(*groups: tuple[pa.DataType, str]) -> pa.Schema:
    return pa.schema([(name, kind) for kind, names in groups for name in names.split()])


TEXT, DATE, NUMBER, WHOLE, FLAG = pa.string(), pa.date32(), pa.float64(), pa.int32(), pa.bool_()

_WEEK_AHEAD = (TEXT, "location"), (DATE, "reference_date"), (WHOLE, "horizon"), (DATE, "target_end_date")
_STEADIER = pa.float32(), "biting_rate_season_and_climate I_season_and_climate"
_HUBVERSE = _schema(
    (DATE, "reference_date"),
    (TEXT, "target"),
    (WHOLE, "horizon"),
    (DATE, "target_end_date"),
    (TEXT, "location output_type"),
    (NUMBER, "output_type_id value"),
)
_SCORES = _schema(
    (TEXT, "location forecaster"),
    (WHOLE, "horizon forecasts"),
    (NUMBER, "wis wis_flat relative_wis mae coverage_50 coverage_90 bias"),
)

_RUN = {
    "weekly": _schema(
        (TEXT, "location"),
        (DATE, "period_start"),
        (NUMBER, "cases rainfall_mm temperature_c humidity_pct"),
        (FLAG, "is_cases_filled is_rainfall_filled is_temperature_filled is_humidity_filled"),
        (TEXT, "rainfall_source temperature_source humidity_source"),
        (NUMBER, "deaths larva_free_pct"),
    ),
    "biting_rate": _schema(
        (TEXT, "location"),
        (DATE, "period_start"),
        (NUMBER, "cases_smoothed biting_rate biting_rate_svr r_effective"),
        (NUMBER, "biting_rate_full biting_rate_svr_full"),
        (FLAG, "is_floored is_clipped is_long_gap is_population_too_small"),
        _STEADIER,
    ),
    "held_out": _schema(
        (TEXT, "location"),
        (DATE, "period_start"),
        (NUMBER, "biting_rate_svr I"),
        _STEADIER,
    ),
    "simulation": _schema(
        (TEXT, "location"), (DATE, "period_start"), (TEXT, "driver system"), (NUMBER, "S I R U V")
    ),
    "metrics": _schema((TEXT, "location stage protocol metric"), (NUMBER, "value")),
    "importance": _schema(
        (TEXT, "location variable"),
        (WHOLE, "lag_from_weeks lag_to_weeks"),
        (NUMBER, "rmse_increase"),
    ),
    "weather_effects": _schema(
        (TEXT, "location variable"),
        (WHOLE, "lag_from_weeks lag_to_weeks"),
        (NUMBER, "effect effect_low effect_high anomaly_sd"),
        (FLAG, "is_clear"),
    ),
    "weather_response": _schema(
        (TEXT, "location link variable"),
        (WHOLE, "week"),
        (pa.float32(), "log_change log_change_low log_change_high"),
    ),
    "forecast": _HUBVERSE,
    "outlook": _HUBVERSE,
    "forecast_samples": _schema(*_WEEK_AHEAD, (WHOLE, "sample"), (pa.float32(), "cases biting_rate")),
    "forecast_transmission": _schema(*_WEEK_AHEAD, (NUMBER, "quantile biting_rate r_effective")),
    "forecast_state": _schema(
        (TEXT, "location"), (WHOLE, "sample"), (NUMBER, "N_h S I"), (FLAG, "is_depleting")
    ),
    "alerts": _schema(*_WEEK_AHEAD, (NUMBER, "threshold exceedance_probability"), (TEXT, "level reason")),
    "channel": _schema(
        (TEXT, "location"), (DATE, "period_start"), (NUMBER, "cases usual threshold"), (FLAG, "is_total")
    ),
    "status": _schema(
        (TEXT, "location parent level reason trend"),
        (DATE, "reference_date target_end_date"),
        (WHOLE, "lead_steps peak_horizon"),
        (NUMBER, "cases exceedance_probability threshold climate_effect"),
        (NUMBER, "near_total near_total_low near_total_high"),
        (NUMBER, "far_total far_total_low far_total_high"),
        (NUMBER, "peak_cases peak_cases_low peak_cases_high"),
        (FLAG, "is_klb_three_rises is_klb_doubled_period is_klb_doubled_month is_total"),
        (FLAG, "is_klb_first_appearance is_klb_doubled_year has_recent_report"),
        (WHOLE, "steps_without_report"),
        (NUMBER, "cases_believed"),
        (TEXT, "doubt level_rule recent_trend name previous_level"),
        (NUMBER, "cases_before cases_last_year threshold_now population incidence"),
        (FLAG, "is_above_threshold"),
        (WHOLE, "replayed"),
        (NUMBER, "replayed_total_mean replayed_total_mae replayed_total_coverage_90"),
        (NUMBER, "cases_believed_low cases_believed_high"),
        (FLAG, "may_be_late"),
        (NUMBER, "season_skill"),
        (WHOLE, "seasons_scored"),
        (FLAG, "is_unconfirmed is_klb_fatality is_larva_free_low"),
        (NUMBER, "deaths larva_free_pct"),
    ),
    "indicators": _schema(
        (TEXT, "location"),
        (WHOLE, "year"),
        (NUMBER, "cases deaths case_fatality_pct incidence_per_100k"),
        (TEXT, "endemicity"),
        (FLAG, "is_total"),
        (WHOLE, "periods_reported"),
        (NUMBER, "population fatality_cases larva_free_pct cases_year_before"),
    ),
    "season": _schema(
        (TEXT, "location season"),
        (DATE, "season_start season_end"),
        (NUMBER, "cases_so_far quantile total_cases peak_cases"),
        (DATE, "period_start"),
        (NUMBER, "peak_chance"),
    ),
    "past_seasons": _schema(
        (TEXT, "location season"), (NUMBER, "total_cases peak_cases"), (DATE, "peak_start")
    ),
    "month_totals": _schema(
        (TEXT, "location"), (DATE, "first_day"), (NUMBER, "cases_so_far quantile total_cases")
    ),
    "skill": _SCORES,
    "scenarios": _schema(
        (TEXT, "location variant"),
        (NUMBER, "alpha fogging"),
        (WHOLE, "start_week weeks judged_from"),
        *(
            (NUMBER, f"{name} {name}_low {name}_high")
            for name in ("baseline_cases", "cases", "averted", "peak_change")
        ),
        (NUMBER, "exceedance_probability least_alpha least_fogging"),
        (WHOLE, "fogging_cycles"),
        (NUMBER, "homes_reached mosquitoes_killed"),
    ),
    "believed": _schema(
        (TEXT, "location"),
        (DATE, "period_start"),
        (NUMBER, "cases_reported cases_believed"),
        (TEXT, "doubt reason"),
        (NUMBER, "cases_believed_low cases_believed_high"),
    ),
    "delays": _schema(
        (TEXT, "location"),
        (WHOLE, "age"),
        (NUMBER, "share_reported"),
        (FLAG, "is_learned"),
        (WHOLE, "versions"),
    ),
    "nowcast": _schema((TEXT, "location"), (DATE, "period_start"), (NUMBER, "cases_reported cases_expected")),
    "revisions": _schema((TEXT, "location"), (DATE, "period_start"), (NUMBER, "cases_before cases_now")),
    "issued": _HUBVERSE,
    "issued_scores": _schema(
        *_WEEK_AHEAD, (NUMBER, "observed wis mae coverage_50 coverage_90 bias"), (FLAG, "is_replaced")
    ),
}
_RUN["issued_alerts"] = _RUN["alerts"]

_BACKTEST = {
    "backtest": _HUBVERSE,
    "alerts": _RUN["alerts"],
    "channel": _RUN["channel"],
    "scores": _SCORES,
    "alert_scores": _schema(
        (TEXT, "location forecaster"),
        (WHOLE, "horizon weeks steps_above"),
        (NUMBER, "sensitivity false_alarm_rate auc"),
    ),
    "outbreaks": _schema(
        (TEXT, "location forecaster"),
        (DATE, "first_period_start last_period_start"),
        (NUMBER, "peak_cases"),
        (WHOLE, "watch_steps warning_steps"),
    ),
}

RUN_TABLES, BACKTEST_TABLES = tuple(_RUN), tuple(_BACKTEST)
SCHEMAS = _RUN | _BACKTEST
