"""One location's forecast in words, for a health officer."""

from typing import Any

import pandas as pd

from denguecast.alerts.levels import status_reason
from denguecast.outputs.charts.figure_style import Tables
from denguecast.outputs.charts.svg import by_level, fan_chart, small_line
from denguecast.settings import Settings
from denguecast.text.language import Language
from denguecast.view.levels import chance, klb_signs, level_name, ranged, trend_name
from denguecast.view.what_if import what_if_caveat, what_if_words

_SAME, _LEAST_REPLAYED = 0.02, 8


def outlook(tables: Tables, settings: Settings, t: Language) -> dict[str, Any]:
    status, quantiles = tables["status"].iloc[0], by_level(tables["forecast"])
    weeks, (near, far) = list(tables["alerts"].itertuples()), t.period.totals
    return {
        "heat": [
            (week.level, chance(week.exceedance_probability).rstrip("%"))
            if status.has_recent_report
            else ("silent", "?")
            for week in weeks
        ],
        "last_level": level_name(status.level, t),
        "recent_trend": trend_name(status.recent_trend, t),
        "trend": trend_name(status.trend, t),
        "reason": t.say(status_reason(status)),
        "fan": fan_chart(tables, quantiles, t),
        "small_line": small_line(tables, quantiles, t),
        "facts": [
            (t("Week ending {day}", day=status.reference_date.date()), _newest_count(status, t)),
            (t("Next {n} weeks", n=near), ranged(status, "total_4_weeks", t)),
            (t("Next {n} weeks", n=far), ranged(status, "total_12_weeks", t)),
            (t("Highest coming week"), ranged(status, "peak_cases", t)),
        ],
        "what_if": what_if_words(tables["scenarios"], t) | {"caveat": what_if_caveat(t)}
        if "scenarios" in tables
        else None,
        "klb": _klb(status, settings, t),
        "record": _record(status, tables.get("skill"), settings.forecast.forecaster, t)
        + _issued(tables, t)
        + _climate(tables.get("skill"), status, t),
        "week_headings": [
            t("Week ending"),
            t("Forecast"),
            t("90% range"),
            t("Threshold"),
            t("Chance"),
            t("Level"),
        ],
        "weeks": [
            [
                t.day(week.target_end_date),
                t.number(median),
                f"{t.number(low)}–{t.number(high)}",
                t.number(week.threshold // 1),
                chance(week.exceedance_probability),
                level_name(week.level, t),
            ]
            for week, (low, median, high) in zip(weeks, quantiles[[0.05, 0.5, 0.95]].to_numpy(), strict=True)
        ],
    }


def _newest_count(status: pd.Series, t: Language) -> str:
    if pd.isna(status.doubt):
        return t.number(status.cases)
    return t(
        "{reported} (about {believed} believed)",
        reported=t.number(status.cases),
        believed=t.number(status.cases_believed),
    )


def _klb(status: pd.Series, settings: Settings, t: Language) -> str:
    signs = klb_signs(settings.klb, t).items()
    unknown = [f"{meaning}: {t('unknown')}" for column, (_, meaning) in signs if pd.isna(status[column])]
    up = [meaning for column, (_, meaning) in signs if pd.notna(status[column]) and status[column]]
    return "; ".join((up or [t("none")]) + unknown)


def _record(status: pd.Series, skill: pd.DataFrame | None, forecaster: str, t: Language) -> list[str]:
    if skill is None or status.replayed < _LEAST_REPLAYED:
        return [t("There is too little history to say how accurate these forecasts are.")]
    own = skill[skill.forecaster == forecaster]
    sentences = [
        t(
            "In {n} forecasts replayed from recent years (out-of-time), the total of the next {ahead} "
            "weeks was off by {error} cases on average, where it averaged {mean}. Its 90% range held "
            "{share:.0%} of the outcomes.",
            ahead=t.period.totals[0],
            n=int(status.replayed),
            error=t.number(status.replayed_total_mae, int(status.replayed_total_mae < 10)),
            mean=t.number(status.replayed_total_mean),
            share=status.replayed_total_coverage_90,
        )
    ]
    gain = 1 - own.relative_wis.mean()
    if gain > _SAME:
        sentences.append(
            t(
                "Week by week, the error (WIS) was {share} below that of repeating the last count.",
                share=f"{gain:.0%}",
            )
        )
    else:
        sentences.append(t("They were no better than repeating the last count."))
    return sentences


def _issued(tables: Tables, t: Language) -> list[str]:
    if "issued_scores" not in tables:
        return []
    scores = tables["issued_scores"]
    return [
        t.counted(
            "Of {n} weekly figure that earlier bulletins forecast and that is now known, {share} fell in "
            "the 90% range.",
            "Of {n} weekly figures that earlier bulletins forecast and that are now known, {share} fell "
            "in the 90% range.",
            n=len(scores),
            share=f"{scores.coverage_90.mean():.0%}",
        )
    ]


def _climate(skill: pd.DataFrame | None, status: pd.Series, t: Language) -> list[str]:
    if pd.isna(status.climate_effect):
        return []
    sentences = []
    errors = {} if skill is None else skill[skill.forecasts >= 8].groupby("forecaster").wis.sum()
    if "sir_uv" in errors and errors["sir_uv"] == errors["sir_uv_no_climate"] and status.climate_effect == 0:
        return []  # There was no climate to test.
    if "sir_uv" in errors and errors["sir_uv_no_climate"] > 0:
        gain = 1 - errors["sir_uv"] / errors["sir_uv_no_climate"]
        if gain > _SAME:
            sentences.append(t("Climate data cut the error by {share}.", share=f"{gain:.0%}"))
        else:
            sentences.append(t("Climate data did not make them more accurate."))
    if abs(status.climate_effect) <= _SAME:
        return [*sentences, t("This week's forecast matches the one made without climate.")]
    change = f"{status.climate_effect:+.0%}"
    return [
        *sentences,
        t(
            "Against a forecast without climate, this one's {n}-week total is {change}.",
            n=t.period.totals[1],
            change=change,
        ),
    ]
