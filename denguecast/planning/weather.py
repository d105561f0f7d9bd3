"""What if the coming weather is wetter, warmer or more humid than the forecast assumes."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import ndtri

from denguecast.dataset import CLIMATE_VARIABLES
from denguecast.errors import InputError
from denguecast.forecast.paths import quantiles
from denguecast.numerics.random_streams import generator
from denguecast.planning.scenario import RANGE, Baseline
from denguecast.text.sentences import some, text
from denguecast.text.terms import term

LARGEST_CHANGE = dict(zip(CLIMATE_VARIABLES, (200, 5, 30), strict=True))
# In standard deviations of the past anomalies. Beyond it, the link is carried past all that it has seen.
_SEEN = 3
# The link is a straight line in logs, which must not carry cases beyond a factor of 20.
_LARGEST_LOG = 3


def check_changes(changes: Mapping[str, float]) -> None:
    for variable, change in changes.items():
        if not abs(change) <= LARGEST_CHANGE[variable]:
            sentence = text(
                "A change of {change:g} in {name} is out of range. Valid values: -{most} to {most}.",
                change=change,
                name=term(variable),
                most=LARGEST_CHANGE[variable],
            )
            raise InputError(sentence)


def unmeasured(changes: Mapping[str, float], name: str) -> InputError:
    return InputError(
        text(
            "{name}: the effect of {variables} was not measured. That takes a location, not a total, with "
            "about three years of cases and of that weather.",
            name=name,
            variables=some(map(term, changes)),
        )
    )


def weather_what_if(
    baseline: Baseline, changes: Mapping[str, float], response: pd.DataFrame, effects: pd.DataFrame
) -> dict[str, object]:
    """The tables have this location's rows. Each path draws its own size of each variable's effect."""
    logs = np.zeros(baseline.cases.shape)
    for variable, change in changes.items():
        own = response[response.variable == variable]
        low, middle, high = (
            np.interp(baseline.weeks_ahead, own.week, own[f"log_change{end}"])
            for end in ("_low", "", "_high")
        )
        scores = generator(0, variable).normal(size=(len(logs), 1)) / ndtri(0.95)
        logs += change * (middle + scores * np.where(scores > 0, high - middle, middle - low))
    cases = baseline.cases * np.exp(np.clip(logs, -_LARGEST_LOG, _LARGEST_LOG))
    spread = effects.groupby("variable").anomaly_sd.max()
    row: dict[str, object] = {
        "location": baseline.name,
        "link": response.link.iloc[0],
        **{f"{variable}_change": changes.get(variable, 0.0) for variable in CLIMATE_VARIABLES},
        "is_beyond_record": any(abs(change) > _SEEN * spread[name] for name, change in changes.items()),
    }
    totals = {"baseline_cases": baseline.cases, "cases": cases, "added": cases - baseline.cases}
    for name, values in totals.items():
        row |= zip((f"{name}_low", name, f"{name}_high"), quantiles(values.sum(axis=1), RANGE), strict=True)
    return row
