"""How often the 90% ranges of 4- and 12-week totals and of the peak held, out-of-time.

The argument is the data folder.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from panel import panel, sites

import denguecast

SUMMARIES = {"4-week total": (np.sum, 4), "12-week total": (np.sum, 12), "12-week peak": (np.max, 12)}


def coverage(table: pd.DataFrame, start: pd.Timestamp) -> pd.Series:
    (place,) = denguecast.read_inputs(table).places
    fitted, rows = denguecast.get_forecaster("sir_uv").fit(place, 12, denguecast.Settings()), []
    for origin in np.flatnonzero(place.period_starts[:-12] >= start):
        if np.isfinite(seen := place.cases[origin + 1 : origin + 13]).all():
            paths, row = fitted.predict(origin, 1000).cases, {}
            for name, (summary, weeks) in SUMMARIES.items():
                low, high = np.quantile(summary(paths[:, :weeks], axis=1), [0.05, 0.95])
                row[name] = low <= summary(seen[:weeks]) <= high
            rows.append(row)
    return pd.DataFrame(rows).mean()


if __name__ == "__main__":
    data = Path(sys.argv[1])
    for label, series in (("sites", sites(data)), ("panel", panel(data))):
        print(
            label,
            pd.DataFrame(coverage(table, start) for _, table, start in series).mean().round(3).to_dict(),
        )
