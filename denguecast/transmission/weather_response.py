"""How cases answer a lasting change in the weather, by either link. Weather what-ifs rest on this."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import stdtrit

from denguecast.dataset import Floats
from denguecast.time.periods import WEEK
from denguecast.transmission.anomalies import BAND_WEEKS, BANDS
from denguecast.transmission.climate_model import ClimateModel
from denguecast.transmission.curve import Curve
from denguecast.transmission.season_link import SeasonLink
from denguecast.transmission.weather_effects import WeatherEffects

_WEEKS = np.arange(WEEK.outlook_horizon)


def weather_response(
    curve: Curve, link: SeasonLink, measured: WeatherEffects, svr: ClimateModel | None
) -> pd.DataFrame:
    """By week, the change in log cases for one unit more of each variable; by the SVR if one is given.

    Its 90% range is as wide as that of the measured effects, and is stretched to hold theirs: shrinking, or
    the SVR's freedom, may have moved the link away from them.
    """
    spread, inversion = link.anomalies.spread, curve.inversion
    # Growth is removal x (R_eff - 1), and R_eff goes with the square of B.
    growth_per_bite = 2 * inversion.model.removal / inversion.biting_rate.mean()

    def built_up(growth: Floats) -> Floats:
        return lfilter([0.5, 0.5], [1, link.tuning.reversion - 1], growth, axis=0)

    reached = np.clip((_WEEKS[:, None] + 1) / BAND_WEEKS - np.arange(BANDS), 0, 1)
    slopes = (
        svr.slopes(svr.features.of(curve.place)).reshape(-1, len(svr.features.variables)) if svr else None
    )
    parts = []
    for number, variable in enumerate(link.anomalies.variables):
        own = slice(number * BANDS, (number + 1) * BANDS)
        if np.isinf(spread[own]).any():
            continue
        paths = built_up(reached / spread[own])
        change = paths @ link.effects[own]
        if svr and slopes is not None:
            change = growth_per_bite * built_up(
                (_WEEKS[:, None] >= svr.features.lags_weeks) @ slopes[:, number]
            )
        paths *= growth_per_bite
        variance = np.einsum("wi,ij,wj->w", paths, measured.covariance[own, own], paths)
        margin, unshrunk = stdtrit(measured.freedom, 0.95) * np.sqrt(variance), paths @ measured.effects[own]
        columns = {
            "log_change": change,
            "log_change_low": np.minimum(change, unshrunk) - margin,
            "log_change_high": np.maximum(change, unshrunk) + margin,
        }
        parts.append(pd.DataFrame({"variable": variable, "week": _WEEKS + 1} | columns))
    return pd.concat(parts, ignore_index=True).assign(link="svr" if svr else "season_and_climate")
