"""Levels, trends and signs as people read them."""

from typing import Any

from denguecast.alerts.levels import LEVELS, percent
from denguecast.settings import KlbSettings
from denguecast.store.history import is_judged
from denguecast.text.language import Language

# A level is never shown by colour alone.
LEVEL_MARKS = {"normal": "○", "watch": "◆", "warning": "▲", "alarm": "■", "silent": "?", "unjudged": "…"}
# What stands in for a level: with no recent report, and with no threshold or no forecast.
NO_LEVELS = ("silent", "unjudged")
# Fill and ink, as in style.css.
LEVEL_COLOURS = {
    "normal": ("#e6eef2", "#1c2630"),
    "watch": ("#f7e98e", "#1c2630"),
    "warning": ("#f0a53c", "#1c2630"),
    "alarm": ("#a32b0a", "#ffffff"),
    "silent": ("#d9d2e9", "#1c2630"),
    "unjudged": ("#ece6dc", "#1c2630"),
    "": ("#ffffff", "#505b65"),
}


def level_word(level: str, t: Language) -> str:
    names = {"normal": t("Normal"), "watch": t("Watch"), "warning": t("Warning"), "alarm": t("Alarm")}
    names["unjudged"] = t("No level yet")
    return t.level_names.get(level) or names.get(level) or t("No recent report")


def level_name(level: str, t: Language) -> str:
    return f"{LEVEL_MARKS[level]} {level_word(level, t)}"


def level_of(row: Any) -> str:
    """For a row of `status` or `alerts`."""
    return row.level if is_judged(row) else "unjudged"


def level_step(status: Any) -> int:
    """How many levels it has risen since the last bulletin."""
    is_known = status.has_recent_report and is_judged(status) and status.previous_level in LEVELS
    return LEVELS.index(status.level) - LEVELS.index(status.previous_level) if is_known else 0


def level_change(status: Any, t: Language) -> str:
    if not (step := level_step(status)):
        return ""
    return ("↑ " if step > 0 else "↓ ") + t("from {level}", level=level_word(status.previous_level, t))


def trend_name(trend: str | None, t: Language) -> str:
    if not isinstance(trend, str):
        return "–"
    return {
        "rising": "↑ " + t("Rising"),
        "falling": "↓ " + t("Falling"),
        "steady": "→ " + t("No clear trend"),
    }[trend]


def chance(probability: float | None) -> str:
    return "–" if probability is None else percent(probability)


_KLB_SIGNS = (
    "first_appearance",
    "three_rises",
    "doubled_period",
    "doubled_month",
    "doubled_year",
    "fatality",
)


def klb_signs(rule: KlbSettings, t: Language) -> dict[str, tuple[str, str]]:
    """By column: the letter that stands for it, and its meaning."""
    meanings = [
        t.counted("first cases in over a year", "first cases in over {n} years", rule.absent_years),
        t("{n} weekly rises in a row", n=rule.rises),
        t("{times:g} times the week before", times=rule.period_ratio),
        t("a month at {times:g} times last calendar year's mean", times=rule.month_ratio),
        t("twelve months at {times:g} times last calendar year's mean", times=rule.year_ratio),
        t("case fatality at {times:g} times the week before, or more", times=rule.fatality_ratio),
    ]
    return {
        f"is_klb_{name}": sign
        for name, sign in zip(_KLB_SIGNS, zip("abcdef", meanings, strict=True), strict=True)
    }


def klb_heading(rule: KlbSettings, t: Language) -> str:
    if rule != KlbSettings():
        return t("KLB signs (by this office's own numbers)")
    return t("KLB signs (criteria of 2010, reportedly revoked by Permenkes 1/2026)")
