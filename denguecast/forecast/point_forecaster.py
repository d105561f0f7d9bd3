"""The common part of forecasters that predict one value a week, and get their ranges from past errors."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

from denguecast.dataset import Floats, Place
from denguecast.forecast.sampling import PathShape, Sampler
from denguecast.forecast.uncertainty import PastErrors
from denguecast.settings import Settings


@dataclass(frozen=True, kw_only=True)
class PointForecaster(ABC):
    is_weekly_only: ClassVar[bool] = True
    errors: PastErrors = field(default_factory=PastErrors)
    shape: PathShape = field(default_factory=PathShape)

    @abstractmethod
    def predict_logs(self, place: Place, horizon: int, settings: Settings) -> Floats:
        """For each origin and horizon, the predicted log cases."""

    def fit(self, place: Place, horizon: int, settings: Settings) -> Sampler:
        fan = self.errors.fan(place, self.predict_logs(place, horizon, settings))
        return Sampler(place, fan, self.shape, settings.forecast.seed)
