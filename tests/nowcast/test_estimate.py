import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from denguecast.nowcast.delays import REPORTING, Delays
from denguecast.nowcast.estimate import updated
from denguecast.nowcast.uncertainty import drawn
from denguecast.numerics.log_counts import from_log, to_log
from denguecast.time.periods import WEEK


@pytest.mark.parametrize(("reported", "share"), [(40, 0.2), (3, 0.1), (150, 0.7)])
def test_one_partial_count_gives_what_bayes_rule_does(reported, share):
    final = np.arange(2000.0)
    exact = (
        stats.norm.pdf(to_log(final), to_log(100), 0.4)
        / (final + 2)
        * stats.binom.pmf(reported, final, share)
    )
    mean = np.average(to_log(final), weights=exact)
    spread = np.average((to_log(final) - mean) ** 2, weights=exact) ** 0.5
    delays = Delays(np.array([[share]]), np.zeros((1, 1)), np.ones(1), np.zeros((1, 1)))
    found = updated(np.array([reported], float), to_log(np.array([100.0])), np.array([[0.16]]), delays)
    assert found.means[0, 0] == pytest.approx(mean, abs=0.3 * spread)
    assert found.covariances[0, 0, 0] ** 0.5 == pytest.approx(spread, rel=0.2)


def steady(reported, cases=300.0):
    """Four weeks that were expected to stay level."""
    delays, covariance = REPORTING.assumed(WEEK, 27), 0.15**2 * np.minimum.outer(range(1, 5), range(1, 5))
    return updated(np.array(reported, float), np.full(4, to_log(cases)), covariance, delays), delays


def test_a_steep_slope_is_taken_for_delay_and_a_gentle_one_for_decline():
    (late, _), (declining, _) = steady([260, 220, 150, 40]), steady([280, 255, 235, 210])
    assert late.chances[0] < 0.01 and from_log(late.chances @ late.means)[-1] > 200
    assert declining.chances[0] > 0.7


def test_a_steep_rise_is_not_explained_away():
    reported = np.array([400.0, 460, 520, 600])
    counts, _ = drawn(reported, *steady(reported), is_learned=False, rng=np.random.default_rng(0))
    assert (counts[:, -1] < 600).mean() <= 0.151


@given(st.lists(st.sampled_from([np.nan, 0, 1, 7, 300, 90_000]), min_size=4, max_size=4), st.floats(0, 1e5))
def test_draws_are_finite_and_only_a_revision_down_lies_under_the_report(reported, expected):
    reported = np.array(reported, float)
    counts, shares = drawn(
        reported, *steady(reported, expected), is_learned=False, rng=np.random.default_rng(0)
    )
    assert (np.isfinite(counts) == np.isfinite(reported)).all()
    assert not (counts < reported)[shares[:, 0] <= 1].any()
