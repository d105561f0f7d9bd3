"""The whole area at a glance: its curve, its year so far, and its deaths."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import pandas as pd

from denguecast.issuing.indicators import Counts
from denguecast.results import Tables
from denguecast.text.language import Language
from denguecast.text.sentences import some
from denguecast.view.standing import Range, known, ranges_ahead

_WEEKS_CHARTED, _DEATHS_NAMED, _WEEKS_LATE = 78, 12, 14


@dataclass(frozen=True)
class Curve:
    """By each period's last day. `is_partial` says of each count whether it lacks some locations."""

    reported: list[tuple[date, float | None]]
    is_partial: list[bool]
    thresholds: list[tuple[date, float | None]]
    ahead: list[tuple[date, Range]]


def curve_of(location: str, counts: Counts, tables: Tables) -> Curve | None:
    channel, rows = (table[table.location == location] for table in (tables["channel"], counts.rows))
    if channel.empty or rows.empty:
        return None
    rows, period = rows.tail(counts.period.span(_WEEKS_CHARTED)), counts.period
    channel = channel[channel.period_start >= rows.period_start.min()]

    def dated(table: pd.DataFrame, column: str) -> list[tuple[date, float | None]]:
        return list(zip(period.end(table.period_start).dt.date, map(known, table[column]), strict=True))

    forecast = tables["forecast"][tables["forecast"].location == location]
    return Curve(
        dated(rows, "cases"),
        (rows.share < 1).tolist(),
        dated(channel, "threshold"),
        ranges_ahead(forecast),
    )


def year_so_far(location: str, counts: Counts, t: Language) -> str:
    year = int(counts.rows.year.max())
    own = counts.rows[(counts.rows.location == location) & (counts.rows.year == year)]
    if not own.cases.count():
        return ""
    said = t("Cases in {year} so far: {cases}", year=str(year), cases=t.number(own.cases.sum()))
    before = counts.so_far.get(year - 1, {}).get(location)
    return said + (
        t(", against {cases} by then in {year}.", cases=t.number(before), year=str(year - 1))
        if pd.notna(before)
        else "."
    )


def deaths_in_words(counts: Counts, names: Mapping[str, str], t: Language) -> str:
    """Every death of the newest period is named, and so are earlier ones, since one may be reported late."""
    last, year = counts.rows.period_start.max(), counts.rows.year.max()
    rows = counts.rows[counts.rows.location.isin(names) & (counts.rows.deaths > 0)]

    def listed(own: pd.DataFrame, most: int) -> str:
        deaths = own.groupby("location").deaths.sum().sort_values(ascending=False, kind="stable")
        return some((f"{names[key]} ({t.number(n)})" for key, n in deaths.items()), most)

    is_now, is_recent = (rows.period_start > last - pd.Timedelta(weeks=n) for n in (1, _WEEKS_LATE))
    now, earlier, last_year = (
        rows[is_now],
        rows[~is_now & (rows.year == year)],
        rows[~is_now & is_recent & (rows.year < year)],
    )
    said = (
        (now, t("Deaths this week: {names}.", names=listed(now, 5 * _DEATHS_NAMED))),
        (earlier, t("Deaths earlier this year: {names}.", names=listed(earlier, _DEATHS_NAMED))),
        (last_year, t("Deaths at the end of last year: {names}.", names=listed(last_year, _DEATHS_NAMED))),
    )
    return " ".join(sentence for own, sentence in said if len(own))
