"""Forecasts and alerts from the counts as they were known on the day, beside those from final counts.

The argument is the data folder. `versions/counts.parquet` there has `set`, `location`, `week_start`,
`reported_by` and `cases`, and `versions/origins.csv` has `set`, `location` (or "all") and `day`.
"""

import argparse
import tempfile
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits
from timing import DENGUECAST, measure, report

import denguecast
from denguecast.evaluation.scores import measures

KEYS, WEEKS = ["location", "week_start"], 4


def newest(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.sort_values("reported_by").drop_duplicates(KEYS, keep="last").drop(columns="reported_by")


def scored_day(rows: pd.DataFrame, day: pd.Timestamp) -> pd.DataFrame:
    """Every way of forecasting on one day, and the flat line on final counts."""
    known, final = rows[rows.reported_by <= day], newest(rows)
    cut = final[final.week_start <= known.week_start.max()]
    truth = final.assign(target_end_date=final.week_start + pd.Timedelta(days=6))
    truth = truth.set_index(["location", "target_end_date"]).cases
    names = list(rows.location.unique())
    ways = {
        "versions": (known, None, "sir_uv"),
        "first run": (newest(known), None, "sir_uv"),
        "final counts": (cut, None, "sir_uv"),
        "flat": (cut, 0, "flat"),
    }
    found = {}
    for way, (table, answer, forecaster) in ways.items():
        groups = {"Group": names} if len(names) > 1 else {}
        settings = denguecast.Settings(groups=groups, reporting={"complete_after_weeks": answer})
        with threadpool_limits(1):
            results = denguecast.make_forecast(table, settings, horizon=WEEKS, forecaster=forecaster)
        forecast = results.tables["forecast"].query("location != 'Group'")
        cube = forecast.pivot(
            index=["location", "target_end_date", "horizon"], columns="output_type_id", values="value"
        )
        observed = truth.reindex(cube.index.droplevel("horizon")).to_numpy(float)
        found[way] = pd.DataFrame(measures(cube.to_numpy(), observed), cube.index)[np.isfinite(observed)]
    return pd.concat(found, names=["way"]).reset_index()


def forecasts(counts: pd.DataFrame, origins: pd.DataFrame) -> pd.DataFrame:
    """Relative WIS, as a geometric mean over a set's places. A group's members are scored together."""
    with ProcessPoolExecutor() as pool:
        jobs = {
            (name, place, day): pool.submit(scored_day, rows_of(counts, name, place), day)
            for name, place, day in origins.itertuples(index=False)
        }
        rows = pd.concat(
            {key: job.result() for key, job in jobs.items()}, names=["set", "place", "day", None]
        )
    means = rows.groupby(["way", "set", "place", "horizon"])[["wis", "coverage_90"]].mean()
    ratios = (means.wis / means.wis["flat"]).groupby(["way", "set", "place"]).mean()
    relative = np.exp(np.log(ratios).groupby(["way", "set"]).mean())
    held = means.coverage_90.groupby(["way", "set"]).mean()
    return (relative.map("{:.2f}".format) + held.map(" ({:.0%})".format)).drop("flat").unstack("way")


def rows_of(counts: pd.DataFrame, name: str, place: str) -> pd.DataFrame:
    return counts[(counts.set == name) & ((counts.location == place) | (place == "all"))].drop(columns="set")


def alert_rates(rows: pd.DataFrame, start: date) -> pd.DataFrame:
    """The worst weeks are the top tenth. It is quiet while nine weeks stay within the lower three fifths."""
    cases = newest(rows).set_index("week_start").cases.sort_index()[str(start) :]
    is_up = {}
    for way, table in (("live", rows), ("final counts", newest(rows))):
        with threadpool_limits(1):
            alerts = denguecast.run_backtest(table, start).tables["alerts"].query("horizon <= 8")
        origin = alerts.reference_date - pd.Timedelta(days=6)
        is_up[way] = alerts.level.isin(["warning", "alarm"]).groupby(origin).any()
    both = pd.DataFrame(is_up).dropna().astype(float)
    worst = cases.index[cases >= cases.quantile(0.9)] - pd.Timedelta(weeks=4)
    quiet = cases.index[cases[::-1].rolling(9, min_periods=1).max()[::-1] <= cases.quantile(0.6)]
    weeks = {"four weeks before the worst": worst, "in quiet times": quiet}
    return pd.concat(
        {name: both.reindex(index).dropna() for name, index in weeks.items()}, names=["when", None]
    )


def alerts(counts: pd.DataFrame) -> pd.DataFrame:
    states = counts[counts.set == "states"].drop(columns="set")
    with ProcessPoolExecutor() as pool:
        jobs = [
            pool.submit(alert_rates, rows, rows.reported_by.min().date())
            for _, rows in states.groupby("location")
        ]
        rates = pd.concat(job.result() for job in jobs).groupby("when")
    return rates.mean().assign(origins=rates.size()).round(3)


def cost(data: Path, scratch: Path) -> None:
    """Jakarta's districts, without and with a year of weekly versions whose delays are simulated."""
    weekly = denguecast.read_inputs(data / "jakarta/cases_kecamatan.csv").weekly.dropna(subset="cases")
    weekly, shares = weekly[[*KEYS, "cases"]], np.diff([0, 0.3, 0.6, 0.8, 0.9, 0.95, 1])
    arrived = np.random.default_rng(0).multinomial(weekly.cases.astype(int), shares).cumsum(axis=1)
    rows = pd.concat(
        weekly.assign(cases=arrived[:, age], reported_by=weekly.week_start + pd.Timedelta(weeks=age + 1))
        for age in range(len(shares))
    )
    today = weekly.week_start.max() + pd.Timedelta(weeks=1)
    rows = rows.assign(reported_by=rows.reported_by.clip(lower=today - pd.Timedelta(weeks=52)))
    rows = rows[rows.reported_by <= today].drop_duplicates([*KEYS, "reported_by"], keep="last")
    found = []
    for name, table in (("without", newest(rows).sort_values(KEYS)), ("with", rows)):
        table.to_csv(scratch / f"{name}.csv", index=False)
        inputs = "--cases", scratch / f"{name}.csv", "--climate", data / "jakarta/bmkg_kemayoran"
        found.append(measure(DENGUECAST, "run", *inputs, "--workdir", scratch / name))
    for what, without, with_versions in zip(("time", "memory"), *found, strict=True):
        report(f"a year of versions: {what}", with_versions / without, 1.2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("what", choices=["forecasts", "alerts", "cost"])
    parser.add_argument("--sets", nargs="+", help="for forecasts; all by default")
    arguments = parser.parse_args()
    if arguments.what == "cost":
        with tempfile.TemporaryDirectory() as scratch:
            cost(arguments.data, Path(scratch))
        return
    counts = pd.read_parquet(arguments.data / "versions/counts.parquet")
    origins = pd.read_csv(arguments.data / "versions/origins.csv", parse_dates=["day"])
    origins = origins[origins.set.isin(arguments.sets or origins.set)]
    print((alerts(counts) if arguments.what == "alerts" else forecasts(counts, origins)).to_string())


if __name__ == "__main__":
    main()
