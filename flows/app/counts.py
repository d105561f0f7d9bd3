"""The pages for typing a period's counts, answering queries, and a count's history."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from fastapi import APIRouter, Response
from starlette.datastructures import FormData

from denguecast.errors import InputError
from denguecast.office.ledger import Ledger
from denguecast.outputs.blank_form import blank_form
from denguecast.quality.queries import Query, queries
from denguecast.quality.returns import awaited, returns
from denguecast.record.entries import TYPED, Cell
from denguecast.record.statements import MEASURES
from denguecast.store.disk import digest
from denguecast.text.language import Language
from denguecast.view.returns import returns_words
from flows.app.guards import Form
from flows.app.site import Visit, Visiting, go_to

router = APIRouter()
_EARLIER_SHOWN = 3
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def shown_queries(found: Sequence[Query], t: Language, form: FormData | None = None) -> list[dict[str, Any]]:
    """For `queries.html`. An answer names its query by the very values that were asked about."""
    return [
        {
            "key": _key(each),
            "text": t.say(each.text),
            "kind": each.kind,
            "can_mend": bool(each.mended),
            "answer": (form or FormData()).get(_key(each), "open"),
            "value": (form or FormData()).get(f"{_key(each)}-value", ""),
        }
        for each in found
    ]


def _key(query: Query) -> str:
    return digest(repr(query.cells))


def answers(ledger: Ledger, found: Sequence[Query], form: FormData) -> tuple[list[Cell], list[Cell]]:
    """The cells that the form corrects, and those that it confirms."""
    corrected, confirmed = list[Cell](), list[Cell]()
    for query in found:
        answer, typed, cell = form.get(_key(query)), str(form.get(f"{_key(query)}-value", "")), query.cells[0]
        if typed.strip():
            corrected.append(ledger.cell(cell.location, cell.period_start, cell.measure, typed))
        elif answer == "right":
            confirmed += query.cells
        elif answer == "mend":
            corrected += query.mended
    return corrected, confirmed


def _as_typed(value: float | None) -> str:
    return "" if value is None else f"{value:.10g}"


def _page(visit: Visit, ledger: Ledger, start: date, form: FormData | None = None, **more: Any) -> Response:
    """With a `form`, what was typed into it stays in the fields."""
    t, earlier = (
        replace(visit.t, period=ledger.dataset.period),
        [ledger.moved(start, -n) for n in range(_EARLIER_SHOWN, 0, -1)],
    )
    rows, typed = [], form or FormData()
    for place in awaited(ledger.dataset, start):
        fields = []
        for measure in MEASURES:
            name, stands = f"{measure}:{place.name}", _as_typed(ledger.value(place.name, start, measure))
            fields.append((name, typed.get(name, stands), typed.get(f"was:{name}", stands)))
        rows.append((place.name, [t.number(ledger.value(place.name, day)) for day in earlier], fields))
    following = ledger.moved(start, 1)
    values = {
        "problem_text": "",
        "saved": None,
        "queries": shown_queries(
            [each for each in queries(ledger.dataset, [start]) if each.kind != "vanished"], t
        ),
    }
    return visit.page(
        "counts.html",
        400 if "problem_text" in more else 200,
        t=t,
        start=start,
        earlier=earlier,
        following=following if ledger.has_ended(following) else None,
        rows=rows,
        returns=returns_words(returns(ledger.dataset, start, ledger.settings.reporting), t),
        is_unsaved=form is not None,
        **values | more,
    )


@router.get("/counts")
def show_counts(visit: Visiting, period: str = "", saved: int | None = None) -> Response:
    if not visit.has_cases:
        return visit.page("counts.html", rows=[])
    ledger = Ledger(visit.request)
    return _page(visit, ledger, ledger.period_named(period) if period else ledger.next_period, saved=saved)


@router.post("/counts")
def save_counts(visit: Visiting, form: Form) -> Response:
    """Only the fields that this person changed are saved, so that two can fill in one period."""
    ledger = Ledger(visit.request)
    start, t = ledger.period_named(str(form.get("period"))), replace(visit.t, period=ledger.dataset.period)
    try:
        cells = [
            ledger.cell(name.partition(":")[2], start, name.partition(":")[0], str(typed))
            for name, typed in form.items()
            if name.partition(":")[0] in MEASURES and str(typed).strip() != form.get(f"was:{name}", "")
        ]
        asked, typed_in = ledger.queries_about(cells), {cell.key for cell in cells}
        standing = [
            each
            for each in queries(ledger.dataset, [start])
            if each.kind != "vanished" and typed_in.isdisjoint(cell.key for cell in each.cells)
        ]
        corrected, confirmed = answers(ledger, [*standing, *asked], form)
        overtaken = ledger.changed_since(
            {cell: str(form.get(f"was:{cell.measure}:{cell.location}", "")) for cell in cells}
        )
    except InputError as error:
        return _page(visit, ledger, start, form, problem_text=t.say(error.text))
    if overtaken:
        # The page now shows what stands, so saving again replaces it knowingly.
        seen = FormData(
            [
                (name, value)
                for name, value in form.items()
                if name not in {f"was:{cell.measure}:{cell.location}" for cell in overtaken}
            ]
        )
        said = t(
            "Meanwhile someone has saved another figure: {names}. Save again to replace it.",
            names=", ".join(f"{cell.location} {t.number(cell.value)}" for cell in overtaken),
        )
        return _page(visit, ledger, start, seen, problem_text=said)
    if any(_key(each) not in form for each in asked):
        shown = {_key(each): each for each in [*standing, *asked]}
        return _page(visit, ledger, start, form, queries=shown_queries(list(shown.values()), t, form))
    changed = ledger.save({cell.key: cell for cell in cells + corrected}.values(), confirmed)
    if form.get("run"):
        visit.runner.start(visit.for_a_run(), has_news=True)
        return go_to("/run")
    return go_to(f"/counts?period={start}&saved={changed}")


@router.get("/counts/form")
def send_blank_form(visit: Visiting, period: str) -> Response:
    ledger = Ledger(visit.request)
    start = ledger.period_named(period)
    names = [place.name for place in awaited(ledger.dataset, start)]
    content = blank_form(names, start, replace(visit.t, period=ledger.dataset.period))
    return Response(
        content,
        headers={"Content-Disposition": f'attachment; filename="dbd-{start:%Y-%m}-{start:%d}-form.xlsx"'},
        media_type=_XLSX,
    )


@router.get("/counts/history")
def show_history(visit: Visiting, location: str, period: str) -> Response:
    ledger = Ledger(visit.request)
    name, start, t = ledger.place_named(location).name, ledger.period_named(period), visit.t
    labels = dict(zip(MEASURES, (t("Cases"), t("Deaths"), t("Larva-free rate (%)")), strict=True))
    measures = [
        (
            measure,
            label,
            [
                (
                    t.day(each.when) if each.when else "",
                    t("Typed") if each.source == TYPED else each.source,
                    _as_typed(each.value),
                )
                for each in versions
            ],
        )
        for measure, label in labels.items()
        if (versions := ledger.history(name, start, measure))
    ]
    return visit.page(
        "history.html",
        t=replace(t, period=ledger.dataset.period),
        location=name,
        start=start,
        measures=measures,
    )


@router.post("/counts/undo")
def undo(visit: Visiting, form: Form) -> Response:
    """Going back is one more statement, so the history stays whole."""
    ledger, (measure, _, typed) = Ledger(visit.request), str(form.get("back")).partition(":")
    start = ledger.period_named(str(form.get("period")))
    changed = ledger.save(
        [ledger.cell(str(form.get("location")), start, measure, typed)] if measure in MEASURES else []
    )
    return go_to(f"/counts?period={start}&saved={changed}")
