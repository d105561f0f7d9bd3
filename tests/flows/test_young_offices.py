"""Offices with under a year of counts: what is published, and what is said to be unknown."""

from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

from denguecast import InputError, fit_method, make_forecast, open_run, run_backtest, run_scenario
from denguecast.alerts.channel import endemic_channel
from denguecast.request import RunRequest
from denguecast.services.webhook import level_changes
from flows.commands.app import web_app
from tests.app.conftest import User
from tests.outputs.test_bulletin import words
from tests.simulated import NO_FIGURES, monthly_frame, said, weekly_frame, write

UNKNOWN = "the usual season is not known"


@pytest.fixture
def publish(cli, tmp_path, prefect_api):
    """Run on these cases; returns the exit status, the run and its page."""

    def run(cases):
        write(tmp_path / "data/raw/cases/a.csv", cases)
        write(tmp_path / "denguecast.toml", NO_FIGURES + "parallel.workers = 1")
        status, _, errors = cli("run", "--workdir", tmp_path)
        assert status in (0, 3), errors
        published = open_run(tmp_path / "data/processed/latest")
        return status, published, (published.folder / "report.html").read_text()

    return run


def set_threshold(monkeypatch, cases):
    def channel(place, settings):
        found = endemic_channel(place, settings)
        return replace(found, usual=found.usual * np.nan, threshold=np.full(len(found.threshold), cases))

    monkeypatch.setattr("denguecast.issuing.tables.endemic_channel", channel)


@pytest.mark.parametrize(
    ("frame", "least", "left"), [(weekly_frame, 26, "26 more weeks"), (monthly_frame, 8, "4 more months")]
)
def test_forecasts_begin_at_26_weeks_or_8_months_and_say_what_is_unknown(frame, least, left):
    start = frame(1).iloc[0, 0].date()
    for call in (make_forecast, lambda cases: run_backtest(cases, start)):
        with pytest.raises(InputError, match=f"has {least - 1} .* needs {least}"):
            call(frame(least - 1))
    results = make_forecast(frame(least))
    assert np.isfinite(results.tables["forecast"].value).all() and "season" not in results.tables
    assert said(results).count(UNKNOWN) == 1 and left in said(results)
    assert run_backtest(frame(least + 1), start).tables["backtest"].reference_date.nunique() == 2


@pytest.mark.parametrize(("weeks", "has_svr"), [(51, False), (52, True)])
def test_the_svr_waits_for_a_year_of_counts(weeks, has_svr):
    results = fit_method(weekly_frame(weeks))
    assert ("svr" in set(results.tables["metrics"].stage)) == has_svr
    assert said(results).count("the SVR is left out") == (not has_svr)
    assert len(results.tables["biting_rate"]) == weeks


def test_too_few_months_publish_their_counts_until_there_are_enough(publish, cli, tmp_path):
    cases = monthly_frame(8).assign(cases=[11, 25, None, 47, 38, 30, 21, 15])
    status, run, page = publish(cases[:5])
    assert status == 0 and not run.manifest["skipped"] and run.table("forecast").empty
    assert page.count('class="bar"') == 4 and "A cross marks a month with no report" in page
    for text in (words(page), (run.folder / "brief.txt").read_text()):
        assert "so far: 121." in text and "wait for 4 more months" in text and "Normal" not in text
    sheet = openpyxl.load_workbook(run.folder / "summary.xlsx")["Reported counts"]
    assert [row[2] for row in sheet.values] == ["Reported", 11, 25, None, 47, 38]
    with pytest.raises(InputError, match="no forecast yet"):
        run_scenario(run)
    assert cli("check", "--workdir", tmp_path)[0] == cli("brief", "--workdir", tmp_path)[0] == 0
    with (
        web_app(RunRequest(str(tmp_path)), "127.0.0.1", 0) as address,
        User(base_url=address, trust_env=False) as user,
    ):
        assert "wait for 4 more months" in user.get("/").text and "too short" in user.get("/what-if").text
        assert all(user.get(path).is_success for path in ("/bulletins", "/files", "/api/status"))
    status, run, page = publish(cases.fillna(33))
    assert status == 0 and len(run.table("forecast")) and page.count(UNKNOWN) == 1


def test_with_no_threshold_or_no_forecast_a_location_never_reads_as_normal(publish, monkeypatch):
    set_threshold(monkeypatch, np.nan)
    cases = pd.concat([weekly_frame(30, location="Young"), weekly_frame(30, location="New")[-10:]])
    status, run, page = publish(cases)
    assert status == 3 and list(run.manifest["skipped"]) == ["New"] and page.count('class="bar"') == 10
    brief = (run.folder / "brief.txt").read_text()
    assert "Young: … No level yet" in brief and "New: No level yet" in brief
    assert "Normal" not in brief + words(page) and "provisional" not in page
    assert level_changes(run.table("status"), {"Young": "alarm"}) == []


def test_a_threshold_from_under_a_year_is_called_provisional(publish, monkeypatch):
    set_threshold(monkeypatch, 1.0)
    _, run, page = publish(weekly_frame(30))
    assert run.table("status").level.tolist() == ["alarm"] and "No level yet" not in page
    assert page.count("threshold is provisional") == page.count(UNKNOWN) == 1 and "earlier years" not in page
