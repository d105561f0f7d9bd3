"""One contract for every forecaster, then what is asked of the default one."""

from dataclasses import replace
from datetime import date, timedelta
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from denguecast import InputError, Settings, make_forecast, read_inputs, run_backtest
from denguecast.compartmental import simulate
from denguecast.forecast.forecasters import get_forecaster
from denguecast.forecast.paths import QUANTILE_LEVELS
from denguecast.forecast.projection import hosts_now, invert_paths
from denguecast.settings import ForecasterName, TransmissionSettings
from denguecast.transmission.sir_uv import SirUv
from tests.simulated import said, weekly_frame

NAMES = get_args(ForecasterName)


@pytest.fixture(scope="module")
def gappy():
    frame = weekly_frame(190)
    frame.loc[[60, 140, 149, 151], "cases"] = np.nan
    frame.loc[147:152, "rainfall_mm"] = np.nan
    frame.loc[:140, "humidity_pct"] = np.nan
    return read_inputs(frame, population=60_000).places[0]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(("origin", "horizon"), [(51, 12), (148, 26), (150, 12), (161, 68)])
def test_nothing_after_the_origin_touches_a_forecast(gappy, name, origin, horizon):
    cases, climate = gappy.cases.copy(), gappy.climate.copy()
    cases[origin + 1 :], climate[origin + 1 :] = 9000, 3
    places = gappy, replace(gappy, cases=cases, climate=climate), gappy.head(origin + 1)
    first, *others = (
        get_forecaster(name).fit(place, horizon, Settings()).predict(origin, 100) for place in places
    )
    assert first.cases.shape == (100, horizon) and (first.cases >= 0).all()
    for other in others:
        np.testing.assert_array_equal(first.cases, other.cases)
        np.testing.assert_allclose(first.course, other.course, rtol=1e-9)


@pytest.mark.parametrize("name", NAMES)
def test_a_longer_forecast_begins_with_the_shorter_one(gappy, name):
    short, long = (
        get_forecaster(name).fit(gappy, horizon, Settings()).predict(180, 100) for horizon in (12, 68)
    )
    np.testing.assert_array_equal(short.cases, long.cases[:, :12])


@pytest.mark.parametrize("horizon", [1, 30])
def test_the_horizon_changes_how_far_the_forecast_reaches_and_nothing_else(horizon):
    frame = weekly_frame(130)
    frame.loc[125:, "cases"] *= 5
    usual, asked = make_forecast(frame).tables, make_forecast(frame, horizon=horizon).tables
    assert asked["forecast"].horizon.unique().tolist() == list(range(1, horizon + 1))
    assert usual["outlook"].horizon.unique().tolist() == list(range(13, 27))
    for name in ("status", "alerts", "outlook", "scenarios", "channel", "skill", "season"):
        pd.testing.assert_frame_equal(usual[name], asked[name])
    usual, asked = (run_backtest(frame, date(2019, 9, 1), horizon=h).tables for h in (None, horizon))
    assert asked["backtest"].horizon.max() == asked["scores"].horizon.max() == horizon
    pd.testing.assert_frame_equal(usual["alerts"], asked["alerts"])


@pytest.mark.parametrize("horizon", [0, 69, 2.5, "4", True])
def test_a_horizon_out_of_range_is_refused(horizon):
    with pytest.raises(InputError, match="whole number of weeks from 1 to 68"):
        make_forecast(weekly_frame(60), horizon=horizon)


def test_a_backtest_repeats_the_live_forecast_and_alert_whatever_came_later():
    frame, day = weekly_frame(170), date(2020, 11, 28)
    later = frame.week_start > pd.Timestamp(day)
    changed = frame.assign(cases=frame.cases.mask(later, 7000), rainfall_mm=frame.rainfall_mm.mask(later, 0))
    live = make_forecast(
        read_inputs(frame, as_of=day), Settings(reporting={"complete_after_weeks": 0})
    ).tables
    replayed = run_backtest(changed, day - timedelta(days=20)).tables
    for ours, theirs in (("forecast", "backtest"), ("alerts", "alerts")):
        rows = replayed[theirs][replayed[theirs].reference_date == pd.Timestamp(day)]
        pd.testing.assert_frame_equal(live[ours], rows.reset_index(drop=True))


@given(
    st.lists(st.sampled_from([0, 0, 0, 1, 2, 3, 50, 20_000]), min_size=52, max_size=110),
    st.sampled_from([None, 50, 1e5]),
)
def test_any_counts_give_finite_paths(cases, population):
    (place,) = read_inputs(weekly_frame(len(cases)).assign(cases=cases), population=population).places
    paths = get_forecaster("sir_uv").fit(place, 12, Settings()).predict(len(cases) - 1, 100)
    dynamics = invert_paths(*hosts_now(place, len(cases) - 1, TransmissionSettings()), paths.course)
    assert np.isfinite(paths.cases).all() and np.isfinite(dynamics.biting_rate).all()


@pytest.mark.parametrize("level", [1, 5000])
def test_small_and_large_counts_are_calibrated_and_beat_the_flat_line(level):
    scores = run_backtest(weekly_frame(360, level), date(2021, 6, 1)).tables["scores"]
    own = scores[scores.forecaster == "sir_uv"]
    assert own.relative_wis.mean() < 0.85 and 0.82 < own.coverage_90.mean() < 0.99


def test_constant_biting_gives_the_growth_that_r_effective_implies():
    model = SirUv(TransmissionSettings(), 1e9, is_depleting=False)
    wanted = 100 * np.exp(0.1 * np.arange(13))[None]
    np.testing.assert_allclose(
        invert_paths(model, 1e9, wanted).r_effective, 1 + 0.1 / model.removal, rtol=1e-4
    )


def test_the_declared_model_retraces_a_path_with_its_biting_rates():
    wanted = 1000 * np.exp(2 * np.sin(np.arange(13) / 5))
    dynamics = invert_paths(SirUv(TransmissionSettings(), 1e5), 99_000, wanted[None])
    values, varying = {"N_h": 1e5, "alpha": 0, "I": 1000, "R": 0}, dict(enumerate(dynamics.biting_rate[0]))
    declared = simulate("sir-uv-qssa", values, duration=12, points=13, varying={"B": varying})
    assert declared.S.iloc[-1] < 60_000
    np.testing.assert_allclose(declared.I, wanted, rtol=0.01)


def test_quantiles_and_totals_come_from_the_published_paths():
    tables = make_forecast(weekly_frame()).tables
    paths = tables["forecast_samples"].pivot(index="sample", columns="horizon", values="cases")
    expected = np.quantile(paths, QUANTILE_LEVELS - 1e-9, axis=0, method="inverted_cdf").T
    np.testing.assert_array_equal(tables["forecast"].value, expected.ravel())
    assert tables["status"].total_12_weeks[0] == pytest.approx(paths.sum(axis=1).median(), rel=0.01)
    assert tables["forecast"].reference_date[0] == weekly_frame().week_start.iloc[-1] + pd.Timedelta(days=6)


def test_it_forecasts_with_little_and_says_what_it_lacked():
    frame = weekly_frame(104).drop(columns="humidity_pct")
    frame.loc[98:, ["rainfall_mm", "temperature_c"]] = np.nan
    results = make_forecast(frame)
    assert results.tables["forecast"].value.notna().sum() == 12 * 23
    for lack in ("only 104 weeks", "without humidity_pct", "ends 6 weeks before"):
        assert lack in said(results)


def test_with_no_climate_it_matches_the_no_climate_variant():
    assert make_forecast(weekly_frame()[["week_start", "cases"]]).tables["status"].climate_effect[0] == 0


def test_an_unsent_report_is_not_a_collapse():
    frame = weekly_frame(200, 500)
    last = frame.cases[198]
    frame.loc[199, "cases"] = 0
    forecast = make_forecast(frame).tables["forecast"]
    assert forecast.query("horizon == 1 and output_type_id == 0.5").value.item() > last / 2


def test_a_place_without_cases_is_given_no_growth_and_no_climate_effect():
    tables = make_forecast(weekly_frame(104).assign(cases=0)).tables
    median = tables["forecast_transmission"].query("quantile == 0.5 and horizon <= 4").r_effective
    np.testing.assert_allclose(median, 1, atol=0.01)
    assert np.isnan(tables["status"].climate_effect[0])
