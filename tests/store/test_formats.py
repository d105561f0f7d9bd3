import io
import json

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from denguecast import InputError, fit_method, load_model, make_forecast, open_run, read_inputs
from denguecast.store import models, tables
from denguecast.store.disk import replace_files
from denguecast.store.hub import exported_forecasts, model_output
from tests.simulated import weekly_frame, write


def test_a_saved_model_predicts_the_same_and_a_newer_one_is_refused(tmp_path, monkeypatch):
    dataset, path = read_inputs(weekly_frame()), tmp_path / "m.skops"
    results = fit_method(dataset)
    path.write_bytes(models.model_bytes("all", results.models["all"]))
    np.testing.assert_allclose(
        load_model(path).predict(dataset.places[0]), results.tables["biting_rate"].biting_rate_svr
    )
    monkeypatch.setattr(models, "FORMAT_VERSION", 99)
    path.write_bytes(models.model_bytes("all", results.models["all"]))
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
