import numpy as np
import pytest

from benchmarks.what_ifs import shares_averted
from denguecast import Settings, make_forecast
from denguecast.alerts.channel import exceedance
from denguecast.compartmental import simulate
from denguecast.forecast.projection import Dynamics
from denguecast.planning.scenario import Baseline, Replay, baselines, what_if
from denguecast.settings import ScenarioSettings
from denguecast.transmission.sir_uv import SirUv
from tests.simulated import weekly_frame


@pytest.fixture(scope="module")
def tables():
    frame = weekly_frame(260)
    frame.loc[255:, "cases"] *= 3
    return make_forecast(frame).tables


def run(baseline, **plan):
    return Replay(baseline, Settings()).cases(ScenarioSettings(**{"alpha": 0, "fogging": 0} | plan))


def test_no_intervention_gives_the_forecast_itself(tables):
    (baseline,) = baselines(tables)
    np.testing.assert_array_equal(run(baseline).T.ravel(), tables["forecast_samples"].cases)


def test_nothing_changes_before_the_start_and_more_effort_averts_more(tables):
    (baseline,) = baselines(tables)
    np.testing.assert_array_equal(run(baseline, alpha=0.5, start_week=5)[:, :4], baseline.cases[:, :4])
    totals = [
        run(baseline, **plan).sum()
        for plan in ({}, {"fogging": 0.1, "weeks": 2}, {"fogging": 0.1}, {"fogging": 1})
    ]
    assert totals == sorted(set(totals), reverse=True)


def test_protection_in_a_steady_epidemic_matches_the_declared_model():
    model = SirUv(Settings().transmission, 1e9, is_depleting=False)
    steady = float(model.biting_rate(100 * model.removal, 100, 1e9))
    dynamics = Dynamics(1e9, False, 1e9, np.array([100.0]), np.full((1, 12), steady))
    baseline = Baseline("", np.full((1, 12), 100.0), dynamics, np.ones(12))
    declared = simulate(
        "sir-uv", {"N_h": 1e9, "B": steady, "alpha": 0.3, "I": 100, "R": 0}, duration=12, points=13
    )
    np.testing.assert_allclose(run(baseline, alpha=0.3)[0], declared.I[1:], rtol=1e-4)
    # Fogging also shrinks the mosquito population, so its effect ends below that of faster death alone.
    declared = simulate(
        "sir-uv",
        {"N_h": 1e9, "B": steady, "alpha": 0, "I": 100},
        duration=12,
        points=13,
        varying={"mu_v": {0: 1}},
    )
    assert run(baseline, fogging=0.3)[0, -1] < declared.I.iloc[-1] < 100


@pytest.mark.parametrize("lever", ["alpha", "fogging"])
def test_the_least_effort_is_enough_and_less_is_not(tables, lever):
    (baseline,) = baselines(tables)
    least = what_if(baseline, ScenarioSettings(), Settings())[f"least_{lever}"][0]
    chances = [
        exceedance(run(baseline, **{lever: e}), baseline.thresholds)[3:].max() for e in (least, least - 0.01)
    ]
    assert chances[0] < 0.25 <= chances[1]


def test_a_scenario_is_published_only_where_an_alert_is_up(tables):
    averted = tables["scenarios"].set_index("variant").averted
    assert averted.as_planned > max(averted.half_the_effect, averted.two_weeks_later) > 0
    assert "scenarios" not in make_forecast(weekly_frame().assign(cases=1)).tables


def test_a_monthly_what_if_is_as_large_as_the_truth_in_simulated_places():
    for truth, guess in shares_averted(ScenarioSettings(), places=60, seed=2).values():
        assert 0.85 < np.median(guess / truth) < 1.15
