"""The simulator against the declared model, and each extension against what it is for."""

from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from denguecast.compartmental import simulate
from denguecast.pretraining.simulator import Simulator
from denguecast.pretraining.simulator.draws import Draws, Range, lagged
from denguecast.pretraining.simulator.localities import LocalityRanges
from denguecast.pretraining.simulator.months import MonthRanges, by_month
from denguecast.pretraining.simulator.reporting import ReportingRanges, spoil
from denguecast.pretraining.simulator.transmission import (
    Rates,
    TransmissionRanges,
    run_epidemics,
    seasonal_forcing,
)
from denguecast.pretraining.simulator.weather import WeatherRanges, simulate_weather

NEVER = Range(0, 0)


def epidemic(rates, weeks=150, infected=1e-4, serotypes=1, biting_rate=1.1):
    start = [np.full((serotypes, 1), value) for value in (1 - infected, infected, 0.0)]
    return run_epidemics(rates, start, np.ones((weeks, serotypes, 1)) * biting_rate)[:, 0]


def test_with_its_extensions_off_it_is_the_declared_sir_uv():
    values = {"N_h": 1e6, "B": 1.1, "alpha": 0, "I": 100, "R": 0, "V": 0}
    declared = simulate("sir-uv", values, duration=80, points=81, varying={"B": {0: 1.1, 30: 0.9}})
    biting_rate = np.where(np.arange(80) < 30, 1.1, 0.9)[:, None, None]
    assert declared.I.max() > 10_000
    np.testing.assert_allclose(
        1e6 * epidemic(Rates(), 80, biting_rate=biting_rate), declared.I[1:], rtol=2e-3
    )


@pytest.mark.parametrize(("r_0", "grows"), [(0.97, False), (1.03, True)])
def test_cases_grow_only_above_an_r_0_of_one(r_0, grows):
    infected = epidemic(Rates(), 40, 1e-9, biting_rate=Rates().biting_rate(r_0))
    assert (infected[-1] > infected[20]) == grows


def test_each_extension_does_what_it_is_for():
    one, four = epidemic(Rates()), epidemic(Rates(), serotypes=4)
    assert four.sum() > 3 * one.sum()
    protected = epidemic(Rates(cross_protection=1), serotypes=4).sum()
    assert protected < epidemic(Rates(cross_protection=1, waning=0.05), serotypes=4).sum() < four.sum()
    assert epidemic(Rates(response=0.3, noticed=1e-3)).max() < one.max() / 2
    assert epidemic(Rates(), infected=0).max() == 0 < epidemic(Rates(imports=1e-6), infected=0).max()


def test_a_lag_has_the_mean_that_it_is_given():
    pulse = lagged(np.eye(200)[1][:, None], 6.0)[:, 0]
    assert pulse.sum() == pytest.approx(1) and pulse @ np.arange(200) == pytest.approx(1 + 6)


def test_weather_runs_from_equatorial_to_subtropical_with_one_or_two_wet_seasons():
    weather = simulate_weather(Draws(np.random.default_rng(0), 1044, 200), WeatherRanges())
    yearly, half_yearly = np.abs(np.fft.rfft(np.sqrt(weather.rainfall_mm), axis=0))[[20, 40]]
    assert 0.05 < (half_yearly > yearly).mean() < 0.5
    swing = weather.temperature_c.std(axis=0)
    assert swing.min() < 0.7 and swing.max() > 3
    assert weather.rainfall_mm.min() >= 0 and weather.humidity_pct.max() <= 100


def test_transmission_follows_rain_and_in_some_years_ignores_the_season():
    def forcing(failed):
        draw = Draws(np.random.default_rng(0), 520, 50)
        weather = simulate_weather(draw, WeatherRanges())
        ranges = TransmissionRanges(other_season=NEVER, per_degree=NEVER, failed_seasons_a_year=failed)
        return np.sqrt(weather.rainfall_mm), seasonal_forcing(draw, weather, ranges)

    rain, usual = forcing(NEVER)
    assert np.corrcoef(rain[:-2].ravel(), usual[2:].ravel())[0, 1] > 0.3
    stillest = [
        np.abs(x).reshape(-1, 20, 50).max(axis=1).min(axis=0) for x in (usual, forcing(Range(1, 1))[1])
    ]
    assert np.median(stillest[1]) < np.median(stillest[0]) / 10


def test_late_and_batched_weeks_lose_no_case():
    ranges = ReportingRanges(
        late_weeks_a_year=Range(3, 3),
        batches_a_year=Range(2, 2),
        partial_weeks_a_year=NEVER,
        gaps_a_year=NEVER,
    )
    reported = spoil(Draws(np.random.default_rng(0), 300, 5), np.full((300, 5), 100.0), ranges)
    assert (reported.sum(axis=0) == 30_000).all() and reported.min() == 0 and reported.max() >= 300


@given(st.integers(0, 2**32 - 1))
def test_any_seed_gives_whole_counts_or_gaps(seed):
    cases, climate = replace(Simulator(), weeks=60, settling_weeks=20).simulate(
        30, np.random.default_rng(seed)
    )
    known = cases[~np.isnan(cases)]
    assert climate.shape == (60, 30, 3) and len(known) > 1500
    assert np.isfinite(known).all() and (known >= 0).all() and (known % 1 == 0).all()


@pytest.mark.parametrize(
    "ranges", [WeatherRanges, TransmissionRanges, LocalityRanges, ReportingRanges, MonthRanges]
)
def test_the_manual_gives_every_range_a_reason(ranges):
    page = (Path(__file__).parents[2] / "docs/simulator.md").read_text()
    assert [field.name for field in fields(ranges) if f"`{field.name}`" not in page] == []


def test_simulated_months_have_their_true_lengths():
    exact = MonthRanges(month_noise=NEVER, partial_months=NEVER, stray_outbreaks=NEVER)
    cases, climate = by_month(
        np.full((110, 1), 70.0), np.full((110, 1, 3), 7.0), np.random.default_rng(0), exact
    )
    assert {280, 300, 310} <= set(cases.ravel()) <= {280, 290, 300, 310}
    np.testing.assert_allclose(climate[:, 0], np.column_stack([cases / 10, np.full((len(cases), 2), 7)]))


def test_an_offices_places_can_be_tiny_and_move_together_more_than_strangers_do():
    cases, _, office_of = Simulator(weeks=260, settling_weeks=100).simulate_offices(
        60, np.random.default_rng(0)
    )
    assert 0.15 < (np.nanmean(cases, axis=0) < 0.5).mean() < 0.5
    quarters = np.nansum(cases.reshape(20, 13, -1), axis=1) + np.eye(20, 1)
    alike, is_neighbour = np.corrcoef(quarters.T), office_of[:, None] == office_of
    np.fill_diagonal(alike, np.nan)
    assert np.nanmean(alike[is_neighbour]) > 0.3 > 0.1 > np.nanmean(alike[~is_neighbour])
