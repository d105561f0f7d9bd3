"""The counts of locations that are too short to forecast. They are all that a bulletin shows of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import pandas as pd

from denguecast.text.language import Language
from denguecast.time.periods import inner_columns
from denguecast.view.standing import known

# A few counts may lie years apart. A chart has room for so many periods.
_MOST_CHARTED = 52


class Count(NamedTuple):
    """`cases` is None if there was no report. A sum `is_partial` if some location has none."""

    last_day: date
    cases: float | None
    is_partial: bool = False


@dataclass(frozen=True)
class Reported:
    """`counts` has every period from its first count to its newest."""

    location: str
    name: str
    parent: str
    counts: list[Count]
    steps_with_count: int
    steps_needed: int

    @property
    def newest(self) -> Count:
        return self.counts[-1]

    @property
    def charted(self) -> list[Count]:
        return self.counts[-_MOST_CHARTED:]

    def newest_in_words(self, t: Language) -> str:
        return t(
            "Cases: {cases} ({when})", cases=t.number(self.newest.cases), when=t.ending(self.newest.last_day)
        )

    def line(self, t: Language) -> str:
        """For a message or a terminal."""
        return f"{self.name}: {t('No level yet')}. {self.newest_in_words(t)}"


def reported_of(weekly: pd.DataFrame, too_short: Mapping[str, Any], t: Language) -> list[Reported]:
    """For `too_short` of `run.json`. Those with the newest counts come first, and of them the highest."""
    table, found = inner_columns(weekly), []
    for location, rows in table[table.location.isin(list(too_short))].groupby("location"):
        counts = list(map(Count, t.period.end(rows.period_start).dt.date, map(known, rows.cases)))
        about, steps = too_short[location], int(rows.cases.count())
        name, parent = t.location(about["name"]), about["parent"] or ""
        found.append(Reported(location, name, parent, counts, steps, t.period.least_history - steps))
    return sorted(found, key=lambda each: (each.newest.last_day, each.newest.cases or 0), reverse=True)


def summed(places: Sequence[Reported], t: Language) -> Reported | None:
    """None for a single location, or if their weeks end on different days."""
    table = pd.DataFrame(
        {each.location: {count.last_day: count.cases for count in each.counts} for each in places},
        dtype=float,
    ).sort_index()
    apart = pd.DatetimeIndex(table.index).diff().days
    if len(places) < 2 or (apart < 7).any() or (apart > 1.5 * t.period.days).any():
        return None
    totals, is_partial = table.sum(axis=1, min_count=1), table.isna().any(axis=1)
    counts = list(map(Count, table.index, map(known, totals), map(bool, is_partial & totals.notna())))
    return Reported("", t("All locations"), "", counts, int(totals.count()), 0)


def reporting_now(places: Sequence[Reported], cutoff: date) -> list[Reported]:
    """Calendars differ by up to six days."""
    return [each for each in places if (cutoff - each.newest.last_day).days < 7]


def cases_so_far(places: Sequence[Reported], cutoff: date, t: Language) -> list[str]:
    """No change is given in per cent, since nothing is known yet of how late the reports come."""
    now = reporting_now(places, cutoff)
    count = sum(each.newest.cases or 0 for each in now)
    before = [each.counts[-2].cases if len(each.counts) > 1 else None for each in now]
    said = t.counted(
        "{cases} case was reported this week",
        "{cases} cases were reported this week",
        round(count),
        cases=t.number(count),
    )
    if None not in before:
        said += t(", against {cases} the week before", cases=t.number(sum(filter(None, before))))
    sentences = [said + "." if now else t("No location has reported for this week.")]
    if any(len(each.counts) > 1 for each in places):
        total = sum(count.cases or 0 for each in places for count in each.counts)
        sentences.append(t("Cases in all the weeks so far: {cases}.", cases=t.number(total)))
    return sentences


def chart_key(charts: Sequence[Reported], t: Language) -> str:
    counts = [count for each in charts for count in each.charted]
    return " ".join(
        [t("The counts are as reported. The newest may still rise as late reports come in.")]
        + [t("Each chart has its own scale.")] * (len(charts) > 1)
        + [t("A cross marks a week with no report.")] * any(count.cases is None for count in counts)
        + [t("An empty bar lacks some locations.")] * any(count.is_partial for count in counts)
    )
