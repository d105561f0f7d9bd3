"""What the weather does to B in one location, and weather what-ifs, in words."""

import pandas as pd

from denguecast.dataset import CLIMATE_VARIABLES
from denguecast.results import Tables
from denguecast.text.language import Language
from denguecast.view.what_if import span

# Effects are shown for so many units of each variable.
SHOWN_CHANGE = dict(zip(CLIMATE_VARIABLES, (10, 1, 5), strict=True))
# The share of the held-out error that the weather must remove.
_LEAST_GAIN = 0.02
# An effect is strong at this share of the clearest one's size, each against its own range.
_STRONG = 0.5


def change_words(variable: str, change: float, t: Language) -> str:
    by = t.format_field(float(change), "+g")
    words = (
        t.in_weeks("Rain {by} mm a week", by=by),
        t("Temperature {by} °C", by=by),
        t("Humidity {by} points", by=by),
    )
    return words[CLIMATE_VARIABLES.index(variable)]


def weather_sentence(tables: Tables, t: Language) -> str:
    """It adds something if an effect is clear, and it also helps in the held-out weeks."""
    if "metrics" not in tables or not (tables["metrics"].stage == "svr").any():
        return ""
    if "weather_effects" not in tables:
        return t(
            "Whether weather adds to the season cannot be told: that takes about three years with cases, "
            "and weather that differs from year to year."
        )
    errors = tables["metrics"].query("stage == 'season_and_climate' and protocol == 'chronological'")
    errors, effects = errors.set_index("metric").value, tables["weather_effects"]
    gain = 1 - errors["rmse"] / errors["rmse_season_alone"] if errors.get("rmse_season_alone") else 0
    if not effects.is_clear.any():
        return t("Weather adds nothing that we can measure to the season here.")
    if gain < _LEAST_GAIN:
        return t("Weather and cases have moved together here, but no out-of-time test confirms it.")
    best = _leading(effects)
    weather = {
        "rainfall_mm": t("more rain than usual"),
        "temperature_c": t("warmer weather than usual"),
        "humidity_pct": t("more humid air than usual"),
    }
    return t.in_weeks(
        "Weather adds to the season here and cuts the out-of-time error of B by {gain:.0%}; its clearest "
        "effect is that {weather} is followed by {outcome} {first} to {last} weeks later.",
        weather=weather[best.variable],
        outcome=t("more transmission") if best.effect > 0 else t("less transmission"),
        first=int(best.lag_from_weeks),
        last=int(best.lag_to_weeks),
        gain=gain,
    )


def _leading(effects: pd.DataFrame) -> pd.Series:
    """The clearest variable's first strong effect. A later, opposite one is often only a rebound."""
    clarity = effects.effect.abs() / (effects.effect_high - effects.effect_low)
    is_strong = (clarity >= _STRONG * clarity.max()) & (effects.effect_low * effects.effect_high > 0)
    own = effects[is_strong & (effects.variable == effects.variable[clarity.idxmax()])]
    return own.loc[own.lag_from_weeks.idxmin()]


def effect_rows(effects: pd.DataFrame, t: Language) -> list[list[str]]:
    """Headings, then a row for each band of lags."""
    variables, t = effects.variable.unique(), t.in_weeks
    rows = [[t("Lag (weeks)"), *(change_words(name, SHOWN_CHANGE[name], t) for name in variables)]]
    for (first, last), band in effects.groupby(["lag_from_weeks", "lag_to_weeks"]):
        cells = {}
        for row in band.itertuples():
            middle, low, high = (
                t.number(round(SHOWN_CHANGE[row.variable] * value, 3) + 0.0, 3)
                for value in (row.effect, row.effect_low, row.effect_high)
            )
            cells[row.variable] = t("{middle} ({low} to {high})", middle=middle, low=low, high=high)
        rows.append([f"{first}–{last}", *(cells.get(name, "") for name in variables)])
    return rows


def weather_what_if_words(row: pd.Series, t: Language) -> list[str]:
    """`row` is one of `run_weather_scenario`'s."""
    changes = {name: row[f"{name}_change"] for name in CLIMATE_VARIABLES}
    sentences = [
        t(
            "Suppose that the next {n} weeks differ from the usual weather: {changes}.",
            n=t.period.forecast_horizon,
            changes="; ".join(change_words(name, change, t) for name, change in changes.items() if change),
        ),
        t(
            "The forecast of {baseline} cases would change by {added}: the median and its 90% range.",
            baseline=t.number(row.baseline_cases),
            added=span(row, "added", t),
        ),
        t("It rests on the SVR, which did better out of time here.")
        if row.link == "svr"
        else t("It rests on the link from season and weather, which the SVR did not beat out of time here."),
    ]
    if row.added_low <= 0 <= row.added_high:
        sentences.append(t("The range includes zero, so the past does not show which way it would go."))
    if row.is_beyond_record:
        sentences.append(t("No change this large has lasted in the record, so this is a guess beyond it."))
    return sentences
