"""What a forecaster is. `docs/forecasts.md` has an example of one's own."""

from dataclasses import asdict, dataclass, is_dataclass
from typing import Any, Protocol, runtime_checkable

import numpy as np

from denguecast.dataset import Place
from denguecast.errors import InputError
from denguecast.forecast.paths import Paths
from denguecast.settings import Settings


class Fitted(Protocol):
    def predict(self, origin: int, paths: int) -> Paths:
        """So many paths from position `origin` of the place's series. Nothing after it may touch them."""


@runtime_checkable
class Forecaster(Protocol):
    """`fit` sees the whole series once, so that a backtest need not start anew at every origin."""

    @property
    def name(self) -> str: ...

    def fit(self, place: Place, horizon: int, settings: Settings) -> Fitted: ...


@dataclass(frozen=True)
class Checked:
    """Refuses paths that would turn into wrong tables."""

    name: str
    fitted: Fitted
    horizon: int

    def predict(self, origin: int, paths: int) -> Paths:
        found, shape = self.fitted.predict(origin, paths), (paths, self.horizon)
        if not isinstance(found, Paths):
            raise InputError(
                f"Forecaster {self.name!r} gave a {type(found).__name__}. Return denguecast.Paths."
            )
        shapes = {"cases": shape, "expected": shape, "infected": (paths,)}
        arrays = {
            name: np.asarray(values, float) for name, values in vars(found).items() if values is not None
        }
        for name, values in arrays.items():
            if values.shape != shapes[name]:
                raise InputError(
                    f"Forecaster {self.name!r} gave `{name}` of shape {values.shape}. Return {shapes[name]}: "
                    "a row for each path, and a column for each period of the `horizon` that `fit` got."
                )
            if not (np.isfinite(values) & (values >= 0)).all():
                raise InputError(
                    f"Forecaster {self.name!r} gave missing or negative `{name}` from position {origin}. "
                    "Return numbers of 0 or more; note that `place.cases` is NaN in a missing week."
                )
        return Paths(**arrays)


def fitted_to(place: Place, forecaster: Forecaster, horizon: int, settings: Settings) -> Fitted:
    """Users' own forecasters learn from `place.cases`, so they are given the settled counts there."""
    is_ours = type(forecaster).__module__.startswith("denguecast.") or hasattr(forecaster, "reads_reported")
    return forecaster.fit(place if is_ours else place.as_settled(), horizon, settings)


def described(forecasters: list[Forecaster]) -> dict[str, dict[str, Any]]:
    """Each one's tuned numbers, for `run.json`."""
    return {
        each.name: asdict(each) if is_dataclass(each) and not isinstance(each, type) else {}
        for each in forecasters
    }
