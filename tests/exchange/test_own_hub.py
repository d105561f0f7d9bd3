import json
import shutil
from datetime import date
from pathlib import Path

import hubdata
import pandas as pd
import pytest
from hubdata.create_target_data_schema import TargetType

from denguecast.exchange.hubverse import model_output as layout
from denguecast.exchange.hubverse.month_totals import whole_months
from denguecast.store.tables import parquet_bytes, read_table
from tests.exchange.hub_rules import check_config, checked_rows, config


def target_data(hub, kind):
    return hubdata.connect_target_data(hub, kind).to_table().to_pandas()


@pytest.mark.parametrize("suffix", ["parquet", "csv"])
def test_an_export_is_a_whole_hub_with_the_outlook_and_samples(export, runs, tmp_path, suffix):
    assert export("weekly", "--format", suffix)[0] == 0
    check_config(tmp_path)
    rows = checked_rows(tmp_path).query("target == 'weekly_cases'")
    run = runs / "weekly/data/processed/latest"
    published = pd.concat(pd.read_parquet(run / f"{name}.parquet") for name in ("forecast", "outlook"))
    assert (
        len(rows.merge(published)) == len(published) == (rows.output_type == "quantile").sum() == 4 * 26 * 23
    )
    paths = rows[rows.output_type == "sample"].pivot(
        index=["output_type_id", "horizon"], columns="location", values="value"
    )
    assert len(paths) == 100 * 12 and paths.pop("Total").tolist() == paths.sum(axis=1).tolist()
    series = target_data(tmp_path, TargetType.TIME_SERIES).query("target == 'weekly_cases'")
    assert len(series) == 4 * 172 and series.target_end_date.max() == date(2020, 4, 25)
    assert target_data(tmp_path, TargetType.ORACLE_OUTPUT).empty


def test_a_hub_grows_by_weeks_and_months_and_scores_its_earlier_forecasts(export, runs, tmp_path):
    export("weekly")
    first = {path: path.read_bytes() for path in tmp_path.glob("model-output/*/*")}
    admin = config(tmp_path, "admin") | {
        "name": "Our hub",
        "contact": {"name": "Surveillance", "email": "dbd@example.org"},
    }
    (tmp_path / "hub-config/admin.json").write_text(json.dumps(admin))
    assert [
        export(*words)[0] for words in (["later"], ["monthly"], ["backtest", "--team", "past"], ["weekly"])
    ] == [0] * 4
    check_config(tmp_path)
    rows = checked_rows(tmp_path)
    assert config(tmp_path, "admin") == admin and all(path.read_bytes() == old for path, old in first.items())
    next_months = rows.query("target == 'monthly_cases' and horizon == 1")
    assert set(next_months.target_end_date) == {date(2020, 4, 30), date(2020, 5, 31), date(2020, 6, 30)}
    oracle = target_data(tmp_path, TargetType.ORACLE_OUTPUT).query(
        "location == 'Koja' and output_type == 'quantile' and target == 'weekly_cases'"
    )
    truth = (
        pd.read_parquet(runs / "later/data/processed/latest/channel.parquet")
        .query("location == 'Koja'")
        .cases.dropna()
    )
    assert oracle.oracle_value.tolist() == truth[-len(oracle) :].tolist() and len(oracle) >= 5


def test_a_run_and_a_hub_of_the_first_release_become_a_whole_hub(cli, tmp_path):
    (run,) = (Path(__file__).parents[1] / "store/version_1/data/processed/runs").iterdir()
    old = tmp_path / "hub/model-output/old-sir_uv/2019-03-02-old-sir_uv.parquet"
    old.parent.mkdir(parents=True)
    old.write_bytes((run / "forecast.parquet").read_bytes())
    (tmp_path / "hub/hub-config").mkdir()
    (tmp_path / "hub/hub-config/admin.json").write_text('{"name": "denguecast", "maintainer": ""}')
    (tmp_path / "hub/hub-config/model-metadata-schema.json").write_text('{"type": "object"}')
    (tmp_path / "data/processed").mkdir(parents=True)
    (tmp_path / "data/processed/latest").symlink_to(run)
    assert cli("export", "--workdir", tmp_path, "--hub", tmp_path / "hub")[0] == 0
    check_config(tmp_path / "hub")
    assert checked_rows(tmp_path / "hub").groupby("model_id").size().tolist() == [12 * 123, 12 * 23]


def test_choices_for_another_hub_are_refused_for_a_new_folder(export, tmp_path):
    status, said = export("weekly", "--target", "inc case")
    assert status == 2 and "someone else's hub" in said and not list(tmp_path.iterdir())


def test_an_edited_tasks_file_is_never_rewritten_until_it_is_deleted(export, tmp_path):
    assert export("weekly")[0] == 0
    path, tasks = tmp_path / "hub-config/tasks.json", config(tmp_path, "tasks")
    tasks["rounds"][0]["round_name"] = "Ours"
    path.write_text(json.dumps(tasks))
    status, said = export("later")
    assert status == 2 and "has been edited" in said and config(tmp_path, "tasks") == tasks
    path.unlink()
    assert export("later")[0] == 0 and checked_rows(tmp_path).reference_date.nunique() == 2


def test_an_edit_that_breaks_the_tasks_file_is_refused_and_kept(export, tmp_path):
    assert export("weekly")[0] == 0
    path = tmp_path / "hub-config/tasks.json"
    path.write_text(edited := path.read_text().replace('"rounds": [', '"rounds": [,'))
    status, said = export("later")
    assert status == 2 and "tasks.json" in said and path.read_text() == edited


def test_month_totals_are_the_monthly_target_and_are_scored_once_the_month_is_whole(export, runs, tmp_path):
    assert export("weekly")[0] == 0
    rows = checked_rows(tmp_path).query("target == 'monthly_cases' and location == 'Koja'")
    totals = pd.read_parquet(runs / "weekly/data/processed/latest/month_totals.parquet")
    assert rows.value.tolist() == totals.query("location == 'Koja'").total_cases.tolist()
    assert dict(zip(rows.horizon, rows.target_end_date.astype(str), strict=True)) == {
        0: "2020-04-30",
        1: "2020-05-31",
        2: "2020-06-30",
        3: "2020-07-31",
    }
    assert config(tmp_path, "tasks")["rounds"][0]["submissions_due"]["end"] == 7
    assert export("later")[0] == 0
    oracle = target_data(tmp_path, TargetType.ORACLE_OUTPUT)
    (april,) = oracle.query("target == 'monthly_cases' and location == 'Koja'").itertuples()
    weeks = pd.read_parquet(runs / "later/data/processed/latest/channel.parquet").query("location == 'Koja'")
    # The weeks from Sunday 29 March to Saturday 2 May.
    expected = weeks.cases.dropna()[-6:-1] @ [4 / 7, 1, 1, 1, 5 / 7]
    assert (april.target_end_date, april.oracle_value) == (date(2020, 4, 30), round(expected))


@pytest.mark.parametrize(
    ("starts", "expected"),
    [
        (pd.date_range("2019-12-29", "2020-04-05", freq="7D").drop("2020-02-09"), {1: 31, 3: 31}),
        (
            pd.date_range("2019-11-26", periods=5, freq="7D").union(
                pd.date_range("2020-01-01", periods=5, freq="7D")
            ),
            {12: 30, 1: 31},
        ),
    ],
    ids=["a week is missing", "weeks restart in January"],
)
def test_only_whole_months_are_added_up(starts, expected):
    weeks = pd.DataFrame({"location": "A", "target_end_date": starts + pd.Timedelta(days=6), "cases": 7.0})
    months = whole_months(weeks)
    assert dict(zip(months.target_end_date.dt.month, months.cases, strict=True)) == expected


@pytest.mark.parametrize("is_old_hub", [False, True])
def test_a_name_like_a_formula_has_one_spelling_in_a_hub(cli, runs, tmp_path, monkeypatch, is_old_hub):
    hub = tmp_path / "hub"
    for name in ("weekly", "later"):
        for path in shutil.copytree(runs / name, tmp_path / name).rglob("*.parquet"):
            path.write_bytes(parquet_bytes(path.stem, read_table(path).replace({"location": {"Koja": "=x"}})))

    def export(name, suffix):
        assert cli("export", "--workdir", tmp_path / name, "--hub", hub, "--format", suffix)[0] == 0
        return checked_rows(hub)

    with monkeypatch.context() as patch:
        if is_old_hub:
            patch.setattr(layout, "inert", lambda name: name)
        first = export("weekly", "parquet")
    assert ("=x" in set(first.location)) == is_old_hub
    rows = export("later", "csv")
    assert len(rows) == len(export("weekly", "csv")) == 2 * len(first)
    assert rows[rows.reference_date == date(2020, 4, 25)].value.tolist() == first.value.tolist()
    for table in (rows, *(target_data(hub, kind) for kind in TargetType)):
        assert set(table.location) == {"'=x", "007", "Kota Bogor", "Total"}
    assert not target_data(hub, TargetType.TIME_SERIES).iloc[:, :3].duplicated().any()
