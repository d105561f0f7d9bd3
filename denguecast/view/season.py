"""The season ahead beside earlier ones, and the coming calendar months, in words."""

from typing import Any

import numpy as np
import pandas as pd

from denguecast.numerics.log_counts import to_log
from denguecast.outputs.charts.figure_style import Tables
from denguecast.text.language import Language

_SHOWN_SEASONS, _LEAST_SEASONS, _COMPARED_SEASONS = 4, 3, 10
# A range at least this share of the one that earlier seasons give, around their usual size, is no news.
_AS_WIDE, _SCORE_90 = 0.7, 1.645


def _ranged(rows: pd.DataFrame, column: str, t: Language) -> str:
    low, middle, high = map(t.number, rows.set_index("quantile")[column][[0.05, 0.5, 0.95]])
    return middle if low == high else f"{middle} ({low}–{high})"


def _timing(rows: pd.DataFrame, t: Language) -> str:
    passed = rows.peak_chance.cumsum().to_numpy()
    low, middle, high = (
        t.month(rows.week_start.iloc[(passed >= level).argmax()]) for level in (0.05, 0.5, 0.95)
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


def season_words(tables: Tables, t: Language) -> dict[str, Any]:
    past = tables.get("past_seasons", pd.DataFrame({"total_cases": []}))
    rows = [
        [each.season, t.number(each.total_cases), t.number(each.peak_cases), t.month(each.peak_start)]
        for each in past.tail(_SHOWN_SEASONS).itertuples()
    ]
    verdicts = []
    for name, own in tables["season"].groupby("season", sort=False):
        sizes, timing = own.dropna(subset="quantile"), own.dropna(subset="peak_chance")
        label = t("{season}, forecast", season=name)
        rows.append(
            [label, _ranged(sizes, "total_cases", t), _ranged(sizes, "peak_cases", t), _timing(timing, t)]
        )
        verdicts.append(verdict(name, sizes, past.total_cases, t))
    first = tables["season"].iloc[0]
    so_far = t(
        "This season began in {start}, and has had {n} cases so far.",
        start=t.month(first.season_start + pd.Timedelta(days=3)),
        n=t.number(first.cases_so_far),
    )
    weeks = tables["believed"][tables["believed"].week_start >= first.season_start]
    if abs(first.cases_so_far - weeks.cases_reported.sum()) > 0.01 * first.cases_so_far + 1:
        so_far += " " + t("That includes estimates for doubted or missing weeks.")
    months = tables["month_totals"].groupby("first_day") if "month_totals" in tables else []
    return {
        "headings": [t("Season"), t("Cases"), t("Highest week"), t("When")],
        "rows": rows,
        "sentences": [so_far, *verdicts],
        "months": [(t.month(day), _ranged(own, "total_cases", t)) for day, own in months],
    }
