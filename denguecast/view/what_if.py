"""A scenario in words, for the terminal and the bulletin."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from denguecast.text.language import Language


@dataclass(frozen=True)
class WhatIf:
    caveat: str
    plan: str
    baseline: str
    headings: list[str]
    rows: list[list[str]]
    effort: str


def what_if_words(rows: pd.DataFrame, t: Language) -> WhatIf:
    """`rows` are one location's rows of `scenarios.parquet`."""
    plan, reach, t = rows.iloc[0], t("{n} weeks", n=t.period.forecast_horizon), t.in_weeks
    variants = {
        "as_planned": t("As planned"),
        "half_the_effect": t("Half the effect"),
        "two_weeks_later": t("Two weeks later"),
        "mosquitoes_live_half_as_long": t("Mosquitoes live half as long"),
        "mosquitoes_live_twice_as_long": t("Mosquitoes live twice as long"),
    }
    return WhatIf(
        caveat=what_if_caveat(t),
        plan=plan_words(plan, t),
        baseline=t(
            "With no action, {baseline} cases are expected in {reach}.",
            baseline=t.number(plan.baseline_cases),
            reach=reach,
        ),
        headings=[t("Median (90% range)"), t("Fewer cases, if so"), t("Change in peak")],
        rows=[
            [variants[row.variant], span(row, "averted", t), span(row, "peak_change", t)]
            for _, row in rows.iterrows()
        ],
        effort=_effort(plan, t),
    )


def span(row: Any, name: str, t: Language) -> str:
    low, middle, high = (t.number(round(row[name + end])) for end in ("_low", "", "_high"))
    return t("{middle} ({low} to {high})", middle=middle, low=low, high=high)


def plan_words(plan: pd.Series, t: Language) -> str:
    t, parts, weeks = t.in_weeks, [], int(plan.weeks)
    lasting = t.counted("for {n} week", "for {n} weeks", weeks)
    if plan.alpha:
        parts.append(
            t(
                "protection prevents a further {alpha:.0%} of infections {lasting}",
                alpha=plan.alpha,
                lasting=lasting,
            )
        )
    if pd.notna(plan.get("fogging_cycles")):
        parts.append(
            t.counted(
                "{n} cycle of fogging reaches {homes:.0%} of homes and kills {killed:.0%} of their "
                "mosquitoes",
                "{n} weekly cycles of fogging each reach {homes:.0%} of homes and kill {killed:.0%} of "
                "their mosquitoes",
                int(plan.fogging_cycles),
                homes=plan.homes_reached,
                killed=plan.mosquitoes_killed,
            )
        )
    elif plan.fogging:
        parts.append(
            t(
                "fogging kills a further {share:.0%} of all mosquitoes a week {lasting}",
                share=1 - math.exp(-plan.fogging),
                lasting=lasting,
            )
        )
    return t(
        "Suppose that from forecast week {start}, {plan}.",
        start=int(plan.start_week),
        plan="; ".join(parts) or t("nothing more is done"),
    )


def _effort(plan: pd.Series, t: Language) -> str:
    week = int(plan.judged_from)
    if pd.isna(plan.exceedance_probability):
        return t("There is no alert threshold to stay under.")
    if plan.least_alpha == 0:
        return t("From week {week} on, the level is normal even with no action.", week=week)
    return t(
        "The least effort, for as long as the plan lasts, that keeps all of the forecast from week {week} "
        "on at a normal level: protection alone, {alpha}; fogging alone, {fogging}.",
        week=week,
        alpha=t("out of reach")
        if pd.isna(plan.least_alpha)
        else t("{share:.0%} of infections prevented", share=plan.least_alpha),
        fogging=t("out of reach")
        if pd.isna(plan.least_fogging)
        else t("{share:.0%} of all mosquitoes killed each week", share=1 - math.exp(-plan.least_fogging)),
    )


def what_if_caveat(t: Language) -> str:
    return t(
        "This is the model's what-if, not a measured effect or a promise. Nobody has measured how well "
        "the plan below would work here, and small changes in its assumptions move the result a lot. It "
        "adds to whatever is being done today."
    )
