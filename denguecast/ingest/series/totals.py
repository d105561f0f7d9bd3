"""Rows that are the sum of others, and the totals that a file states beside those that were read."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from denguecast.dataset import Floats
from denguecast.ingest.evidence import is_sum
from denguecast.ingest.findings import Findings
from denguecast.text.sentences import some, text

# How far, in cases and as a share, a total with a slip in it may lie from its parts over all periods.
_SLIP, _SLIP_SHARE = 10, 0.03


def without_hidden_totals(records: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Drop a location that is the sum of others, such as `DKI Jakarta` or `Koja dan Tebet`."""
    order = records.sort_values(["where", "row"]).location.unique()
    if len(order) < 3:
        return records
    periods = records.groupby(["date", "days", "location"]).value.mean().unstack()[order]
    while found := _a_total(periods.to_numpy()):
        total, parts = periods.iloc[:, found[0]], periods.iloc[:, found[1]]
        findings.note("dropped", text("This is the total of {names}.", names=some(parts)), total.name)
        if len(slips := total.index[total.notna() & ~np.isclose(total, parts.sum(axis=1))]):
            sentence = text(
                "It differs from the sum of its parts on {days}. The parts are used.",
                days=some(day.date() for day, _ in slips),
            )
            findings.note("warning", sentence, total.name)
        periods = periods.drop(columns=total.name)
    return records[records.location.isin(periods.columns)]


def _a_total(counts: Floats) -> tuple[int, np.ndarray] | None:
    """The largest first. A total may be there for some of the periods only."""
    filled = np.nan_to_num(counts)
    for column in np.argsort(-filled.sum(axis=0), kind="stable").tolist():
        rows = filled[np.isfinite(counts[:, column])]
        for parts in _possible_parts(rows, column):
            if is_sum(rows[:, column], rows[:, parts]):
                return column, parts
    return None


def _possible_parts(counts: Floats, column: int) -> Iterator[np.ndarray]:
    """The rows below it, those above it, all the others, and any two, where they come to about as much."""
    sums, everyone = counts.sum(axis=0), np.arange(counts.shape[1])
    others = np.delete(everyone, column)
    for run in (everyone[column + 1 :], everyone[:column][::-1], others):
        gaps = np.abs(np.cumsum(sums[run]) - sums[column])
        for last in np.argsort(gaps, kind="stable")[:2]:
            if gaps[last] <= _SLIP + _SLIP_SHARE * sums[column]:
                yield run[: last + 1]
    by_sum = dict(zip(sums[others].tolist(), others.tolist(), strict=True))
    for first in others[
        (sums[others] < sums[column]) & np.isin(sums[column] - sums[others], sums[others])
    ].tolist():
        if (second := by_sum[sums[column] - sums[first]]) != first:
            yield np.array(sorted([first, second]))
