"""Counts that say when they were known, as statements: one for each change."""

from datetime import date

import numpy as np
import pandas as pd

from denguecast.ingest.findings import Findings
from denguecast.ingest.rows.report_days import last_days, next_version
from denguecast.record.statements import GIVEN
from denguecast.text.sentences import counted, text

KEYS = ["location", "date", "days"]


def lists_by_report(records: pd.DataFrame) -> pd.DataFrame:
    """A dated list's count of a day or period starts at zero when that ends, and rises with each report.

    The newest list of those days tells their whole story. If it cannot, they stay as undated counts.
    """
    is_dated = records.is_line_list & records.reported_by.notna()
    if not is_dated.any():
        return records
    lists = records[is_dated]
    lists = lists[lists["rank"] == lists.groupby(KEYS)["rank"].transform("max")]
    lists = lists.drop_duplicates([*KEYS, "value"])
    reports = lists.reports[lists.value > 0]
    is_told = ~lists.duplicated(KEYS, keep=False) & (
        reports.map(len).reindex(lists.index, fill_value=0) == lists.value
    )
    untold, told = lists[~is_told].assign(reported_by=np.datetime64("NaT", "s")), lists[is_told]
    ends, reports = last_days(told), reports[is_told].explode()
    days = pd.Series(reports.to_numpy(int).astype("datetime64[D]"), reports.index, "datetime64[s]")
    added = pd.concat(
        [
            pd.DataFrame({"day": ends, "value": 0.0}),
            pd.DataFrame({"day": np.maximum(days, ends[days.index].to_numpy()), "value": 1.0}),
        ]
    )
    counts = added.rename_axis("at").groupby(["at", "day"]).value.sum().groupby("at").cumsum().reset_index()
    stated = told.loc[counts["at"]].assign(reported_by=counts.day.to_numpy(), value=counts.value.to_numpy())
    return pd.concat([records[~is_dated], untold, stated], ignore_index=True)


def with_given_days(records: pd.DataFrame, day: date, findings: Findings) -> tuple[pd.DataFrame, set[date]]:
    """Rows with `reported_by` are known from then, and left out if that is after `day`. Also those days."""
    is_dated = records.reported_by.notna()
    if not is_dated.any():
        return records, set()
    plain, given = records[~is_dated], records[is_dated]
    # A location with no count at all keeps a row, so that it gets named.
    empty = given[~given.location.isin(given.location[given.value.notna()].unique())].drop_duplicates(
        "location"
    )
    given = given[given.reported_by <= pd.Timestamp(day)]
    versions = given.reported_by.drop_duplicates()
    given = given.dropna(subset="value").sort_values("reported_by", kind="stable")
    given = given.assign(period=given.groupby(KEYS).ngroup())
    given = _from_periods_end(_without_conflicts(given, findings), versions, findings)
    given = given[given.value != given.groupby("period").value.shift()].drop(columns="period")
    rows = pd.concat([_beside(plain, records[is_dated]), empty, given.assign(basis=GIVEN)], ignore_index=True)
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
    """A count of a period under way lacks its last days. It stands once a later version leaves it alone."""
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


def changes_only(statements: pd.DataFrame) -> pd.DataFrame:
    """Of a period's dated statements, each day's last, if it is news. Days add up to many a week."""
    keys, is_given = ["location", "period_start"], statements.basis == GIVEN
    rows = statements[~(is_given & statements.duplicated([*keys, "known_from"], keep="last"))]
    return rows[(rows.basis != GIVEN) | (rows.value != rows.groupby(keys).value.shift())]


def _beside(plain: pd.DataFrame, given: pd.DataFrame) -> pd.DataFrame:
    """Of a period with dated counts, only a newer file can say more, and it never stands in for them."""
    if plain.empty:
        return plain
    ranks = plain.join(given.groupby(KEYS)["rank"].max().rename("dated"), on=KEYS).dated
    return plain.assign(basis=plain.basis.mask(ranks.notna(), GIVEN))[~(plain["rank"] <= ranks)]
