"""The dengue programme's indicators, by place and year. What cannot be told is NaN, and never 0."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from denguecast.dataset import NO_LOCATION
from denguecast.record.statements import MEASURES
from denguecast.settings import Settings
from denguecast.time.periods import Period, year_of

# An earlier year is compared with only if it has this share of the periods that this one has.
_COMPARABLE = 0.9
# Where deaths are filled in only when there are some, those periods alone would give far too high a fatality.
_FOLLOWED = 0.5
_ENDEMIC_YEARS, _LARVAE_RATE = 3, 95
# A survey of larvae says little of a place after so many weeks.
_SURVEY_WEEKS = 14


@dataclass(frozen=True)
class Counts:
    """`weekly` is that table under its inner names, and `totals` has each total's parts."""

    weekly: pd.DataFrame
    totals: Mapping[str, Sequence[str]]
    period: Period

    @cached_property
    def began(self) -> pd.Series:
        """A location is no part of a total before its first period."""
        return self.weekly.groupby("location").period_start.min()

    @cached_property
    def rows(self) -> pd.DataFrame:
        """By location or total, and period. `share` is how much of it has reported, and `followed` are the
        cases whose deaths were reported too.
        """
        own = self.weekly[["location", "period_start", *MEASURES]].assign(
            followed=self.weekly.cases.where(self.weekly.deaths.notna()),
            share=self.weekly.cases.notna() * 1.0,
            larva_free_pct=self.weekly.larva_free_pct.where(self.weekly.larva_free_pct <= 100),
        )
        parts = [own]
        for name, members in self.totals.items():
            by_period = own[own.location.isin(members)].groupby("period_start")
            summed = by_period[["cases", "deaths", "followed"]].sum(min_count=1)
            placed = [member for member in members if not member.startswith(NO_LOCATION)]
            share = own[own.location.isin(placed)].groupby("period_start").share.sum()
            share /= np.searchsorted(self.began.filter(placed).sort_values(), share.index, "right")
            summed = summed.assign(larva_free_pct=by_period.larva_free_pct.mean(), share=share, location=name)
            parts.append(summed.reset_index())
        rows = pd.concat(parts, ignore_index=True)
        middle = rows.period_start + pd.Timedelta(days=3)
        return rows.assign(year=year_of(rows.period_start), month=middle.dt.month, day=middle.dt.day_of_year)

    def until(self, year: int, month: int) -> "Counts":
        middle = self.weekly.period_start + pd.Timedelta(days=3)
        return Counts(
            self.weekly[12 * middle.dt.year + middle.dt.month <= 12 * year + month], self.totals, self.period
        )

    @cached_property
    def so_far(self) -> pd.DataFrame:
        """By location, each year's cases in the part of the newest year that the location has reported."""
        rows = self.rows
        newest = rows[(rows.year == rows.year.max()) & rows.cases.notna()].groupby("location").day
        first, last = (rows.location.map(days) for days in (newest.min(), newest.max()))
        same = rows[rows.day.between(first - 3, last + 3)].groupby(["location", "year"])
        is_comparable = same.share.sum().div(newest.size(), level="location") >= _COMPARABLE
        return same.cases.sum(min_count=1).where(is_comparable).unstack()


def indicators(counts: Counts, people: Mapping[tuple[str, int], float | None]) -> pd.DataFrame:
    """`people` has the populations of the locations, by name and year."""
    by_year = counts.rows.groupby(["location", "year"], sort=False)
    table = (
        by_year[["cases", "deaths", "followed"]]
        .sum(min_count=1)
        .rename(columns={"followed": "fatality_cases"})
    )
    table = table.assign(periods_reported=by_year.cases.count(), larva_free_pct=by_year.larva_free_pct.mean())
    is_whole = by_year.share.sum() >= int(counts.period.per_year)
    first_years = counts.rows.groupby("location").year.min()

    def population(name: str, year: int) -> float:
        parts = [part for part in counts.totals.get(name, [name]) if not part.startswith(NO_LOCATION)]
        parts = [part for part in parts if first_years.get(part, year + 1) <= year]
        return sum(people.get((part, year)) or np.nan for part in parts) or np.nan

    newest = counts.rows.year.max()
    # A finished year stands beside the whole year before, and the newest beside the same part of it.
    whole = table.cases.where(by_year.share.sum() >= _COMPARABLE * counts.period.per_year)
    before = [
        counts.so_far.get(year - 1, {}).get(name) if year == newest else whole.get((name, year - 1))
        for name, year in table.index
    ]
    table["population"] = [population(*key) for key in table.index]
    cases = table.cases.where(is_whole | (table.cases > 0)).to_dict()
    return table.assign(
        is_total=table.index.get_level_values("location").isin(list(counts.totals)),
        case_fatality_pct=100
        * table.deaths
        / table.fatality_cases.where(
            (table.fatality_cases > 0) & (table.fatality_cases >= _FOLLOWED * table.cases)
        ),
        incidence_per_100k=1e5 * table.cases / table.population,
        cases_year_before=np.array(before, float),
        endemicity=pd.array([_endemicity(cases, table.larva_free_pct, *key) for key in table.index], "str"),
    ).reset_index()


def _endemicity(
    cases: Mapping[tuple[str, int], float], larva_free: pd.Series, name: str, year: int
) -> str | None:
    """A year counts as one with no cases only if all of it was reported."""
    keys = [(name, each) for each in range(year - _ENDEMIC_YEARS + 1, year + 1)]
    years = np.array([cases.get(key, np.nan) for key in keys])
    if name.startswith(NO_LOCATION):
        return None
    if (years > 0).any():
        return "endemic" if (years > 0).all() else "sporadic" if (years == 0).any() else None
    surveys = larva_free.reindex(keys).dropna()
    if surveys.empty or not (years == 0).all():
        return None
    return "potential" if surveys.iloc[-1] <= _LARVAE_RATE else "free"


def with_deaths_and_larvae(status: pd.DataFrame, counts: Counts, settings: Settings) -> pd.DataFrame:
    """The newest period's deaths, the KLB sign on fatality, and the newest larva-free rate."""
    rows = counts.rows.assign(fatality=lambda each: each.deaths / each.followed.where(each.followed > 0))
    last = rows.period_start.max()
    now = (
        rows[rows.period_start > last - pd.Timedelta(days=7)]
        .drop_duplicates("location", keep="last")
        .set_index("location")
    )
    earlier = rows.assign(fatality=rows.fatality.groupby(rows.location).shift())
    before = earlier[earlier.period_start > last - pd.Timedelta(days=7)].groupby("location").fatality.last()
    has_risen = (
        (now.fatality > 0) & (now.fatality >= settings.klb.fatality_ratio * before.reindex(now.index))
    ).astype(object)
    has_risen = has_risen.where((now.deaths == 0) | (now.fatality + before.reindex(now.index)).notna(), None)
    surveys = (
        rows[rows.period_start > last - pd.Timedelta(weeks=_SURVEY_WEEKS)]
        .groupby("location")
        .larva_free_pct.last()
    )
    rate = status.location.map(surveys)
    return status.assign(
        deaths=status.location.map(now.deaths),
        is_klb_fatality=status.location.map(has_risen).astype("boolean"),
        larva_free_pct=rate,
        is_larva_free_low=rate < settings.targets.larva_free_pct,
    )
