import numpy as np
import pytest

from denguecast import Settings, make_forecast, read_inputs
from denguecast.alerts.channel import Channel, endemic_channel
from denguecast.alerts.klb import klb_indicators
from denguecast.alerts.levels import level_numbers
from denguecast.alerts.trend import recent_trend
from denguecast.evaluation.alert_scores import alert_scores, outbreak_spans, outbreaks
from denguecast.evaluation.scores import measures
from denguecast.evaluation.tracks import Track
from denguecast.forecast.paths import QUANTILE_LEVELS
from denguecast.settings import AlertSettings
from tests.forecast.test_own_forecaster import Constant
from tests.simulated import weekly_frame


def place_of(cases):
    return read_inputs(weekly_frame(len(cases)).assign(cases=cases)).places[0]


@pytest.mark.parametrize(
    ("settings", "threshold"),
    [
        ({"channel": "mean_sd", "z": 2}, 200 + 2 * 100),
        ({"channel": "percentile"}, 250),
        ({"min_cases": 999}, 999),
    ],
)
def test_the_threshold_comes_from_earlier_years_only(settings, threshold):
    place = place_of(np.repeat([100, 200, 300, 9000], 52))
    channel = endemic_channel(place, AlertSettings(window_weeks=0, **settings))
    assert channel.threshold[180] == pytest.approx(threshold) and np.isnan(channel.usual[:48]).all()


def test_the_default_threshold_is_not_lifted_by_an_epidemic_nor_trivial_in_the_low_season():
    season = np.round(100 * np.exp(np.sin(np.arange(330) * 2 * np.pi / 52.18)))
    after_epidemic = np.where(abs(np.arange(330) - 170) < 10, 30 * season, season)
    peak, trough = 326, 300
    bounded, unbounded = (
        endemic_channel(place_of(after_epidemic), AlertSettings(channel=name)).threshold
        for name in ("bounded", "mean_sd")
    )
    assert bounded[peak] < 1.1 * season.max() and unbounded[peak] > 10 * season.max()
    assert bounded[trough] > np.median(season) > 2 * unbounded[trough]


def test_a_location_above_its_threshold_and_rising_is_never_normal():
    """Not even by a forecaster that says that all will be well."""
    for last, level in ((140, "watch"), (100, "normal")):
        frame = weekly_frame(200).assign(cases=[100] * 198 + [130, last])
        tables = make_forecast(
            frame, Settings(reporting={"complete_after_weeks": 0}), forecaster=Constant()
        ).tables
        assert tables["status"].level[0] == tables["alerts"].level[0] == level


@pytest.mark.parametrize(
    ("cases", "expected"),
    [
        ([50] * 3 + [80] * 3, "rising"),
        ([80] * 3 + [50] * 3, "falling"),
        ([1] * 3 + [2] * 3, "steady"),
        ([5000] * 3 + [5300] * 3, "steady"),
        ([5] * 3 + [np.nan] * 3, None),
    ],
)
def test_the_trend_so_far_needs_a_tenth_and_more_than_chance(cases, expected):
    assert recent_trend(np.array(cases, float)) == expected


def test_four_levels_follow_the_chance():
    chances = np.array([np.nan, 0.24, 0.25, 0.5, 0.79, 0.8])
    assert level_numbers(chances, AlertSettings()).tolist() == [0, 0, 1, 2, 2, 3]


def test_a_surge_raises_the_alarm_with_its_reason():
    frame = weekly_frame(260)
    frame.loc[254:, "cases"] *= [2, 3, 4, 5, 6, 7]
    status = make_forecast(frame).tables["status"].iloc[0]
    assert status.level == "alarm" and f"more than {int(status.threshold)} cases" in status.reason


def test_a_tiny_district_does_not_flap():
    cases = np.zeros(200)
    cases[-2:] = 1, 3
    status = make_forecast(weekly_frame().assign(cases=cases), Settings()).tables["status"].iloc[0]
    assert status.level == "normal" and not status.is_klb_doubled_week


def signs(cases, **rule):
    found = klb_indicators(place_of(np.array(cases, float)), Settings(klb=rule))
    return {name.removeprefix("is_klb_"): value for name, value in found.items() if value is not False}


@pytest.mark.parametrize(
    ("cases", "expected"),
    [
        ([10] * 60 + [10, 11, 12, 13], {"three_rises": True}),
        ([10] * 60 + [10, 10, 10, 20], {"doubled_period": True}),
        ([10] * 60 + [20] * 4, {"doubled_month": True}),
        # The mean is last calendar year's, however high this year has been.
        ([10] * 52 + [21] * 40, {"doubled_month": True}),
        ([10] * 52 + [21] * 50, {"doubled_month": True, "doubled_year": True}),
        ([0] * 63 + [1], {"first_appearance": True}),
        ([0] * 40 + [1] + [0] * 22 + [1], {}),
        ([10] * 62 + [np.nan, 30], dict.fromkeys(["three_rises", "doubled_period", "doubled_month"])),
    ],
)
def test_klb_indicators(cases, expected):
    assert signs(cases) == expected


@pytest.mark.parametrize(
    ("cases", "rule", "expected"),
    [
        ([10] * 61 + [10, 11, 12], {"rises": 2}, {"three_rises": True}),
        ([10] * 63 + [15], {"period_ratio": 1.5}, {"doubled_period": True}),
        ([10] * 60 + [20] * 4, {"month_ratio": 3}, {}),
        ([10] * 52 + [16] * 50, {"year_ratio": 1.5}, {"doubled_year": True}),
        ([0] * 40 + [1] + [0] * 80 + [1], {"absent_years": 2}, {}),
    ],
)
def test_the_klb_numbers_are_settings(cases, rule, expected):
    assert signs(cases, **rule) == expected != signs(cases)


def test_an_outbreak_is_three_weeks_above_and_survives_a_dip():
    is_above = np.array([int(c) for c in "0110111001100000000001110"], dtype=bool)
    assert outbreak_spans(is_above) == [(4, 10), (21, 23)]


def test_a_perfect_forecast_warns_as_far_ahead_as_the_level_looks():
    cases = np.repeat([20.0, 45, 20], [80, 10, 30])
    track = Track(place_of(cases), Channel(np.ones(132), np.full(132, 35.0), 12), 12)
    for origin in range(55, 105):
        track.add(origin, np.tile(cases[origin + 1 : origin + 13], (100, 1)))
    scores = alert_scores(track, AlertSettings())
    assert (
        (scores.sensitivity == 1).all() and (scores.false_alarm_rate == 0).all() and (scores.auc == 1).all()
    )
    assert outbreaks(track, AlertSettings()).warning_steps.tolist() == [8]


def test_wis_equals_the_sum_of_interval_scores():
    quantiles, observed = 100 * QUANTILE_LEVELS**2, 70.0
    total = abs(observed - quantiles[11]) / 2
    for level, low, high in zip(QUANTILE_LEVELS[:11], quantiles[:11], quantiles[:11:-1], strict=True):
        total += level * (high - low) + max(low - observed, 0) + max(observed - high, 0)
    scored = measures(quantiles, np.array(observed))
    assert scored["wis"] == pytest.approx(total / 11.5)
    assert (scored["coverage_50"], scored["coverage_90"]) == (0, 1) and scored["bias"] < 0


def test_a_surge_raises_the_alarm_even_where_a_gap_hides_last_years_season():
    frame = weekly_frame(110).drop(range(50, 75)).drop(range(25))
    frame.loc[105:, "cases"] *= 20
    assert make_forecast(frame).tables["status"].level[0] == "alarm"


def test_one_epidemic_in_a_short_history_does_not_hide_the_next():
    cases = np.repeat([100, 1500, 100], [86, 26, 44])
    assert endemic_channel(place_of(cases), AlertSettings()).threshold[-12:].max() <= 300
