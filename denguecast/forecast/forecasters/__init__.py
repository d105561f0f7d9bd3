"""The forecasters by name. A new one is a file here, a line below, and its name in `ForecasterName`."""

import difflib
from collections.abc import Sequence

from denguecast.errors import InputError
from denguecast.forecast.forecasters.flat import Flat
from denguecast.forecast.forecasters.local import Local
from denguecast.forecast.forecasters.pretrained import Pretrained
from denguecast.forecast.forecasters.seasonal import Seasonal
from denguecast.forecast.forecasters.sir_uv import Blend
from denguecast.forecast.forecasters.study_svr import StudySvr
from denguecast.forecast.protocol import Forecaster
from denguecast.text.sentences import text
from denguecast.time.periods import WEEK, Period

_ALL: list[Forecaster] = [
    Blend(),
    Blend("sir_uv_no_climate", Pretrained(uses_climate=False), Local(uses_climate=False)),
    Pretrained(),
    Local(),
    StudySvr(),
    Seasonal(),
    Flat(),
]
FORECASTERS = {each.name: each for each in _ALL}


def get_forecaster(chosen: str | Forecaster) -> Forecaster:
    """A built-in forecaster by its name, or one's own after a check."""
    if isinstance(chosen, str):
        if chosen not in FORECASTERS:
            close = difflib.get_close_matches(chosen, FORECASTERS, n=1)
            hint = text("Did you mean {close!r}? ", close=close[0]) if close else ""
            raise InputError(
                text(
                    "There is no forecaster {chosen!r}. {hint}Use any of: {names}.",
                    chosen=chosen,
                    hint=hint,
                    names=", ".join(FORECASTERS),
                )
            )
        return FORECASTERS[chosen]
    if isinstance(chosen, type) or not isinstance(chosen, Forecaster) or not isinstance(chosen.name, str):
        raise InputError(
            text(
                "{chosen!r} is not a forecaster. Give a name, or an object with a `name` and a method "
                "`fit(place, horizon, settings)`.",
                chosen=chosen,
            )
        )
    if FORECASTERS.get(chosen.name, chosen) != chosen:
        raise InputError(
            text(
                "{name!r} is the name of a built-in forecaster. Give yours another `name`.", name=chosen.name
            )
        )
    return chosen


def with_reference(main: str | Forecaster, others: Sequence[str | Forecaster] = ()) -> list[Forecaster]:
    """Those to score, each once: `main` first, and the flat line among them."""
    found: dict[str, Forecaster] = {}
    for each in map(get_forecaster, [main, *([others] if isinstance(others, str) else others), "flat"]):
        if found.setdefault(each.name, each) != each:
            raise InputError(
                text("Two forecasters are called {name!r}. Give each its own `name`.", name=each.name)
            )
    return list(found.values())


def suited_to(period: Period) -> list[str]:
    return [
        name for name, each in FORECASTERS.items() if period == WEEK or not hasattr(each, "is_weekly_only")
    ]


def check_period(forecasters: Sequence[Forecaster], period: Period) -> None:
    for each in forecasters:
        if period != WEEK and hasattr(each, "is_weekly_only"):
            raise InputError(
                text(
                    "Forecaster {name!r} needs weekly cases, and these are monthly. Use any of: {names}.",
                    name=each.name,
                    names=", ".join(suited_to(period)),
                )
            )


def checked_horizon(asked: int | None, period: Period) -> int:
    """With none asked for, the usual one."""
    if asked is None:
        return period.forecast_horizon
    if isinstance(asked, bool) or asked not in range(1, period.longest_horizon + 1):
        sentence = text(
            "A horizon of {asked!r} is out of range. Give a whole number of weeks from 1 to {most}.",
            asked=asked,
            most=period.longest_horizon,
        )
        raise InputError(sentence.of(period))
    return int(asked)
