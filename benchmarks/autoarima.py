"""The peer for `forecast_skill.py`: AutoARIMA on log(1 + cases), refitted every 13 weeks.

Needs statsforecast, so it may run in another environment. Arguments: SITE.csv START OUT.csv.
Prints the seconds spent fitting and forecasting.
"""

import sys
import time
import warnings

import numpy as np
import pandas as pd
from statsforecast.models import AutoARIMA

WIDTHS = [10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 98]


def main(site: str, start: str, out: str) -> None:
    warnings.simplefilter("ignore")
    weeks = pd.read_csv(site, parse_dates=["week_start"])
    logs = np.log1p(weeks.cases.ffill().to_numpy())
    angle = 2 * np.pi * np.arange(len(logs) + 12) / 52.18
    season = np.column_stack([wave(k * angle) for k in (1, 2) for wave in (np.sin, np.cos)])
    rows, seconds = [], 0.0
    for step, origin in enumerate(np.flatnonzero(weeks.week_start >= start)):
        began = time.perf_counter()
        past, known, coming = logs[: origin + 1], season[: origin + 1], season[origin + 1 : origin + 13]
        if step % 13 == 0:
            model = AutoARIMA().fit(past, known)
        found = model.forward(past, 12, known, coming, level=WIDTHS)
        seconds += time.perf_counter() - began
        levels = {0.5: found["mean"]}
        for width in WIDTHS:
            levels[round(0.5 - width / 200, 3)] = found[f"lo-{width}"]
            levels[round(0.5 + width / 200, 3)] = found[f"hi-{width}"]
        reference = weeks.week_start[origin] + pd.Timedelta(days=6)
        for level, values in levels.items():
            rows += [(reference, h, level, max(np.expm1(v), 0)) for h, v in enumerate(values, 1)]
    pd.DataFrame(rows, columns=["reference_date", "horizon", "output_type_id", "value"]).to_csv(
        out, index=False
    )
    print(seconds)


if __name__ == "__main__":
    main(*sys.argv[1:])
