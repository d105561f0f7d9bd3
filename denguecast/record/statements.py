"""The record. A count is a statement made on a day by a source, and later statements revise it."""

from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from denguecast.time.periods import Period

KEYS = ["location", "period_start"]
MEASURES = ("cases", "deaths", "larva_free_pct")
# How a statement's `known_from` was found: it was given, or else it is the last day that its file reaches.
# An export is a file that a later one repeats, so it shows how the counts stood. A plain file does not.
GIVEN, EXPORT, PLAIN = "given", "export", "plain"


def standing(rows: pd.DataFrame, keys: list[str], day: date) -> pd.DataFrame:
    """For each key, the last of the rows that were known on the day. Rows are in the order of their making.

    Most files say nothing of when their counts came. So with none known, the next file's row stands in.
    """
    is_known = rows.known_from <= pd.Timestamp(day)
    later = rows[~is_known & (rows.basis != GIVEN)].sort_values("known_from", ascending=False, kind="stable")
    return pd.concat([later, rows[is_known]]).drop_duplicates(keys, keep="last")


@dataclass(frozen=True)
class Record:
    """`statements` has KEYS, `measure`, `value`, `known_from`, `source` and `basis`, in order of making.

    A value of NaN takes a count back. `versions` are the days on which the counts were seen as they stood.
    With `is_dated`, the input files themselves say when their counts were known.
    """

    period: Period
    statements: pd.DataFrame
    versions: frozenset[date] = frozenset()
    is_dated: bool = False

    def as_known_on(self, day: date, measure: str = "cases") -> pd.Series:
        """Values by location and period, for the periods that had ended."""
        rows = standing(self.statements[self.statements.measure == measure], KEYS, day)
        is_assumed = rows.known_from > pd.Timestamp(day)
        if is_assumed.any() and self.has_version_near(day):
            # The newest periods that this version lacks had not been reported yet.
            seen = rows.period_start.where(~is_assumed & (rows.basis != PLAIN))
            rows = rows[~(is_assumed & (rows.period_start > seen.groupby(rows.location).transform("max")))]
        rows = rows[self.period.end(rows.period_start) <= pd.Timestamp(day)]
        return rows.set_index(KEYS).value.dropna().sort_index()

    def days_by_newest(self, day: date) -> dict[date, list[date]]:
        """The versions up to the day, in order, by the start of the newest period that each has."""
        rows = self.statements[(self.statements.measure == "cases") & self.statements.value.notna()]
        # A period shows once it has been stated and has ended.
        first = rows.groupby("period_start").known_from.min()
        shown = first.clip(lower=self.period.end(first.index.to_series()))
        found: dict[date, list[date]] = {}
        for version in sorted(each for each in self.versions if each <= day):
            if len(starts := shown.index[shown <= pd.Timestamp(version)]):
                found.setdefault(starts.max().date(), []).append(version)
        return found

    def since(self, first: date) -> "Record":
        """Only the periods that start on that day or later."""
        return replace(self, statements=self.statements[self.statements.period_start >= pd.Timestamp(first)])

    def has_version_near(self, day: date) -> bool:
        return any(0 <= (day - version).days < self.period.days for version in self.versions)

    def has_hindsight(self, day: date) -> bool:
        """Whether it holds anything from after the day."""
        return bool((self.statements.known_from > pd.Timestamp(day)).any())

    def restated(self, counts: pd.Series, day: date, source: str) -> "Record":
        """With a source's word that these were all the cases known on the day, for its locations."""
        rows = self.statements
        rows = rows[
            (rows.known_from <= pd.Timestamp(day)) & rows.location.isin(counts.index.unique("location"))
        ]
        before = rows[rows.measure == "cases"].drop_duplicates(KEYS, keep="last").set_index(KEYS).value
        changed = differences(before, counts).cases_now.rename("value").reset_index()
        new = changed.assign(measure="cases", known_from=pd.Timestamp(day), source=source, basis=GIVEN)
        statements = pd.concat([self.statements, new], ignore_index=True)
        statements = statements.sort_values("known_from", kind="stable")
        return replace(self, statements=statements, versions=self.versions | {day})


def differences(before: pd.Series, now: pd.Series) -> pd.DataFrame:
    """`cases_before` and `cases_now`, where a count has come, gone or changed."""
    both = pd.DataFrame({"cases_before": before, "cases_now": now}).dropna(how="all")
    return both[both.cases_before != both.cases_now]
