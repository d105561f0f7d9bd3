"""Summary statistics of simulated places beside those of the real panel. The argument is the data folder."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from panel import panel

from denguecast.numerics.log_counts import to_log
from denguecast.pretraining.simulator import Simulator
from denguecast.time.periods import WEEKS_PER_YEAR

LEAST_MEAN_CASES, WEEKS = 8, 670


def statistics(cases: np.ndarray) -> dict[str, float]:
    logs = pd.Series(to_log(cases))
    smooth = logs.rolling(3).mean()
    growth, fortnight = smooth.diff(8), np.arange(len(logs)) % WEEKS_PER_YEAR // 2
    return {
        "Spread": logs.std(),
        "Spread of yearly means": logs.rolling(52, min_periods=40).mean().std(),
        "Spread of weekly changes": logs.diff().std(),
        "Spread of 8-week growth": growth.std(),
        "Skew of 8-week growth": growth.skew(),
        "Autocorrelation at 13 weeks": smooth.autocorr(13),
        "Autocorrelation at 52 weeks": smooth.autocorr(52),
        "Season's share of growth": growth.groupby(fortnight).transform("mean").var() / growth.var(),
        "Log of peak over mean": np.log(np.nanmax(cases) / np.nanmean(cases)),
        "Share of zeros": (cases == 0).mean(),
    }


def main(data: Path) -> None:
    tables = panel(data, f"null_share < 0.1 and mean_cases >= {LEAST_MEAN_CASES}")
    real = [table.cases.to_numpy(float) for _, table, _ in tables if table.cases.count() >= 300]
    cases, _ = Simulator(share_of_localities=0).simulate(1000, np.random.default_rng(1))
    simulated = [each for each in cases[-WEEKS:].T if np.nanmean(each) >= LEAST_MEAN_CASES]
    groups = {f"{len(real)} real": real, f"{len(simulated)} simulated": simulated}
    found = {
        name: pd.DataFrame(map(statistics, each)).quantile([0.1, 0.5, 0.9]).T for name, each in groups.items()
    }
    print(pd.concat(found, axis=1).round(2).to_string())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
