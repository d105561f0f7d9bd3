"""The totals that a table states, checked against its own counts."""

import numpy as np
import pandas as pd

from denguecast.dataset import Floats, OwnTotal
from denguecast.ingest.cells.numbers import whole_number
from denguecast.ingest.names import is_total, tidy_name
from denguecast.ingest.rows.column_reader import ColumnReader
from denguecast.text.sentences import some, text
from denguecast.time.periods import year_of


def check_own_totals(reader: ColumnReader, records: pd.DataFrame) -> None:
    """`records` still have one row for each cell. A total's rows may be subtotals, a grand total, or both."""
    table, found = reader.table, []
    columns = (
        table.week_columns + table.paired_columns or list(table.year_columns) or table.columns_of("cases")
    )
    known = records.dropna(subset="value")
    if known.empty:
        return
    years = year_of(known.date)
    beside = [c for c in table.free_columns if is_total(table.header[c]) and table.has_figures(c)]
    if table.week_columns and beside:
        rows = (
            known.assign(year=years)
            .groupby("at")
            .agg(location=("location", "first"), year=("year", "median"), read=("value", "sum"))
        )
        stated = [_figures([table.rows[index][c] for index in rows.index]) for c in beside]
        best = max(stated, key=lambda values: (values == rows.read).sum())
        found += [
            (*row, value) for row, value in zip(rows.itertuples(index=False), best, strict=True) if value >= 0
        ]
    if sums := [np.nansum(_figures([row[c] for c in columns])) for row in table.total_rows]:
        read = known.value.sum()
        stated_sum = min([sum(sums), max(sums), sum(sums) - max(sums)], key=lambda value: abs(value - read))
        found += [("", years.median() if years.nunique() <= 2 else None, read, stated_sum)] * bool(max(sums))
    totals = [
        OwnTotal(table.sheet.file, tidy_name(name), year and int(year), float(read), float(stated))
        for name, year, read, stated in found
    ]
    reader.findings.own_totals += totals
    if wrong := [
        f"{each.location} {each.stated:g} ≠ {each.read:g}".strip()
        for each in totals
        if each.stated != each.read
    ]:
        sentence = text(
            "{file}: its own totals differ from the sums of its counts: {totals}. The counts are used.",
            file=table.sheet.where,
            totals=some(wrong),
        )
        reader.findings.note("warning", sentence)


def _figures(cells: list[object]) -> Floats:
    return np.array([whole_number(cell) for cell in cells], float)
