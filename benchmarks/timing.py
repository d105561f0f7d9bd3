"""Timing whole commands, for the speed benchmarks."""

import os
import statistics
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

DENGUECAST = Path(sys.executable).with_name("denguecast")


def measure(*words: object, environment: dict[str, str] | None = None) -> tuple[float, float]:
    """Seconds, and the peak megabytes of the largest process."""
    began, peak = time.perf_counter(), 0
    with subprocess.Popen(
        list(map(str, words)),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | (environment or {}),
    ) as process:
        while True:
            try:
                status = process.wait(0.2)
                break
            except subprocess.TimeoutExpired:
                with suppress(psutil.Error):
                    main = psutil.Process(process.pid)
                    peak = max(peak, *(p.memory_info().rss for p in [main, *main.children(recursive=True)]))
    if status:
        raise SystemExit(f"exit status {status}: {words}")
    return time.perf_counter() - began, peak / 2**20


def seconds(*words: object) -> float:
    """The median of five runs of a short command."""
    times = []
    for _ in range(5):
        began = time.perf_counter()
        subprocess.run(list(map(str, words)), check=True, capture_output=True)
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def report(work: str, ratio: float, target: float, unit: str = "x") -> None:
    print(
        f"{work:58} {ratio:7.2f}{unit}  target {target:g}{unit}  {'met' if ratio <= target else 'MISSED'}",
        flush=True,
    )
