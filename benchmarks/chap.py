"""CHAP's own evaluation of denguecast, beside its built-in baselines, by week and by month.

CHAP is the `chap` command of an environment of its own, with uv beside it. It installs the model from a
clone of this repository's last commit, with nothing of ours on PATH. DATA has `sites/jakarta.csv` and
`panel/indonesia_monthly.csv`.
"""

import argparse
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pandas as pd

BASELINES = ("builtin:seasonal_median", "builtin:persistence")
COLUMNS = {"cases": "disease_cases", "rainfall_mm": "rainfall", "temperature_c": "mean_temperature"}
# Periods ahead, origins, and periods between origins.
BACKTESTS = {"weekly": (12, 26, 6), "monthly": (6, 16, 3)}


def weekly(data: Path) -> pd.DataFrame:
    """CHAP fails on Sunday weeks, so each week is labelled a day later."""
    table = pd.read_csv(data / "sites/jakarta.csv", parse_dates=["week_start"])
    weeks = (table.week_start + pd.Timedelta(days=1)).dt.to_period("W")
    return table.assign(time_period=weeks.astype(str), location="Jakarta")


def monthly(data: Path) -> pd.DataFrame:
    table = pd.read_csv(data / "panel/indonesia_monthly.csv")
    return table.assign(time_period=table.month_start.str[:7])


def main(chap: Path, data: Path, scratch: Path) -> None:
    path = os.pathsep.join([str(chap.parent), os.defpath])
    if shutil.which("denguecast", path=path):
        raise SystemExit(f"{chap.parent} must not have denguecast.")
    environment = {k: v for k, v in os.environ.items() if k not in ("VIRTUAL_ENV", "PYTHONPATH")} | {
        "PATH": path
    }

    def run(*words: object) -> None:
        done = subprocess.run(
            list(map(str, words)), cwd=scratch, env=environment, capture_output=True, text=True
        )
        if done.returncode:
            raise SystemExit(f"{words}\n{done.stderr[-3000:]}")

    run("git", "clone", Path(__file__).resolve().parents[1], "denguecast")
    for name, table in (("weekly", weekly(data)), ("monthly", monthly(data))):
        table = table.rename(columns=COLUMNS)[["time_period", "location", *COLUMNS.values()]]
        table.to_csv(scratch / f"{name}.csv", index=False)
        backtest = [
            f"--backtest-params.{option}={value}"
            for option, value in zip(("n-periods", "n-splits", "stride"), BACKTESTS[name], strict=True)
        ]
        rows = {}
        for model in ("denguecast", *BASELINES):
            source = model if model in BASELINES else scratch / model
            run(chap, "eval", source, f"{name}.csv", "eval.nc", *backtest)
            run(chap, "export-metrics", "--input-files", "eval.nc", "--output-file", "metrics.csv")
            rows[model] = pd.read_csv(scratch / "metrics.csv").iloc[0].filter(regex="^(crps|mae|coverage)")
        print(
            f"{name}, out-of-time",
            pd.DataFrame(rows).T.astype(float).round(3).to_string(),
            sep="\n",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chap", type=Path, metavar="CHAP")
    parser.add_argument("data", type=Path, metavar="DATA")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        main(arguments.chap.absolute(), arguments.data, Path(folder))
