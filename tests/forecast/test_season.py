"""Seasons and calendar months, with a forecaster whose paths are known."""

import numpy as np
import pandas as pd
import pytest

from denguecast import Settings, make_forecast
from denguecast.forecast.paths import QUANTILE_LEVELS
from denguecast.text.language import Language
from denguecast.view.seasons import verdict
from tests.forecast.test_own_forecaster import Constant
from tests.simulated import monthly_frame, weekly_frame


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
