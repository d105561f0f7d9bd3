"""Columns that label rows by disease, status, sex or age, and keeping the rows that count dengue."""

import re
from collections import Counter

from denguecast.ingest.cells.headings import DENGUE, LEAST_POINTS, NO_COUNT, Heading, heading_of
from denguecast.ingest.columns.candidates import NO_DENGUE
from denguecast.ingest.columns.sources import source_of
from denguecast.ingest.columns.values import distinct
from denguecast.ingest.findings import Findings
from denguecast.ingest.names import is_total, name_key, tidy_name, words
from denguecast.ingest.tables.table import TIME_PARTS, NoRowsError, Table
from denguecast.settings import FileSettings
from denguecast.text.notes import Kind
from denguecast.text.questions import Choice
from denguecast.text.sentences import at, counted, some, text

_ICD_10 = re.compile(r"(?i)\ba ?9[017]")
_DENIED = re.compile(r"(?i)\b(non|not|no|bukan|n[aã]o)[ -]+(dengue|dbd|dhf|demam)")
# One negative test does not undo a diagnosis.
_TEST_RESULT = re.compile(r"(?i)((posi|nega)ti(f|ve|vo)|-)?")
_ALL = {"all", "semua", "seluruh", "todos", "todas", "both", "ambos", "lp", "keseluruhan"}
_STATUSES = ("suspected", "confirmed", "notified", "part")
# From a list of patients, a label is shown only if it is in known words or so many patients have it.
_SHOWN_FROM = 5


def is_all(label: str) -> bool:
    return is_total(label) or bool(_ALL & {"".join(words(label)), *words(label)[:1]})


def is_dengue(label: str) -> bool:
    says_dengue = heading_of(label).says(*DENGUE) or _ICD_10.search(label) or "dengue" in label.casefold()
    return bool(says_dengue) and not _DENIED.search(label) and not heading_of(label).says("discarded")


def _is_other_disease(label: str) -> bool:
    return heading_of(label).says("other", "other_disease") and not is_dengue(label)


def _is_sex(label: str) -> bool:
    return label.casefold() in ("l", "p", "m", "f") or heading_of(label).only_says("male", "female")


def _counted(table: Table, column: int) -> Counter[str]:
    labels: Counter[str] = Counter()
    for cell, count in Counter(row[column] for row in table.rows).items():
        labels[tidy_name(cell)] += count
    return labels


def find_labels(table: Table) -> None:
    """By heading or by what the cells say."""
    table.labels, diseases = {}, {}
    personal = [table.columns["personal"]] if table.says("personal", "sex", "age") else []
    for column in personal + table.free_columns:
        heading = table.headings[column]
        if heading.points("sex") or heading.points("age"):
            table.labels[column] = "sex" if heading.points("sex") else "age"
            continue
        if table.has_figures(column) and table.is_list and heading.points("status") >= LEAST_POINTS:
            table.labels[column] = "status"
        if table.has_figures(column) or not table.sample(column):
            continue
        labels = _counted(table, column)
        del labels[""]
        named = sum(
            count for label, count in labels.most_common(200) if is_dengue(label) or _is_other_disease(label)
        )
        points = heading.points("disease") or heading.points("status")
        if (points and heading.is_plain and named) or (
            2 * named >= labels.total()
            and any(map(is_dengue, labels))
            and (points or 2 * named >= len(table.rows) or "cases" in table.columns)
        ):
            diseases[column] = points
        elif kind := _kind_of_labels(heading, labels):
            table.labels[column] = kind
    if diseases:
        best = max(diseases, key=lambda column: diseases[column])
        table.labels |= {column: "status" for column in diseases if table.headings[column].points("status")}
        table.labels[best] = "disease"


def _kind_of_labels(heading: Heading, labels: Counter[str]) -> str | None:
    """For a column that names no diseases."""
    if heading.points("status") >= LEAST_POINTS and any(
        heading_of(label).says("discarded", "case", *_STATUSES) for label in labels
    ):
        return "status"
    if len(labels) < 2:
        return None
    if all(_is_sex(label) or is_all(label) for label in labels):
        return "sex"
    if len(labels) < 10 and all(
        each.is_plain and each.says("case", "sufferer", *_STATUSES, *NO_COUNT)
        for each in map(heading_of, labels)
    ):
        return "status"
    return "parts" if any(map(is_all, labels)) else None


def keep_chosen_rows(table: Table, settings: FileSettings, findings: Findings) -> set[int]:
    """Apply `keep` of the settings, and of the source. Return the columns so decided."""
    decided = set()
    source = source_of(table, settings.section)
    own, left_out = source.keep, source.leave_out
    for heading in [*settings.keep, *own, *left_out]:
        if (column := table.find(heading)) is None or column in decided:
            continue
        present = {name_key(label) for label in _counted(table, column)}
        if heading in settings.keep:
            wanted = {name_key(label) for label in settings.kept(heading)}
        elif heading in left_out:
            wanted = present - set(map(name_key, left_out[heading]))
        elif not (wanted := set([key for key in map(name_key, own[heading]) if key in present][:1])):
            continue
        fill_merged_cells(table, [column])
        kept = {label for label in _counted(table, column) if name_key(label) in wanted}
        _keep(table, column, kept, settings, findings)
        decided.add(column)
    return decided


def keep_dengue_rows(table: Table, decided: set[int], settings: FileSettings, findings: Findings) -> None:
    for column, kind in table.labels.items():
        if column not in decided and kind in ("disease", "status"):
            labels = set(_counted(table, column))
            kept = _dengue_labels(labels, is_status=kind == "status", is_list=table.is_list)
            is_test = all(map(_TEST_RESULT.fullmatch, labels)) and "disease" in table.labels.values()
            if (is_test and table.is_list) or _is_mere_remark(table, column, labels - kept):
                continue
            if table.headings[column].says("indicator"):
                # `Fogging DBD` names dengue too.
                kept = {label for label in kept if heading_of(label).is_plain} or kept
            if kept != labels or kind == "disease" or table.is_list:
                _keep(table, column, kept, settings, findings)


def _is_mere_remark(table: Table, column: int, left_out: set[str]) -> bool:
    """Labels that never tell two rows of one period apart, and name nothing else, as a source's name does."""
    keys = table.columns_for(*TIME_PARTS, "location", "parent")
    is_declared = (
        table.is_list or table.headings[column].points("disease") or table.headings[column].points("status")
    )
    names_others = any(
        heading_of(label).says(*NO_COUNT, "other_disease") or _DENIED.search(label) for label in left_out
    )
    return (
        bool(left_out) and not is_declared and not names_others and distinct(table, *keys) == len(table.rows)
    )


def _dengue_labels(labels: set[str], *, is_status: bool, is_list: bool) -> set[str]:
    has_others = any(map(_is_other_disease, labels))

    def is_wanted(label: str) -> bool:
        says = heading_of(label)
        # A patient who died was a case; a row of deaths is none.
        if (
            says.says("discarded")
            or _DENIED.search(label)
            or (not is_list and says.says(*NO_COUNT, "population"))
        ):
            return False
        is_vague = (is_list and not label) or says.only_says("case", *_STATUSES) or is_all(label)
        return is_status or is_dengue(label) or (is_vague and not has_others)

    kept = set(filter(is_wanted, labels))
    # A total would count the rows that are left out.
    totals = {each for each in kept if is_all(each) or (not is_list and heading_of(each).says("notified"))}
    return kept if kept == labels else (kept - totals) | set(filter(is_dengue, kept)) or kept


def fill_merged_cells(table: Table, columns: list[int]) -> None:
    """Before rows are dropped or added up, each must have its own date, location and labels."""
    if table.is_list:
        return
    counts = table.week_columns or list(table.year_columns) or table.columns_for("cases")
    is_data = [any(tidy_name(row[c]) for c in (*columns, *counts[:1])) for row in table.rows]
    for role, column in table.columns.items():
        is_often_blank = 3 * sum(not tidy_name(row[column]) for row in table.rows) > len(table.rows)
        if role in ("location", "parent", "year") or (role in TIME_PARTS and is_often_blank):
            table.fill_down([column], is_data)
    table.fill_down([c for c in columns if 2 * _counted(table, c)[""] > len(table.rows)], is_data)


def _keep(table: Table, column: int, kept: set[str], settings: FileSettings, findings: Findings) -> None:
    labels, heading = _counted(table, column), tidy_name(table.header[column])
    shown = [
        label
        for label, count in labels.most_common()
        if label and (not table.is_list or count >= _SHOWN_FROM or heading_of(label).is_plain)
    ]
    if not kept:
        choices = [NO_DENGUE] + [
            Choice(text("{label!r} is dengue", label=label), {"keep": {heading: [label]}})
            for label in shown[:8]
            if not _is_other_disease(label) and heading
        ]
        sentence = text(
            "no row under {heading!r} is one to keep (`keep`). It has: {names}.",
            heading=heading,
            names=some(shown, 20),
        )
        error = NoRowsError(at(table.where(), sentence))
        error.questions = (table.question(settings.section, "keep", sentence, choices),)
        raise error
    left_out = [label for label in labels if label not in kept]
    is_sure = not table.is_list or all(
        heading_of(label).says("other_disease", "discarded") and not _TEST_RESULT.fullmatch(label)
        for label in left_out
    )
    is_vague = (
        table.labels.get(column) in ("disease", "status")
        and len(kept) > 1
        and (
            table.has_figures(column)
            or not (table.is_list or all(heading_of(label).is_plain for label in kept))
        )
    )
    kind: Kind = "read" if is_sure and not is_vague else "warning"
    findings.note(
        kind,
        counted(
            "{file}: under {heading}, the rows of {kept} are kept, and {n} row is left out: {others} "
            "(`keep`).",
            "{file}: under {heading}, the rows of {kept} are kept, and {n} rows are left out: {others} "
            "(`keep`).",
            file=table.sheet.where,
            heading=heading,
            kept=some((label for label in shown if label in kept), 12) or "-",
            n=sum(labels[label] for label in left_out),
            others=some((label for label in shown if label not in kept), 12) or "-",
        ),
    )
    table.keep([tidy_name(row[column]) in kept for row in table.rows])
