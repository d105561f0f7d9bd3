"""One location's forecast in full: its figures period by period, and its words."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from denguecast.quality.reasons import reason
from denguecast.results import Tables
from denguecast.settings import Settings
from denguecast.text.language import Language
from denguecast.view.completeness import completeness
from denguecast.view.fit_scores import score_rows
from denguecast.view.incidence import monthly_incidence
from denguecast.view.levels import chance, klb_signs, level_name, level_of
from denguecast.view.seasons import Season, SeasonWords, season_words, seasons_of
from denguecast.view.standing import Range, Standing, known, ranged, ranges_ahead
from denguecast.view.weather import effect_rows, weather_sentence
from denguecast.view.what_if import WhatIf, what_if_words

_SAME, _LEAST_REPLAYED = 0.02, 8


@dataclass(frozen=True)
class Coming:
    """One period ahead. Beyond the alerts' reach it has a forecast alone."""

    name: str
    last_day: date
    cases: Range
    threshold: float | None = None
    probability: float | None = None
    level: str = ""
    level_name: str = ""

    @property
    def chance(self) -> str:
        return chance(self.probability)


@dataclass(frozen=True)
class Doubted:
    name: str
    start: date
    reported: float | None
    believed: float | None
    reason: str


@dataclass(frozen=True)
class Chapter:
    location: str
    warnings: list[str]
    facts: list[tuple[str, str]]
    completeness: str
    accuracy: list[str]
    klb: str
    coming: list[Coming]
    further: list[Coming]
    doubted: list[Doubted]
    seasons: list[Season]
    season_words: SeasonWords
    incidence: dict[str, str]
    what_if: WhatIf | None
    scores: list[list[str]]
    weather: str
    # The first row is its headings.
    weather_effects: list[list[str]]


def chapter_of(
    row: Standing, tables: Tables, warnings: list[str], settings: Settings, t: Language
) -> Chapter:
    """`tables` has this location's rows alone."""
    status, skill, (near, far) = tables["status"].iloc[0], tables.get("skill"), t.period.totals
    is_silent = row.level == "silent"
    seasons = seasons_of(row.name, tables["season"]) if "season" in tables else []
    newest = t.number(row.reported)
    if pd.notna(status.doubt):
        newest = t("{reported} (about {believed} believed)", reported=newest, believed=t.number(row.believed))
    signs = klb_signs(settings.klb, t).items()
    unknown = [
        f"{meaning}: {t('unknown')}" for name, (_, meaning) in signs if is_silent or pd.isna(status[name])
    ]
    coming = []
    for (day, cases), alert in zip(
        ranges_ahead(tables["forecast"]), tables["alerts"].itertuples(), strict=True
    ):
        level, probability = (
            ("silent", None) if is_silent else (level_of(alert), alert.exceedance_probability)
        )
        threshold = known(alert.threshold // 1)
        coming.append(
            Coming(row.name, day, cases, threshold, known(probability), level, level_name(level, t))
        )
    return Chapter(
        location=row.location,
        warnings=warnings,
        facts=[
            (t("Week ending {day}", day=row.last_day), newest),
            (t("Next {n} weeks", n=near), ranged(row.near_total, t)),
            (t("Next {n} weeks", n=far), ranged(row.far_total, t)),
            (t("Highest coming week"), ranged(row.peak, t)),
        ],
        completeness="" if is_silent else completeness(tables, t),
        accuracy=_record(status, skill, settings.forecast.forecaster, t)
        + _issued(tables, t)
        + _climate(skill, status, t),
        klb="; ".join([*(row.klb.values() or [t("none")] * (not is_silent)), *unknown]),
        coming=coming,
        further=[Coming(row.name, *each) for each in ranges_ahead(tables["outlook"])]
        if "outlook" in tables
        else [],
        doubted=[
            Doubted(
                row.name,
                d.period_start.date(),
                known(d.cases_reported),
                known(d.cases_believed),
                t.say(reason(d.doubt)),
            )
            for d in tables["believed"].dropna(subset="doubt").itertuples()
        ],
        seasons=seasons,
        season_words=season_words(seasons, tables, t),
        incidence={} if is_silent else monthly_incidence(tables, t),
        what_if=what_if_words(tables["scenarios"], t) if "scenarios" in tables else None,
        scores=score_rows(tables["metrics"], t) if "metrics" in tables else [],
        weather=weather_sentence(tables, t),
        weather_effects=effect_rows(tables["weather_effects"], t) if "weather_effects" in tables else [],
    )


def _record(status: pd.Series, skill: pd.DataFrame | None, forecaster: str, t: Language) -> list[str]:
    if skill is None or status.replayed < _LEAST_REPLAYED:
        return [t("There is too little history to say how accurate these forecasts are.")]
    own = skill[skill.forecaster == forecaster]
    sentences = [
        t(
            "In {n} forecasts replayed from recent years (out-of-time, on final counts), the total of the "
            "next {ahead} weeks was off by {error} cases on average, where it averaged {mean}. Its 90% "
            "range held {share:.0%} of the outcomes.",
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
    if "issued_scores" not in tables or (scores := tables["issued_scores"].query("not is_replaced")).empty:
        return []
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
