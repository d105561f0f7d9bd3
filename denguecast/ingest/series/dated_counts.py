"""Counts that say when they were known, as statements: one for each change."""

from datetime import date

import pandas as pd

from denguecast.ingest.findings import Findings
from denguecast.ingest.rows.report_days import last_days, next_version
from denguecast.record.statements import GIVEN
from denguecast.text.sentences import counted, text

KEYS = ["location", "date", "days"]


def with_given_days(records: pd.DataFrame, day: date, findings: Findings) -> tuple[pd.DataFrame, set[date]]:
    """Rows with `reported_by` are known from then, and left out if that is after `day`. Also those days."""
    is_dated = records.reported_by.notna()
    if not is_dated.any():
        return records, set()
    plain, given = records[~is_dated], records[is_dated]
    given = given[given.reported_by <= pd.Timestamp(day)]
    versions = given.reported_by.drop_duplicates()
    given = given.dropna(subset="value").sort_values("reported_by", kind="stable")
    given = given.assign(period=given.groupby(KEYS).ngroup())
    given = _from_periods_end(_without_conflicts(given, findings), versions, findings)
    given = given[given.value != given.groupby("period").value.shift()].drop(columns="period")
    rows = pd.concat([_beside(plain, records[is_dated]), given.assign(basis=GIVEN)], ignore_index=True)
    return rows, set(versions.dt.date)


def _without_conflicts(given: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    keys = ["period", "reported_by"]
    if not (is_again := given.duplicated(keys)).any():
        return given
    pairs = given[is_again].merge(given[~is_again], on=keys, suffixes=("", "_first"))
    for pair in pairs[pairs.value != pairs.value_first].itertuples():
        sentence = text(
            "{where}, row {row}: the count for {date:%Y-%m-%d} as known on {day:%Y-%m-%d} is {value:g}, but "
            "{other:g} in {where_2}, row {row_2}. Keep the right row, or correct its dates.",
            where=pair.where,
            row=pair.row,
            date=pair.date,
            day=pair.reported_by,
            value=pair.value,
            other=pair.value_first,
            where_2=pair.where_first,
            row_2=pair.row_first,
        )
        findings.problem(sentence, pair.location, f"{pair.where}, conflicts")
    return given[~is_again]


def _from_periods_end(given: pd.DataFrame, versions: pd.Series, findings: Findings) -> pd.DataFrame:
    """A count of a period under way lacks its last days. It stands once a later version leaves it as it is."""
    ends = last_days(given)
    is_early = given.reported_by < ends
    given = given.assign(known_from=given.reported_by.mask(is_early, next_version(ends[is_early], versions)))
    if not is_early.any():
        return given
    if n := given.period[given.known_from.isna() & (given.value > 0)].nunique():
        sentence = counted(
            "{n} count was made before its period had ended, and is left out until a later version.",
            "{n} counts were made before their periods had ended, and are left out until a later version.",
            n=n,
        )
        findings.note("dropped", sentence)
    return given.dropna(subset="known_from").drop_duplicates(["period", "known_from"], keep="last")


def _beside(plain: pd.DataFrame, given: pd.DataFrame) -> pd.DataFrame:
    """Of a period with dated counts, only a newer file can say more, and it never stands in for them."""
    if plain.empty:
        return plain
    ranks = plain.join(given.groupby(KEYS)["rank"].max().rename("dated"), on=KEYS).dated
    return plain.assign(basis=plain.basis.mask(ranks.notna(), GIVEN))[~(plain["rank"] <= ranks)]
