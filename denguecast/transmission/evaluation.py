"""Step 5 for one location: simulate again, and score every stage under every protocol."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from denguecast.dataset import CLIMATE_VARIABLES, Floats
from denguecast.numerics.gaps import seasonal_mean
from denguecast.results import Results
from denguecast.settings import Settings
from denguecast.text.notes import Note
from denguecast.text.sentences import some, text
from denguecast.text.terms import term
from denguecast.time.calendars import week_of_year
from denguecast.transmission.inversion import invert
from denguecast.transmission.learning import Learned
from denguecast.transmission.season_stage import RESIMULATION, STAGE, Rerun, SeasonStage, season_stage
from denguecast.transmission.sir_uv import COMPARTMENTS, simulate
from denguecast.transmission.weather_effects import weather_effects
from denguecast.transmission.weather_response import weather_response

# Stage, protocol, suffix of the metric's name, truth, estimate.
Comparison = tuple[str, str, str, Floats, Floats]


def evaluate(learned: Learned, settings: Settings) -> Results:
    curve, name = learned.curve, learned.curve.place.name
    runs = _simulations(learned)
    simulation = [
        curve.dated(driver=driver, system=system, **dict(zip(COMPARTMENTS, states.T, strict=True)))
        for (driver, system), states in runs.items()
    ]
    steadier = season_stage(learned)
    comparisons = [*_comparisons(learned, runs, settings), *_steadier_comparisons(learned, steadier)]
    metrics = {
        (stage, protocol, metric + suffix): value
        for stage, protocol, suffix, truth, estimate in comparisons
        for metric, value in scores(truth[learned.scored[protocol]], estimate[learned.scored[protocol]])
    }
    unknown = Rerun(*np.full((2, len(curve.smoothed)), np.nan))
    whole, late = (steadier.reruns.get(protocol, unknown) for protocol in ("in_sample", "chronological"))
    tables = {
        "biting_rate": curve.table().assign(
            biting_rate_svr=learned.predicted.get("in_sample", np.nan),
            biting_rate_svr_full=np.nan if learned.predicted_full is None else learned.predicted_full,
            biting_rate_season_and_climate=whole.biting_rate,
            I_season_and_climate=whole.infected,
        ),
        "simulation": pd.concat(simulation, ignore_index=True),
        "metrics": pd.DataFrame(
            [(name, *key, value) for key, value in metrics.items()],
            columns=["location", "stage", "protocol", "metric", "value"],
        ),
    }
    if learned.importance is not None:
        tables["importance"] = learned.importance.assign(location=name)
        tables["held_out"] = curve.dated(
            biting_rate_svr=learned.predicted["chronological"],
            I=_held_out_cases(learned),
            biting_rate_season_and_climate=late.biting_rate,
            I_season_and_climate=late.infected,
        ).iloc[len(learned.past.smoothed) :]
    if steadier.link and (measured := weather_effects(curve, steadier.link.anomalies)):
        svr, own = (metrics.get((stage, "chronological", "rmse"), 0) for stage in ("svr", STAGE))
        response = weather_response(curve, steadier.link, measured, learned.model if svr < own else None)
        tables["weather_effects"] = measured.table().assign(location=name)
        tables["weather_response"] = response.assign(location=name)
    models = {name: learned.model} if learned.model else {}
    return Results(tables, curve.notes() + _climate_notes(learned), models)


def scores(truth: Floats, estimate: Floats) -> list[tuple[str, float]]:
    """R² and RMSE over the known weeks. R² is left out where the truth does not vary."""
    known = np.isfinite(truth)
    if not known.any():
        return []
    truth, squared_error = truth[known], float(np.mean((truth - estimate)[known] ** 2))
    varies = truth.std() > 1e-9 * abs(truth.mean())
    r2 = [("r2", 1 - squared_error / float(truth.var()))] if varies else []
    return [*r2, ("rmse", squared_error**0.5)]


def _simulations(learned: Learned) -> dict[tuple[str, str], Floats]:
    inversion = learned.curve.inversion
    runs = {("inverted", str(system)): inversion.resimulate(system) for system in inversion.biting_rates}
    if learned.predicted_full is not None:
        model, start = inversion.model, inversion.state(0)
        runs["svr", "reduced"] = simulate(model, "reduced", start, learned.predicted["in_sample"])
        runs["svr", "full"] = simulate(model, "full", start, learned.predicted_full)
    return runs


def _held_out_cases(learned: Learned) -> Floats:
    """The epidemic run on from the last training week's state, with B from climate alone."""
    cases = np.full(len(learned.curve.smoothed), np.nan)
    if "chronological" in learned.predicted:
        past, last = learned.past.inversion, len(learned.past.smoothed) - 1
        biting_rate = learned.predicted["chronological"][last:]
        cases[last:] = simulate(past.model, "reduced", past.state(last), biting_rate)[:, 1]
    return cases


def _usual(learned: Learned, values: Floats) -> Floats:
    """For every week: the mean of the training weeks' `values` in that week of the year."""
    known, starts = np.where(learned.past.is_long_gap, np.nan, values), learned.curve.place.period_starts
    return seasonal_mean(known, starts[: len(known)])[week_of_year(starts)]


def _steadier_comparisons(learned: Learned, steadier: SeasonStage) -> Iterator[Comparison]:
    rate, cases, past = learned.curve.inversion.biting_rate, learned.curve.smoothed, learned.past
    for protocol, rerun in steadier.reruns.items():
        yield STAGE, protocol, "", rate, rerun.biting_rate
        yield RESIMULATION, protocol, "", cases, rerun.infected
    if steadier.season_alone is not None:
        yield STAGE, "chronological", "_season_alone", rate, steadier.season_alone
        yield STAGE, "chronological", "_seasonal_mean", rate, _usual(learned, past.inversion.biting_rate)
        yield RESIMULATION, "chronological", "_seasonal_mean", cases, _usual(learned, past.smoothed)


def _comparisons(
    learned: Learned, runs: dict[tuple[str, str], Floats], settings: Settings
) -> Iterator[Comparison]:
    curve, past = learned.curve, learned.past
    inversion, smoothed = curve.inversion, curve.smoothed

    usual = partial(_usual, learned)
    for protocol in learned.scored:
        yield "inversion", protocol, "", smoothed, runs["inverted", "reduced"][:, 1]
    if learned.is_tested:
        yield "inversion", "chronological", "_seasonal_mean", smoothed, usual(past.smoothed)
    other = "forward_difference" if settings.transmission.derivative == "spline" else "spline"
    rates = settings.transmission.model_copy(update={"derivative": other})
    alternative = invert(smoothed, curve.place.population, rates).resimulate("reduced")
    yield "inversion", "in_sample", f"_{other}", smoothed, alternative[:, 1]
    for stage, driver in (("inversion", "inverted"), ("resimulation", "svr")):
        if (driver, "full") in runs:
            yield stage, "in_sample", "_full", smoothed, runs[driver, "full"][:, 1]
            yield stage, "in_sample", "_observed", curve.place.cases, runs[driver, "reduced"][:, 1]

    for protocol, predicted in learned.predicted.items():
        yield "svr", protocol, "", inversion.biting_rate, predicted
        if protocol == "in_sample":
            cases = runs["svr", "reduced"][:, 1]
        elif protocol == "shuffled":
            cases = simulate(inversion.model, "reduced", inversion.state(0), predicted)[:, 1]
        else:
            cases = _held_out_cases(learned)
            usual_rate = usual(past.inversion.biting_rate)
            yield "svr", protocol, "_seasonal_mean", inversion.biting_rate, usual_rate
            yield "resimulation", protocol, "_seasonal_mean", smoothed, usual(past.smoothed)
        yield "resimulation", protocol, "", smoothed, cases


def _climate_notes(learned: Learned) -> list[Note]:
    place = learned.curve.place
    if not learned.is_tested:
        lack = text(
            "With under a year of counts, the fit stops at B(t): the SVR is left out, and so are the "
            "shuffled and held-out tests."
        )
        return [Note("dropped", lack, place.name)]
    if learned.model is None:
        lack = text("Climate covers under half of the time, so the SVR was not trained.")
        return [Note("warning", lack, place.name)]
    notes, features = [], learned.model.features
    if absent := [name for name in CLIMATE_VARIABLES if name not in features.variables]:
        lack = text("The SVR was trained without {names}.", names=some(map(term, absent)))
        notes.append(Note("warning", lack, place.name))
    if place.lead_in < max(features.lags_weeks):
        lack = text("Lags that reach before the climate record take the seasonal mean.")
        notes.append(Note("filled", lack, place.name))
    return notes
