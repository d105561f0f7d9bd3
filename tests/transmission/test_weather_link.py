from dataclasses import replace

import numpy as np
import pytest

from denguecast import Settings, fit_method, read_inputs
from denguecast.dataset import CLIMATE_VARIABLES
from denguecast.forecast.projection import Dynamics
from denguecast.numerics.runge_kutta import runge_kutta
from denguecast.planning.scenario import Baseline
from denguecast.planning.weather import weather_what_if
from denguecast.text.language import Language
from denguecast.transmission.anomalies import anomalies_of
from denguecast.transmission.climate_model import climate_features
from denguecast.transmission.curve import infer_curve
from denguecast.transmission.sir_uv import SirUv, simulate
from denguecast.transmission.weather_effects import weather_effects
from denguecast.view.weather import change_words, weather_sentence
from tests.simulated import weather_driven

WET = {"variable": "humidity_pct", "lag": 5, "effect": 0.02}


@pytest.fixture(scope="module")
def driven():
    return fit_method(weather_driven(**WET)).tables


@pytest.fixture(scope="module")
def effects_of():
    settings, place = Settings(), read_inputs(weather_driven()).places[0]

    def measure(frame):
        own = replace(place, cases=frame.cases.to_numpy(), climate=frame[list(CLIMATE_VARIABLES)].to_numpy())
        return weather_effects(
            infer_curve(own, settings), anomalies_of(own, climate_features(own, settings))
        ).table()

    return measure


@pytest.mark.parametrize(
    ("variable", "lag", "effect"),
    [("rainfall_mm", 5, -0.001), ("temperature_c", 10, 0.08), ("humidity_pct", 13, 0.01)],
)
def test_a_known_effect_is_found_with_its_sign_and_lag(effects_of, variable, lag, effect):
    table = effects_of(weather_driven(variable=variable, lag=lag, effect=effect))
    best = table.loc[(table.effect.abs() / (table.effect_high - table.effect_low)).idxmax()]
    assert best.variable == variable and best.lag_from_weeks <= lag <= best.lag_to_weeks and best.is_clear
    assert best.effect == pytest.approx(effect, rel=0.4)


def test_with_no_effect_one_range_in_ten_excludes_zero(effects_of):
    tables = [effects_of(weather_driven(seed=seed)) for seed in range(60)]
    assert 0.06 < np.mean([table.effect_low * table.effect_high > 0 for table in tables]) < 0.13
    assert np.mean([table.is_clear.any() for table in tables]) <= 0.15


def test_the_link_beats_the_seasonal_mean_and_its_cases_follow(driven):
    scores = driven["metrics"].query("protocol == 'chronological'").set_index(["stage", "metric"]).value
    own = scores["season_and_climate"]
    assert own.rmse < 0.8 * min(own.rmse_seasonal_mean, own.rmse_season_alone)
    assert scores["resimulation_season_and_climate", "rmse"] < scores["resimulation", "rmse_seasonal_mean"]
    assert set(driven["weather_response"].link) == {
        "svr" if scores["svr", "rmse"] < own.rmse else "season_and_climate"
    }


def test_the_bulletins_sentence_says_what_was_found(driven):
    t = Language()
    assert "more humid air than usual is followed by more transmission 4 to 7 weeks" in weather_sentence(
        driven, t
    )
    assert "nothing that we can measure" in weather_sentence(fit_method(weather_driven(260)).tables, t)
    assert "three years" in weather_sentence(fit_method(weather_driven(100)).tables, t)


def test_weather_that_never_changes_has_no_effect_to_show():
    tables = fit_method(weather_driven(200).assign(temperature_c=28.0)).tables
    assert "temperature_c" not in {*tables["weather_effects"].variable, *tables["weather_response"].variable}


def test_a_weather_what_if_holds_the_true_change(driven):
    usual, wetter = (weather_driven(**WET, level=1e6, more=more).cases.to_numpy()[-12:] for more in (0, 3))
    baseline = Baseline("all", np.tile(usual, (500, 1)), Dynamics(1, False, 1, usual, usual), usual)
    row = weather_what_if(
        baseline, {"humidity_pct": 3}, driven["weather_response"], driven["weather_effects"]
    )
    assert row["added"] > 0 and row["added_low"] < (wetter - usual).sum() < row["added_high"]


@pytest.mark.parametrize("system", ["reduced", "full"])
def test_the_written_out_steps_are_those_of_the_model(system):
    model, state = SirUv(Settings().transmission, 1e4), [9000.0, 300.0, 700.0]
    found = simulate(model, system, state, np.full(9, 1.0))
    if system == "full":
        state += list(found[0, 3:])
    for _ in range(16):
        state = runge_kutta(getattr(model, system), state, 0.5, [1.0] * 3)
    np.testing.assert_allclose(found[-1, : len(state)], state, rtol=1e-10)


def test_normals_are_no_anomalies_and_the_sentence_is_translated(driven):
    frame = weather_driven(260)
    normals = frame.rainfall_mm.groupby(frame.week_start.dt.month).transform("mean")
    assert "rainfall_mm" not in set(
        fit_method(frame.assign(rainfall_mm=normals)).tables["weather_effects"].variable
    )
    assert "minggu kemudian" in weather_sentence(driven, Language("id"))
    assert change_words("rainfall_mm", np.float64(0.25), Language("id")) == "Hujan +0,25 mm per minggu"
