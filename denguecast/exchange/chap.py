"""The file contract of DHIS2 CHAP: `train` and `predict`. CHAP itself is never imported."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml
from pydantic import Field, ValidationError

from denguecast.dataset import Floats, Place
from denguecast.errors import InputError
from denguecast.forecast.forecasters import check_period, get_forecaster
from denguecast.forecast.waiting import fit_alone
from denguecast.ingest.cells.dates import DateError, week_label
from denguecast.ingest.cells.months import month_label
from denguecast.ingest.inputs import read_inputs
from denguecast.ingest.names import name_key
from denguecast.periods import WEEK, Period
from denguecast.quality.believing import believed
from denguecast.quality.sensors import without_stuck_sensors
from denguecast.settings import ForecasterName, Section, Settings, validated
from denguecast.store.disk import replace_files
from denguecast.store.versions import FORMAT_VERSION, require_readable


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
    check_period([get_forecaster(options.forecaster)], read_inputs(train_data, settings=settings).period)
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
    content, future = _stored(model), _future(future_data)
    settings = validated(content["settings"], str(model))
    dataset = without_stuck_sensors(read_inputs(historic_data, settings=settings), settings)
    check_period([get_forecaster(settings.forecast.forecaster)], dataset.period)
    places = {name_key(place.name): place for place in believed(dataset.places, settings)[0]}
    starts = _starts(future.time_period, dataset.period, future_data)
    samples = np.zeros((len(future), content.get("samples", Options().samples)))
    for location, rows in future.groupby("location"):
        if (place := places.get(name_key(location))) is None:
            raise InputError(
                dataset.skipped.get(location, f"{historic_data}: has no cases for {location}. Add them.")
            )
        horizons, period = place.calendar.number(starts[rows.index]) - place.last_week, place.period
        if horizons.min() < 1:
            raise InputError(
                f"{future_data}: {location} has {period.name}s that are not after its history. Remove them."
            )
        if np.ptp(horizons) >= period.longest_horizon:
            raise InputError(
                f"{future_data}: asks for {np.ptp(horizons) + 1} {period.name}s. "
                f"Ask for at most {period.longest_horizon}."
            )
        samples[rows.index] = _paths(place, horizons, samples.shape[1], settings).T
    table = future[["time_period", "location"]].join(pd.DataFrame(samples).add_prefix("sample_"))
    replace_files(out_file.parent, {out_file.name: table.to_csv(index=False).encode()})


def _paths(place: Place, horizons: np.ndarray, count: int, settings: Settings) -> Floats:
    origin, period = len(place.cases) - 1, place.period
    reach = min(max(horizons.max(), period.forecast_horizon), period.longest_horizon)
    fitted = fit_alone(
        place, get_forecaster(settings.forecast.forecaster), np.array([origin]), reach, settings
    )
    # Where a location's newest counts are long missing, periods out of reach repeat the last one.
    return fitted.predict(origin, count).cases[:, np.minimum(horizons, reach) - 1]


def _stored(model: Path) -> dict[str, Any]:
    try:
        content = json.loads(model.read_bytes())
        version = content.get("format_version")
    except (OSError, ValueError, AttributeError):
        raise InputError(f"{model}: missing, or not a model of denguecast. Run `train` first.") from None
    require_readable(version, model)
    return content


def _future(path: Path) -> pd.DataFrame:
    try:
        return pd.read_csv(path, usecols=["time_period", "location"], dtype=str, keep_default_na=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {error}. Let CHAP write it again.") from None


def _starts(labels: pd.Series, period: Period, where: Path) -> np.ndarray:
    try:
        starts = [week_label(label, "iso") if period == WEEK else month_label(label) for label in labels]
    except DateError as error:
        raise InputError(f"{where}: {error}") from None
    if None in starts:
        raise InputError(
            f"{where}: {labels.iloc[starts.index(None)]!r} is not a {period.name}, as those of the history "
            "are. "
            "Use one kind of period in both."
        )
    return np.array(starts, dtype="datetime64[D]")
