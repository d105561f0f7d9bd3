"""Late reports through the API, on simulated delays."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from denguecast import Settings, make_forecast, read_inputs, run_backtest
from denguecast.alerts.floors import floored
from denguecast.pipeline import believed_live
from denguecast.quality.reasons import believed_table
from tests.late import SLOW, newest_version, with_versions
from tests.simulated import monthly_frame, weekly_frame

FINAL = weekly_frame(130, 800)[["week_start", "cases"]]
VERSIONS = with_versions(FINAL)


def forecast(table, groups=None, **reporting):
    return make_forecast(table, Settings(reporting=reporting, groups=groups or {})).tables


def width(tables):
    return np.log(tables["status"].total_4_weeks_high / tables["status"].total_4_weeks_low).iloc[-1]


@pytest.fixture(scope="module")
def informed():
    return forecast(FINAL, complete_after_weeks=0)


@pytest.mark.parametrize(("table", "error"), [(VERSIONS, 0.15), (newest_version(VERSIONS), 0.35)])
def test_late_reports_do_not_read_as_a_decline(informed, table, error):
    found, naive = forecast(table), forecast(newest_version(VERSIONS), complete_after_weeks=0)
    total, newest = informed["status"].total_4_weeks[0], found["believed"].iloc[-1]
    assert naive["status"].total_4_weeks[0] < 0.6 * total
    assert found["status"].total_4_weeks[0] == pytest.approx(total, rel=error)
    assert newest.cases_reported < newest.cases_believed_low < FINAL.cases[129] < newest.cases_believed_high
    assert width(found) > width(informed) and found["status"].may_be_late[0]
    assert found["delays"].is_learned.all() == ("reported_by" in table)


def test_the_learned_delays_are_published():
    delays = forecast(VERSIONS)["delays"]
    np.testing.assert_allclose(delays.share_reported[:7], [*SLOW, 1, 1], atol=0.03)
    assert delays.age.tolist() == list(range(27))


def test_an_answer_narrows_the_range():
    late = newest_version(with_versions(FINAL, [0.6, 0.9, 0.97, 1]))
    assert width(forecast(late, complete_after_weeks=1)) < width(forecast(late))


def test_counts_that_were_never_revised_are_left_alone(informed):
    found = forecast(with_versions(FINAL, [1]))
    assert found["believed"].cases_believed.tolist() == FINAL.cases.tolist()
    assert width(found) == pytest.approx(width(informed), rel=0.05) and not found["status"].may_be_late[0]


def test_counts_are_revised_down_only_where_versions_show_it():
    rows = with_versions(FINAL, [1.8, 1.5, 1.2, 1])
    learned, first = (forecast(table)["believed"].iloc[-1] for table in (rows, newest_version(rows)))
    assert learned.doubt == "revisable" and learned.cases_believed == pytest.approx(
        FINAL.cases[129], rel=0.12
    )
    assert first.cases_believed == first.cases_reported


def test_reporting_that_has_stalled_is_no_collapse(informed):
    rows = VERSIONS[VERSIONS.reported_by < VERSIONS.reported_by.max()]
    stalled = pd.concat([rows, FINAL[-1:].assign(cases=0, reported_by=VERSIONS.reported_by.max())])
    assert forecast(stalled)["status"].total_4_weeks[0] > 0.7 * informed["status"].total_4_weeks[0]


def test_the_newest_month_is_completed():
    final = monthly_frame(48, 2000)[["month_start", "cases"]]
    newest = forecast(with_versions(final, [0.5, 0.95, 1], last=8))["believed"].iloc[-1]
    assert newest.doubt == "arriving" and newest.cases_believed == pytest.approx(final.cases[47], rel=0.12)


def test_a_group_shares_its_delay_and_its_total_carries_the_range():
    rng, sizes = np.random.default_rng(0), {"Large": 0.6, "Slow": 0.3, "Tiny": 0.003}
    finals = {
        name: FINAL.assign(location=name, cases=rng.poisson(FINAL.cases * size))
        for name, size in sizes.items()
    }
    rows = pd.concat(
        with_versions(final, [0.1, 0.3, 0.7, 1] if name == "Slow" else SLOW) for name, final in finals.items()
    )
    found = forecast(rows, {"All": list(sizes)})
    shares = found["delays"].query("age == 1").set_index("location").share_reported
    assert shares.Slow == pytest.approx(0.3, abs=0.05) and shares.Slow < shares.Tiny < shares.Large + 0.03
    newest = found["believed"].groupby("location").last()
    assert newest.cases_believed.All == pytest.approx(newest.cases_believed[list(sizes)].sum())
    assert (
        newest.cases_believed_low.All
        < sum(each.cases[129] for each in finals.values())
        < newest.cases_believed_high.All
    )
    assert newest.doubt.All == "arriving"


@pytest.mark.xfail(strict=True, reason="with no versions, a mild delay on a rise looks like a plateau")
def test_a_mild_delay_during_an_outbreak_is_allowed_for_in_a_first_run():
    outbreak = FINAL.assign(cases=(FINAL.cases * np.r_[[1] * 120, np.geomspace(1.3, 4, 10)]).round())
    late = newest_version(with_versions(outbreak, [0.3, 0.55, 0.75, 0.9, 1]))
    naive, status = (forecast(late, **said)["status"].iloc[0] for said in ({"complete_after_weeks": 0}, {}))
    assert naive.total_4_weeks < 0.6 * status.total_4_weeks


def test_late_counts_neither_lower_the_level_nor_are_called_falling():
    outbreak = FINAL.assign(cases=(FINAL.cases * np.r_[[1] * 120, np.geomspace(1.3, 4, 10)]).round())
    late = newest_version(with_versions(outbreak))
    naive, status = (forecast(late, **said)["status"].iloc[0] for said in ({"complete_after_weeks": 0}, {}))
    assert naive.total_4_weeks < 0.6 * status.total_4_weeks
    assert status.level == "alarm" and "falling" not in (status.recent_trend, status.trend)


START = date(2020, 6, 1)


def test_a_backtest_gives_what_a_live_run_gave_that_day():
    rows = pd.concat(with_versions(FINAL.assign(location=name), seed=n) for n, name in enumerate("AB"))
    settings = Settings(groups={"All": ["A", "B"]}, forecast={"paths": 200})
    results = run_backtest(rows, START, settings)
    days = sorted(results.tables["backtest"].reference_date.unique())
    assert len(days) == 3 and "only the counts known at the time" in str(results.notes[-1])
    for day in days[::2]:
        live = make_forecast(read_inputs(rows, as_of=(day + pd.Timedelta(days=1)).date()), settings).tables
        for ours, theirs in (("forecast", "backtest"), ("alerts", "alerts")):
            replayed = results.tables[theirs].query("reference_date == @day").reset_index(drop=True)
            pd.testing.assert_frame_equal(live[ours], replayed)


def test_a_report_that_came_after_an_origin_never_moves_its_forecast():
    day = VERSIONS.reported_by.max() - pd.Timedelta(weeks=2)
    changed = VERSIONS.assign(cases=VERSIONS.cases.mask(VERSIONS.reported_by > day, 3 * VERSIONS.cases))
    one, other = (run_backtest(table, START).tables["backtest"] for table in (VERSIONS, changed))
    is_before = one.reference_date <= day
    assert one[is_before].equals(other[is_before]) and is_before.any() and not one.equals(other)


def test_a_backtest_without_versions_knows_that_its_counts_are_final(informed):
    results = run_backtest(FINAL, START)
    newest = results.tables["backtest"].query("reference_date == reference_date.max()")
    assert newest.value.tolist() == informed["forecast"].value.tolist()
    assert "final counts" in str(results.notes[-1])


@settings(max_examples=40)
@given(
    st.sampled_from([weekly_frame, monthly_frame]),
    st.sampled_from([0.05, 2, 300, 50_000]),
    st.lists(st.tuples(st.sampled_from([np.nan, 0, 0.01, 0.3, 1, 30]), st.integers(1, 7)), max_size=4),
    st.sampled_from([None, 1, 26]),
    st.booleans(),
)
def test_any_ending_gives_finite_and_bounded_counts(frame, level, spells, answer, has_versions):
    final = frame(70, level).iloc[:, :2]
    factors = np.array([1.0] * 70 + [factor for factor, length in spells for _ in range(length)])[-70:]
    final = final.assign(cases=((final.cases + 1) * factors).round()).dropna()
    dataset = read_inputs(with_versions(final, last=5) if has_versions else final)
    chosen = Settings(reporting={"complete_after_weeks": answer})
    (place,), _ = believed_live(dataset.places, chosen, dataset.record, date.today())
    table = believed_table(place).dropna(subset="cases_reported")
    assert table.cases_believed.between(table.cases_believed_low, table.cases_believed_high).all()
    assert table.cases_believed.max() < 50 * (final.cases.max() + 1) and table.cases_believed_low.min() >= 0
    assert not place.arrivals or np.isfinite(place.arrivals.factors).all()


@pytest.mark.parametrize("tail", [[1.5, 2.3, 3.5, 5], [0.75, 0.55, 0.4, 0.28]])
def test_a_true_turn_is_seen_through_a_learned_delay(tail):
    turned = FINAL.assign(cases=np.r_[FINAL.cases[:-4], np.round(FINAL.cases[125] * np.array(tail))])
    newest = forecast(with_versions(turned))["believed"].iloc[-1]
    assert newest.cases_believed == pytest.approx(turned.cases[129], rel=0.25)


def test_a_slow_place_among_prompt_ones_has_a_delay_of_its_own():
    rows = pd.concat(
        [with_versions(FINAL.assign(location="Slow")), with_versions(FINAL.assign(location="Prompt"), [1])]
    )
    for table in (rows, newest_version(rows)):
        found = forecast(table, {"All": ["Slow", "Prompt"]})
        newest, shares = found["believed"].groupby("location").last(), found["delays"].query("age == 0")
        assert newest.cases_believed_low.All < 2 * FINAL.cases[129] < newest.cases_believed_high.All
        assert newest.cases_believed.Prompt == FINAL.cases[129] and shares.share_reported.max() == 1


def test_a_member_that_reports_on_a_later_weekday_is_replayed_on_that_day():
    rows = pd.concat(with_versions(FINAL.assign(location=name)) for name in "AB")
    rows["reported_by"] += pd.to_timedelta(2 * (rows.location == "B"), "D")
    found = run_backtest(rows, START, Settings(groups={"All": ["A", "B"]})).tables["backtest"]
    assert found.groupby("location").reference_date.nunique()[["A", "B"]].tolist() == [3, 3]


@pytest.mark.parametrize(
    ("has_versions", "believed", "rule"),
    [
        (False, [800] * 6, "held"),
        (True, [800] * 6, "forecast"),
        (True, [800] * 5 + [650], "held"),
        (True, [3000, 3000, 3000, 1500, 900, 650], "forecast"),
    ],
)
def test_a_level_is_held_while_lateness_could_be_why_it_falls(has_versions, believed, rule):
    dataset = read_inputs(VERSIONS if has_versions else newest_version(VERSIONS))
    (place,), _ = believed_live(dataset.places, Settings(), dataset.record, date.today())
    place.cases[-1], place.believed.cases[-6:], place.settled[-6:] = 100, believed, believed
    assert floored(place, 129, np.full(130, 9999), level=1, level_before=3, least_cases=5)[1] == rule
