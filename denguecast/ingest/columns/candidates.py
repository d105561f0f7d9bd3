"""The columns that could have a role, and taking the one that is clearly the best."""

from dataclasses import dataclass

from denguecast.dataset import CLIMATE_VARIABLES
from denguecast.ingest.cells.headings import CLEAR_LEAD, DENGUE, LEAST_POINTS, Heading
from denguecast.ingest.columns import values
from denguecast.ingest.tables.table import Table
from denguecast.settings import FileSettings
from denguecast.text.questions import Choice
from denguecast.text.sentences import some, text

GENERAL_POINTS = 24  # Those of a bare `jumlah`.
# A wrong choice for these changes the figures, so a close one is asked about.
ASKED = {
    "date": text("the dates"),
    "cases": text("the cases"),
    "rainfall_mm": text("the rain"),
    "temperature_c": text("the temperature"),
    "humidity_pct": text("the humidity"),
}
EACH_ROW_A_PATIENT = Choice(text("each row is one patient"), {"layout": "line_list"})
EACH_COLUMN_A_LOCATION = Choice(text("each column is a location"), {"layout": "location_columns"})
NO_DENGUE = Choice(text("the file has no dengue"), {"skip": True})


@dataclass(frozen=True)
class Candidate:
    column: int
    points: float
    heading: Heading


def candidates(table: Table, role: str, settings: FileSettings) -> list[Candidate]:
    """Best first. Values that do not suit the role rule a column out, unless it is all there is."""
    found = []
    for column in table.free_columns:
        heading = table.headings[column]
        if role == "cases" and getattr(settings, "cumulative", None):
            heading = heading.without("cumulative")
        if (points := heading.points(role)) >= LEAST_POINTS:
            found.append(Candidate(column, points, heading))
    found.sort(key=lambda each: -each.points)
    shares = [values.share(table, each.column, role) for each in found]
    if suited := [each for each, share in zip(found, shares, strict=True) if share >= 0.5]:
        return suited
    # With the column taken all the same, each faulty cell gets named.
    is_needed = role in ("year", *CLIMATE_VARIABLES) or (role == "cases" and "personal" not in table.columns)
    return [
        each
        for each, share in zip(found, shares, strict=True)
        if each.heading.is_plain and is_needed and (role not in CLIMATE_VARIABLES or share != 0)
    ]


def take(table: Table, role: str, found: list[Candidate], settings: FileSettings) -> None:
    best = found[0]
    table.columns[role] = best.column
    if role not in ASKED:
        return
    others = [each for each in found[1:] if not values.are_alike(table, best.column, each.column, role)]
    if role != "date":
        table.rivals |= {each.column: role for each in others}
    lead = CLEAR_LEAD if role != "date" else 0.5
    # Unknown words could mean anything, so such a heading never clearly beats a plain one.
    close = [
        each
        for each in others
        if best.points - each.points < lead
        or (each.heading.is_plain and not best.heading.is_plain and each.points >= GENERAL_POINTS)
    ]
    if close:
        _doubt(table, role, [each.column for each in (best, *close)], settings)


def role_choice(table: Table, role: str, column: int, what: str = "", **more: int) -> Choice:
    """`more` are other roles that the answer settles."""
    label = text("{heading} has {what}", heading=table.shown(column), what=what or ASKED[role])
    return table.choice(label, **{role: column}, **more)


def cases_choice(table: Table, column: int) -> Choice:
    return table.choice(text("{heading} has the cases", heading=table.shown(column)), cases=column)


def _doubt(table: Table, role: str, columns: list[int], settings: FileSettings) -> None:
    choices = [role_choice(table, role, column) for column in columns]
    if role != "date":
        how = text("they add up to the cases") if role == "cases" else text("their mean should be used")
        are_classes = role == "cases" and all(table.headings[c].says(*DENGUE[2:]) for c in columns)
        choices.insert(0 if are_classes else len(choices), table.choice(how, **{role: columns}))
    if role == "cases" and not any(table.headings[column].is_plain for column in columns):
        choices.append(EACH_COLUMN_A_LOCATION)
    sentence = text(
        "{names} could each have {asked} (`columns.{role}`).",
        names=some(map(table.shown, columns)),
        asked=ASKED[role],
        role=role,
    )
    table.doubts[role] = table.question(settings.section, role, sentence, choices)
