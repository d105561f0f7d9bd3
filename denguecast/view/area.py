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

_WEEKS_CHARTED, _DEATHS_NAMED = 78, 12


@dataclass(frozen=True)
class Curve:
    """By each period's last day. A count that `is_partial` lacks some locations."""

    reported: list[tuple[date, float | None]]
    is_partial: bool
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
        bool(rows.share.iloc[-1] < 1),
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
    """Every death of the newest period is named, and so are the year's, since one may be reported late."""
    rows = counts.rows[counts.rows.location.isin(names)]
    rows = rows[(rows.year == rows.year.max()) & (rows.deaths > 0)]
    if rows.empty:
        return ""

    def listed(own: pd.DataFrame, most: int) -> str:
        deaths = own.groupby("location").deaths.sum().sort_values(ascending=False, kind="stable")
        return some((f"{names[key]} ({t.number(n)})" for key, n in deaths.items()), most)

    now = rows[rows.period_start > counts.rows.period_start.max() - pd.Timedelta(days=7)]
    earlier = rows.drop(now.index)
    said = [t("Deaths this week: {names}.", names=listed(now, 5 * _DEATHS_NAMED))] * bool(len(now))
    said += [t("Deaths earlier this year: {names}.", names=listed(earlier, _DEATHS_NAMED))] * bool(
        len(earlier)
    )
    return " ".join(said)
