"""Which column counts the dengue cases."""

import numpy as np

from denguecast.ingest.cells.headings import DENGUE
from denguecast.ingest.cells.numbers import is_blank, whole_number
from denguecast.ingest.columns import values
from denguecast.ingest.columns.candidates import (
    EACH_COLUMN_A_LOCATION,
    GENERAL_POINTS,
    NO_DENGUE,
    Candidate,
    cases_choice,
    take,
)
from denguecast.ingest.tables.table import Table, headed_by_years
from denguecast.settings import FileSettings
from denguecast.text.sentences import some, text

_DENGUE_POINTS = 45  # Those of `DBD`.
_ONE_OF_EACH_SEX = {(True, False), (False, True)}


def choose_cases(table: Table, found: list[Candidate], settings: FileSettings) -> None:
    years = {} if table.columns_for("year", "date") else headed_by_years(table.header)
    found = [each for each in found if each.column not in years and _is_count(table, each)]
    if len(found) > 1:
        found = [each for each in found if not _is_index(table, each, found)] or found
        wanted = bool(getattr(settings, "cumulative", None))
        kept = [each for each in found if values.is_running(table, each.column) == wanted]
        # A season's rise can look like a running total, so a mere part never takes its place.
        found = kept if any(not each.heading.says("part") for each in kept) else found
        found = [each for each in found if values.is_whole(table, each.column)] or found
    if not found:
        return
    best, plain = found[0], [each.column for each in found if each.heading.is_plain]
    for total in (each for each in found if each.heading.is_plain):
        if (best.points < _DENGUE_POINTS or total.points > GENERAL_POINTS) and best.column in (
            parts := values.parts_of(table, total.column, plain)
        ):
            take(table, "cases", [total], settings)
            table.rivals |= {
                each.column: "cases" for each in found if each.column not in (total.column, *parts)
            }
            return
    if sexes := _sexes(found):
        table.columns["cases"], table.several["cases"] = sexes[0], sexes
        return
    diseases = [
        c for c in table.free_columns if table.headings[c].says("other_disease") and table.has_figures(c)
    ]
    if diseases:
        found = [one for one in found if not one.heading.says("male", "female")]
        found = [one for one in found if one.heading.says(*DENGUE) or not _may_total(table, one, diseases)]
        found.sort(key=lambda each: (-each.points, not each.heading.says(*DENGUE)))
    take(table, "cases", found or [best], settings)
    if "cases" not in table.doubts and (others := _totalled(table, found[0] if found else best, diseases)):
        _doubt_total(table, others, settings)


def _is_index(table: Table, each: Candidate, found: list[Candidate]) -> bool:
    """Search trends are scaled to a highest value of just 100, which a count beside them passes."""
    highest = {
        one.column: max((whole_number(row[one.column]) or 0 for row in table.rows), default=0)
        for one in found
    }
    return (
        highest[each.column] == 100 < max(highest.values())
        and len(table.rows) > 20
        and not each.heading.says("case")
    )


def _is_count(table: Table, each: Candidate) -> bool:
    """In a list of patients, a number may be a row's or a yes."""
    if each.heading.says("number") and values.is_running(table, each.column):
        return not (np.diff(values.figures(table, each.column)) == 1).mean() > 0.8
    if not each.heading.is_plain and not values.is_whole(table, each.column):
        return False
    if "personal" not in table.columns or each.points >= _DENGUE_POINTS:
        return True
    is_list = table.says("personal", "name", "patient", "identity")
    says_count = each.heading.is_plain and each.heading.says("case", "count", "total", "sufferer")
    return (says_count and not (is_list and each.heading.says("number"))) or not (
        values.is_flag(table, each.column) or is_list
    )


def _sexes(found: list[Candidate]) -> list[int]:
    """The best two, if they differ in nothing but sex."""
    pair = found[:2]
    is_pair = len({each.heading.without("male", "female") for each in pair}) == 1
    is_alone = len(found) < 3 or found[2].points < found[1].points
    says = {(each.heading.says("male"), each.heading.says("female")) for each in pair}
    return [each.column for each in pair] if is_pair and is_alone and says == _ONE_OF_EACH_SEX else []


def _may_total(table: Table, each: Candidate, diseases: list[int]) -> bool:
    others = [column for column in table.free_columns if table.has_figures(column)]
    return each.heading.says("total", "count") or bool(
        set(values.parts_of(table, each.column, others)) & set(diseases)
    )


def _totalled(table: Table, taken: Candidate, diseases: list[int]) -> list[int]:
    """The columns of which the one taken may be the total, if it does not say that it counts dengue."""
    if taken.heading.says(*DENGUE):
        return []
    if diseases and _may_total(table, taken, diseases):
        return diseases
    return unknown_figures(table) if taken.heading.only_says("total") else []


def unknown_figures(table: Table) -> list[int]:
    """Columns of numbers under headings that say nothing of what they are."""
    return [
        column
        for column in table.free_columns
        if not is_blank(table.header[column])
        and not table.headings[column].is_plain
        and table.has_figures(column)
        if not table.headings[column].says(
            "rate", "death", "age", "population", "code", "estimate", "cumulative"
        )
    ]


def _doubt_total(table: Table, others: list[int], settings: FileSettings) -> None:
    total = table.columns["cases"]
    choices = [table.choice(text("{heading} counts dengue alone", heading=table.shown(total)), cases=total)]
    if any(table.headings[column].says("other_disease") for column in others):
        choices.insert(0, NO_DENGUE)
    elif "location" not in table.columns and values.parts_of(table, total, others):
        choices.insert(0, EACH_COLUMN_A_LOCATION)
    choices += [cases_choice(table, column) for column in unknown_figures(table)[:5]]
    names = some(str(table.header[column]).strip() for column in others)
    sentence = text(
        "{heading} may be the total of {names} rather than dengue (`columns.cases`).",
        heading=table.shown(total),
        names=names,
    )
    table.doubts["cases"] = table.question(settings.section, "cases", sentence, choices)
