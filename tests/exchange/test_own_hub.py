import json
from datetime import date
from pathlib import Path

import hubdata
import pandas as pd
import pytest
from hubdata.create_target_data_schema import TargetType

from tests.exchange.hub_rules import check_config, checked_rows, config


def target_data(hub, kind):
    return hubdata.connect_target_data(hub, kind).to_table().to_pandas()


@pytest.mark.parametrize("suffix", ["parquet", "csv"])
def test_an_export_is_a_whole_hub_with_the_outlook_and_samples(export, runs, tmp_path, suffix):
    assert export("weekly", "--format", suffix)[0] == 0
    check_config(tmp_path)
    rows = checked_rows(tmp_path)
    run = runs / "weekly/data/processed/latest"
    published = pd.concat(pd.read_parquet(run / f"{name}.parquet") for name in ("forecast", "outlook"))
    assert (
        len(rows.merge(published)) == len(published) == (rows.output_type == "quantile").sum() == 4 * 26 * 23
    )
    paths = rows[rows.output_type == "sample"].pivot(
        index=["output_type_id", "horizon"], columns="location", values="value"
    )
    assert len(paths) == 100 * 12 and paths.pop("Total").tolist() == paths.sum(axis=1).tolist()
    series = target_data(tmp_path, TargetType.TIME_SERIES)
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
    assert set(rows.query("target == 'monthly_cases' and horizon == 1").target_end_date) == {
        date(2020, 4, 30)
    }
    oracle = target_data(tmp_path, TargetType.ORACLE_OUTPUT).query(
        "location == 'Koja' and output_type == 'quantile'"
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
