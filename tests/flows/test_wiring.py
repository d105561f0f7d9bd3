"""What each stage is handed. Every part can be right, and the run still wrong."""

from datetime import date, timedelta

import numpy as np
import pytest

from denguecast import Settings, make_forecast, open_run, read_inputs
from tests.simulated import weekly_frame, write

FINAL = weekly_frame(70, 2000)


def as_known(weeks):
    """The newest week is 70% reported, and the one before 90%."""
    return FINAL[:weeks].assign(cases=(FINAL.cases[:weeks] * np.r_[[1] * (weeks - 2), 0.9, 0.7]).round())


def monday_after(weeks):
    return date(2018, 1, 8) + timedelta(weeks=weeks)


@pytest.fixture(scope="module")
def office(tmp_path_factory, prefect_api):
    """Three weekly runs on one file that is saved over, and the function that makes another."""
    from flows.weekly import weekly_run

    folder = tmp_path_factory.mktemp("office")
    write(folder / "denguecast.toml", "reporting.min_snapshots = 2\nreport.method_figures = 0")

    def run(weeks, table):
        write(folder / "data/raw/cases/cases.csv", table)
        return open_run(weekly_run(str(folder), as_of=monday_after(weeks)))

    return run, {weeks: run(weeks, as_known(weeks)) for weeks in (66, 67, 68)}


def test_a_run_learns_delays_from_the_runs_before_it(office):
    newest = office[1][68].table("believed").iloc[-1]
    assert newest.doubt == "arriving" and newest.cases_believed == pytest.approx(FINAL.cases[67], rel=0.05)


def test_runs_and_a_folder_of_exports_give_one_forecast(office, tmp_path):
    for weeks in office[1]:
        write(tmp_path / f"{weeks}.csv", as_known(weeks))
    found = make_forecast(read_inputs(tmp_path), Settings(reporting={"min_snapshots": 2})).tables["forecast"]
    assert found.value.tolist() == office[1][68].table("forecast").value.tolist()


def test_check_believes_what_the_run_believed(office, cli):
    folder = office[1][68].folder.parents[3]
    write(folder / "data/raw/cases/cases.csv", as_known(68))
    assert "about 70% reported" in cli("check", "--workdir", folder, "--as-of", monday_after(68))[1]


def test_a_replay_has_the_counts_that_the_run_of_that_day_had(office):
    replay = office[0](67, FINAL)
    assert replay.table("forecast").equals(office[1][67].table("forecast"))


def test_a_forecast_is_not_scored_against_a_doubted_count(office):
    run, _ = office
    later = run(69, as_known(69).assign(cases=lambda table: table.cases.mask(table.index == 68, 0)))
    scored = later.table("issued_scores")
    assert later.table("believed").doubt.iloc[-1] == "unsent" and len(scored) and (scored.observed > 0).all()


def test_a_replay_learns_nothing_from_runs_made_after_its_day(office):
    """Old counts that are sent in again weeks later do not make those runs any earlier."""
    run, _ = office
    for weeks in (60, 61):
        run(weeks + 20, as_known(weeks))
    assert not run(62, as_known(62)).table("delays").is_learned.any()


def test_klb_signs_go_by_the_reported_count_even_if_it_is_doubted():
    table = weekly_frame(70, 100)
    table.loc[69, "cases"] = 9000
    (status,) = make_forecast(table).tables["status"].itertuples()
    assert status.doubt == "leap" and status.cases_believed < 2 * status.cases_before
    assert status.is_klb_doubled_week is True
