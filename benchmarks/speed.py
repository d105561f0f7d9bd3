"""The time and memory of `denguecast run`, as ratios measured in one go.

The one argument is a folder with `cases_province.csv`, `cases_kecamatan.csv` and `bmkg_kemayoran/`.
Beside it is `panel/indonesia_monthly.csv`. The larger inputs are simulated.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter
from timing import DENGUECAST, measure, report

from denguecast import Settings, open_run
from denguecast.text.language import Language
from denguecast.time.periods import inner_columns
from denguecast.view.overview import overview_of
from denguecast.view.report import report_of

EMPTY_FLOW = "from prefect import flow\nflow(name='empty')(lambda: None)()"


def simulated(locations: int, weeks: int, has_own_climate: bool) -> pd.DataFrame:
    """Seasonal counts of very different sizes, in provinces of about 15 locations."""
    rng, phase = np.random.default_rng(0), 2 * np.pi * np.arange(weeks) / 52.18
    parts = []
    for number in range(locations):
        drift = np.convolve(rng.normal(0, 0.07, weeks + 29), np.ones(30), "valid")
        part = {
            "location": f"simulated {number}",
            "parent": f"simulated province {number // 15}",
            "week_start": pd.date_range(end="2024-12-22", periods=weeks, freq="7D"),
            "cases": rng.poisson(rng.lognormal(2, 1.2) * np.exp(0.8 * np.sin(phase - 1) + drift)),
        }
        climate = {
            "rainfall_mm": rng.gamma(4, 10 * (1.2 + np.sin(phase))).round(1),
            "temperature_c": (28 - np.cos(phase) + rng.normal(0, 0.4, weeks)).round(1),
            "humidity_pct": (76 + 5 * np.sin(phase) + rng.normal(0, 2, weeks)).round(1),
        }
        parts.append(pd.DataFrame(part | climate if has_own_climate else part))
    return pd.concat(parts)


def simulated_stations(folder: Path, stations: int) -> Path:
    """A workbook a month for ten years, in BMKG's layout."""
    folder.mkdir()
    rng = np.random.default_rng(0)
    for station in range(stations):
        for month in pd.period_range("2015-01", "2024-12", freq="M"):
            with xlsxwriter.Workbook(folder / f"{station}-{month}.xlsx") as book:
                sheet = book.add_worksheet()
                sheet.write_row(0, 1, ["ID WMO", f":  {station}"])
                sheet.write_row(7, 0, ["TANGGAL", "TAVG", "RH_AVG", "RR"])
                for row, day in enumerate(pd.date_range(month.start_time, month.end_time), 8):
                    sheet.write_row(
                        row, 0, [f"{day:%d-%m-%Y}", rng.normal(28), rng.normal(76, 4), rng.exponential(6)]
                    )
    return folder


def simulated_office() -> pd.DataFrame:
    """Fifteen small places, by month for five years."""
    rng, months = np.random.default_rng(0), pd.period_range("2020-01", "2024-12", freq="M")
    season = np.exp(0.6 * np.cos(2 * np.pi * months.month / 12))
    return pd.concat(
        pd.DataFrame(
            {"location": f"simulated {n}", "month": months, "cases": rng.poisson((1 + n % 5) * season)}
        )
        for n in range(15)
    )


def word_seconds(workdir: Path) -> float:
    """Working out and writing the Word report of a folder's latest run."""
    run = open_run(workdir / "data/processed/latest")
    t, names = Language(period=run.period), ("weekly", "indicators", "forecast", "month_totals")
    tables, view = {name: inner_columns(run.table(name)) for name in names}, overview_of(run, t)
    began = time.perf_counter()
    from denguecast.outputs.word import word_report

    word_report(report_of(tables, run.manifest, view, Settings(), t), t)
    return time.perf_counter() - began


def main(jakarta: Path, scratch: Path) -> None:
    prefect = {
        "PREFECT_HOME": str(scratch / "prefect"),
        "DO_NOT_TRACK": "1",
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    }
    prefect["PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS"] = "180"
    # Both Prefect and denguecast start more slowly the first time, when they make their database.
    first, empty = (measure(sys.executable, "-c", EMPTY_FLOW, environment=prefect)[0] for _ in range(2))
    print(f"empty flow: {first:.1f} s the first time, then {empty:.1f} s")

    def run(name: str, cases: Path | pd.DataFrame, *more: object) -> tuple[float, float]:
        if isinstance(cases, pd.DataFrame):
            cases.to_csv(scratch / f"{name}.csv", index=False)
            cases = scratch / f"{name}.csv"
        seconds, megabytes = measure(
            DENGUECAST, "run", "--workdir", scratch / name, "--cases", cases, *more, environment=prefect
        )
        print(f"{name}: {seconds:.1f} s, {megabytes:.0f} MB", flush=True)
        return seconds, megabytes

    station, province = ("--climate", jakarta / "bmkg_kemayoran"), jakarta / "cases_province.csv"
    for name, reference in (("province, first start", first), ("province", empty)):
        report(
            f"{name} / empty flow",
            run(name, province, *station, "--population", 10_600_000)[0] / reference,
            1.3,
        )
    districts = run("districts", jakarta / "cases_kecamatan.csv", *station)[0]
    report("44 districts / empty flow", districts / empty, 2.5)
    report(
        "their report.html",
        (scratch / "districts/data/processed/latest/report.html").stat().st_size / 1e6,
        5,
        " MB",
    )
    office = run("office", simulated_office())[0]
    report("15 small places by month / empty flow", office / empty, 1.5)
    for name, seconds in (("office", office), ("districts", districts)):
        report(f"the Word report's share of the run: {name}", word_seconds(scratch / name) / seconds, 0.1, "")
    country = run("country", jakarta.parent / "panel/indonesia_monthly.csv", "--lang", "id")[0]
    report("34 provinces by month / empty flow", country / empty, 3)
    for name, more in (("one station", station), ("own climate", ())):
        seconds, megabytes = run(name, simulated(514, 522, not more), *more)
        report(f"514 locations, {name} / 44 districts", seconds / districts, 13)
        report(f"514 locations, {name} / empty flow", seconds / empty, 15)
        report("their largest process", megabytes / 1024, 2, " GB")
    weeks = [run(f"{n} weeks", simulated(1, n, True)) for n in (400, 4000)]
    files = [
        run(f"{120 * n} files", province, "--climate", simulated_stations(scratch / f"bmkg{n}", n))
        for n in (1, 10)
    ]
    for name, (small, large) in (("weeks", weeks), ("climate files", files)):
        report(f"ten times the {name}: time", large[0] / small[0], 15)
        report(f"ten times the {name}: memory", large[1] / small[1], 15)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]), Path(folder))
