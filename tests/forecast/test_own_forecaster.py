"""Choosing a forecaster by name, and passing one's own."""

from dataclasses import dataclass, replace
from datetime import date
from typing import get_args

import numpy as np
import pytest

from denguecast import InputError, Paths, get_forecaster, make_forecast, read_inputs, run_backtest
from denguecast.forecast.forecasters import FORECASTERS
from denguecast.settings import ForecasterName
from tests.simulated import districts, weekly_frame

START = date(2019, 2, 1)


@dataclass(frozen=True)
class Constant:
    name: str = "constant"
    cases: float = 7
    weeks_short: int = 0
    horizon: int = 0

    def fit(self, place, horizon, settings):
        return replace(self, horizon=horizon)

    def predict(self, origin, paths):
        return Paths(np.full((paths, self.horizon - self.weeks_short), self.cases))


def test_the_settings_accept_exactly_the_registered_names():
    assert set(get_args(ForecasterName)) == set(FORECASTERS)


def test_an_unknown_name_is_an_error():
    with pytest.raises(InputError, match="no forecaster 'seasonl'. Did you mean 'seasonal'"):
        run_backtest(weekly_frame(70), START, forecasters=["seasonl"])


def test_ones_own_object_is_issued_added_up_and_scored():
    dataset = read_inputs(*districts(2, 70))
    status = make_forecast(dataset, forecaster=Constant()).tables["status"].set_index("location")
    assert status.total_12_weeks.to_dict() == {"D0": 84, "D1": 84, "Total": 168}
    scores = run_backtest(dataset, START, forecasters=[Constant()]).tables["scores"]
    assert set(scores.forecaster) == {"sir_uv", "constant", "flat"}


def test_a_built_in_one_can_be_tuned_under_another_name():
    tuned = replace(get_forecaster("local"), name="stiff", ridge=1000)
    scores = run_backtest(weekly_frame(90), START, forecasters=["local", tuned]).tables["scores"]
    wis = scores.groupby("forecaster").wis.mean()
    assert wis.stiff != wis.local


@pytest.mark.parametrize(
    ("forecasters", "expected"),
    [
        ([Constant("flat")], "name of a built-in"),
        ([Constant(), Constant(cases=8)], "Two forecasters are called 'constant'"),
        ([Constant], "is not a forecaster"),
        ([Constant(weeks_short=1)], "shape"),
        ([Constant(cases=np.nan)], "missing or negative"),
    ],
)
def test_one_that_would_give_wrong_tables_is_refused(forecasters, expected):
    with pytest.raises(InputError, match=expected):
        run_backtest(weekly_frame(70), START, forecasters=forecasters)


def test_ones_own_forecaster_is_given_believed_counts_under_the_released_names():
    class Looking(Constant):
        def fit(self, place, horizon, settings):
            seen.append(place)
            return super().fit(place, horizon, settings)

    table, seen = weekly_frame(70), []
    table.loc[60, "cases"] = 9000
    make_forecast(table, forecaster=Looking())
    place = seen[0]
    assert place.cases[60] < 500 and place.reported_cases[60] == 9000
    assert (place.week_starts == table.week_start).all() and place.last_week - place.first_week == 69
