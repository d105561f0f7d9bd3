"""What rough reports do to forecasts and alerts, through the API."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from denguecast import InputError, Settings, load_settings, make_forecast, read_inputs, run_backtest
from tests.simulated import districts, said, weekly_frame, write

QUICK = Settings(forecast={"paths": 200})
FINAL = Settings(forecast={"paths": 200}, reporting={"complete_after_weeks": 0})
RISE = [260, 330, 420, 540, 690]


def ending(*counts, weeks=200):
    frame = weekly_frame(weeks)[["week_start"]].assign(
        cases=np.random.default_rng(0).poisson(200, weeks) * 1.0
    )
    frame.loc[weeks - len(counts) :, "cases"] = counts
    return frame


def status(frame, settings=QUICK):
    return make_forecast(frame, settings).tables["status"].iloc[0]


@pytest.mark.parametrize("newest", [255, 1])
@pytest.mark.parametrize("settings", [QUICK, FINAL])
def test_an_incomplete_week_is_named_and_the_alarm_stands(newest, settings):
    clean, results = status(ending(*RISE, 850), FINAL), make_forecast(ending(*RISE, newest), settings)
    rough = results.tables["status"].iloc[0]
    # Unless counts are known to be final, a short week may be the end of a slope that hides a steeper rise.
    most = 1.6 if settings is FINAL else 2.1
    assert rough.level == clean.level == "alarm" and 0.6 < rough.total_4_weeks / clean.total_4_weeks < most
    assert (
        rough.total_4_weeks_high / rough.total_4_weeks_low
        > clean.total_4_weeks_high / clean.total_4_weeks_low
    )
    row = results.tables["believed"].iloc[-1]
    assert (
        rough.cases == row.cases_reported == newest and row.cases_believed > 600 and "probably" in row.reason
    )
    assert "week of 2021-10-31 is doubted" in said(results)


@pytest.mark.xfail(
    strict=True, reason="taken for the end of a slope of late reports, it gives 1.95 times as much"
)
def test_in_a_first_run_one_short_week_moves_a_rising_forecast_by_little():
    assert status(ending(*RISE, 255)).total_4_weeks < 1.6 * status(ending(*RISE, 850), FINAL).total_4_weeks


def test_a_batch_raises_no_alarm_and_keeps_its_cases():
    tables = make_forecast(ending(0, 0, 540), QUICK).tables
    assert tables["status"].level[0] in ("normal", "watch") and tables["status"].total_4_weeks[0] < 900
    assert tables["believed"].cases_believed[-3:].sum() == pytest.approx(540)


@pytest.mark.parametrize(("counts", "low", "high"), [((50, 45), 100, 400), ((3000, 3500), 6000, 30_000)])
def test_a_true_collapse_or_explosion_comes_through_by_the_next_week(counts, low, high):
    assert low < status(ending(*counts), FINAL).total_4_weeks < high
    assert low < status(ending(*counts)).total_4_weeks < 1.15 * high


@pytest.mark.parametrize("weeks", [1, 2, 4, 6])
def test_weeks_of_zeros_are_neither_a_collapse_nor_an_outbreak(weeks):
    assert status(ending(*[0] * weeks)).total_4_weeks == pytest.approx(800, rel=0.15)


def test_a_doubted_leap_is_not_normal():
    leap = status(ending(5000))
    assert leap.doubt == "leap" and leap.level != "normal" and leap.total_4_weeks < 2000


def test_one_doubted_week_never_lowers_the_level():
    """The outbreak is ending, so without the rule the level would fall."""
    fading = [900, 1100, 900, 700, 500, 380, 290]
    before, after = status(ending(*fading, weeks=199), FINAL), status(ending(*fading, 60), FINAL)
    assert status(ending(*fading, 60)).level == before.level
    assert before.level != "normal" and after.level == before.level
    assert after.level_rule == "held" and "last week's level stands" in after.reason


def test_weeks_of_zeros_are_no_recent_report():
    silent = status(ending(*RISE, 0, 0, 0, 0, 0))
    assert (
        not silent.has_recent_report
        and silent.weeks_without_report == 5
        and "no usable report" in silent.reason
    )
    assert status(ending(0, 0)).has_recent_report


def test_the_api_obeys_distrust_weeks():
    frame = ending(150)
    trusting, wary = (
        status(frame),
        status(frame, Settings(reporting={"distrust_weeks": 1}, forecast={"paths": 200})),
    )
    assert wary.total_4_weeks > 1.05 * trusting.total_4_weeks and wary.doubt == "arriving"


def test_a_backtest_believes_at_each_origin_what_a_live_run_on_final_counts_did():
    """Group-wide and single troubles, a split and a gap, each followed by weeks that settle it."""
    (cases, climate), settings = (
        districts(3, 125),
        Settings(forecast={"paths": 100}, reporting={"complete_after_weeks": 0}),
    )
    cases = cases.assign(cases=cases.cases * 20 + 30, week=cases.index % 125)
    for names, weeks, factor in (
        ("012", [112], 0.3),
        ("1", [114, 115], 0),
        ("1", [116], 3),
        ("012", [118], 0),
        ("012", [119], 2),
    ):
        cases.loc[cases.location.str[1].isin(list(names)) & cases.week.isin(weeks), "cases"] *= factor
    is_split = (cases.location == "D2") & (cases.week >= 117)
    cases.loc[is_split, "cases"] /= 2
    cases = (
        pd.concat([cases, cases[is_split].assign(location="New")]).drop(columns="week").round({"cases": 0})
    )
    replayed = run_backtest(read_inputs(cases, climate), date(2020, 3, 1), settings).tables
    for day in pd.date_range("2020-03-07", periods=9, freq="7D"):
        live = make_forecast(read_inputs(cases, climate, as_of=day.date()), settings).tables
        for ours, theirs in (("forecast", "backtest"), ("alerts", "alerts")):
            rows = replayed[theirs][replayed[theirs].reference_date == day].reset_index(drop=True)
            pd.testing.assert_frame_equal(live[ours], rows)


def test_a_step_is_named_and_a_marked_one_raises_no_alert(tmp_path):
    frame = ending(200)
    frame.loc[190:, "cases"] = (2.5 * frame.cases[190:]).round()
    results = make_forecast(frame, QUICK)
    assert "week of 2021-08-29, counts stay at about 2." in said(results)
    assert results.tables["status"].level[0] == "alarm"
    settings = load_settings(
        write(tmp_path / "s.toml", "[[reporting.definition_changes]]\ndate = 2021-08-29")
    )
    marked = make_forecast(frame, settings)
    assert marked.tables["status"].level[0] in ("normal", "watch") and "counts stay" not in said(marked)
    assert marked.tables["believed"].cases_reported.tolist() == frame.cases.tolist()
    first = run_backtest(frame, date(2020, 1, 1), settings).tables["backtest"].reference_date.min()
    assert first == pd.Timestamp("2021-09-25"), "the factor is measured on the four weeks up to this day"


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("day = 1", "no such setting"),
        ("date = 'soon'", "definition_changes.date"),
        ("date = 2020-01-05\nlocations = ['X']", "no location 'X'"),
    ],
)
def test_a_wrong_change_of_definition_is_refused(tmp_path, lines, expected):
    with pytest.raises(InputError, match=expected):
        make_forecast(
            ending(200),
            load_settings(write(tmp_path / "s.toml", f"[[reporting.definition_changes]]\n{lines}")),
        )


def test_a_sensor_that_reads_zero_is_missing_even_inside_a_week():
    days = pd.DataFrame(
        {"date": pd.date_range("2018-01-07", periods=70), "temperature_c": 28.0, "humidity_pct": 80.0}
    )
    days.loc[[30, 31], ["temperature_c", "humidity_pct"]] = 0
    dataset = read_inputs(weekly_frame(10)[["week_start", "cases"]], days)
    assert set(dataset.weekly.temperature_c) == {28} and set(dataset.weekly.humidity_pct) == {80}
    assert "temperature_c reads 0" in said(dataset)


@pytest.mark.parametrize(
    ("column", "value", "weeks"),
    [("temperature_c", 27.5, 6), ("rainfall_mm", 35.0, 6), ("rainfall_mm", 0, 14)],
)
def test_a_stuck_sensor_is_named_and_missing(cli, tmp_path, column, value, weeks):
    frame = weekly_frame(178)
    assert "stuck" not in said(make_forecast(frame, QUICK))
    frame.loc[178 - weeks :, column] = value
    output = cli("check", "--cases", write(tmp_path / "c.csv", frame), "--out", tmp_path / "w.parquet")[1]
    assert (
        f"{column} does not change" in output
        and pd.read_parquet(tmp_path / "w.parquet")[column][-3:].isna().all()
    )
    assert f"{column} does not change" in said(make_forecast(frame, QUICK))


def test_a_dry_season_and_whole_degrees_are_no_stuck_sensor():
    frame = weekly_frame(260)
    frame = frame.assign(
        temperature_c=frame.temperature_c.round(),
        rainfall_mm=frame.rainfall_mm.mask(frame.index % 52 > 30, 0),
    )
    assert "stuck" not in said(make_forecast(frame, QUICK))
