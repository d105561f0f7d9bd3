from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from denguecast import read_inputs
from denguecast.nowcast.delays import REPORTING
from denguecast.nowcast.triangle import Triangle, earlier_versions, triangle_of
from denguecast.time.periods import MONTH, WEEK
from tests.late import SLOW, with_versions
from tests.simulated import weekly_frame


def by_hand(shares_by_version, behind=None):
    """Every period comes to 1,000 cases. The first row of shares is today's."""
    today, *earlier = np.array(shares_by_version, float) * 1000
    behind = np.arange(1, len(earlier) + 1) if behind is None else np.array(behind)
    now = np.append(today, np.full(behind.max(), 1000))[np.add.outer(behind, range(len(today)))]
    return Triangle(np.array(earlier)[..., None], now[..., None], behind)


@pytest.mark.parametrize("shares", [SLOW, [1.8, 1.5, 1.2, 1.1, 1], [1] * 5])
@pytest.mark.parametrize("behind", [[1, 2], [1, 4, 5, 9]])
def test_the_shares_are_found_though_no_recent_period_is_final(shares, behind):
    found, _ = REPORTING.chain_ladder(by_hand([shares] * (len(behind) + 1), behind), WEEK)
    np.testing.assert_allclose(found, shares, rtol=1e-4)


def test_the_delay_drifts_toward_the_newer_versions():
    quick, slow = [0.8, 1], [0.6, 1]
    sped_up, slowed = (
        REPORTING.chain_ladder(by_hand([new] * 27 + [old] * 26), WEEK)[0][0]
        for new, old in ((quick, slow), (slow, quick))
    )
    assert slowed < 0.68 < 0.72 < sped_up


def test_one_stalled_week_hardly_moves_the_usual_share_but_widens_it():
    usual = [[0.5, 1]] * 10
    (share, _), (spread, _) = REPORTING.chain_ladder(by_hand([*usual, [0.01, 1]]), WEEK)
    assert share > 0.48 and spread > 1.5 * REPORTING.chain_ladder(by_hand(usual), WEEK)[1][0]


def test_the_triangle_holds_each_version_beside_today():
    rows = with_versions(weekly_frame(60, 500), last=6)
    dataset = read_inputs(rows)
    triangle = triangle_of(dataset.places, earlier_versions(dataset.record, date.today()), 3)
    week = rows[rows.week_start == sorted(set(rows.week_start))[-4]].sort_values("reported_by").cases.tolist()
    assert triangle.behind.tolist() == [1, 2, 3, 4, 5, 6]
    assert [triangle.then[2 - age, age, 0] for age in range(3)] == week[:3]
    assert triangle.now[2, 0, 0] == week[-1]


@given(st.sampled_from([WEEK, MONTH]), st.integers(2, 27), st.none() | st.integers(0, 26))
def test_assumed_curves_are_shares_with_chances(period, ages, answer):
    delays = REPORTING.assumed(period, ages, answer)
    assert delays.chances.sum() == pytest.approx(1) and (delays.shares > 0).all()
    assert answer is None or (delays.shares <= 1).all()


@pytest.mark.parametrize("weeks", [1, 2, 4, 8])
def test_an_answer_says_when_nine_cases_in_ten_are_in(weeks):
    delays = REPORTING.assumed(WEEK, 27, weeks)
    assert np.median(delays.shares[:, weeks]) == pytest.approx(0.9, abs=0.04)
