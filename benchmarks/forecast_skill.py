"""Out-of-time skill and time of the default forecaster on a folder of sites, beside AutoARIMA.

The folder has `sites.csv` (site, population, backtest_start) and a `<site>.csv` of weekly cases and
climate for each. SCORER is a script that prints JSON scores on its last line when called as
`SCORER FORECASTS.parquet TRUTH.csv --start DATE`.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from datetime import date
from pathlib import Path

import pandas as pd
from scipy.stats import gmean

import denguecast


def output(*words: object) -> str:
    return subprocess.run(
        list(map(str, words)), check=True, capture_output=True, text=True
    ).stdout.splitlines()[-1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sites", type=Path)
    parser.add_argument("scorer", type=Path)
    parser.add_argument("--peer-python", help="a Python with statsforecast; without it AutoARIMA is not run")
    parser.add_argument("--forecaster", default="sir_uv")
    arguments = parser.parse_args()
    settings = denguecast.Settings(forecast={"forecaster": arguments.forecaster})
    rows = {}
    with tempfile.TemporaryDirectory() as scratch:
        forecasts, peer = Path(scratch, "forecasts.parquet"), Path(scratch, "peer.csv")
        for site, population, start in pd.read_csv(arguments.sites / "sites.csv").itertuples(index=False):
            truth = arguments.sites / f"{site}.csv"
            scoring = (sys.executable, arguments.scorer, forecasts, truth, "--start", start)
            began = time.perf_counter()
            dataset = denguecast.read_inputs(truth, population=population)
            results = denguecast.run_backtest(dataset, date.fromisoformat(start), settings)
            results.tables["backtest"].to_parquet(forecasts)
            rows[site] = {"seconds": time.perf_counter() - began} | json.loads(output(*scoring))
            if arguments.peer_python:
                seconds = output(
                    arguments.peer_python, Path(__file__).with_name("autoarima.py"), truth, start, peer
                )
                pd.read_csv(peer).assign(location=site, output_type="quantile").to_parquet(forecasts)
                rows[site] |= {
                    "arima_seconds": float(seconds),
                    "arima_wis": json.loads(output(*scoring))["relative_wis"],
                }
    table = pd.DataFrame(rows).T
    print(table.round(3).to_string())
    print(f"geometric mean relative WIS {gmean(table.relative_wis):.3f}")
    print(f"mean 90% coverage {table.coverage_90.mean():.3f}")
    if arguments.peer_python:
        print(f"AutoARIMA {gmean(table.arima_wis):.3f}")
        print(f"time ratio {table.seconds.sum() / table.arima_seconds.sum():.2f}")


if __name__ == "__main__":
    main()
