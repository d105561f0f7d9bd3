"""Replay a year of Mondays through `denguecast run --as-of` in one work folder.

Usage: replay.py FIRST_MONDAY [the inputs of `run`]. All runs share one Prefect server.
"""

import sys
import tempfile
import time
from contextlib import redirect_stderr, redirect_stdout
from datetime import date, timedelta
from io import StringIO
from pathlib import Path

import pandas as pd

from denguecast import open_run
from flows import cli
from flows.server import prefect_server


def main(first: date, inputs: list[str]) -> int:
    failures, began = 0, time.perf_counter()
    with tempfile.TemporaryDirectory() as workdir, prefect_server() as wait_for_server:
        wait_for_server()
        for day in (first + timedelta(weeks=week) for week in range(52)):
            with redirect_stdout(StringIO()), redirect_stderr(StringIO()) as errors:
                status = cli.main(["run", *inputs, "--as-of", str(day), "--workdir", workdir])
            if status:
                failures += 1
                print(day, "failed:", errors.getvalue())
        processed = Path(workdir, "data", "processed")
        issued = pd.concat(map(pd.read_parquet, processed.glob("runs/*/issued_alerts.parquet")))
        repeats = issued.duplicated(["location", "reference_date", "horizon"]).sum()
        scores = open_run(processed / "latest").table("issued_scores")
    print(f"52 runs in {time.perf_counter() - began:.0f} s, {failures} failed")
    print(f"{issued.reference_date.nunique()} weeks issued, {repeats} repeats")
    print(f"{len(scores)} issued forecasts scored, {scores.coverage_90.mean():.0%} in their 90% range")
    return 1 if failures or repeats else 0


if __name__ == "__main__":
    sys.exit(main(date.fromisoformat(sys.argv[1]), sys.argv[2:]))
