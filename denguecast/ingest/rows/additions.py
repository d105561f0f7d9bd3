"""Reports that give only what they added: telling them from whole counts, and summing them."""

import numpy as np
import pandas as pd

from denguecast.errors import asking
from denguecast.ingest.columns.version_column import says_version
from denguecast.ingest.rows.column_reader import ColumnReader
from denguecast.ingest.rows.report_days import SERIES, last_days, next_version
from denguecast.ingest.tables.table import Table, heading_key
from denguecast.settings import CaseSettings
from denguecast.text.sentences import text

PART = [*SERIES, "part"]
# A whole count ends near its highest value, even if some cases are discarded. Additions die away.
_WHOLE_ENDS_ABOVE, _ADDED_ENDS_BELOW = 0.8, 0.35
# Two reports that grow could be either, and so could a few periods.
_LEAST_REPORTS, _LEAST_PERIODS = 3, 5


def stated_kind(table: Table, settings: CaseSettings) -> str:
    """`whole`, `added`, or `auto` if neither the settings nor the headings say. `confirm` is epinowcast's."""
    if "reported_by" not in table.columns:
        return "whole"
    is_confirm = "cases" in table.columns and heading_key(table.heading("cases")) == "confirm"
    is_whole = is_confirm or says_version(table, table.columns["reported_by"])
    return "whole" if is_whole and settings.report_counts == "auto" else settings.report_counts


def are_additions(reader: ColumnReader, records: pd.DataFrame, settings: CaseSettings) -> bool:
    """`records` are in the order of their reports."""
    if (kind := stated_kind(reader.table, settings)) != "auto":
        return kind == "added"
    about = {"file": reader.table.sheet.where, "heading": reader.table.heading("reported_by")}
    if (kind := _kind_shown(records)) == "auto":
        choices: dict[str, object] = {
            text("each is the whole count known by then"): "whole",
            text("each is what that report added"): "added",
        }
        sentence = text(
            "a period has a count for each date under {heading!r}, and these could be whole counts or "
            "additions (`report_counts`).",
            heading=about["heading"],
        )
        raise asking(reader.question(sentence, "report_counts", choices))
    said = {
        "whole": text("{file}: each count is the whole known by its {heading} (`report_counts`).", **about),
        "added": text("{file}: each count is what was added on its {heading} (`report_counts`).", **about),
    }
    reader.findings.note("assumed", said[kind])
    return kind == "added"


def _kind_shown(records: pd.DataFrame) -> str:
    periods = records.groupby(PART).value.agg(["count", "last", "max", "min"])
    has_negatives = (periods["min"] < 0).any()
    if (periods["count"] <= 1).all() and not has_negatives:
        return "whole"
    again = periods[periods["count"] > 1]
    # A report that is sent again now and then, with about as many cases, replaces the first.
    if (
        _LEAST_PERIODS <= len(periods) / _LEAST_PERIODS > len(again)
        and (2 * again["last"] >= again["max"]).all()
        and not has_negatives
    ):
        return "whole"
    telling = periods[(periods["count"] >= _LEAST_REPORTS) & (periods["max"] > 0)]
    ends = telling["last"].sum() / telling["max"].sum() if len(telling) >= _LEAST_PERIODS else np.nan
    if ends >= _WHOLE_ENDS_ABOVE:
        # Where cases are few, every report may add one.
        is_flat = (periods["max"] <= 1).mean() > 0.5 and not (telling["min"] == 0).any()
        return "auto" if has_negatives or is_flat else "whole"
    return "added" if has_negatives or ends <= _ADDED_ENDS_BELOW else "auto"


def summed(reader: ColumnReader, records: pd.DataFrame) -> pd.DataFrame:
    """Each report's count with those before it."""
    records = records.dropna(subset="value")
    for index in records["at"][records.duplicated([*PART, "reported_by"])].unique():
        sentence = text("an earlier row has the same period and day of report. Make one row of the two.")
        reader.complain(index, sentence, "conflicts")
    records = records.drop_duplicates([*PART, "reported_by"])
    records = records.assign(
        value=records.groupby(PART).value.cumsum(), deaths=records.groupby(PART).deaths.cumsum()
    )
    for index in records[records.value < 0].drop_duplicates(PART)["at"].unique():
        sentence = text("this report takes back more cases than its period had. Correct the count.")
        reader.complain(index, sentence, "counts")
    return records


def with_known_zeros(records: pd.DataFrame) -> pd.DataFrame:
    """Where only cases are listed, a period that has ended without a row has none so far."""
    grids = [
        own.sort_values("date")
        .drop_duplicates(["location", "parent"])
        .rename(columns={"date": "first"})
        .merge(pd.DataFrame({"date": every_period(own)}), how="cross")
        for _, own in records.groupby("days")
    ]
    if not grids:
        return records
    zeros = pd.concat(grids, ignore_index=True).query("date >= first").drop(columns="first")
    zeros = zeros.assign(value=0.0, reported_by=next_version(last_days(zeros), records.reported_by))
    first = zeros.join(records.groupby(SERIES).reported_by.min().rename("first"), on=SERIES)["first"]
    zeros = zeros[zeros.reported_by.notna() & ~(first <= zeros.reported_by)]
    return pd.concat([zeros, records], ignore_index=True)


def every_period(records: pd.DataFrame) -> np.ndarray:
    """Weeks that start anew each January fit no even steps, and are left as they are."""
    dates, step = np.unique(records.date), {1: "D", 7: "7D", 0: "7D"}.get(records.days.iloc[0], "MS")
    even = pd.date_range(dates[0], dates[-1], freq=step).to_numpy().astype(dates.dtype)
    return even if np.isin(dates, even).all() else dates
