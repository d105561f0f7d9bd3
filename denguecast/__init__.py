"""Dengue early warning from weekly cases and climate.

The names in `__all__` are the public API; every other module may change. They load on first use,
so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from denguecast.api import (
        fit_method,
        infer_biting_rate,
        make_forecast,
        run_backtest,
        run_scenario,
        run_weather_scenario,
    )
    from denguecast.dataset import Dataset
    from denguecast.errors import InputError
    from denguecast.forecast.forecasters import get_forecaster
    from denguecast.forecast.paths import Paths
    from denguecast.ingest.inputs import read_inputs
    from denguecast.results import Results
    from denguecast.sample import read_sample
    from denguecast.settings import Settings, load_settings
    from denguecast.store.models import load_model
    from denguecast.store.runs import open_run

_HOMES = {
    "api": "fit_method infer_biting_rate make_forecast run_backtest run_scenario run_weather_scenario",
    "dataset": "Dataset",
    "errors": "InputError",
    "forecast.forecasters": "get_forecaster",
    "forecast.paths": "Paths",
    "ingest.inputs": "read_inputs",
    "results": "Results",
    "sample": "read_sample",
    "settings": "Settings load_settings",
    "store.models": "load_model",
    "store.runs": "open_run",
}

__all__ = [
    "Dataset",
    "InputError",
    "Paths",
    "Results",
    "Settings",
    "fit_method",
    "get_forecaster",
    "infer_biting_rate",
    "load_model",
    "load_settings",
    "make_forecast",
    "open_run",
    "read_inputs",
    "read_sample",
    "run_backtest",
    "run_scenario",
    "run_weather_scenario",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"denguecast.{module}"), name)
    raise AttributeError(f"module 'denguecast' has no attribute {name!r}")
