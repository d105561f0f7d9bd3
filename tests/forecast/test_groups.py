from datetime import date

import numpy as np
import pandas as pd
import pytest

from denguecast import InputError, Settings, make_forecast, read_inputs, run_backtest
from denguecast.forecast.groups import form_groups
from denguecast.pipeline import Pipeline
from tests.simulated import districts, said, weekly_frame

QUICK = {"paths": 200}


def pools(dataset, settings=None):
    return [
        member.pool and member.pool.name
        for member in form_groups(dataset.places, settings or Settings()).members
    ]


def test_large_places_are_a_group_only_by_a_shared_station_or_a_declaration():
    cases, climate = districts(3, 60)
    cases = cases.assign(cases=cases.cases + 100)
    assert len(set(pools(read_inputs(cases, climate))) - {None}) == 1
    assert pools(read_inputs(cases)) == [None] * 3
    assert pools(read_inputs(cases.merge(climate))) == [None] * 3
    assert pools(read_inputs(cases, pd.concat(climate.assign(station=s) for s in "xy"))) == [None] * 3
    assert pools(read_inputs(cases, climate), Settings(forecast={"pool_by_station": False})) == [None] * 3
    declared = pools(read_inputs(cases), Settings(groups={"North": ["D0", "d 2"]}))
    assert declared[0] == declared[2] is not None and declared[1] is None


def test_a_group_with_an_unknown_location_is_refused():
    with pytest.raises(InputError, match="groups.North: there is no location 'D9'.*D0, D1"):
        make_forecast(districts(2, 60)[0], Settings(groups={"North": ["D0", "D9"]}))


@pytest.mark.parametrize("is_pooled", [True, False])
def test_totals_agree_with_their_parts_path_by_path(is_pooled):
    cases, climate = districts(4, 120)
    cases = cases.assign(kota=np.where(cases.location < "D2", "West", "East"))[:-2]
    results = make_forecast(read_inputs(cases, climate if is_pooled else None), Settings(forecast=QUICK))
    samples = results.tables["forecast_samples"]
    paths = samples.pivot(index=["sample", "target_end_date"], columns="location", values="cases")
    assert paths.West.equals(paths.D0 + paths.D1) and paths.East.equals(paths.D2 + paths.D3)
    assert paths.Total.equals(paths.West + paths.East) if is_pooled else "Total" not in paths


def test_a_location_far_behind_is_forecast_from_its_own_week_and_estimated_in_the_total():
    cases, climate = districts(3, 120)
    results = make_forecast(read_inputs(cases[:-10], climate), Settings(forecast=QUICK))
    status, whole = results.tables["status"].set_index("location"), status_of(cases, climate)
    assert (status.reference_date.Total - status.reference_date.D2).days == 70
    assert status.has_recent_report.to_dict() == {"D0": True, "D1": True, "D2": False, "Total": True}
    assert "D2 has no recent report" in said(results)
    assert status.total_4_weeks.Total == pytest.approx(whole.total_4_weeks.Total, rel=0.3)


def test_small_districts_gain_from_their_group():
    dataset = read_inputs(*districts(8, 260))
    errors = [
        run_backtest(dataset, date(2021, 6, 1), Settings(forecast=QUICK | {"pool_by_station": pooled}))
        .tables["scores"]
        .query("forecaster == 'sir_uv' and location != 'Total'")
        .wis.mean()
        for pooled in (True, False)
    ]
    assert errors[0] < errors[1]


def test_no_locations_future_touches_a_pooled_forecast():
    (cases, climate), day = districts(3, 130), date(2020, 5, 2)
    cases.loc[[100, 119, 250], "cases"] = np.nan
    changed = cases.assign(cases=cases.cases.mask(cases.week_start > pd.Timestamp(day), 999))
    final = Settings(forecast=QUICK, reporting={"complete_after_weeks": 0})
    live = make_forecast(read_inputs(cases, climate, as_of=day), final).tables["forecast"]
    replayed = run_backtest(
        read_inputs(changed, climate), date(2020, 4, 20), Settings(forecast=QUICK)
    ).tables["backtest"]
    replayed = replayed[replayed.reference_date == pd.Timestamp(day)].reset_index(drop=True)
    keys = ["location", "horizon", "output_type_id"]
    both = replayed.merge(live, on=keys)
    assert both.location.nunique() >= 2 and both.value_x.equals(both.value_y)


def test_a_location_with_too_little_data_is_skipped_and_named():
    results = make_forecast(pd.concat([weekly_frame(60, location="A"), weekly_frame(9, location="B")]))
    assert results.tables["status"].location.tolist() == ["A"] and "B has 9 weeks" in said(results)


def split(shares, weeks=220):
    whole = weekly_frame(weeks, 1000)
    parts = [
        whole[["week_start"]].assign(location=n, cases=(whole.cases * s).round()) for n, s in shares.items()
    ]
    return pd.concat(parts), whole.drop(columns="cases")


def status_of(cases, climate):
    return (
        make_forecast(read_inputs(cases, climate), Settings(forecast=QUICK))
        .tables["status"]
        .set_index("location")
    )


def test_a_group_follows_its_other_members_when_the_largest_stops_reporting():
    cases, climate = split({"A": 0.9, "B": 0.06, "C": 0.04})
    cases = cases[(cases.location != "A") | (cases.index < 180)]
    surging = cases.assign(cases=cases.cases.mask(cases.index > 210, cases.cases * 3))
    assert status_of(surging, climate).total_4_weeks.B > 2 * status_of(cases, climate).total_4_weeks.B


def test_one_members_unsent_report_does_not_drag_the_others_down():
    cases, climate = split({"A": 0.5, "B": 0.3, "C": 0.2})
    unsent = cases.assign(cases=cases.cases.mask((cases.location == "A") & (cases.index > 217), 0))
    expected = status_of(cases, climate).total_12_weeks.to_numpy()
    assert status_of(unsent, climate).total_12_weeks.to_numpy() == pytest.approx(expected, rel=0.15)


def test_a_tiny_latecomer_changes_neither_the_others_nor_the_totals_threshold():
    cases, climate = split({"A": 0.5, "B": 0.3, "C": 0.2, "D": 0.001})
    late = status_of(cases[(cases.location != "D") | (cases.index > 164)], climate)
    without = status_of(cases[cases.location != "D"], climate)
    assert late.total_12_weeks.A == without.total_12_weeks.A
    assert late.threshold.Total == pytest.approx(without.threshold.Total, rel=0.05)


def test_how_a_series_ends_does_not_change_earlier_totals():
    cases, climate = split({"A": 0.5, "B": 0.5})
    tables = [
        run_backtest(read_inputs(rows, climate), date(2021, 11, 1), Settings(forecast=QUICK)).tables[
            "backtest"
        ]
        for rows in (cases, cases[(cases.location == "A") | (cases.index < 210)])
    ]
    first, second = (table[table.reference_date < "2021-12-01"].reset_index(drop=True) for table in tables)
    assert "Total" in set(first.location) and first.equals(second)


def test_a_mistyped_count_is_named_and_does_not_spread_to_the_group():
    cases, climate = split({"A": 0.5, "B": 0.3, "C": 0.2})
    typo = cases.assign(
        cases=cases.cases.mask((cases.location == "A") & (cases.index == 219), cases.cases * 100)
    )
    assert "no typing error" in said(read_inputs(typo)) and "typing" not in said(read_inputs(cases))
    assert (
        pytest.approx(status_of(cases, climate).total_12_weeks.B, rel=0.1)
        == status_of(typo, climate).total_12_weeks.B
    )


@pytest.fixture(scope="module")
def unchanged():
    return make_forecast(read_inputs(*split({"A": 0.4, "B": 0.3, "C": 0.3})), Settings(forecast=QUICK)).tables


@pytest.mark.parametrize("weeks_ago", [2, 10, 60])
@pytest.mark.parametrize("change", ["split", "merge", "rename", "two new names", "zeros after merging"])
def test_a_total_keeps_its_cases_and_history_when_borders_change(change, weeks_ago, unchanged):
    cases, climate = split({"A": 0.4, "B": 0.3, "C": 0.3})
    is_since = (cases.location == "A") & (cases.index >= 220 - weeks_ago)
    since, half = cases[is_since], cases.cases[is_since] // 2
    moved = {
        "split": [since.assign(cases=since.cases - half), since.assign(location="New", cases=half)],
        "merge": [since.assign(location="B")],
        "two new names": [
            since.assign(location="A1", cases=since.cases - half),
            since.assign(location="A2", cases=half),
        ],
        "zeros after merging": [since.assign(location="B"), since.assign(cases=0)],
        "rename": [since.assign(location="New")],
    }[change]
    changed = pd.concat([cases[~is_since], *moved]).groupby(["location", "week_start"], as_index=False).sum()
    after, before = make_forecast(read_inputs(changed, climate), Settings(forecast=QUICK)).tables, unchanged
    counts = [tables["channel"].query("location == 'Total'").cases.tolist() for tables in (after, before)]
    np.testing.assert_array_equal(*counts)
    after, before = (tables["status"].set_index("location").loc["Total"] for tables in (after, before))
    assert after.threshold == pytest.approx(before.threshold, rel=0.05)
    # In its first weeks, the part that took the cases looks like an outbreak of its own.
    assert after.total_4_weeks == pytest.approx(before.total_4_weeks, rel=0.25 if weeks_ago == 2 else 0.15)


def test_a_small_members_own_outbreak_reaches_its_forecast():
    cases, climate = split({"A": 0.5, "B": 0.5, "Island": 0.0003})
    cases.loc[(cases.location == "Island") & (cases.index >= 217), "cases"] = [3, 8, 15]
    island = status_of(cases, climate).loc["Island"]
    assert island.level == "alarm" and island.level_rule == "forecast"
    assert island.recent_trend == "rising" and island.total_4_weeks > 2 * 15


@pytest.mark.xfail(strict=True, reason="the group network damps it to about 40 cases")
def test_a_small_members_own_outbreak_is_not_expected_to_ebb_at_once():
    cases, climate = split({"A": 0.5, "B": 0.5, "Island": 0.0003})
    cases.loc[(cases.location == "Island") & (cases.index >= 217), "cases"] = [3, 8, 15]
    assert status_of(cases, climate).total_4_weeks.Island > 50


def test_a_week_that_is_short_everywhere_is_doubted_though_no_member_could_tell():
    cases, climate = split(dict.fromkeys("ABCDEFGHIJ", 0.004))
    short = status_of(cases.assign(cases=cases.cases.mask(cases.index == 219, cases.cases // 4)), climate)
    assert short.doubt.Total == "arriving" and short.may_be_late.Total
    assert short.total_4_weeks.Total == pytest.approx(status_of(cases, climate).total_4_weeks.Total, rel=0.35)


@pytest.mark.parametrize("seed", range(8))
def test_noise_in_the_others_does_not_turn_a_silent_part_into_a_merged_one(seed):
    rng = np.random.default_rng(seed)
    frames = [
        weekly_frame(100, location=name).assign(cases=rng.poisson(15 * rng.gamma(20, 0.05, 100)))
        for name in "ABC"
    ]
    cases = pd.concat([frames[0][:70], *frames[1:]]).assign(kota="X")[
        ["location", "kota", "week_start", "cases"]
    ]
    (total,) = Pipeline(read_inputs(cases), Settings()).groups.totals
    assert total.place.settled[-20:].mean() == pytest.approx(45, rel=0.25)


def test_a_total_whose_parts_are_all_renamed_is_forecast_from_its_own_series():
    cases, climate = split({"A": 0.5, "B": 0.5})
    renamed = cases.assign(location=cases.location + np.where(cases.index >= 210, " new", ""))
    assert status_of(renamed, climate).total_4_weeks.Total == pytest.approx(
        status_of(cases, climate).total_4_weeks.Total, rel=0.2
    )


def test_one_members_batch_beside_anothers_dip_lifts_nobody():
    cases, climate = split({"A": 0.6, "B": 0.4})
    rough, is_a = cases.copy(), cases.location == "A"
    rough.loc[is_a & (cases.index >= 217), "cases"] = [0, 0, cases.cases[is_a].iloc[-3:].sum()]
    rough.loc[~is_a & (cases.index == 219), "cases"] //= 3
    assert (
        0.6
        < status_of(rough, climate).total_4_weeks.Total / status_of(cases, climate).total_4_weeks.Total
        < 1.1
    )


def test_a_part_that_has_long_been_silent_does_not_sink_its_total_under_the_threshold():
    cases, climate = split({"A": 0.4, "B": 0.3, "C": 0.3})
    silent = status_of(cases[(cases.location != "A") | (cases.index < 130)], climate)
    assert silent.total_4_weeks.Total == pytest.approx(status_of(cases, climate).total_4_weeks.Total, rel=0.1)
