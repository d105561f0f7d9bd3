import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from denguecast import Settings, fit_method, infer_biting_rate, read_inputs
from denguecast.settings import SmoothingSettings, TransmissionSettings
from denguecast.transmission.inversion import invert
from denguecast.transmission.sir_uv import SirUv, simulate
from denguecast.transmission.smoothing import smooth
from tests.simulated import said, weekly_frame

PEOPLE, WEEKS = 2_000_000, np.arange(209)
UNSMOOTHED = Settings(smoothing={"sigmas_weeks": []})


def known_rate(week):
    return 0.815 + 0.04 * np.sin(2 * np.pi * week / 52)


def reference(system):
    """The equations written out again and solved by SciPy."""

    def steady(b, i):
        return b * 0.5 * i * 2 * PEOPLE / (b * 0.5 * i + 0.7 * PEOPLE)

    def slope(week, state):
        s, i, v = state
        b, mu = known_rate(week), 1 / 3900
        infections = b * 0.75 * (v if system == "full" else steady(b, i)) * s / PEOPLE
        vectors = b * 0.5 * i * (2 * PEOPLE - v) / PEOPLE - 0.7 * v
        return [mu * (PEOPLE - s) - infections, infections - (0.7 + mu) * i, vectors]

    start = [PEOPLE - 100, 100, steady(known_rate(0), 100)]
    return solve_ivp(slope, (0, 208), start, t_eval=WEEKS, rtol=1e-11, atol=1e-9).y[1]


@pytest.mark.parametrize("system", ["reduced", "full"])
def test_simulation_agrees_with_scipy(system):
    model = SirUv(TransmissionSettings(), PEOPLE)
    states = simulate(model, system, (PEOPLE - 100, 100, 0), known_rate(WEEKS))
    np.testing.assert_allclose(states[:, 1], reference(system), rtol=1e-4)
    np.testing.assert_allclose(states[:, :3].sum(axis=1), PEOPLE)


@pytest.mark.parametrize(("system", "column"), [("reduced", "biting_rate"), ("full", "biting_rate_full")])
def test_a_known_biting_rate_is_recovered_within_a_thousandth(system, column):
    dataset = read_inputs(weekly_frame(209).assign(cases=reference(system)), population=PEOPLE)
    found = infer_biting_rate(dataset, UNSMOOTHED)[column]
    np.testing.assert_allclose(found, known_rate(WEEKS), rtol=1e-3)


def test_r_effective_matches_the_reference_r0():
    model = SirUv(TransmissionSettings(alpha=0.2), 9_057_993)
    assert model.r_effective(0.807444, model.people) == pytest.approx(0.798033, abs=1e-6)


def test_smoothing_spreads_a_spike_into_the_mean_of_three_gaussians():
    spike, offsets = np.zeros(201), np.arange(-100, 101)
    spike[100] = 1
    bells = [np.exp(-(offsets**2) / (2 * s**2)) / (s * np.sqrt(2 * np.pi)) for s in (2, 5, 10)]
    np.testing.assert_allclose(smooth(spike, SmoothingSettings()), np.mean(bells, axis=0), atol=2e-5)


@given(
    st.lists(st.integers(0, 5000) | st.just(0), min_size=8, max_size=80),
    st.sampled_from([None, 10, 5000, 1e7]),
    st.sampled_from([(), (2, 5, 10)]),
    st.sampled_from(["spline", "forward_difference"]),
)
def test_any_counts_give_finite_rates_and_states(cases, population, sigmas, derivative):
    curve = np.maximum(smooth(np.array(cases), SmoothingSettings(sigmas_weeks=sigmas)), 0.01)
    inversion = invert(curve, population, TransmissionSettings(derivative=derivative))
    for system, rates in inversion.biting_rates.items():
        assert (rates >= 0).all() and np.isfinite(rates).all()
        assert np.isfinite(inversion.resimulate(system)).all()


def test_a_stretch_without_cases_is_flagged_and_the_epidemic_returns():
    frame = weekly_frame(300)
    frame.loc[80:200, "cases"] = 0
    results = fit_method(frame)
    rates, metrics = results.tables["biting_rate"], results.tables["metrics"]
    assert rates.is_floored[130:150].all() and not rates.is_floored[:80].any()
    assert rates.notna().all().all() and results.tables["simulation"].notna().all().all()
    assert metrics.query("stage == 'inversion' and metric == 'r2'").value.min() > 0.99


def test_no_cases_at_all_give_no_nan():
    tables = fit_method(weekly_frame(104).assign(cases=0)).tables
    assert tables["biting_rate"].is_floored.all() and tables["metrics"].value.notna().all()


def test_a_fall_faster_than_recovery_has_no_bites_and_is_flagged():
    rates = infer_biting_rate(weekly_frame(60).assign(cases=[1000] * 30 + [10] * 30), UNSMOOTHED)
    assert rates.is_clipped[30:34].all() and (rates.biting_rate[30:34] == 0).all()
    assert not rates.is_clipped[45:].any()


def test_a_population_too_small_is_ignored_and_flagged():
    results = fit_method(read_inputs(weekly_frame(), population=3000))
    rates = results.tables["biting_rate"]
    assert rates.is_population_too_small.all() and "3,000 is too small" in said(results)
    np.testing.assert_allclose(rates.biting_rate, infer_biting_rate(weekly_frame()).biting_rate)
