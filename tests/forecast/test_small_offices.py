"""Offices of small places, with no weather and no settings. All counts are simulated."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from denguecast import Settings, make_forecast, read_inputs, run_backtest
from denguecast.forecast.groups import form_groups
from tests.simulated import monthly_frame, said

QUICK = {"paths": 200}
FINAL = Settings(forecast=QUICK, reporting={"complete_after_weeks": 0})


def office(means, seed=0):
    """`means` is by month and place."""
    months, counts = monthly_frame(len(means))[["month_start"]], np.random.default_rng(seed).poisson(means)
    return pd.concat(months.assign(location=f"P{n}", cases=own) for n, own in enumerate(counts.T))


def test_small_places_gain_from_each_other_and_zeros_come_as_often_as_forecast():
    course = np.exp(np.convolve(np.random.default_rng(1).normal(0, 0.4, 77), np.ones(6), "valid"))
    table = office(np.outer(course, np.geomspace(0.3, 2, 12)))
    pooled, alone = (
        run_backtest(
            table, date(2015, 1, 1), Settings(forecast=QUICK | {"pool_by_station": is_pooled}), horizon=1
        )
        for is_pooled in (True, False)
    )
    errors = [
        r.tables["scores"].query("forecaster == 'sir_uv' and location != 'Total'").wis
        for r in (pooled, alone)
    ]
    assert errors[0].mean() < 0.97 * errors[1].mean()
    rows = pooled.tables["backtest"].query("location != 'Total'")
    assert (rows.value % 1 == 0).all()
    zero = (rows.output_type_id * (rows.value == 0)).groupby([rows.location, rows.target_end_date]).max()
    assert zero.mean() + 0.025 == pytest.approx((table.cases[table.index > 36] == 0).mean(), abs=0.05)


def test_a_rise_in_the_others_lifts_a_quiet_place():
    means = np.ones((20, 7))
    calm, means[-2:, 1:] = office(means), [[4], [9]]
    rising = pd.concat([calm[calm.location == "P0"], office(means).query("location != 'P0'")])
    before, after = (make_forecast(table, Settings(forecast=QUICK)) for table in (calm, rising))
    totals = [results.tables["status"].set_index("location").total_3_months.P0 for results in (before, after)]
    assert totals[1] > 1.5 * totals[0] and "with the help of the others" in said(after)


def test_a_place_borrows_only_while_its_mean_so_far_is_small():
    means = np.ones((40, 3))
    means[:, 1], means[20:, 2] = 500, np.geomspace(10, 2000, 20)
    members = form_groups(read_inputs(office(means)).places, Settings()).members
    assert [member.borrows([15, 39]).tolist() for member in members] == [[1, 1], [0, 0], [1, 0]]
    live, replayed = (
        make_forecast(read_inputs(office(means), as_of=date(2013, 9, 1)), FINAL).tables["forecast"],
        run_backtest(office(means), date(2013, 8, 1), FINAL).tables["backtest"],
    )
    pd.testing.assert_frame_equal(
        live, replayed[replayed.reference_date == "2013-08-31"].reset_index(drop=True)
    )
