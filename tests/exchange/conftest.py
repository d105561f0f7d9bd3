import json

import pandas as pd
import pytest

from denguecast import Settings, make_forecast, read_inputs, run_backtest
from denguecast.store.tables import parquet_bytes
from tests.simulated import weekly_frame

PLACES = ("Kota Bogor", "Koja", "007")


def store(folder, results, period):
    """The tables that an export reads, as a run has them, without the seconds that Prefect takes."""
    folder.mkdir(parents=True)
    names = [
        name
        for name in ("forecast", "outlook", "forecast_samples", "backtest", "channel", "month_totals")
        if name in results.tables
    ]
    for name in names:
        (folder / f"{name}.parquet").write_bytes(parquet_bytes(name, results.tables[name], period=period))
    manifest = {
        "format_version": 1,
        "period": period.name,
        "packages": {"denguecast": "0.3.0"},
        "settings": Settings().model_dump(mode="json"),
        "files": dict.fromkeys(f"{name}.parquet" for name in names),
    }
    (folder / "run.json").write_text(json.dumps(manifest))


@pytest.fixture(scope="session")
def runs(tmp_path_factory):
    """Work folders: `weekly` ends on Saturday 2020-04-25, `later` two weeks on, `monthly` in 2020-03."""
    root, settings = tmp_path_factory.mktemp("runs"), Settings(total=True, forecast={"paths": 200})
    frame = pd.concat(
        weekly_frame(174, 30 * n, start="2017-01-08", location=name)[["location", "week_start", "cases"]]
        for n, name in enumerate(PLACES, 1)
    )
    months = (
        frame.groupby(["location", frame.week_start.dt.strftime("%Y-%m").rename("month")])
        .cases.sum()
        .reset_index()
    )
    frames = {"weekly": frame[frame.index < 172], "later": frame, "monthly": months[months.month < "2020-04"]}
    for name, cases in frames.items():
        dataset = read_inputs(cases, settings=settings)
        store(root / name / "data/processed/latest", make_forecast(dataset, settings), dataset.period)
    dataset = read_inputs(frames["weekly"].query("location == 'Koja'"))
    store(root / "backtest", run_backtest(dataset, pd.Timestamp("2020-03-22").date()), dataset.period)
    return root


@pytest.fixture
def export(cli, runs, tmp_path):
    def run(name, *words):
        source = "--backtest" if name == "backtest" else "--workdir"
        status, output, errors = cli("export", source, runs / name, "--hub", tmp_path, *words)
        return status, " ".join((output + errors).split())

    return run
