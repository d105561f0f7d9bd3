"""Monthly data through the whole pipeline."""

import re
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from denguecast import (
    InputError,
    Settings,
    fit_method,
    infer_biting_rate,
    load_model,
    make_forecast,
    open_run,
    read_inputs,
    run_backtest,
)
from denguecast.time.calendars import MONTHLY, Calendar
from denguecast.transmission.months import spread
from tests.simulated import monthly_frame, said, weekly_frame, write

QUICK = Settings(forecast={"paths": 200})


def test_forecasts_speak_in_months():
    results = make_forecast(monthly_frame(), QUICK)
    forecast = results.tables["forecast"].query("output_type_id == 0.5")
    assert set(forecast.target) == {"monthly_cases"} and set(forecast.reference_date) == {
        pd.Timestamp("2017-12-31")
    }
    assert forecast.target_end_date.tolist() == pd.date_range("2018-01-31", periods=6, freq="ME").tolist()
    assert "month_start" in results.tables["channel"] and results.tables["status"].lead_months[0] == 2
    assert not any("week" in column for table in results.tables.values() for column in table)
    assert (
        "week" not in said(results) + results.tables["status"].reason[0] + results.tables["alerts"].reason[0]
    )


def test_the_limits_are_in_months():
    assert make_forecast(monthly_frame(24), QUICK, horizon=15).tables["forecast"].horizon.max() == 15
    for months, options, expected in (
        (7, {}, "7 months.*needs 8"),
        (24, {"horizon": 16}, "months from 1 to 15"),
        (24, {"forecaster": "local"}, "needs weekly cases"),
    ):
        with pytest.raises(InputError, match=expected):
            make_forecast(monthly_frame(months), **options)


@pytest.mark.parametrize("name", ["sir_uv", "seasonal", "flat"])
def test_nothing_after_the_origin_touches_a_monthly_forecast(name):
    frame = pd.concat([monthly_frame(50, seed=n, location=place) for n, place in enumerate("AB")])
    frame.loc[(frame.index == 38) & (frame.location == "A"), "cases"] = 0
    settings = Settings(
        forecast={"paths": 100, "forecaster": name},
        groups={"Both": ["A", "B"]},
        reporting={"complete_after_weeks": 0},
    )
    replayed = run_backtest(frame, date(2015, 2, 1), settings, horizon=15).tables
    for day in map(pd.Timestamp, ("2015-03-31", "2015-04-30")):
        live = make_forecast(read_inputs(frame, as_of=day.date()), settings, horizon=15).tables
        for ours, theirs in (("forecast", "backtest"), ("alerts", "alerts")):
            pd.testing.assert_frame_equal(
                live[ours], replayed[theirs].query("reference_date == @day").reset_index(drop=True)
            )


def test_it_beats_the_baselines_and_its_trend_follows_its_forecast():
    scores = run_backtest(monthly_frame(130), date(2016, 1, 1), QUICK, forecasters=["seasonal"]).tables[
        "scores"
    ]
    means = scores.groupby("forecaster")[["wis", "coverage_90"]].mean()
    assert means.wis.idxmin() == "sir_uv" and means.coverage_90.sir_uv > 0.85
    trends = [make_forecast(monthly_frame(n, 5000), QUICK).tables["status"].trend[0] for n in (73, 79)]
    assert trends == ["rising", "falling"]


def test_an_unsent_month_is_doubted():
    frame = monthly_frame()
    clean = make_forecast(frame, QUICK).tables["status"].total_3_months[0]
    frame.loc[71, "cases"] = 3
    results = make_forecast(frame, QUICK)
    assert (
        "The month of 2017-12-01 is doubted" in said(results)
        and results.tables["status"].total_3_months[0] > clean / 2
    )


@given(st.lists(st.integers(0, 5000), min_size=3, max_size=30))
def test_spreading_keeps_the_total_and_gives_no_negative_week(totals):
    """February 2015 is four whole weeks from Sunday to Saturday."""
    february = int(MONTHLY.number("2015-02-01"))
    weeks = spread(np.array(totals, float), february - 1, Calendar(6).number("2015-02-01") + np.arange(4))
    assert weeks.min() >= 0 and weeks.sum() == pytest.approx(totals[1])


def test_monthly_sums_give_the_weekly_mean_biting_rate():
    weekly = weekly_frame(313, 800, start="2012-01-01").assign(population=2e6)
    monthly = read_inputs(weekly, settings=Settings(cases={"period": "month"}))
    by_week, by_month = infer_biting_rate(weekly), infer_biting_rate(monthly)
    assert by_month.biting_rate.mean() == pytest.approx(by_week.biting_rate.mean(), rel=0.002)
    assert np.ptp(by_month.biting_rate) == pytest.approx(np.ptp(by_week.biting_rate), rel=0.1)
    assert by_month.month_start.tolist() == monthly.weekly.month_start.tolist()
    assert by_month.cases_smoothed.sum() == pytest.approx(monthly.weekly.cases.sum(), rel=0.01)
    assert "B(t) cannot show changes" in said(fit_method(monthly))


@pytest.mark.parametrize(
    ("frame", "total", "expected"),
    [
        (monthly_frame, None, "Total"),
        (monthly_frame, False, None),
        (weekly_frame, None, None),
        (weekly_frame, "Nusantara", "Nusantara"),
    ],
)
def test_a_total_over_locations_that_share_no_station(frame, total, expected):
    places = pd.concat(frame(60, 2000, location=name) for name in "ABCDE")
    tables = make_forecast(places, Settings(total=total, forecast={"paths": 300})).tables
    assert tables["status"].query("is_total").location.tolist() == ([expected] if expected else [])
    if expected:
        paths = (
            tables["forecast_samples"]
            .query("horizon == 3")
            .pivot(index="sample", columns="location", values="cases")
        )
        whole = paths.pop(expected)
        assert whole.equals(paths.sum(axis=1)) and whole.var() > 2 * paths.var().sum(), (
            "errors are partly shared"
        )


@pytest.mark.usefixtures("prefect_api")
def test_every_command_takes_months(cli, tmp_path):
    frame, folder = monthly_frame(50), ("--workdir", tmp_path)
    frame.loc[46:, "cases"] *= 4
    write(tmp_path / "data/raw/cases/c.csv", frame)
    assert "Last month" in cli("check", *folder, "--out", tmp_path / "t.parquet")[1]
    assert "month_start" in pd.read_parquet(tmp_path / "t.parquet")
    for day in ("2016-02-10", "2016-03-20"):
        status, _, errors = cli("run", *folder, "--as-of", day)
        assert status == 0 and "did not take" not in errors, errors
    run = open_run(tmp_path / "data/processed/latest")
    assert run.table("issued_scores").observed.tolist() == [frame.cases[49]] and not any(
        "stale" in w for w in run.manifest["warnings"]
    )
    page = re.sub(r"data:image[^\"]+", "", (run.folder / "report.html").read_text())
    assert "Next 3 months" in page and "Month by month" in page and "Week ending" not in page
    model = load_model(tmp_path / "models" / run.manifest["run_id"] / run.manifest["models"]["all"])
    np.testing.assert_allclose(
        model.predict(read_inputs(frame).places[0]), run.table("biting_rate").biting_rate_svr
    )
    assert "expected in 6 months" in " ".join(cli("scenario", *folder, "--alpha", 0.2)[1].split())
    assert cli("export", *folder, "--hub", tmp_path / "hub")[0] == 0
    assert '"time_unit": "month"' in (tmp_path / "hub/hub-config/tasks.json").read_text()
    status, output, errors = cli("backtest", *folder, "--start", "2015-01-01", "--out", tmp_path / "b")
    assert status == 0 and "horizons 1 to 6" in output, errors
