"""Our out-of-time figures in the terms of the published San Juan and Singapore records.

The one argument is the folder of sites that `forecast_skill.py` takes.
"""

import sys
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score

import denguecast


def crps(paths: np.ndarray, observed: float) -> float:
    """E|X - y| - E|X - X'| / 2"""
    weights = 2 * np.arange(1, len(paths) + 1) - len(paths) - 1
    return np.abs(paths - observed).mean() - weights @ np.sort(paths) / len(paths) ** 2


def main(sites: Path) -> None:
    people = pd.read_csv(sites / "sites.csv").set_index("site").population
    san_juan = denguecast.read_inputs(sites / "san_juan.csv", population=people["san_juan"])
    scores = denguecast.run_backtest(san_juan, date(2009, 4, 30)).tables["scores"]
    mae = scores[scores.forecaster == "sir_uv"].set_index("horizon").mae
    print("San Juan, MAE by horizon:", mae[[1, 4, 8, 12]].round(1).to_dict())

    (place,) = denguecast.read_inputs(sites / "singapore.csv", population=people["singapore"]).places
    fitted, starts = (
        denguecast.get_forecaster("sir_uv").fit(place, 12, denguecast.Settings()),
        pd.DatetimeIndex(place.period_starts),
    )
    rows = []
    for target in np.flatnonzero((starts.year >= 2009) & (starts.year <= 2022)):
        observed = place.cases[target]
        paths = {h: fitted.predict(target - h, 1000).cases[:, h - 1] for h in (2, 4, 8)}
        earlier = (starts.month == starts[target].month) & (starts.year < starts[target].year)
        threshold = np.percentile(place.cases[earlier], 75)
        rows.append(
            (
                crps(paths[2], observed),
                crps(paths[4], observed),
                observed > threshold,
                (paths[8] > threshold).mean(),
            )
        )
    two, four, is_outbreak, chance = np.transpose(rows)
    print(f"Singapore, CRPS at 2 and 4 weeks: {two.mean():.1f}, {four.mean():.1f}")
    print(f"Singapore, outbreak AUC at 8 weeks: {roc_auc_score(is_outbreak, chance):.3f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
