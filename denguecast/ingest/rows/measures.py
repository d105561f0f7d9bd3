"""Deaths and the larva-free rate, where they stand beside the cases."""

from dataclasses import replace

import numpy as np
import pandas as pd

from denguecast.dataset import Floats
from denguecast.ingest.cells.headings import NO_COUNT, Heading, heading_of
from denguecast.ingest.cells.numbers import readings
from denguecast.ingest.findings import Findings
from denguecast.ingest.names import name_key
from denguecast.ingest.rows.column_reader import ColumnReader
from denguecast.ingest.tables.table import Table
from denguecast.record.statements import MEASURES
from denguecast.settings import FileSettings
from denguecast.text.sentences import some, text

_YES = {"1", "y", "ya", "yes", "true", "si", "sí", "sim", "x", "v"}
# One or two deaths may follow the cases of the period before.
_FEW_DEATHS = 2


def is_yes(cell: object) -> bool:
    return name_key(cell) in _YES or str(cell).strip() in ("√", "✓", "✔")


def measure_of(heading: Heading) -> str | None:
    if heading.says("larva"):
        return None if heading.says("estimate", "previous") else "larva_free_pct"
    is_other = heading.says(*(set(NO_COUNT) - {"death"}), "other_disease", "date", "age")
    return "deaths" if heading.says("death") and not is_other else None


def choose_measures(table: Table, settings: FileSettings) -> None:
    """Deaths by sex are added up, unless their total is there too."""
    for measure in (each for each in MEASURES[1:] if each not in settings.columns):
        found = [
            c for c in table.free_columns if measure_of(table.headings[c]) == measure and table.has_figures(c)
        ]
        whole = [c for c in found if not table.headings[c].says("male", "female")]
        if columns := [c for c in whole if table.headings[c].says("total")][:1] or whole[:1] or found:
            table.columns[measure], table.several[measure] = columns[0], columns


def read_measures(reader: ColumnReader) -> dict[str, Floats]:
    """By record. A fault in them never costs a location its cases."""
    table, found = reader.table, {}
    quiet = replace(reader, findings=Findings())
    for measure in MEASURES[1:]:
        columns = table.measure_columns.get(measure) or (
            measure in table.columns and table.columns_of(measure)
        )
        if columns:
            values = quiet.numbers(columns, whole=measure == "deaths", is_impossible=lambda each: each < 0)
            values = values.ravel() if table.week_columns else values.sum(axis=1)
            is_share = measure != "deaths" and 0 < np.nanmax(values, initial=0) <= 1
            found[measure] = 100 * values if is_share else values
    reader.findings.notes += quiet.findings.notes
    if faults := [problem.message for problem in quiet.findings.problems]:
        reader.findings.note("warning", text("Passed over: {why}", why=faults[0]))
    return found


def without_impossible(reader: ColumnReader, records: pd.DataFrame) -> pd.DataFrame:
    """Many deaths beside fewer cases are most likely cases typed in the wrong column."""
    if (is_odd := records.deaths > records.value + _FEW_DEATHS).any():
        sentence = text(
            "{file}: rows {rows} have more deaths than cases, as if the cases were typed under the deaths. "
            "Both "
            "count as missing until they are corrected.",
            file=reader.table.sheet.where,
            rows=some(records.row[is_odd].unique(), 10),
        )
        reader.findings.note("warning", sentence)
    return records.assign(value=records.value.mask(is_odd), deaths=records.deaths.mask(is_odd))


def who_died(table: Table) -> Floats:
    """For each patient of a list: 1 or 0, or NaN if no column tells."""
    died = []
    for column in [*table.free_columns, *table.labels]:
        cells, heading = [row[column] for row in table.rows], table.headings[column]
        if heading.says("death") and not heading.says("age"):
            is_dated = heading.says("date")
            died.append([is_yes(c) or (is_dated and name_key(c)[:1].isdigit()) for c in cells])
        elif heading.says("outcome", "status"):
            says = [heading_of(cell) if not readings(cell) else Heading() for cell in cells]
            if any(each.says("death", "recovered") for each in says):
                died.append([each.says("death") for each in says])
    return np.any(died, axis=0).astype(float) if died else np.full(len(table.rows), np.nan)
