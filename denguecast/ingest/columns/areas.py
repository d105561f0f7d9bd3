"""Which columns name the location and its parent."""

from functools import partial

from denguecast.ingest.cells.headings import DENGUE, WEATHER, heading_of
from denguecast.ingest.columns import values
from denguecast.ingest.columns.candidates import Candidate
from denguecast.ingest.tables.table import TIME_PARTS, Table

# Under these points a heading may name something else, such as a country, a clinic or a code.
_SURE_AREA = 47


def choose_areas(table: Table, found: list[Candidate], *, may_have_parent: bool) -> None:
    """The smallest area is the location, and the next its parent."""
    # A code, a country or a heading with unknown words counts only if it tells rows apart.
    sure = [each for each in found if each.heading.is_plain and each.points > _SURE_AREA]
    found = sure + [each for each in found if each not in sure and values.distinct(table, each.column) > 1]
    if not found:
        if table.week_columns and (names := [c for c in table.free_columns if _may_name_rows(table, c)]):
            table.columns["location"] = names[-1]
        return
    best = found[0]
    rows_apart = partial(values.distinct, table, *table.columns_for(*TIME_PARTS))
    is_list = "cases" not in table.columns and "personal" in table.columns
    if not is_list:
        # Where a heading does not say how large its area is, the rows do.
        for each in found[1:]:
            is_unsized = (
                abs(each.points - best.points) < 1
                or not each.heading.is_plain
                or each.heading.says("place", "facility")
            )
            if is_unsized and rows_apart(each.column) > rows_apart(best.column):
                best = each
    if sure or is_list or rows_apart(best.column) > rows_apart():
        table.columns["location"] = best.column
        if may_have_parent:
            choose_parent(table, found)


def _may_name_rows(table: Table, column: int) -> bool:
    heading = table.headings[column]
    is_other = any(map(heading.points, ("disease", "sex", "age", "status")))
    is_text = bool(table.sample(column)) and not table.has_figures(column)
    is_apart = not any(
        heading_of(cell).says(*DENGUE, "other_disease", *WEATHER) for cell in table.sample(column)
    )
    return column < table.week_columns[0] and is_text and not is_other and is_apart


def choose_parent(table: Table, found: list[Candidate]) -> None:
    """A heading for a larger area, or any other area that has fewer names."""
    own, other_words = table.columns["location"], ("name", "residence", "notified", "report", "code")
    size = table.headings[own].without(*other_words).points("location")
    for each in found:
        other = each.heading.without(*other_words).points("location")
        is_area = each.column != own and each.heading.is_plain and each.points > _SURE_AREA
        if is_area and (other < size or values.distinct(table, each.column) < values.distinct(table, own)):
            table.columns["parent"] = each.column
            return
