import io
import json
from datetime import date
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from denguecast import (
    InputError,
    fit_method,
    load_model,
    load_settings,
    make_forecast,
    open_run,
    read_inputs,
    run_scenario,
)
from denguecast.exchange.hubverse.model_output import exported_forecasts, model_output
from denguecast.store import models, tables
from denguecast.store.disk import replace_files
from denguecast.store.history import recall
from denguecast.store.workdir import Workdir
from tests.simulated import weekly_frame, write


def test_a_saved_model_predicts_the_same_and_a_newer_one_is_refused(tmp_path, monkeypatch):
    dataset, path = read_inputs(weekly_frame()), tmp_path / "m.skops"
    results = fit_method(dataset)
    path.write_bytes(models.model_bytes("all", models.compact(results.models["all"])))
    np.testing.assert_allclose(
        load_model(path).predict(dataset.places[0]), results.tables["biting_rate"].biting_rate_svr
    )
    monkeypatch.setattr(models, "MODEL_VERSION", 99)
    path.write_bytes(models.model_bytes("all", models.compact(results.models["all"])))
    monkeypatch.undo()
    with pytest.raises(InputError, match="format version 99.*Upgrade"):
        load_model(path)


def test_missing_values_are_null_and_dates_are_date32():
    weekly = read_inputs(weekly_frame(10).drop(4)).weekly
    table = pq.read_table(io.BytesIO(tables.parquet_bytes("weekly", weekly)))
    assert table["cases"].null_count == 1 and table["week_start"].type == pa.date32()


def test_a_newer_run_or_table_is_refused(tmp_path, monkeypatch):
    write(tmp_path / "run.json", json.dumps({"format_version": 99}))
    with pytest.raises(InputError, match="format version 99"):
        open_run(tmp_path)
    monkeypatch.setattr(tables, "FORMAT_VERSION", 99)
    (tmp_path / "t.parquet").write_bytes(tables.parquet_bytes("weekly", None))
    with pytest.raises(InputError, match="format version 99"):
        tables.read_table(tmp_path / "t.parquet")


@pytest.mark.parametrize("suffix", ["parquet", "csv"])
def test_an_exported_forecast_is_never_replaced(tmp_path, suffix):
    forecast = make_forecast(weekly_frame(60, location="=A")).tables["forecast"]
    for rows in (forecast, forecast.assign(value=-1), forecast.assign(location="B")):
        replace_files(tmp_path, model_output(rows, exported_forecasts(tmp_path, "m"), "m", suffix))
    (exported,) = exported_forecasts(tmp_path, "m").values()
    assert exported.value.tolist() == 2 * forecast.value.tolist()


def test_a_work_folder_of_format_version_1_opens_whole():
    folder = Workdir(Path(__file__).with_name("version_1"))
    (run,) = map(open_run, folder.runs.iterdir())
    stored = {path.stem: run.table(path.stem) for path in run.folder.glob("*.parquet")}
    assert len(stored) == 20 and len(stored["forecast"]) == 12 * 23
    dataset = read_inputs(folder.raw("cases"), settings=load_settings(folder.root / "denguecast.toml"))
    model = load_model(folder.models / run.folder.name / run.manifest["models"]["Simulated"])
    np.testing.assert_allclose(model.predict(dataset.places[0]), stored["biting_rate"].biting_rate_svr)
    assert run_scenario(run, alpha=0.5).averted[0] > 0
    assert len(recall(folder, dataset.weekly, dataset.record, date(2019, 3, 4)).runs) == 1


def test_a_model_of_format_version_2_predicts_as_its_version_1_does():
    folder = Workdir(Path(__file__).with_name("version_1"))
    dataset = read_inputs(folder.raw("cases"), settings=load_settings(folder.root / "denguecast.toml"))
    stored = open_run(next(folder.runs.iterdir())).table("biting_rate").biting_rate_svr
    model = load_model(Path(__file__).with_name("version_2") / "Simulated.skops")
    np.testing.assert_allclose(model.predict(dataset.places[0]), stored)
