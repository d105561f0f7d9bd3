"""The stages as plain functions, for notebooks. They need no Prefect and write nothing."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import pandas as pd

from denguecast.dataset import CLIMATE_VARIABLES, Dataset
from denguecast.errors import InputError
from denguecast.forecast.forecasters import with_reference
from denguecast.forecast.protocol import Forecaster
from denguecast.ingest.inputs import read_inputs
from denguecast.ingest.names import name_key
from denguecast.pipeline import Pipeline
from denguecast.planning.scenario import Baseline, baselines, what_if
from denguecast.planning.weather import check_changes, unmeasured, weather_what_if
from denguecast.results import Results, by_location, combined
from denguecast.settings import Settings, validated
from denguecast.store.runs import Run
from denguecast.text.notes import Note, in_period
from denguecast.text.sentences import some, text
from denguecast.transmission.curve import infer_curve
from denguecast.transmission.months import as_read
from denguecast.view.short_history import not_known_yet


def _pipeline(data: Dataset | pd.DataFrame, settings: Settings | None, *, is_live: bool = True) -> Pipeline:
    settings = settings or Settings()
    dataset = data if isinstance(data, Dataset) else read_inputs(data, settings=settings)
    return Pipeline(dataset, settings, is_live=is_live)


def _for_users(results: Results, pipeline: Pipeline) -> Results:
    """With the notes that were added since reading, which the caller has not seen yet."""
    dataset, seen = pipeline.inputs, set(pipeline.given.notes)
    notes = [note for note in dataset.notes if note not in seen]
    notes += [Note("warning", text("Skipped: {why}", why=why), name) for name, why in dataset.skipped.items()]
    tables = {name: dataset.period.user_columns(table) for name, table in results.tables.items()}
    return replace(results, tables=tables, notes=in_period(notes + results.notes, dataset.period))


def infer_biting_rate(data: Dataset | pd.DataFrame, settings: Settings | None = None) -> pd.DataFrame:
    """Smooth the cases and invert SIR-UV: `cases_smoothed`, `biting_rate`, `r_effective` by week."""
    pipeline = _pipeline(data, settings)
    dataset = pipeline.inputs
    tables = [infer_curve(place, pipeline.settings).table() for place in dataset.places]
    rates = as_read(Results({"rates": pd.concat(tables, ignore_index=True)}), dataset.places[0])
    return dataset.period.user_columns(rates.tables["rates"])


def fit_method(data: Dataset | pd.DataFrame, settings: Settings | None = None) -> Results:
    """The whole method: `biting_rate`, `simulation`, `metrics`, `held_out` and `importance`.

    The last two need the SVR, which is left out for a location with under a year of counts. With about
    three years there are also `weather_effects` and `weather_response`.
    """
    pipeline = _pipeline(data, settings)
    return _for_users(combined(pipeline.fit()), pipeline)


def make_forecast(
    data: Dataset | pd.DataFrame,
    settings: Settings | None = None,
    *,
    horizon: int | None = None,
    forecaster: str | Forecaster | None = None,
) -> Results:
    """Forecast from the newest week: `forecast`, `forecast_samples`, `alerts`, `status` and more.

    `forecast` reaches `horizon` weeks, 12 by default and 68 at most, or months, 6 and 15.
    `alerts` and `status` always cover the default.
    `forecaster`, a name or an object, replaces the one in the settings.
    """
    pipeline = _pipeline(data, settings)
    results, period = pipeline.forecast(forecaster, horizon), pipeline.inputs.period
    steps = {place.name: place.steps_with_count for place in pipeline.inputs.places}
    unknown = [Note("warning", each) for each in not_known_yet(results.tables["status"], steps, period)]
    return _for_users(replace(results, notes=results.notes + unknown), pipeline)


def run_backtest(
    data: Dataset | pd.DataFrame,
    start: date,
    settings: Settings | None = None,
    *,
    forecasters: Sequence[str | Forecaster] = (),
    horizon: int | None = None,
    forecaster: str | Forecaster | None = None,
) -> Results:
    """Forecast from every week since `start`: `backtest`, `scores`, `alerts`, `alert_scores`, `outbreaks`.

    Where the counts have versions, each origin sees those known then; the last of `notes` says which it was.
    `horizon` and `forecaster` are as in `make_forecast`. `forecasters` and `flat` are scored beside it.
    """
    pipeline = _pipeline(data, settings, is_live=False)
    main = pipeline.settings.forecast.forecaster if forecaster is None else forecaster
    return _for_users(pipeline.backtest(start, with_reference(main, forecasters), horizon)[0], pipeline)


def run_scenario(
    run: Run,
    *,
    alpha: float | None = None,
    fogging: float | None = None,
    start_week: int | None = None,
    weeks: int | None = None,
    location: str | None = None,
    fogging_cycles: int | None = None,
    homes_reached: float | None = None,
    mosquitoes_killed: float | None = None,
) -> pd.DataFrame:
    """A what-if on a published run's forecast, in the layout of `scenarios.parquet`.

    What is not given follows the run's settings, except that giving `alpha` or `fogging` turns the
    other off. Fogging can also be given as weekly cycles, two by default, each of which reaches a share of
    the homes and kills a share of their mosquitoes.
    """
    run.require_forecast(location)
    given = {"alpha": alpha, "fogging": fogging, "start_week": start_week, "weeks": weeks}
    plan: dict[str, object] = (
        {} if alpha is None and fogging is None else {"alpha": 0.0, "fogging": 0.0, "fogging_cycles": None}
    )
    in_cycles = {
        "fogging_cycles": fogging_cycles,
        "homes_reached": homes_reached,
        "mosquitoes_killed": mosquitoes_killed,
    }
    if any(value is not None for value in in_cycles.values()):
        if fogging is not None:
            raise InputError(text("Fogging is given both as a rate and in cycles. Give one of the two."))
        plan, given = {"alpha": 0.0, "fogging": 0.0, "fogging_cycles": 2}, given | in_cycles
    plan |= {name: value for name, value in given.items() if value is not None}
    if alpha is not None and alpha > 1:
        raise InputError(
            text("An alpha of {alpha:g} is out of range. Valid values: 0 to 1, so 0.2 for 20%.", alpha=alpha)
        )
    for share in (homes_reached, mosquitoes_killed):
        if share is not None and share > 1:
            raise InputError(
                text("A share of {share:g} is more than all. For 80 in 100, give 80% or 0.8.", share=share)
            )
    recorded = run.manifest["settings"]
    settings = validated(recorded | {"scenario": recorded.get("scenario", {}) | plan}, text("The plan"))
    chosen = _baselines(run, location)
    return pd.concat([what_if(each, settings.scenario, settings) for each in chosen], ignore_index=True)


def run_weather_scenario(
    run: Run,
    *,
    rainfall_mm: float = 0,
    temperature_c: float = 0,
    humidity_pct: float = 0,
    location: str | None = None,
) -> pd.DataFrame:
    """What if the forecast's weeks differ from the usual weather by so much. Rain is in mm a week.

    A row for each location whose weather effects were measured: the cases `added`, with their 90% range.
    """
    run.require_forecast(location)
    given = zip(CLIMATE_VARIABLES, (rainfall_mm, temperature_c, humidity_pct), strict=True)
    if not (changes := {variable: change for variable, change in given if change}):
        raise InputError(text("Give a change in rain, temperature or humidity that is not 0."))
    check_changes(changes)
    names = [name for name in ("weather_response", "weather_effects") if run.has(name)]
    tables, chosen = by_location({name: run.table(name) for name in names}), _baselines(run, location)
    rows = [
        weather_what_if(each, changes, own["weather_response"], own["weather_effects"])
        for each in chosen
        if (own := tables.get(each.name)) and set(changes) <= set(own["weather_response"].variable)
    ]
    if not rows:
        raise unmeasured(changes, some(each.name for each in chosen))
    return pd.DataFrame(rows)


def _baselines(run: Run, location: str | None) -> list[Baseline]:
    found = baselines(
        {name: run.table(name) for name in ("forecast_state", "forecast_samples", "alerts")}, run.period
    )
    if not found:
        raise InputError(
            text("{folder}: its forecaster has no B(t). Run again with the default one.", folder=run.folder)
        )
    chosen = [each for each in found if location is None or name_key(each.name) == name_key(location)]
    if not chosen:
        raise InputError(
            text(
                "The run has no location {location!r}. Valid names: {names}.",
                location=location,
                names=some((b.name for b in found), 50),
            )
        )
    return chosen
