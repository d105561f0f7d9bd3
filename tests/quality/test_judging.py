"""Each kind of reporting trouble, on counts whose truth is known."""

from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from denguecast.quality.definition_changes import lasting_steps
from denguecast.quality.holidays import is_lebaran, is_year_end
from denguecast.quality.judging import RULES_BY_PERIOD, judge

USUAL = np.random.default_rng(0).poisson(200, 60).astype(float)
NAN = np.nan


def judged(tail, holidays=(), before=USUAL):
    counts = np.append(before, tail)
    is_holiday = np.isin(np.arange(len(counts)) - len(before), holidays)
    belief = judge(counts, is_holiday)
    return belief.doubts[len(before) :].tolist(), belief.cases[len(before) :].tolist()


@pytest.mark.parametrize(
    ("reported", "doubts", "believed"),
    [
        ([66], ["incomplete"], [200]),
        ([1], ["unsent"], [200]),
        ([66, 205], ["incomplete", ""], [200, 205]),
        ([0, 0, 606], ["late", "late", "batch"], [202] * 3),
        ([NAN, NAN, 606], ["late", "late", "batch"], [202] * 3),
        ([60, 340], ["late", "batch"], [200] * 2),
        ([0] * 6, ["unsent"] * 6, [200] * 6),
        ([0, 0, 205], ["unsent", "unsent", ""], [200, 200, 205]),
        ([190] * 5, ["", "", "copied", "copied", "copied"], [190] * 5),
        ([20_000, 205], ["leap", ""], [200, 205]),
        ([0] * 5 + [1200], ["late"] * 5 + ["batch"], [200] * 6),
        ([60, 60, 480], ["", "", "batch"], [60, 60, 200]),
        # These are true, and come through by the second week.
        ([60, 55], ["", ""], [60, 55]),
        ([2, 3], ["", ""], [2, 3]),
        ([60, 20], ["", ""], [60, 20]),
        ([3000, 4000], ["", ""], [3000, 4000]),
        ([NAN, NAN, 205], ["", "", ""], [NAN, NAN, 205]),
    ],
)
def test_trouble_is_named_and_mended(reported, doubts, believed):
    assert judged(reported) == (doubts, pytest.approx(believed, rel=0.1, nan_ok=True))


def test_a_holiday_explains_a_smaller_dip_and_one_of_two_weeks():
    assert judged([140])[0] == [""] and judged([140], holidays=[0])[0] == ["holiday"]
    doubts, believed = judged([100, 110, 390], holidays=[0, 1])
    assert doubts == ["holiday", "holiday", "batch"] and sum(believed) == pytest.approx(600)


@pytest.mark.parametrize("day", [date(2010, 9, 10), date(2019, 6, 5), date(2022, 5, 2), date(2025, 3, 31)])
def test_lebaran_falls_on_idul_fitri(day):
    starts = np.datetime64(day) + np.array([-21, -3, 0, 14])
    assert is_lebaran(starts).tolist() == [False, True, True, False]


def test_the_year_ends_from_christmas_to_new_year():
    starts = np.array(["2023-12-10", "2023-12-24", "2023-12-31", "2024-01-07"], "datetime64[D]")
    assert is_year_end(starts).tolist() == [False, True, True, False]


def test_few_cases_and_habitual_repeats_are_never_doubted():
    assert set(judged([0, 0, 0, 9, 2, 2, 2], before=USUAL % 5)[0]) == {""}
    assert set(judged([190] * 4, before=np.repeat(USUAL, 4))[0]) == {""}


def test_zeros_are_believed_after_half_a_year():
    assert judged([0] * 30)[0] == ["unsent"] * 26 + [""] * 4


@pytest.mark.parametrize("level", [3, 20, 100, 5000])
def test_clean_counts_are_seldom_doubted(level):
    rng = np.random.default_rng(0)
    counts = rng.poisson(level * np.exp(np.sin(np.arange(2000) / 8)) * rng.gamma(50, 0.02, 2000))
    assert judge(counts.astype(float), np.zeros(2000, bool)).is_doubted_at_first.mean() < 0.03


@given(
    st.lists(st.sampled_from([NAN, 0, 0, 1, 60, 190, 190, 210, 600, 9000]), min_size=2, max_size=40),
    st.data(),
)
def test_later_weeks_change_nothing_that_a_forecast_may_use(tail, data):
    counts = np.append(USUAL, tail)
    weeks, is_holiday = data.draw(st.integers(61, len(counts))), np.arange(len(counts)) % 9 < 2
    early, late = judge(counts[:weeks], is_holiday[:weeks]), judge(counts, is_holiday)
    for name in ("likely", "at_first", "is_doubted_at_first", "holds_level", "waiting"):
        np.testing.assert_array_equal(vars(early)[name], vars(late)[name][:weeks])
    settled = weeks - early.waiting[-1]
    np.testing.assert_array_equal(early.settled[:settled], late.settled[:settled])
    assert not (late.cases < 0).any()


def test_a_step_is_found_and_an_outbreak_is_not_one():
    assert lasting_steps(USUAL * np.repeat([1, 2.5], 30)) == [(30, pytest.approx(2.5, rel=0.15))]
    assert lasting_steps(USUAL * np.exp(0.3 * np.maximum(np.arange(60) - 50, 0))) == []


@pytest.mark.parametrize(("years_ago", "doubt"), [(4, ""), (6, "leap")])
def test_a_months_leap_is_measured_against_five_years_not_twenty(years_ago, doubt):
    counts = np.r_[40 + np.arange(119) % 5, 3000.0]
    counts[-12 * years_ago - 3 : -12 * years_ago + 4] = [150, 500, 1500, 2900, 1500, 500, 150]
    assert judge(counts, np.zeros(120, bool), RULES_BY_PERIOD["month"]).doubts[-1] == doubt


def test_an_outbreak_after_an_empty_month_is_not_shared_out_over_both():
    counts = np.r_[np.tile([70.0, 77, 74], 10), 93, NAN, 182]
    belief = judge(counts, np.zeros(len(counts), bool), RULES_BY_PERIOD["month"])
    assert belief.cases[-1] == 182 and belief.doubts[-1] == ""
