"""Saying how a table was understood, or why it was not."""

import re

from denguecast.dataset import CLIMATE_VARIABLES, Reading
from denguecast.ingest.cells.headings import DENGUE, NO_COUNT, WEATHER
from denguecast.ingest.cells.numbers import is_blank
from denguecast.ingest.columns import values
from denguecast.ingest.columns.candidates import (
    ASKED,
    EACH_COLUMN_A_LOCATION,
    EACH_ROW_A_PATIENT,
    role_choice,
)
from denguecast.ingest.columns.case_column import unknown_figures
from denguecast.ingest.columns.sources import source_of
from denguecast.ingest.findings import Findings
from denguecast.ingest.names import is_total, tidy_name
from denguecast.ingest.tables.table import Table
from denguecast.settings import FileSettings
from denguecast.text.questions import Choice, Question
from denguecast.text.sentences import some, text
from denguecast.text.terms import term

_SENSES = {"rainfall_mm": WEATHER[:3], "temperature_c": ("temperature",), "humidity_pct": ("humidity",)}
_UNUSED = {"serial", "personal"}
_MOST_CHOICES = 6


def account_for(table: Table, settings: FileSettings, findings: Findings, *, is_list: bool) -> None:
    """Record the reading, and warn of columns that could have been meant."""
    unused = _UNUSED | (set(CLIMATE_VARIABLES) - set(table.units))
    roles = {role: table.columns_of(role) for role in table.columns if role not in unused}
    labels = {c: kind for c, kind in table.labels.items() if not is_list or kind in ("disease", "status")}
    taken = [
        (role, " + ".join(_named(table, column) for column in columns), table.units.get(role, ""))
        for role, columns in roles.items()
    ]
    taken += [(kind, _named(table, column), "") for column, kind in labels.items()]
    if across := table.week_columns or list(table.year_columns):
        taken.append(("cases", f"{_named(table, across[0])} ... {_named(table, across[-1])}", ""))
    taken += [
        (name, f"{_named(table, own[0])} ... {_named(table, own[-1])}", "")
        for name, own in table.measure_columns.items()
    ]
    used = set(labels).union(across, table.paired_columns, *roles.values(), *table.measure_columns.values())
    rest = [column for column, cell in enumerate(table.header) if column not in used and not is_blank(cell)]
    source = source_of(table, settings.section).name
    passed, why = (
        tuple(_named(table, c) for c in rest),
        tuple(_why_unused(table, c, is_list=is_list) for c in rest),
    )
    findings.readings.append(Reading(settings.section, table.sheet.where, source, tuple(taken), passed, why))
    for column in rest:
        if role := _looks_like(table, column, settings, is_list=is_list):
            sentence = text(
                "The column {heading} looks like {role}, and is not used. `{section}.columns` can choose it.",
                heading=_named(table, column),
                role=term(role),
                section=settings.section,
            )
            findings.note("warning", sentence, table.sheet.file)
    for role in table.columns.keys() & {"cases", *table.units} - settings.columns.keys():
        if (
            not table.headings[table.columns[role]].is_plain
            and len(table.columns_of(role)) == 1
            and not source
        ):
            sentence = text(
                "Check that the column {heading} is {role}.", heading=table.heading(role), role=term(role)
            )
            findings.note("warning", sentence, table.sheet.file)


def _why_unused(table: Table, column: int, *, is_list: bool) -> str:
    heading = table.headings[column]
    if not table.sample(column):
        return text("empty")
    if is_list or column in table.columns_for("personal"):
        return text("about patients")
    if column in table.rivals or heading.says("total"):
        return text("a total, a part or a second choice")
    return (
        text("something else") if heading.is_plain or heading.says(*NO_COUNT) else text("heading not known")
    )


def _named(table: Table, column: int) -> str:
    return tidy_name(table.header[column])[:60] or f"#{column + 1}"


def _looks_like(table: Table, column: int, settings: FileSettings, *, is_list: bool) -> str | None:
    """A column known to be something else, like the day's highest, matters only for an empty role."""
    heading = table.headings[column]
    if column in table.rivals and not is_list:
        return table.rivals[column]
    if is_list or table.week_columns or not table.has_figures(column):
        return None
    for role, senses in _SENSES.items():
        if heading.says(*senses) and role not in table.units and role not in settings.columns:
            return role
    is_count = heading.says("case", *DENGUE) and not heading.says(
        *NO_COUNT, "other", "other_disease", "age", "code", *WEATHER
    )
    return "cases" if is_count and not heading.points("cases") and settings.section == "cases" else None


def lacking_role(table: Table, settings: FileSettings) -> Question:
    """The question for a table that cannot be read for want of a column."""
    if not table.has_time:
        role, choices = "date", _date_guesses(table)
    elif settings.section == "cases":
        role, choices = "cases", _case_guesses(table)
    else:
        role, choices = "rainfall_mm", _weather_guesses(table)
    wanted = text("rain, temperature or humidity") if role == "rainfall_mm" else ASKED[role]
    sentence = text("no column clearly has {wanted} (`columns.{role}`).", wanted=wanted, role=role)
    if role == "cases" and (others := [c for c in table.free_columns if table.headings[c].says(*NO_COUNT)]):
        sentence += text(
            " Deaths, rates, estimates and cumulative counts are not cases: {names}.",
            names=some(map(table.shown, others)),
        )
    if not choices:
        sentence += text(" Add one.")
    skip = Choice(text("the file is not needed"), {"skip": True})
    return table.question(settings.section, role, sentence, [*choices[:_MOST_CHOICES], skip])


def _date_guesses(table: Table) -> list[Choice]:
    free = table.free_columns
    choices = [
        role_choice(table, "date", column)
        for column in free
        if values.share(table, column, "date") > 0.8
        and not table.headings[column].says("identity", "death", "other_event")
    ]
    years = [
        c
        for c in free
        if table.has_figures(c)
        and all(tidy_name(cell)[:2] in ("19", "20") and len(tidy_name(cell)) == 4 for cell in table.sample(c))
    ]
    year = {"year": years[0]} if years else {}
    months, weeks, days = (
        [
            c
            for c in free
            if values.share(table, c, role) > 0.9
            and not max(values.figures(table, c), default=0) > 53
            and values.counts_up(table, c)
        ]
        for role in ("month", "week", "day")
    )
    choices += [role_choice(table, "month", column, text("the months"), **year) for column in months]
    for month, day in ((month, day) for month in months for day in days if day not in months):
        what = text("the months, and {heading} the days", heading=table.shown(day))
        choices.append(role_choice(table, "month", month, what, day=day, **year))
    return choices + [role_choice(table, "week", column, text("the weeks"), **year) for column in weeks]


def _case_guesses(table: Table) -> list[Choice]:
    counts = [c for c in table.free_columns if table.has_figures(c) and values.is_whole(table, c)]
    running = [c for c in counts if table.headings[c].says("cumulative")]
    choices = [
        Choice(
            text("{heading} is the running total of the cases", heading=table.shown(c)),
            {"columns": {"cases": table.name_of(c)}, "cumulative": True},
        )
        for c in running
        if not table.headings[c].without("cumulative").says(*NO_COUNT)
    ]
    possible = [
        c for c in counts if not table.headings[c].says(*NO_COUNT, *WEATHER, "other_disease", "age", "code")
    ]
    possible.sort(key=lambda column: -table.headings[column].points("cases"))
    plain = [role_choice(table, "cases", column) for column in possible]
    names_cases = any(table.headings[c].says("case", *DENGUE) for c in running)
    choices = choices + plain if names_cases else plain + choices
    ages = [c for c in counts if re.search(r"[<>≥]\s*\d|\d\s*[-–+]", tidy_name(table.header[c]))]
    if len(ages) > 1:
        choices.insert(0, table.choice(text("they add up to the cases"), cases=ages))
    places = [column for column in unknown_figures(table) if not is_total(table.header[column])]
    if len(places) > 1 and "location" not in table.columns:
        is_likely = len(places) > 2 and not any(table.headings[column].points("cases") for column in possible)
        choices.insert(0 if is_likely else min(len(choices), _MOST_CHOICES - 1), EACH_COLUMN_A_LOCATION)
    keys = [column for role, column in table.columns.items() if role != "serial"]
    if (
        "personal" in table.columns or values.distinct(table, *keys) < len(table.rows)
    ) and not table.week_columns:
        choices.insert(1, EACH_ROW_A_PATIENT)
    return choices


def _weather_guesses(table: Table) -> list[Choice]:
    """By the size of the values."""
    choices = []
    extremes = [
        c
        for c in table.free_columns
        if table.headings[c].says("temperature") and table.headings[c].says("extreme")
    ]
    if len(extremes) == 2:
        label = text("the temperature is the mean of {names}", names=some(map(table.shown, extremes)))
        choices.append(table.choice(label, temperature_c=extremes))
    for column in unknown_figures(table):
        known = [value for value in values.figures(table, column) if 0 <= value < 2000] or [0]
        low, high = min(known), max(known)
        role = (
            "temperature_c"
            if 10 < low <= high < 40
            else "humidity_pct"
            if 30 < low <= high <= 100
            else "rainfall_mm"
        )
        choices.append(role_choice(table, role, column))
    return choices
