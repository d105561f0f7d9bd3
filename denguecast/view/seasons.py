"""The season ahead beside earlier ones, and the coming calendar months, in words."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from denguecast.numerics.log_counts import to_log
from denguecast.results import Tables
from denguecast.text.language import Language
from denguecast.view.standing import Range, ranged

_SHOWN_SEASONS, _LEAST_SEASONS, _COMPARED_SEASONS = 4, 3, 10
# A range at least this share of the one that earlier seasons give, around their usual size, is no news.
_AS_WIDE, _SCORE_90 = 0.7, 1.645
# The outlook has shown skill if its WIS was under this share of earlier years', over so many replayed years.
_SKILFUL, _LEAST_SCORED = 0.9, 3


@dataclass(frozen=True)
class Season:
    name: str
    season: str
    so_far: float
    cases: Range
    peak: Range


@dataclass(frozen=True)
class SeasonWords:
    rows: list[list[str]]
    sentences: list[str]
    months: list[tuple[str, str]]


def seasons_of(name: str, table: pd.DataFrame) -> list[Season]:
    return [
        Season(name, season, own.cases_so_far.iloc[0], _range(own, "total_cases"), _range(own, "peak_cases"))
        for season, own in table.groupby("season", sort=False)
    ]


def _range(rows: pd.DataFrame, column: str) -> Range:
    return Range(*(rows[column][rows["quantile"] == level].item() for level in (0.5, 0.05, 0.95)))


def _ranged(figure: Range, t: Language) -> str:
    return t.number(figure.middle) if t.number(figure.low) == t.number(figure.high) else ranged(figure, t)


def _timing(rows: pd.DataFrame, t: Language) -> str:
    passed = rows.peak_chance.cumsum().to_numpy()
    low, middle, high = (
        t.month(rows.period_start.iloc[(passed >= level).argmax()]) for level in (0.05, 0.5, 0.95)
    )
    return middle if low == high else f"{middle} ({low} – {high})"


def verdict(name: str, sizes: pd.DataFrame, earlier: pd.Series, t: Language) -> str:
    if len(earlier) < _LEAST_SEASONS:
        return t("{season}: there are too few earlier seasons to compare it with.", season=name)
    low, lower, upper, high = to_log(
        sizes.set_index("quantile").total_cases[[0.05, 0.25, 0.75, 0.95]].to_numpy()
    )
    logs = to_log(earlier.tail(_COMPARED_SEASONS).to_numpy())
    usual = np.median(logs)
    if low > usual:
        return t("{season} will very likely be larger than a usual season.", season=name)
    if high < usual:
        return t("{season} will very likely be smaller than a usual season.", season=name)
    if lower > usual:
        return t("{season} will likely be larger than a usual season.", season=name)
    if upper < usual:
        return t("{season} will likely be smaller than a usual season.", season=name)
    if high - low >= _AS_WIDE * 2 * _SCORE_90 * logs.std(ddof=1):
        return t("For {season} the forecast knows no more than the average of earlier seasons.", season=name)
    return t("{season} will likely be of about the usual size.", season=name)


def caution(status: pd.Series, earlier: pd.Series, so_far: float, t: Language) -> list[str]:
    """Runs of earlier releases have no `season_skill`, and so have shown none."""
    if len(earlier) < _LEAST_SEASONS or earlier.max() < 2:
        return []
    if status.get("season_skill", np.nan) < _SKILFUL and status.seasons_scored >= _LEAST_SCORED:
        return [
            t(
                "Made at this time in {n} earlier years, the outlook did better than the seasons before it.",
                n=int(status.seasons_scored),
            )
        ]
    earlier = earlier.tail(_COMPARED_SEASONS)
    return [
        t(
            "Here the outlook has not shown that it beats earlier seasons, so plan on those: they had "
            "{low} to {high} cases, and usually about {usual}.",
            low=t.number(earlier.min()),
            high=t.number(max(earlier.max(), so_far)),
            usual=t.number(earlier.median()),
        )
    ]


def season_words(seasons: list[Season], tables: Tables, t: Language) -> SeasonWords:
    by_month = tables["month_totals"].groupby("first_day") if "month_totals" in tables else []
    months = [(t.month(day), _ranged(_range(own, "total_cases"), t)) for day, own in by_month]
    if not seasons:
        return SeasonWords([], [], months)
    past = tables.get("past_seasons", pd.DataFrame({"total_cases": []}))
    rows = [
        [each.season, t.number(each.total_cases), t.number(each.peak_cases), t.month(each.peak_start)]
        for each in past.tail(_SHOWN_SEASONS).itertuples()
    ]
    verdicts = []
    for each in seasons:
        own, label = (
            tables["season"][tables["season"].season == each.season],
            t("{season}, forecast", season=each.season),
        )
        rows.append(
            [
                label,
                _ranged(each.cases, t),
                _ranged(each.peak, t),
                _timing(own.dropna(subset="peak_chance"), t),
            ]
        )
        verdicts.append(verdict(each.season, own.dropna(subset="quantile"), past.total_cases, t))
    first = tables["season"].iloc[0]
    so_far = t(
        "This season began in {start}, and has had {n} cases so far.",
        start=t.month(first.season_start + pd.Timedelta(days=3)),
        n=t.number(first.cases_so_far),
    )
    steps = tables["believed"][tables["believed"].period_start >= first.season_start]
    if abs(first.cases_so_far - steps.cases_reported.sum()) > 0.01 * first.cases_so_far + 1:
        so_far += " " + t("That includes estimates for doubted or missing weeks.")
    return SeasonWords(
        rows,
        [so_far, *verdicts, *caution(tables["status"].iloc[0], past.total_cases, first.cases_so_far, t)],
        months,
    )
