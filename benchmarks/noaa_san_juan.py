"""Log scores on the season targets of the NOAA Dengue Forecasting Project of 2015, for San Juan.

The argument is `san_juan.csv`. Seasons 2009/10 to 2012/13 start on 30 April, and are forecast after
0, 4, ... 24 of their weeks. Each bin gets half a path more, so that none has a chance of zero.
"""

import sys

import numpy as np

import denguecast
from denguecast.forecast.doubted_origins import fit_alone
from denguecast.quality.believing import believed

PATHS, WEEKS = 5000, 52


def bins(seasons: np.ndarray) -> dict[str, tuple[np.ndarray, int]]:
    return {
        "peak week": (seasons.argmax(axis=-1), WEEKS),
        "peak height": (np.minimum(seasons.max(axis=-1) // 50, 10), 11),
        "total": (np.minimum(seasons.sum(axis=-1) // 1000, 10), 11),
    }


def main(file: str) -> None:
    settings = denguecast.Settings()
    (place,), _ = believed(denguecast.read_inputs(file).places, settings, is_live=False)
    fitted = fit_alone(
        place, denguecast.get_forecaster("sir_uv"), np.arange(len(place.cases)), WEEKS, settings
    )
    scores: dict[str, list[float]] = {}
    for year in range(2009, 2013):
        first = np.searchsorted(place.period_starts, np.datetime64(f"{year}-04-29"))
        season = place.cases[first : first + WEEKS]
        for known in range(0, 25, 4):
            paths = fitted.predict(first + known - 1, PATHS).cases[:, : WEEKS - known]
            forecast = bins(np.hstack([np.tile(season[:known], (PATHS, 1)), paths]))
            for target, (seen, count) in bins(season).items():
                chance = ((forecast[target][0] == seen).sum() + 0.5) / (PATHS + count / 2)
                scores.setdefault(target, []).append(np.log(chance))
    print({target: round(float(np.mean(each)), 2) for target, each in scores.items()})


if __name__ == "__main__":
    main(sys.argv[1])
