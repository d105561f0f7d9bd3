"""The seasonal mean, as a baseline."""

from dataclasses import dataclass, field

import numpy as np

from denguecast.dataset import Place
from denguecast.forecast.features import log_level
from denguecast.forecast.sampling import PathShape, Sampler
from denguecast.forecast.uncertainty import PastErrors
from denguecast.numerics.backward_looking import in_earlier_years, window_mean
from denguecast.numerics.log_counts import to_log
from denguecast.settings import Settings


@dataclass(frozen=True)
class Seasonal:
    """The mean of the `weeks` around the same date in up to so many earlier `years`."""

    name: str = "seasonal"
    weeks: int = 5
    years: int = 5
    errors: PastErrors = field(default_factory=PastErrors)
    shape: PathShape = field(default_factory=PathShape)

    def fit(self, place: Place, horizon: int, settings: Settings) -> Sampler:
        means, per_year = (
            window_mean(to_log(place.settled), place.period.span(self.weeks)),
            round(place.period.per_year),
        )
        usual = in_earlier_years(means, self.years, per_year, ahead=per_year)
        # A window that would not have ended at the origin is taken from the year before.
        ends = (np.arange(horizon) + place.period.span(self.weeks) // 2) % per_year + 1
        predicted = usual[np.arange(len(means))[:, None] + ends]
        predicted = np.where(np.isnan(predicted), log_level(place.settled)[:, None], predicted)
        return Sampler(
            place, self.errors.fan(place, predicted), self.shape, settings.forecast.seed, is_epidemic=False
        )
