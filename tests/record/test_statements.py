"""What was known on a day, from files and from earlier runs."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from denguecast import make_forecast, read_inputs
from tests.simulated import weekly_frame, write

FINAL, FIRST_DAY = weekly_frame(130, 2000), date(2018, 1, 7)


def export(weeks):
    return FINAL[:weeks].assign(
        cases=(FINAL.cases[:weeks] * np.r_[[1] * (weeks - 3), 0.9, 0.8, 0.65]).round()
    )


def monday_after(weeks):
    return FIRST_DAY + timedelta(weeks=weeks, days=1)


@pytest.fixture(scope="module")
def exports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    for weeks in range(121, 131):
        write(folder / f"export {weeks}.csv", export(weeks))
    return folder


@pytest.mark.parametrize("weeks", [121, 125, 130])
def test_a_day_has_the_counts_of_its_own_export(exports, weeks):
    by_record = read_inputs(exports).record.as_known_on(monday_after(weeks))
    by_reading = read_inputs(exports, as_of=monday_after(weeks)).weekly.cases
    assert by_record.tolist() == by_reading.tolist() == export(weeks).cases.tolist()


def test_before_the_first_export_the_nearest_stands_in(exports):
    assert (
        read_inputs(exports).record.as_known_on(monday_after(120)).tolist()
        == export(121).cases[:120].tolist()
    )


def test_exports_in_a_folder_teach_the_delays(exports):
    ahead = [
        make_forecast(each).tables["status"].total_4_weeks[0]
        for each in (read_inputs(exports), FINAL, export(130))
    ]
    assert ahead[0] == pytest.approx(ahead[1], rel=0.1) and ahead[2] < 0.75 * ahead[1]


@given(st.lists(st.lists(st.none() | st.integers(0, 3), min_size=3, max_size=3), min_size=1, max_size=4))
def test_each_runs_counts_come_back_on_its_day_whatever_was_said_later(runs):
    record, index = read_inputs(FINAL[:3]).record, pd.MultiIndex.from_product([["all"], FINAL.week_start[:4]])
    said = [
        pd.Series([*counts, 1], index.set_names(["location", "period_start"]), float).dropna()
        for counts in runs
    ]
    for weeks, counts in enumerate(said, 4):
        record = record.restated(counts, monday_after(weeks), "run")
    for weeks, counts in enumerate(said, 4):
        assert record.as_known_on(monday_after(weeks)).to_dict() == counts.to_dict()


def test_a_day_that_is_revised_restates_its_week(tmp_path):
    days = pd.DataFrame({"date": pd.date_range(FIRST_DAY, periods=21), "cases": 1})
    write(tmp_path / "a.csv", days[:14])
    write(tmp_path / "b.csv", days[13:].assign(cases=[5, *[1] * 7]))
    record = read_inputs(tmp_path).record
    assert [record.as_known_on(monday_after(weeks)).tolist() for weeks in (2, 3)] == [[7, 7], [7, 11, 7]]
