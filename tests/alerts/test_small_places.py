"""Alerts where a place has a case or two a month."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from denguecast import Settings, make_forecast, read_inputs
from denguecast.alerts.channel import endemic_channel
from denguecast.alerts.levels import LEVELS
from denguecast.alerts.small_places import forecast_levels
from denguecast.settings import AlertSettings
from tests.simulated import monthly_frame, weekly_frame

QUICK = Settings(forecast={"paths": 200})


def frame(cases, is_monthly=True):
    blank = monthly_frame(len(cases)) if is_monthly else weekly_frame(len(cases))
    return blank.filter(like="_start").assign(cases=list(cases))


def status(cases, is_monthly=True, **reporting):
    return (
        make_forecast(frame(cases, is_monthly), Settings(forecast={"paths": 100}, reporting=reporting))
        .tables["status"]
        .iloc[0]
    )


@pytest.mark.parametrize("is_monthly", [True, False])
@pytest.mark.parametrize(("newest", "level"), [(2, "normal"), (7, "warning"), (60, "alarm")])
def test_after_years_of_zeros_two_cases_are_normal_and_a_cluster_is_not(is_monthly, newest, level):
    assert status([0] * (47 if is_monthly else 150) + [newest], is_monthly).level == level


def test_a_cluster_may_build_up_over_weeks_that_each_stay_under_the_threshold():
    found = status([0] * 150 + [2, 3, 3, 4], is_monthly=False)
    assert (found.level, found.level_rule) == ("alarm", "cluster") and "far more than" in found.reason
    assert status([0] * 150 + [3, 4, 4, 0], is_monthly=False, complete_after_weeks=0).level != "alarm"


@settings(max_examples=8)
@given(st.integers(0, 999), st.floats(0, 20), st.booleans(), st.sampled_from([9, 47]), st.data())
def test_more_cases_never_give_a_lower_level(seed, mean, is_monthly, months, data):
    past = np.random.default_rng(seed).poisson(
        mean / (1 if is_monthly else 4), months * (1 if is_monthly else 4)
    )
    counts = sorted(data.draw(st.sets(st.integers(0, 15) | st.integers(16, 500), min_size=4, max_size=4)))
    levels = [LEVELS.index(status([*past, count], is_monthly).level) for count in counts]
    assert levels == sorted(levels)


def test_a_low_count_that_may_be_late_gives_no_higher_level_than_an_ordinary_one():
    past = list(np.random.default_rng(1).poisson(8, 47))
    levels = [LEVELS.index(status([*past, count]).level) for count in (0, 2, 8)]
    assert levels == sorted(levels)


def test_a_doubted_leap_in_one_place_reaches_the_total():
    office = pd.concat(frame([1] * 47 + [last]).assign(location=name) for name, last in (("A", 60), ("B", 1)))
    found = make_forecast(office, QUICK).tables["status"].set_index("location")
    assert found.level.A == found.level.Total == "alarm" and found.level.B == "normal"
    assert found.level_rule.A == "leap" and "forecast leaves it out" in found.reason.A


@pytest.mark.parametrize(
    ("newest", "chance", "threshold", "expected"),
    [
        (6, 0.22, 8, ("warning", "building")),
        (6, 0.15, 8, ("normal", "forecast")),
        (6, 0.55, 8, ("warning", "forecast")),
        (2, 0.22, 8, ("normal", "forecast")),
        (2, 0.55, 8, ("watch", "still_ordinary")),
        (2, 0.75, 8, ("warning", "forecast")),
        (6, 0.22, 80, ("normal", "forecast")),
        (2, 0.55, 80, ("warning", "forecast")),
    ],
)
def test_the_chance_that_a_warning_takes_follows_a_small_places_cases(newest, chance, threshold, expected):
    (place,) = read_inputs(frame([2, 4, 3, 1] * 25 + [1, newest], is_monthly=False)).places
    levels, rule = forecast_levels(place, 101, np.full(114, threshold), np.full(12, chance), AlertSettings())
    assert (LEVELS[levels.max()], rule) == expected


@pytest.mark.parametrize(("steps", "is_monthly"), [(26, False), (8, True)])
def test_the_shortest_history_has_a_provisional_threshold_that_its_newest_counts_do_not_lift(
    steps, is_monthly
):
    (place,) = read_inputs(frame([100] * (steps - 2) + [300, 400], is_monthly)).places
    channel = endemic_channel(place, AlertSettings())
    assert (
        channel.ahead(steps - 1)[:4] == pytest.approx(100 + 1.2 * 10)
        and np.isnan(channel.usual[:steps]).all()
    )
    assert np.isfinite(channel.ahead(steps - 1)).all()
