import json
import subprocess
import sys
from datetime import date

import pandas as pd
import pytest

from denguecast import InputError, read_inputs, run_backtest
from tests.simulated import weekly_frame, write


@pytest.mark.usefixtures("prefect_api")
def test_the_backtest_command_scores_every_forecaster_and_exports_a_hub(installed, cli, tmp_path):
    cases, out = write(tmp_path / "c.csv", weekly_frame(150, location="=1+1")), tmp_path / "out"
    done = installed(
        "backtest",
        "--cases",
        cases,
        "--start",
        "2020-09-01",
        "--out",
        out,
        "--horizon",
        14,
        "--workdir",
        tmp_path,
    )
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    forecasts = pd.read_parquet(out / "backtest.parquet")
    assert forecasts.reference_date.min() == date(2020, 9, 12) and len(forecasts) == 11 * 14 * 23
    assert pd.read_parquet(out / "scores.parquet").forecaster.nunique() == 7
    assert (out / "plots/skill.png").exists()

    assert cli("export", "--backtest", out, "--hub", tmp_path / "hub", "--format", "csv")[0] == 0
    exported = pd.read_csv(tmp_path / "hub/model-output/denguecast-sir_uv/2020-09-12-denguecast-sir_uv.csv")
    assert list(exported) == list(forecasts) and set(exported.location) == {"'=1+1"}
    assert exported.value.tolist() == forecasts.value[: 14 * 23].tolist()


def test_a_start_with_nothing_to_score_is_refused():
    with pytest.raises(InputError, match="--start 2025-01-01.*no later than 2021-10-24"):
        run_backtest(weekly_frame(), date(2025, 1, 1))


def test_jakarta_meets_its_target_by_the_independent_scorer(shared, tmp_path):
    truth = shared / "data/sites/jakarta.csv"
    tables = run_backtest(read_inputs(truth, population=10_600_000), date(2021, 1, 3)).tables
    tables["backtest"].to_parquet(tmp_path / "b.parquet")
    words = [shared / "tools/score_forecasts.py", tmp_path / "b.parquet", truth, "--start", "2021-01-03"]
    scored = json.loads(subprocess.check_output([sys.executable, *words], text=True).splitlines()[-1])
    assert scored["relative_wis"] <= 0.65 and 0.85 <= scored["coverage_90"] <= 0.95
    ours = tables["scores"].query("forecaster == 'sir_uv'").relative_wis.mean()
    assert ours == pytest.approx(scored["relative_wis"], abs=0.01)
