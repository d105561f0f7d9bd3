"""This stage in order: roles, the rows to keep, and their labels."""

from denguecast.dataset import CLIMATE_VARIABLES
from denguecast.ingest.columns.choosing import choose_columns
from denguecast.ingest.columns.labels import (
    fill_merged_cells,
    find_labels,
    keep_chosen_rows,
    keep_dengue_rows,
)
from denguecast.ingest.columns.reshaping import with_a_column_a_variable, with_a_row_a_day
from denguecast.ingest.columns.values import is_running
from denguecast.ingest.findings import Findings
from denguecast.ingest.tables.periods import with_stated_period
from denguecast.ingest.tables.table import Table
from denguecast.settings import CaseSettings, FileSettings


def understood(table: Table, settings: FileSettings, findings: Findings) -> Table:
    choose_columns(table, settings)
    if not table.has_time and "location" in table.columns and (report := with_stated_period(table)):
        choose_columns(table := report, settings)
    elif by_day := with_a_row_a_day(table, settings):
        choose_columns(table := by_day, settings)
    if not table.has_time:
        return table
    # A column may be blank in the rows that are kept, so the roles are given again.
    if decided := keep_chosen_rows(table, settings, findings):
        choose_columns(table, settings)
    if isinstance(settings, CaseSettings):
        find_labels(table)
        table.labels |= {
            column: "parts" for name in settings.add_up if (column := table.find(name)) is not None
        }
        table.labels |= {column: "parts" for column in decided if column in table.free_columns}
        if table.labels:
            fill_merged_cells(table, list(table.labels))
        keep_dengue_rows(table, decided, settings, findings)
        _take_bare_values(table)
    elif not set(CLIMATE_VARIABLES) & set(table.columns) and (reshaped := with_a_column_a_variable(table)):
        choose_columns(table := reshaped, settings)
    return table


def _take_bare_values(table: Table) -> None:
    """`value` says nothing, unless another column says that its rows are dengue."""
    if "cases" in table.columns or "disease" not in table.labels.values():
        return
    columns = table.free_columns + [c for c in table.columns_for("serial") if not is_running(table, c)]
    bare = [c for c in columns if table.headings[c].only_says("value", "patient", "total", "number")]
    if len(bare) == 1 and table.has_figures(bare[0]):
        table.columns = {role: column for role, column in table.columns.items() if column != bare[0]}
        table.columns["cases"] = bare[0]
