"""Alert levels and their reasons."""

from datetime import date
from typing import Any, Literal

import numpy as np
import pandas as pd

from denguecast.dataset import Floats
from denguecast.settings import AlertSettings
from denguecast.text.sentences import Text, counted, text

LEVELS = ("normal", "watch", "warning", "alarm")
# What decided a level; `docs/forecasts.md` explains each.
Rule = Literal["forecast", "cluster", "leap", "above_and_rising", "held", "building", "still_ordinary"]


def level_numbers(probability: Floats, settings: AlertSettings) -> np.ndarray:
    """Positions in LEVELS. With no threshold there is no probability, and so no alert."""
    return np.digitize(np.nan_to_num(probability), [settings.watch, settings.warning, settings.alarm])


def whole_percent(probability: float) -> float:
    """Rounded down, so that a chance never reads as the start of a level that it has not reached."""
    return float(np.floor(100 * probability + 1e-9))


def percent(probability: float) -> str:
    """Paths can show that something is unlikely, never that it is impossible."""
    return (
        "<1%"
        if probability < 0.01
        else ">99%"
        if probability > 0.99
        else f"{whole_percent(probability):.0f}%"
    )


def chance_reason(probability: float, threshold: float, period_end: Any) -> Text:
    if np.isnan(probability):
        return text("No earlier year is known for this week, so there is no threshold.")
    return text(
        "The chance of more than {threshold} cases, the alert threshold for the week ending {day}, "
        "is {chance}.",
        threshold=int(threshold),
        day=_day(period_end),
        chance=percent(probability),
    )


def rule_reason(rule: str) -> Text:
    if rule == "held":
        return text(
            "The newest count is doubted or may not be complete, so last week's level stands for now."
        )
    if rule == "building":
        return text("Cases are already high for this location, and may soon pass its alert threshold.")
    if rule == "still_ordinary":
        return text("Cases may well pass the alert threshold, but they are few, and still ordinary here.")
    if rule == "leap":
        return text(
            "The newest count is so high that it is an outbreak or a typing error. Check it: the forecast "
            "leaves it out until the next count confirms it."
        )
    if rule == "cluster":
        return text("The newest cases are far more than is ordinary in this location.")
    return text("Cases are above the alert threshold now, and rising.")


def status_reason(status: Any) -> Text:
    """The reason for a location's level, from its row of `status.parquet`."""
    if not status.has_recent_report:
        return counted(
            "There has been no usable report for {n} week, so nothing is known of the situation now.",
            "There has been no usable report for {n} weeks, so nothing is known of the situation now.",
            n=int(status.steps_without_report),
        )
    if status.level_rule != "forecast":
        return rule_reason(status.level_rule)
    if np.isnan(status.exceedance_probability):
        return chance_reason(np.nan, np.nan, None)
    if status.level == "normal":
        return counted(
            "Cases are likely to stay under the alert threshold for {n} week: the chance of passing it is "
            "at most {chance} in any week.",
            "Cases are likely to stay under the alert threshold for {n} weeks: the chance of passing "
            "it is at most {chance} in any week.",
            n=int(status.lead_steps),
            chance=percent(status.exceedance_probability),
        )
    return chance_reason(status.exceedance_probability, status.threshold, status.target_end_date)


def _day(value: Any) -> date:
    return pd.Timestamp(value).date()


def ranked(status: pd.DataFrame) -> pd.DataFrame:
    """The most urgent locations first. Those with no recent report come between the alerts and the rest."""
    urgency = status.level.map(LEVELS.index).where(status.has_recent_report, 0.5)
    # Only differences that the reader is shown may decide.
    chance = status.exceedance_probability.map(whole_percent, na_action="ignore").clip(upper=99)
    chance += status.exceedance_probability > 0.99
    # Of the places at one level of alert, those with many larvae are where action can do most.
    larvae = (urgency >= 1) & status.get("is_larva_free_low", False)
    keys = status.assign(urgency=urgency, larvae=larvae, chance=chance)[
        ["urgency", "larvae", "chance", "near_total"]
    ]
    return status.loc[keys.sort_values(list(keys), ascending=False, kind="stable").index]
