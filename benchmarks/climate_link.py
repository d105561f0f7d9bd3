"""The stage `season_and_climate` out of time, what each of its parts is worth, and its effects' ranges.

The one argument is the data folder of `panel.py`, with `jakarta/` in it too. Each figure is the RMSE of B in
the last fifth of the weeks over the seasonal mean's, as a geometric mean over places.
"""

import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from panel import sites

import denguecast
from denguecast.dataset import Floats, Place
from denguecast.numerics.gaps import seasonal_mean
from denguecast.time.calendars import week_of_year
from denguecast.transmission.climate_model import climate_features
from denguecast.transmission.curve import Curve, infer_curve
from denguecast.transmission.season_link import LinkTuning, biting_rate_for, fit_link
from tests.simulated import weather_driven

SETTINGS = denguecast.Settings()


def held_out_growth(place: Place, **tuning: float) -> tuple[Floats, Curve, Curve]:
    curve = infer_curve(place, SETTINGS)
    past = infer_curve(curve.place.head(round(0.8 * len(curve.smoothed))), SETTINGS)
    link = fit_link(past, climate_features(past.place, SETTINGS), LinkTuning(**tuning))
    return link.growth(curve.place, len(past.smoothed) - 1, past.smoothed[-1]), past, curve


def relative_error(growth: Floats, past: Curve, curve: Curve) -> float:
    known = np.where(past.is_long_gap, np.nan, past.inversion.biting_rate)
    usual = seasonal_mean(known, past.place.period_starts)[week_of_year(curve.place.period_starts)]
    truth = np.where(curve.is_long_gap, np.nan, curve.inversion.biting_rate)[len(known) :]
    own = biting_rate_for(growth, past, len(known) - 1)[1:]
    return np.sqrt(np.nanmean((own - truth) ** 2) / np.nanmean((usual[len(known) :] - truth) ** 2))


def tuned(**tuning: float) -> Callable[[list[Place]], list[float]]:
    return lambda places: [relative_error(*held_out_growth(place, **tuning)) for place in places]


def thermal(places: list[Place]) -> list[float]:
    """Temperature as the Brière curve of the biting rate of Aedes aegypti (Mordecai et al., 2017)."""
    changed = []
    for place in places:
        rain, heat, humidity = place.climate.T
        heat = heat * np.maximum(heat - 13.35, 0) * np.sqrt(np.maximum(40.08 - heat, 0))
        changed.append(replace(place, climate=np.column_stack([rain, heat, humidity])))
    return tuned()(changed)


def pooled(places: list[Place]) -> list[float]:
    """Half of each place's growth is that of the sum of all, if they cover the same periods."""
    if len({(place.first_step, place.climate.shape) for place in places}) > 1:
        return [np.nan]
    cases, climate = (
        np.nansum([p.cases for p in places], axis=0),
        np.mean([p.climate for p in places], axis=0),
    )
    whole = held_out_growth(replace(places[0], cases=cases, climate=climate))[0]
    return [relative_error((own + whole) / 2, *rest) for own, *rest in map(held_out_growth, places)]


def published(places: list[Place]) -> dict[str, float]:
    """As a run reports them."""
    tables = (denguecast.fit_method(denguecast.Dataset([place], pd.DataFrame())).tables for place in places)
    errors = pd.concat(each["metrics"] for each in tables).query("protocol == 'chronological'")
    errors = errors.set_index(["stage", "metric", "location"]).value.sort_index()
    stages = {"svr": "svr", "season_and_climate": "svr"}
    stages |= {"resimulation": "resimulation", "resimulation_season_and_climate": "resimulation"}
    return {
        stage: np.exp(np.log(errors[stage, "rmse"] / errors[usual, "rmse_seasonal_mean"]).mean())
        for stage, usual in stages.items()
    }


def real_places(data: Path) -> None:
    seven = [table.assign(location=name) for name, table, _ in sites(data)]
    seven.append(pd.read_csv(data / "jakarta/study_years.csv").assign(population=9_057_993))
    districts = denguecast.read_inputs(data / "jakarta/cases_kecamatan.csv", data / "jakarta/bmkg_kemayoran")
    sets = {
        "seven": [denguecast.read_inputs(table).places[0] for table in seven],
        "districts": districts.places,
    }
    for country, rows in pd.read_parquet(data / "panel/monthly.parquet").groupby("country"):
        sets[country] = denguecast.read_inputs(rows.drop(columns=["source", "country"])).places
    trials = {
        "without weather": tuned(weather_penalty=1e12),
        "without reversion": tuned(reversion=0),
        "with the season unshrunk": tuned(season_penalty=1e-9),
        "with anomalies unlimited": tuned(largest_anomaly=np.inf),
        "with a thermal response": thermal,
        "with pooling": pooled,
    }
    found = {
        name: published(places) | {trial: np.exp(np.log(run(places)).mean()) for trial, run in trials.items()}
        for name, places in sets.items()
    }
    print(pd.DataFrame(found).round(3).to_string())


def simulated_places(count: int = 50) -> None:
    def effects(**truth: object) -> list[pd.DataFrame]:
        frames = [weather_driven(seed=1000 + n, **truth).assign(location=f"p{n}") for n in range(count)]
        table = denguecast.fit_method(pd.concat(frames)).tables["weather_effects"]
        return [rows for _, rows in table.groupby("location")]

    for weeks in (208, 416):
        share = np.mean([rows.effect_low * rows.effect_high > 0 for rows in effects(weeks=weeks)])
        print(f"Simulated, no effect, {weeks} weeks: {share:.1%} of ranges exclude zero")
    for variable, lag, effect in (
        ("rainfall_mm", 5, -0.001),
        ("temperature_c", 10, 0.06),
        ("humidity_pct", 13, 0.008),
    ):
        best = pd.DataFrame(
            rows.loc[(rows.effect.abs() / (rows.effect_high - rows.effect_low)).idxmax()]
            for rows in effects(variable=variable, lag=lag, effect=effect)
        )
        is_right = (
            (best.variable == variable) & (best.lag_from_weeks == lag // 4 * 4) & (best.effect * effect > 0)
        )
        print(
            f"Simulated {variable} {effect:+} at lag {lag}: found as the strongest in {is_right.mean():.0%}"
        )


if __name__ == "__main__":
    real_places(Path(sys.argv[1]))
    simulated_places()
