"""Spoil real series at many origins, and see whether the spoiling is named and the forecast holds.

The argument is the data folder. Each spoiled series is forecast as a live run would, from its newest week.
"""

import argparse
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
from panel import panel, sites

import denguecast
from denguecast.dataset import Place
from denguecast.forecast.doubted_origins import fit_alone
from denguecast.pipeline import believed_live
from denguecast.quality.believing import believed

SETTINGS, LEAST_CASES = denguecast.Settings(), 20
# Each gives the newest three weeks as they would be reported.
SPOILINGS = {
    "newest week at a third": lambda weeks: [*weeks[:2], round(weeks[2] / 3)],
    "newest week at one case": lambda weeks: [*weeks[:2], 1],
    "three weeks in one": lambda weeks: [0, 0, weeks.sum()],
}


def live(place: Place) -> tuple[bool, float]:
    """Whether the newest week is named as doubted, and the median of the next four weeks' total."""
    (place,), origin = believed_live([place], SETTINGS, None, date.max)[0], len(place.cases) - 1
    fitted = fit_alone(place, denguecast.get_forecaster("sir_uv"), np.array([origin]), 4, SETTINGS)
    return place.believed.doubts[-1] != "", float(np.median(fitted.predict(origin, 500).cases.sum(axis=1)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--wide", action="store_true", help="the panel instead of the sites")
    parser.add_argument("--origins", type=int, default=25, help="for each series, evenly spread")
    arguments = parser.parse_args()
    rows, clean = [], []
    for _, table, start in (panel if arguments.wide else sites)(arguments.data):
        (place,) = denguecast.read_inputs(table).places
        is_scored = (place.period_starts >= start) & np.isfinite(place.cases)
        is_large = is_scored & (pd.Series(place.cases).rolling(3).min() >= LEAST_CASES).to_numpy()
        is_doubted = believed([place], SETTINGS)[0][0].believed.is_doubted_at_first
        clean.append(pd.DataFrame({"is_doubted": is_doubted, "is_large": is_large})[is_scored])
        origins = np.flatnonzero(is_large)
        for origin in origins[:: max(len(origins) // arguments.origins, 1)]:
            known = place.head(origin + 1)
            total = live(known)[1]
            for way, spoil in SPOILINGS.items():
                is_named, spoiled = live(
                    replace(known, cases=np.append(known.cases[:-3], spoil(known.cases[-3:])))
                )
                rows.append((way, is_named, spoiled / total, 0.6 <= spoiled / total <= 1.6))
    found = pd.DataFrame(rows, columns=["way", "named", "ratio", "within"]).groupby("way", sort=False)
    summary = found.agg(
        origins=("named", "size"),
        named=("named", "mean"),
        within=("within", "mean"),
        median_ratio=("ratio", "median"),
    )
    print(summary.round(3).to_string())
    weeks = pd.concat(clean)
    print(f"clean weeks doubted: {weeks.is_doubted.mean():.1%} of {len(weeks)}")
    print(f"of those with {LEAST_CASES} cases or more: {weeks.is_doubted[weeks.is_large].mean():.1%}")


if __name__ == "__main__":
    main()
