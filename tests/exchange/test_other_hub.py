import json
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from denguecast.exchange.hubverse import matching
from denguecast.exchange.hubverse.tasks import Round
from denguecast.time.periods import WEEK
from tests.exchange.hub_rules import checked_rows

NEWEST = date(2020, 4, 25)
LEVELS = [0.025, 0.25, 0.5, 0.75, 0.975]
COUNT = {"type": "double", "minimum": 0}


def optional(*values):
    return {"required": None, "optional": list(values)}


def required(*values):
    return {"required": list(values), "optional": None}


def weeks(first=-8, last=12, shift=0):
    return optional(*(str(NEWEST + timedelta(7 * week + shift)) for week in range(first, last)))


def quantile(levels=LEVELS, value=COUNT):
    return {"quantile": {"output_type_id": {"required": levels}, "is_required": True, "value": value}}


def task(name="wk inc dengue case", outputs=None, unit="week", units="count", **ids):
    usual = {
        "reference_date": weeks(),
        "target": optional(name),
        "horizon": optional(-1, 0, 1, 2, 3),
        "location": optional("Bogor", "KOJA", "Depok"),
        "target_end_date": weeks(-9, 50),
    }
    about = {"target_id": name, "target_name": name, "target_units": units, "target_keys": {"target": name}}
    return {
        "task_ids": {key: value for key, value in (usual | ids).items() if value},
        "output_type": outputs or quantile(),
        "target_metadata": [about | {"target_type": "discrete", "is_step_ahead": True, "time_unit": unit}],
    }


def a_round(*tasks, by="reference_date", end=-3):
    due = {"relative_to": by, "start": -6, "end": end}
    return {
        "round_id_from_variable": True,
        "round_id": by,
        "model_tasks": list(tasks),
        "submissions_due": due,
    }


@pytest.fixture
def hub(tmp_path):
    """Makes a hub in the manner of FluSight, whose rounds are named by the Saturday after they close."""

    def make(*tasks, admin=None, **more):
        (tmp_path / "hub-config").mkdir()
        files = {
            "admin": {"name": "Theirs", "file_format": ["csv", "parquet"]} | (admin or {}),
            "tasks": {"rounds": [a_round(*tasks, **more)]},
            "model-metadata-schema": {
                "properties": {"team_abbr": {}, "license": {}},
                "required": ["license"],
            },
        }
        for name, content in files.items():
            (tmp_path / f"hub-config/{name}.json").write_text(json.dumps(content))
        return tmp_path

    return make


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def ours(runs, name="forecast", run="weekly"):
    return pd.read_parquet(runs / run / f"data/processed/latest/{name}.parquet")


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_our_first_week_is_horizon_0_of_the_next_saturday(hub, export, runs, suffix):
    folder = hub(
        task("wk inc dengue death"),
        task("wk dengue rate", units="per 100,000"),
        task(),
        admin={"file_format": [suffix]},
    )
    before = contents(folder)
    status, said = export("weekly")
    assert status == 0 and "Locations left out: 007, Total" in said and "sir_uv.yml: license" in said
    assert (folder / f"model-output/denguecast-sir_uv/2020-05-02-denguecast-sir_uv.{suffix}").exists()
    rows = checked_rows(folder)
    assert set(rows.target) == {"wk inc dengue case"} and len(rows) == 2 * 4 * 5
    back = rows.assign(
        horizon=rows.horizon + 1, location=rows.location.map({"Bogor": "Kota Bogor", "KOJA": "Koja"})
    )
    assert len(
        back.merge(ours(runs), on=["location", "horizon", "target_end_date", "output_type_id", "value"])
    ) == len(rows)
    assert yaml.safe_load((folder / "model-metadata/denguecast-sir_uv.yml").read_text()) == {
        "team_abbr": "denguecast"
    }
    after = contents(folder)
    assert before.items() <= after.items() and len(after) == len(before) + 2
    assert export("weekly")[0] == 0 and contents(folder) == after


def test_other_levels_and_output_types_come_from_the_paths_in_the_hubs_types(hub, export, runs):
    point = {"output_type_id": {"required": None}, "is_required": True, "value": COUNT}
    rules = {"type": "character", "max_length": 6, "min_samples_per_task": 150, "max_samples_per_task": 200}
    outputs = quantile([0.125, 0.5, 0.875]) | {"mean": point, "median": point}
    outputs["sample"] = {
        "output_type_id_params": rules | {"compound_taskid_set": ["location"]},
        "is_required": False,
        "value": COUNT,
    }
    outputs["pmf"] = {"output_type_id": {"required": ["low", "high"]}, "is_required": False, "value": COUNT}
    folder = hub(
        task(outputs=outputs, horizon=optional(0, 1, 20), age_group=optional("0-4", "All")),
        admin={"model_output_dir": "forecasts"},
    )
    assert export("weekly")[0] == 0
    rows = checked_rows(folder)
    assert set(rows.age_group) == {"All"} and set(rows.horizon) == {0, 1}
    assert pq.read_schema(next(folder.glob("forecasts/*/*"))).field("output_type_id").type == "string"
    assert (rows[rows.output_type == "sample"].groupby("output_type_id").location.nunique() == 1).all()
    own = rows.query("location == 'KOJA' and horizon == 1").set_index("output_type").value
    paths = ours(runs, "forecast_samples").query("location == 'Koja' and horizon == 2").cases
    assert own["quantile"].tolist() == np.quantile(paths, [0.125, 0.5, 0.875], method="inverted_cdf").tolist()
    assert own["mean"] == pytest.approx(paths.mean()) and own["median"] == own["quantile"].iloc[1]


def test_locations_are_found_by_the_hubs_table_or_named_by_the_user(hub, export):
    folder = hub(task(location=required("3271", "3201", "ID")))
    (folder / "auxiliary-data").mkdir()
    (folder / "auxiliary-data/locations.csv").write_text(
        "location,location_name\n3271,KOTA BOGOR\n3201,Kab. Bogor\n"
    )
    status, said = export("weekly")
    assert status == 2 and "requires the locations 3201, ID" in said
    status, said = export("weekly", "--location", "total=ID", "--location", "007=3201")
    assert status == 0 and "007 is 3201 (Kab. Bogor)" in said
    assert set(checked_rows(folder).location) == {"3271", "3201", "ID"}


def test_a_target_of_another_disease_is_used_only_if_asked_for_and_with_a_warning(hub, export):
    hub(task("wk inc flu hosp"))
    status, said = export("weekly", "--target", "wk inc flu hosp")
    assert status == 0 and "that target is not dengue cases" in said


@pytest.mark.parametrize("first", [-7, -20])
def test_rounds_on_mondays_count_from_the_saturday_before(hub, export, runs, first):
    ids = {"reference_date": None, "origin_date": weeks(-8, 9, shift=2), "target_end_date": weeks(first, 20)}
    folder = hub(task(horizon=required(1, 2), **ids), by="origin_date", end=0)
    assert export("weekly")[0] == 0
    rows = checked_rows(folder).query("horizon == 1")
    assert set(zip(rows.origin_date, rows.target_end_date, strict=True)) == {
        (date(2020, 4, 27), date(2020, 5, 2))
    }


def test_months_may_be_named_by_their_first_day(hub, export, runs):
    days = optional(*(f"2020-{month:02}-01" for month in range(1, 13)))
    folder = hub(
        task(unit="month", reference_date=days, target_end_date=days, horizon=required(0, 1, 2)), end=14
    )
    assert export("monthly")[0] == 0
    first = checked_rows(folder).query("location == 'KOJA' and horizon == 0 and output_type_id == 0.5")
    median = ours(runs, run="monthly").query("location == 'Koja' and horizon == 1 and output_type_id == 0.5")
    assert first.target_end_date.item() == date(2020, 4, 1) and first.value.item() == median.value.item()


def test_each_round_gets_the_newest_origin_of_a_backtest(hub, export, runs):
    folder = hub(task(reference_date=optional("2020-04-04", "2020-04-18")))
    status, said = export("backtest")
    assert status == 0 and "Origins left out" in said
    rows = checked_rows(folder).query("horizon == 0")
    replayed = pd.read_parquet(runs / "backtest/backtest.parquet").query("horizon == 1")
    assert len(rows.merge(replayed, on=["target_end_date", "output_type_id", "value"])) == len(rows) == 2 * 5


@pytest.mark.parametrize(
    ("tasks", "words", "said"),
    [
        ([task(horizon=required(-1, 0, 1))], ["--reference-date", "2020-05-02"], "horizons -1"),
        ([task(horizon=required(1, 30))], [], "horizons 30"),
        ([task(unit="day")], [], "no target that is a count of new cases by week"),
        ([task(units="rate per 100,000")], [], "no target that is a count"),
        ([task("wk inc flu hosp")], [], "none of its targets is dengue cases"),
        ([task("inc a"), task("inc b")], [], "Give --target"),
        ([task()], ["--target", "other"], "Give --target"),
        ([task(), task("peak", target=required("peak"), unit="day")], [], "also requires the target 'peak'"),
        (
            [task(reference_date=weeks(shift=1), target_end_date=weeks(-9, 20, 1))],
            [],
            "Sunday, and this run's on a Saturday",
        ),
        ([task(reference_date=weeks(20, 30))], [], "--reference-date: 2020-09-12"),
        ([task()], ["--reference-date", "2020-04-18"], "closed before the newest count"),
        ([task()], ["--reference-date", "2020-04-26"], "--reference-date: 2020-05-02, 2020-05-09"),
        ([task(reference_date=weeks(-8, -2))], [], "its last round, of 2020-04-04, closed"),
        ([task(location=optional("Kab. Bogor"))], [], "--location OURS=THEIRS"),
        ([task()], ["--location", "Koja=Nowhere"], "the hub has only"),
        ([task(age_group=optional("0-4", "5+"))], [], "splits forecasts by age_group"),
        ([task(outputs={"cdf": quantile()["quantile"]}, location=optional("X"))], [], "output type 'cdf'"),
        ([task(outputs=quantile(value={"type": "double", "maximum": 1}))], [], "allows values"),
        ([task(reference_date=optional("soon"))], [], "tasks.json: cannot be used"),
    ],
)
def test_what_does_not_fit_is_named_and_nothing_is_written(hub, export, tasks, words, said):
    folder = hub(*tasks)
    before = contents(folder)
    status, message = export("weekly", *words)
    assert status == 2 and said in message and contents(folder) == before


@given(st.integers(-6, 6), st.integers(-6, 7), st.integers(-2, 2))
def test_a_horizon_keeps_its_date_and_no_round_gets_counts_from_after_it_closed(shift, end, first):
    ids = {
        "reference_date": weeks(shift=shift),
        "target_end_date": weeks(-8 + first, 30),
        "horizon": optional(first, 5),
    }
    each = Round.model_validate(a_round(task(**ids), end=end))
    _, day = matching.chosen_round([each], each.model_tasks[0].target_metadata[0], NEWEST, WEEK, None)
    assert day + timedelta(end) > NEWEST
    mapped = matching.horizons(each.model_tasks[0], each, day, NEWEST, WEEK)
    assert len(mapped) == 2
    for horizon, (step, end_date) in mapped.items():
        assert end_date == NEWEST + timedelta(7 * step) == day + timedelta(7 * horizon - shift)


@pytest.mark.parametrize("also_weekly", [False, True])
def test_a_monthly_hub_gets_the_month_totals_of_a_weekly_run(hub, export, runs, also_weekly):
    days = optional(*(f"2020-{month:02}-01" for month in range(1, 13)))
    monthly = task(
        "dengue", unit="month", reference_date=days, target_end_date=days, horizon=required(0, 1, 2)
    )
    folder = hub(monthly, *[task(reference_date=days)] * also_weekly, end=28)
    assert export("weekly", *["--target", "dengue"] * also_weekly)[0] == 0
    rows = checked_rows(folder).query("location == 'KOJA' and output_type_id == 0.5")
    totals = ours(runs, "month_totals").query("location == 'Koja' and quantile == 0.5")[:3]
    assert rows.target_end_date.tolist() == totals.first_day.tolist()
    assert rows.value.tolist() == totals.total_cases.tolist()


def test_a_hubs_location_that_is_like_a_formula_is_not_respelled_for_csv(hub, export):
    folder = hub(task(location=optional("-1")))
    status, said = export("weekly", "--location", "Koja=-1", "--format", "csv")
    assert status == 2 and "--format parquet" in said
    assert export("weekly", "--location", "Koja=-1")[0] == 0 and set(checked_rows(folder).location) == {"-1"}
