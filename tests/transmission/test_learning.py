import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.base import clone
from sklearn.metrics import r2_score
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.preprocessing import scale
from sklearn.svm import SVR

from denguecast import Settings, fit_method, read_inputs
from denguecast.numerics.svr_dual import solve_svr
from denguecast.transmission.sir_uv import SirUv, simulate
from denguecast.transmission.smoothing import smooth
from tests.simulated import said, weekly_frame


def score(results, stage, protocol, metric="r2"):
    return results.tables["metrics"].set_index(["stage", "protocol", "metric"]).value[stage, protocol, metric]


def test_every_stage_is_scored_under_every_protocol():
    results = fit_method(weekly_frame())
    metrics, rates = results.tables["metrics"], results.tables["biting_rate"]
    assert len(metrics[metrics.metric.isin(["r2", "rmse"])]) == (3 * 3 + 2 * 2) * 2
    assert score(results, "svr", "in_sample") == pytest.approx(
        r2_score(rates.biting_rate, rates.biting_rate_svr)
    )
    held_out = results.tables["held_out"]
    assert len(held_out) == 40
    assert score(results, "resimulation", "chronological") == pytest.approx(
        r2_score(rates.cases_smoothed[-40:], held_out.I)
    )


def test_held_out_cases_do_not_reach_the_held_out_prediction():
    frame = weekly_frame()
    changed = frame.assign(cases=frame.cases.where(frame.index < 160, 5000))
    pd.testing.assert_frame_equal(
        fit_method(frame).tables["held_out"], fit_method(changed).tables["held_out"]
    )


def test_importance_finds_the_variable_and_lag_that_drive_transmission():
    rng, settings = np.random.default_rng(1), Settings()
    frame = weekly_frame(900, start="2005-01-02").assign(
        rainfall_mm=rng.uniform(0, 100, 900),
        temperature_c=rng.normal(28, 1, 900),
        humidity_pct=rng.normal(75, 3, 900),
    )
    driver = np.roll(smooth(frame.temperature_c.to_numpy(), settings.smoothing), 20)
    rate = 0.8084 + 0.02 * (driver - driver.mean())
    model = SirUv(settings.transmission, 9e6, is_depleting=False)
    frame["cases"] = simulate(model, "reduced", (9e6, 1000, 0), rate)[:, 1].round()
    best = fit_method(frame).tables["importance"].dropna().nlargest(1, "rmse_increase").iloc[0]
    assert best.variable == "temperature_c" and best.lag_from_weeks <= 20 <= best.lag_to_weeks


def test_the_svr_uses_whichever_climate_exists():
    results = fit_method(weekly_frame().drop(columns=["rainfall_mm", "humidity_pct"]))
    assert results.models["all"].features.variables == ("temperature_c",)
    assert "without rainfall_mm, humidity_pct" in said(results)


def test_without_climate_only_the_inversion_is_scored():
    results = fit_method(weekly_frame()[["week_start", "cases"]])
    assert set(results.tables["metrics"].stage) == {"inversion"} and "not trained" in said(results)


def test_a_long_gap_is_flagged_and_not_scored():
    frame = weekly_frame().drop(range(50, 70))
    results = fit_method(frame)
    rates = results.tables["biting_rate"]
    assert np.flatnonzero(rates.is_long_gap).tolist() == list(range(50, 70))
    known = rates[~rates.is_long_gap]
    assert score(results, "svr", "in_sample") == pytest.approx(
        r2_score(known.biting_rate, known.biting_rate_svr)
    )


def test_jakarta_meets_the_studys_figures(shared):
    folder = shared / "data" / "jakarta"
    dataset = read_inputs(folder / "cases_province.csv", folder / "bmkg_kemayoran", 10_600_000)
    expected = pd.read_csv(shared / "data" / "sites" / "jakarta.csv")
    assert dataset.weekly.week_start.astype(str).tolist() == expected.week_start.tolist()
    for column in expected.columns[1:]:
        np.testing.assert_allclose(dataset.weekly[column], expected[column], atol=0.0051)
    results = fit_method(dataset)
    assert score(results, "inversion", "in_sample") >= 0.999
    assert score(results, "inversion", "in_sample", "r2_full") >= 0.999
    assert score(results, "resimulation", "in_sample") >= 0.9308
    assert score(results, "svr", "shuffled") >= 0.975


def test_the_quick_prediction_is_scikit_learns():
    dataset = read_inputs(weekly_frame())
    model = fit_method(dataset).models["all"]
    features = model.features.of(dataset.places[0])
    np.testing.assert_allclose(model.from_features(features), model.estimator.predict(features), rtol=1e-10)


@given(st.sampled_from([0.01, 1, 100, 1e4]), st.sampled_from([0, 0.01, 0.5]), st.integers(0, 99))
def test_the_solver_finds_the_weights_that_libsvm_does(cost, epsilon, seed):
    rng = np.random.default_rng(seed)
    # Rows repeat, as they do where a gap in the weather takes the normals.
    rows = rng.normal(size=(40, 3))[rng.integers(0, 40, 60)]
    target, kernel = scale(np.sin(rows[:, 0]) + rng.normal(0, 0.2, 60)), rbf_kernel(rows, gamma=1)
    libsvm = SVR(C=cost, gamma=1, epsilon=epsilon, tol=1e-6).fit(rows, target)

    def loss(weights, rows, intercept):
        outside = np.abs(kernel[:, rows] @ weights + intercept - target) - epsilon
        return weights @ kernel[rows][:, rows] @ weights / 2 + cost * np.maximum(outside, 0).sum()

    weights, intercept = solve_svr(kernel, target, cost, epsilon)
    assert abs(weights.sum()) < 1e-3 * cost and np.abs(weights).max() <= cost * (1 + 1e-9)
    best = loss(libsvm.dual_coef_[0], libsvm.support_, libsvm.intercept_[0])
    assert loss(weights, np.arange(60), intercept) <= best + 1e-3 * max(best, cost)


def test_the_model_is_the_one_that_scikit_learn_trains():
    dataset = read_inputs(weekly_frame(120))
    results = fit_method(dataset)
    model, rates = results.models["all"], results.tables["biting_rate"]
    features = model.features.of(dataset.places[0])
    theirs = clone(model.estimator).set_params(regressor__svr__tol=1e-6).fit(features, rates.biting_rate)
    assert (theirs.regressor_[-1].C, theirs.regressor_[-1].gamma) == (100, 0.01)
    np.testing.assert_allclose(rates.biting_rate_svr, theirs.predict(features), atol=1e-5)
    nudged = model.from_features(features + 1e-4 * np.eye(features.shape[1])[4]) - model.from_features(
        features
    )
    assert model.slopes(features)[4] == pytest.approx(nudged.mean() / 1e-4, rel=0.01)


def test_the_studys_years_give_its_mean_biting_rate(shared):
    dataset = read_inputs(shared / "data/jakarta/study_years.csv", population=9_057_993)
    results = fit_method(dataset)
    assert results.tables["biting_rate"].biting_rate.mean() == pytest.approx(0.807444, rel=0.01)
    usual = score(results, "svr", "chronological", "rmse_seasonal_mean")
    assert score(results, "season_and_climate", "chronological", "rmse") < usual
