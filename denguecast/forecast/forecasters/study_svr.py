"""The reference study's climate SVR (C = 100), used as a forecaster for comparison."""

from dataclasses import dataclass, replace

import numpy as np

from denguecast.dataset import MIN_WEEKS, Floats, Place
from denguecast.forecast.features import log_level
from denguecast.forecast.point_forecaster import PointForecaster
from denguecast.forecast.projection import hosts_now
from denguecast.numerics.log_counts import from_log, to_log
from denguecast.settings import Settings
from denguecast.transmission.climate_model import ClimateModel, climate_features, train
from denguecast.transmission.curve import infer_curve


@dataclass(frozen=True)
class StudySvr(PointForecaster):
    """The coming weather is taken as normal for the season. Log growth is capped at `fastest_growth`."""

    name: str = "study_svr"
    refit_weeks: int = 26
    fastest_growth: float = 1

    def predict_logs(self, place: Place, horizon: int, settings: Settings) -> Floats:
        """The smoothing is two-sided, so it is redone from the weeks up to each refit."""
        level = log_level(place.settled)
        predicted = np.tile(level[:, None], horizon)
        # The weather is smoothed over all that could be asked for, so that the horizon changes no week.
        unknown = np.full((place.period.longest_horizon, place.climate.shape[1]), np.nan)
        model: ClimateModel | None = None
        for origin in range(MIN_WEEKS - 1, len(level)):
            past = place.as_settled().head(origin + 1)
            if model is None or (place.first_step + origin) % self.refit_weeks == 0:
                model = _trained(past, settings)
            if model is None:
                continue
            ahead = replace(
                past, cases=np.append(past.cases, unknown[:, 0]), climate=np.vstack([past.climate, unknown])
            )
            hosts, susceptible = hosts_now(place, origin, settings.transmission)
            growth = hosts.removal * (
                hosts.r_effective(model.predict(ahead.tail(len(unknown)))[:horizon], susceptible) - 1
            )
            today = max(float(from_log(level[origin])), 0.5)
            predicted[origin] = to_log(today * np.exp(np.cumsum(np.minimum(growth, self.fastest_growth))))
        return predicted


def _trained(past: Place, settings: Settings) -> ClimateModel | None:
    recipe = climate_features(past, settings)
    if recipe is None:
        return None
    curve = infer_curve(past, settings)
    known = ~curve.is_long_gap
    return train(recipe, recipe.of(curve.place)[known], [curve.inversion.biting_rate[known]], settings.svr)[0]
