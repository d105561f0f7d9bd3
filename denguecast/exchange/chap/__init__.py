"""The file contract of DHIS2 CHAP: `train` and `predict`. CHAP itself is never imported."""

import json
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml
from pydantic import Field, ValidationError

from denguecast.dataset import Dataset, Floats
from denguecast.errors import InputError
from denguecast.exchange.chap.fallback import fallback_paths
from denguecast.exchange.chap.tables import read_future, read_history
from denguecast.forecast.forecasters import check_period, get_forecaster
from denguecast.pipeline import Pipeline
from denguecast.settings import ForecasterName, Section, Settings, validated
from denguecast.store.disk import replace_files
from denguecast.store.versions import FORMAT_VERSION, require_readable

# With fewer counts, a forecaster would take their noise for a trend.
_LEAST_COUNTS = 8


class Options(Section):
    """The `user_options` of `MLproject`."""

    forecaster: ForecasterName = "sir_uv"
    samples: int = Field(100, ge=100, le=10_000)
    distrust_weeks: int = Field(0, ge=0, le=8)
    seed: int = Field(0, ge=0, lt=2**32)


def train(train_data: Path, model: Path, config: Path | None = None) -> None:
    """Check the data and record the settings. `predict` starts anew from the history that it is given."""
    options = _options(config) if config else Options()
    settings = Settings.model_validate(
        {
            "forecast": {"forecaster": options.forecaster, "seed": options.seed},
            "reporting": {"distrust_weeks": options.distrust_weeks},
        }
    )
    check_period([get_forecaster(options.forecaster)], read_history(train_data, settings).period)
    chosen = settings.model_dump(mode="json", include={"forecast", "transmission", "reporting"})
    content = {"format_version": FORMAT_VERSION, "settings": chosen, "samples": options.samples}
    replace_files(model.parent, {model.name: json.dumps(content, indent=1).encode()})


def _options(config: Path) -> Options:
    try:
        content = yaml.safe_load(config.read_bytes()) or {}
        return Options.model_validate(content.get("user_option_values") or {})
    except ValidationError as error:
        faults = "; ".join(f"{'.'.join(map(str, each['loc']))}: {each['msg']}" for each in error.errors())
        raise InputError(f"{config}: {faults}. The options are: {', '.join(Options.model_fields)}.") from None
    except (OSError, yaml.YAMLError, AttributeError):
        raise InputError(f"{config}: not a YAML file with `user_option_values`. Let CHAP write it.") from None


def predict(model: Path, historic_data: Path, future_data: Path, out_file: Path) -> None:
    """Write sample paths for the rows of `future_data`. Its weather is not used: it is not known in time."""
    content = _stored(model)
    settings, count = validated(content["settings"], str(model)), content.get("samples", Options().samples)
    dataset = read_history(historic_data, settings)
    check_period([get_forecaster(settings.forecast.forecaster)], dataset.period)
    future = read_future(future_data, dataset.period)
    horizons = _horizons(dataset, future, future_data)
    forecasts = _forecasts(dataset, horizons, count, settings)
    people = {place.name: place.population for place in dataset.places}
    samples, log = np.zeros((len(future), count)), [(note.location, str(note.text)) for note in dataset.notes]
    for name, rows in future.groupby("location"):
        paths, basis = forecasts.get(name, (None, "Not in the history."))
        if paths is None:
            population = people.get(name) or rows.population.mean()
            paths, instead = fallback_paths(
                name, population, dataset.places, rows.start.to_numpy(), count, settings.forecast.seed
            )
            basis += f" The samples rest on {instead}."
        samples[rows.index] = paths.T
        log.append((name, basis))
    table = future[["time_period", "location"]].join(pd.DataFrame(samples).add_prefix("sample_"))
    replace_files(out_file.parent, {out_file.name: table.to_csv(index=False).encode()})
    for said, own in pd.DataFrame(log, columns=["name", "said"]).groupby("said", sort=False):
        print(f"{', '.join(map(repr, own.name))}: {said}", file=sys.stderr)


def _horizons(dataset: Dataset, future: pd.DataFrame, where: Path) -> dict[str, np.ndarray]:
    """For each location asked for that the history has: the periods from its newest count to each row."""
    places, found = {place.name: place for place in dataset.places}, {}
    for name, rows in future[future.location.isin(places)].groupby("location"):
        place, period = places[name], dataset.period
        horizons = found[name] = place.calendar.number(rows.start) - place.last_step
        if horizons.min() < 1 and np.isfinite(place.cases).any():
            raise InputError(
                f"{where}: {name} has {period.name}s that are not after its history. Remove them."
            )
        if np.ptp(horizons) >= period.longest_horizon:
            raise InputError(
                f"{where}: asks for {np.ptp(horizons) + 1} {period.name}s. "
                f"Ask for at most {period.longest_horizon}."
            )
    return found


def _forecasts(
    dataset: Dataset, horizons: dict[str, np.ndarray], count: int, settings: Settings
) -> dict[str, tuple[Floats | None, str]]:
    """For each location in `horizons`: its paths and what they rest on, or None and the reason."""
    found: dict[str, tuple[Floats | None, str]] = dict.fromkeys(horizons, (None, "No counts."))
    counted, longest = (
        [p for p in dataset.places if np.isfinite(p.cases).any()],
        dataset.period.longest_horizon,
    )
    if not (asked := {place.name: place for place in counted if place.name in horizons}):
        return found
    found |= dict.fromkeys(asked, (None, f"Too few counts to forecast from: under {_LEAST_COUNTS}."))
    reach = min(max(dataset.period.forecast_horizon, *(horizons[name].max() for name in asked)), longest)
    pipeline = Pipeline(replace(dataset, places=counted), settings)
    for member, model in pipeline.models(
        [name for name in asked if np.isfinite(asked[name].cases).sum() >= _LEAST_COUNTS], reach
    ):
        name, origin = member.place.name, len(member.place.cases) - 1
        # A location a little behind its group is forecast from the group's newest period.
        place, ahead = asked[name], horizons[name] - (member.place.last_step - asked[name].last_step)
        if ahead.min() > longest:
            found[name] = None, f"The counts stopped on {place.last_day}, too long ago to forecast from."
        else:
            basis = f"The samples rest on a forecast from its own history, up to {place.last_day}."
            basis += " It shares the course of its group." * bool(member.pool)
            if ahead.max() > longest:
                basis += f" From {longest} {dataset.period.name}s after that, they repeat."
            found[name] = model.predict(origin, count).cases[:, np.clip(ahead, 1, reach) - 1], basis
    return found


def _stored(model: Path) -> dict[str, Any]:
    try:
        content = json.loads(model.read_bytes())
        version = content.get("format_version")
    except (OSError, ValueError, AttributeError):
        raise InputError(f"{model}: missing, or not a model of denguecast. Run `train` first.") from None
    require_readable(version, model)
    return content
