"""Each part of the default forecaster must earn its place, on simulated places where it should."""

from dataclasses import replace

import numpy as np
import pytest

from denguecast import Settings, get_forecaster, read_inputs
from denguecast.evaluation.scores import measures
from denguecast.forecast.corrections import Corrections
from denguecast.forecast.fan import SCORES, Calibration, Fan
from denguecast.forecast.paths import quantiles
from denguecast.pretraining.simulator import Simulator
from denguecast.pretraining.simulator.draws import Range
from denguecast.pretraining.simulator.reporting import ReportingRanges
from denguecast.pretraining.simulator.transmission import TransmissionRanges
from tests.simulated import monthly_frame, weekly_frame

NEVER = Range(0, 0)
WELL_REPORTED = ReportingRanges(
    mean_cases=Range(200, 200), without_climate=0, without_variable=0, gaps_a_year=NEVER
)


def simulated_places(count, weeks, **transmission):
    simulator = Simulator(weeks, transmission=TransmissionRanges(**transmission), reporting=WELL_REPORTED)
    cases, climate = simulator.simulate(count, np.random.default_rng(99))
    blank = read_inputs(weekly_frame(weeks)).places[0]
    return [replace(blank, cases=cases[:, n], climate=climate[:, n]) for n in range(count)]


def forecasts(forecaster, places, since):
    for place in places:
        fitted = get_forecaster(forecaster).fit(place, 12, Settings())
        for origin in range(since, len(place.cases) - 12, 3):
            yield fitted.predict(origin, 200).cases, place.cases[origin + 1 : origin + 13]


def log_wis(forecaster, places, since):
    pairs = forecasts(forecaster, places, since)
    return np.mean([measures(np.log1p(quantiles(paths)), np.log1p(seen))["wis"] for paths, seen in pairs])


def test_the_network_carries_a_short_history():
    places = simulated_places(25, 160)
    assert log_wis("sir_uv", places, 104) < 0.9 * log_wis("local", places, 104)


@pytest.mark.parametrize("name", ["sir_uv", "pretrained", "local"])
def test_climate_helps_where_weather_drives_transmission(name):
    quiet = {"volatility": Range(0.4, 0.4), "failed_seasons_a_year": NEVER, "emergence": NEVER}
    places = simulated_places(8, 420, per_root_rain=Range(0.07, 0.07), seasonality=Range(2.5, 2.5), **quiet)
    blind = [replace(place, climate=place.climate * np.nan) for place in places]
    assert log_wis(name, places, 260) < 0.95 * log_wis(name, blind, 260)


def test_the_regression_learns_what_no_simulation_has():
    """Here, unlike anywhere in the simulator, rain lowers cases."""
    frame, rng = weekly_frame(600, start="2010-01-03"), np.random.default_rng(0)
    rain = np.sqrt(frame.rainfall_mm.sample(frac=1, random_state=0).to_numpy())
    effect = np.convolve(rain - rain.mean(), np.r_[np.zeros(6), np.hanning(14)])[:600]
    frame = frame.assign(rainfall_mm=rain**2, cases=rng.poisson(200 * np.exp(-0.1 * effect)))
    places = read_inputs(frame).places
    assert log_wis("sir_uv", places, 400) < 0.85 * log_wis("pretrained", places, 400)


@pytest.mark.parametrize("weeks", [4, 12])
def test_the_range_of_a_total_holds_nine_in_ten(weeks):
    held = [
        np.quantile(totals := paths[:, :weeks].sum(axis=1), 0.05)
        <= seen[:weeks].sum()
        <= np.quantile(totals, 0.95)
        for paths, seen in forecasts("sir_uv", simulated_places(20, 300), 104)
    ]
    assert 0.86 < np.mean(held) < 0.95


@pytest.mark.parametrize("true_spread", [0.1, 0.3])
def test_ranges_move_toward_the_size_of_the_places_own_errors(true_spread):
    observed = np.random.default_rng(0).normal(5, true_spread, (1000, 1))
    fan = Calibration(1000).applied(Fan(np.tile(5 + 0.2 * SCORES, (1000, 1, 1))), observed, 1)
    assert np.sqrt(fan.variance[[0, -1], 0]) == pytest.approx([0.2, true_spread], rel=0.15)


def test_the_default_widens_its_ranges_where_they_were_too_narrow():
    frame = weekly_frame(500, 3000)
    jumps = np.repeat(np.random.default_rng(0).choice([1, 6], 50), 10)
    (place,) = read_inputs(frame.assign(cases=frame.cases * jumps)).places
    default = get_forecaster("sir_uv")
    as_trained = default.pretrained.fan(place, 12).variance[-1].mean()
    assert default.fit(place, 12, Settings()).fan.variance[-1].mean() > 1.05 * as_trained


def test_a_steady_series_gets_narrow_ranges():
    frame = weekly_frame(360)[["week_start"]].assign(cases=np.random.default_rng(1).poisson(100, 360))
    paths = (
        get_forecaster("sir_uv").fit(read_inputs(frame).places[0], 12, Settings()).predict(359, 1000).cases
    )
    assert paths[:, 7].std() < 1.5 * 10


def test_years_of_zeros_do_not_narrow_the_range_of_an_outbreak():
    (place,) = read_inputs(weekly_frame().assign(cases=[0] * 196 + [3, 10, 30, 90])).places
    default = get_forecaster("sir_uv")
    as_trained = default.pretrained.fan(place, 12).variance[-1]
    assert (default.fit(place, 12, Settings()).fan.variance[-1] >= 0.999 * as_trained).all()


def test_monthly_ranges_open_upward_in_a_trough_and_a_young_epidemic_is_expected_to_ebb():
    (place,) = read_inputs(monthly_frame(24).assign(cases=98)).places
    fan = Fan(np.log(100) + np.array([-1.0, 0, 1, 1])[None, :, None] + np.zeros((24, 1, 1)) + SCORES)
    change = (Corrections().applied(fan, place).quantiles - fan.quantiles)[-1]
    assert change[0] == pytest.approx(0.25 * np.maximum(SCORES, 0)) and change[1] == pytest.approx(0)
    assert change[3] == pytest.approx(-0.15)
