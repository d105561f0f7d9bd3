"""Seasons and calendar months, with a forecaster whose paths are known."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from denguecast import Paths, Settings, make_forecast, read_inputs
from denguecast.forecast.earlier_years import Leaning, earlier_years
from denguecast.forecast.fan import SCORES, Fan
from denguecast.forecast.paths import QUANTILE_LEVELS
from denguecast.forecast.uncertainty import observed_logs
from denguecast.numerics.backward_looking import outcomes
from denguecast.text.language import Language
from denguecast.view.seasons import caution, verdict
from tests.forecast.test_own_forecaster import Constant
from tests.simulated import monthly_frame, weekly_frame

FINAL = Settings(forecast={"paths": 200}, reporting={"complete_after_weeks": 0})


def seasons(frame, **forecast):
    return make_forecast(frame, Settings(forecast={"paths": 100, **forecast}), forecaster=Constant()).tables


def test_what_was_reported_counts_in_and_the_next_season_comes_within_reach():
    frame = monthly_frame(45)  # to September 2015
    tables = seasons(frame, season_start_month=1)
    this, following = (rows for _, rows in tables["season"].groupby("season"))
    so_far = frame[36:].set_index("month_start").cases
    assert set(this.total_cases.dropna()) == {so_far.sum() + 3 * 7} and set(this.peak_cases.dropna()) == {
        so_far.max()
    }
    assert this.set_index("month_start").peak_chance[so_far.idxmax()] == 1
    assert set(following.total_cases.dropna()) == {12 * 7} and following.peak_chance.sum() == pytest.approx(1)
    assert (
        tables["past_seasons"].total_cases.tolist()
        == frame.cases[:36].groupby(frame.month_start.dt.year).sum().tolist()
    )
    assert set(seasons(frame[:44], season_start_month=1)["season"].season) == {"2015"}


def test_a_season_starts_at_the_usual_low_point():
    frame = weekly_frame(300).assign(
        cases=lambda f: np.round(300 - 200 * np.cos(2 * np.pi * (f.week_start.dt.day_of_year - 227) / 365))
    )
    assert ((seasons(frame)["season"].season_start + pd.Timedelta(days=3)).dt.month == 8).all()


def test_calendar_months_share_weeks_by_their_days():
    frame = weekly_frame(60).assign(cases=70)  # to Saturday 2 March 2019
    totals = seasons(frame)["month_totals"].query("quantile == 0.5")
    assert totals.first_day.dt.month.tolist() == [3, 4, 5, 6]
    assert totals.total_cases.tolist() == [2 * 10 + 29, 30, 31, 30]


@pytest.mark.parametrize(
    ("low", "high", "earlier", "expected"),
    [
        (400, 2000, [500, 1000, 2000], "knows no more than the average"),
        (900, 1100, [500, 1000, 2000], "about the usual size"),
        (1100, 5000, [500, 1000, 2000], "very likely be larger"),
        (100, 1100, [500, 1000, 2000], "will likely be smaller"),
        (900, 1100, [500, 1000], "too few earlier seasons"),
    ],
)
def test_the_bulletin_says_how_much_it_knows(low, high, earlier, expected):
    sizes = pd.DataFrame(
        {"quantile": QUANTILE_LEVELS, "total_cases": np.interp(QUANTILE_LEVELS, [0.05, 0.95], [low, high])}
    )
    assert expected in verdict("2024", sizes, pd.Series(earlier), Language())


def years(sizes, is_monthly=False, seed=0):
    """Simulated seasons of these sizes, with the last one just over."""
    per_year = 12 if is_monthly else 52.18
    steps = np.arange(round(per_year * len(sizes)))
    means = np.take(sizes, (steps / per_year).astype(int)) * np.exp(
        -1.5 * np.cos(2 * np.pi * steps / per_year)
    )
    frame = (monthly_frame if is_monthly else weekly_frame)(len(steps)).filter(like="_start")
    return frame.assign(cases=np.random.default_rng(seed).poisson(means))


def next_year(frame, forecaster="sir_uv"):
    steps = 12 if "month_start" in frame else 52
    samples = make_forecast(frame, FINAL, horizon=steps, forecaster=forecaster).tables["forecast_samples"]
    return samples.groupby("sample").cases.sum()


@pytest.mark.parametrize("is_monthly", [True, False])
def test_a_record_year_does_not_make_the_next_one_a_record(is_monthly):
    frame = years([80, 150, 60, 200, 100, 120, 90, 1500], is_monthly)
    record = frame.cases[-len(frame) // 8 :].sum()
    assert next_year(frame).quantile(0.75) < record


@pytest.mark.parametrize("is_monthly", [True, False])
@pytest.mark.parametrize("size", [0.3, 2, 100])
def test_a_quiet_month_does_not_forecast_double_the_worst_year(size, is_monthly):
    frame = years(size * np.array([1, 3, 0.7, 2]), is_monthly)
    worst = frame.cases.rolling(len(frame) // 4).sum().max()
    totals = next_year(frame)
    assert totals.median() < worst and totals.quantile(0.75) < 2 * worst


def test_earlier_years_are_a_log_normal_of_the_same_month_and_need_three_of_them():
    logs = np.repeat([3, 4, 5, 9], 12) + np.tile(np.arange(12) / 10, 4)
    (place,) = read_inputs(monthly_frame(48)).places
    fan = earlier_years(replace(place, cases=np.exp(logs) - 2, belief=None), 6)
    assert fan.median[35] == pytest.approx(4 + np.arange(6) / 10, abs=0.02)
    assert fan.variance[35] == pytest.approx(1, abs=0.05) and np.isnan(fan.median[29]).all()


def test_the_outlook_leans_further_on_earlier_years_where_they_did_better():
    (place,) = read_inputs(years([100] * 12, is_monthly=True)).places
    usual, observed = earlier_years(place, 15), observed_logs(place, 15)
    moves = []
    for past in (np.nan_to_num(observed), np.nan_to_num(observed) + 1):
        fan = Fan(np.vstack([past[:-1], usual.median[-1:] + 1])[..., None] + SCORES)
        moves.append(fan.median[-1] - Leaning().applied(fan, place, observed).median[-1])
    assert moves[0][0] == moves[1][0] == 0 and 0 < moves[0][-1] < 0.1 and moves[1][-1] > 0.5


class Foresight:
    """It reads the future, so it must beat earlier years."""

    name = "foresight"

    def fit(self, place, horizon, settings):
        ahead = np.nan_to_num(outcomes(place.cases, horizon), nan=50)
        return SimpleNamespace(predict=lambda origin, paths: Paths(np.tile(ahead[origin] + 1, (paths, 1))))


@pytest.mark.parametrize(
    ("forecaster", "is_skilful", "expected"),
    [(Foresight(), True, "outlook did better"), (Constant(), False, "so plan on those: they had")],
)
def test_the_bulletin_says_whether_the_outlook_has_beaten_earlier_seasons(forecaster, is_skilful, expected):
    frame = years([80, 150, 60, 200, 100, 120, 90], is_monthly=True)
    tables = make_forecast(frame, FINAL, forecaster=forecaster).tables
    status = tables["status"].iloc[0]
    assert status.seasons_scored >= 3 and (status.season_skill < 1) == is_skilful
    assert expected in caution(status, tables["past_seasons"].total_cases, 0, Language())[0]
