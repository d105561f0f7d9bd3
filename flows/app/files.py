"""The pages for adding, checking and withdrawing files."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from fastapi import APIRouter, HTTPException, Response
from fastapi.concurrency import run_in_threadpool

from denguecast.dataset import CLIMATE_VARIABLES, Dataset, Reading
from denguecast.errors import InputError
from denguecast.office.inbox import ROLES, Arrival
from denguecast.office.ledger import Ledger
from denguecast.office.review import review
from denguecast.outputs.charts.svg import series_chart
from denguecast.quality.returns import returns
from denguecast.store.disk import digest
from denguecast.text.language import Language
from denguecast.text.notes import merged
from denguecast.text.questions import Choice, Question
from denguecast.text.sentences import some, text
from denguecast.text.terms import term
from denguecast.time.periods import inner_columns
from denguecast.view.account import passed_over, yearly_totals
from denguecast.view.returns import returns_words
from denguecast.view.short_history import counts_alone
from flows.app.counts import answers, shown_queries
from flows.app.guards import Form
from flows.app.site import Visit, Visiting, go_to
from flows.app.uploading import receive

router = APIRouter()
_PREVIEW_ROWS, _LEAST_REPORTED = (8, 50), 0.8


def _is_elsewhere(visit: Visit) -> bool:
    return bool(visit.request.cases or visit.request.climate or visit.request.sample)


@router.get("/files")
def files(visit: Visiting, withdrawn: bool = False) -> Response:
    inbox = visit.inbox
    return visit.page(
        "files.html",
        accepted={role: list(inbox.files(role)) for role in ROLES},
        waiting={
            batch: some([name for role in ROLES for name in inbox.files(role, batch)], 3)
            for batch in inbox.batches()
        },
        is_elsewhere=_is_elsewhere(visit),
        withdrawn=withdrawn,
    )


@router.post("/upload")
async def upload(visit: Visiting) -> Response:
    if _is_elsewhere(visit):
        raise HTTPException(
            403, text("This app was started to read files from another place. Put new files there.")
        )
    with visit.inbox.scratch() as draft:
        await receive(visit.http, arrival := Arrival(draft))
        return go_to(f"/review?batch={await run_in_threadpool(visit.inbox.take, arrival)}")


def _key(question: Question, choice: Choice) -> str:
    """A form can only pick an answer that the reader offers; it cannot bring settings of its own."""
    return digest(question.toml(choice))


def _without_setting_names(sentence: str) -> str:
    return re.sub(r" \(`[a-z_.]+`\)", "", sentence)


@router.get("/review")
def show_review(visit: Visiting, batch: str | None = None) -> Response:
    own = {role: list(visit.inbox.files(role, batch)) for role in ROLES}
    found, t = review(visit.inbox, batch), visit.t
    understood = None
    if found.dataset:
        t = replace(t, period=found.dataset.period)
        understood = _understood(found.dataset, [name for names in own.values() for name in names], t)
    return visit.page(
        "review.html",
        t=t,
        batch=batch,
        files={role: [name for name in own[role] if name not in found.unreadable] for role in ROLES},
        left_out=[t.say(why) for why in (*visit.inbox.left_out(batch), *found.unreadable.values())]
        if batch
        else [],
        problems=[t.say(problem) for problem in found.problems],
        questions=[
            (
                _without_setting_names(t.say(each.text)),
                [(_key(each, choice), t.say(choice.label), t.say(choice.preview)) for choice in each.choices],
            )
            for each in found.questions
        ],
        understood=understood,
        queries=shown_queries(found.queries, t),
        returns=found.dataset
        and found.dataset.record
        and returns_words(
            returns(
                found.dataset,
                inner_columns(found.dataset.weekly).period_start.max().date(),
                visit.request.settings().reporting,
            ),
            t,
        ),
    )


def _understood(dataset: Dataset, names: list[str], t: Language) -> dict[str, Any]:
    """The preview is of the counted table, never of a file's own rows, which may be patients."""
    table, alike = inner_columns(dataset.weekly), dict[Reading, list[str]]()
    for reading in dataset.readings:
        if str(reading.where).startswith(tuple(names)) or not names:
            alike.setdefault(replace(reading, where=""), []).append(reading.where)
    headings = t("Cases"), t("Rain (mm)"), t("Temperature (°C)"), t("Humidity (%)")
    labels = dict(zip(("cases", *CLIMATE_VARIABLES), headings, strict=True))
    labels |= {"deaths": t("Deaths"), "larva_free_pct": t("Larva-free rate (%)")}
    shown = [name for name in labels if table[name].notna().any()]
    by_date, charts = table.groupby("period_start"), []
    if "cases" in shown:
        # A sum that lacks the larger places would read as a fall in cases.
        sizes = table.groupby("location").cases.transform("mean").where(table.cases.notna())
        reported = sizes.groupby(table.period_start).sum()
        is_whole = reported >= _LEAST_REPORTED * reported.rolling(9, 1, center=True).max()
        charts.append(series_chart(by_date.cases.sum(min_count=1).where(is_whole), t("Cases a week"), t))
    if "rainfall_mm" in shown:
        charts.append(series_chart(by_date.rainfall_mm.mean(), labels["rainfall_mm"], t))
    notes, newest = merged(dataset.notes), table.sort_values("period_start", ascending=False, kind="stable")
    return {
        "extent": t.counted(
            "{n} location, from {first} to {last}.",
            "{n} locations, from {first} to {last}.",
            len(dataset.places),
            first=t.start(table.period_start.min()),
            last=t.start(table.period_start.max()),
        ),
        "locations": some([t.location(place.name) for place in dataset.places], 50),
        "charts": charts,
        "totals": yearly_totals(dataset, t),
        "headings": [t("Location"), t("Start of the week"), *map(labels.get, shown)],
        "rows": [
            [
                t.location(row["location"]),
                t.start(row["period_start"]),
                *(t.number(row[name], int(name not in ("cases", "deaths"))) for name in shown),
            ]
            for row in newest[: np.clip(len(dataset.places), *_PREVIEW_ROWS)].to_dict("records")
        ],
        "readings": [
            (
                some(dict.fromkeys(where), 3),
                [[t.say(term(role)), heading, t.say(term(unit))] for role, heading, unit in reading.taken],
                t.say(passed_over(reading)),
            )
            for reading, where in alike.items()
        ],
        "warnings": [t.say(said) for said in [counts_alone(dataset)] if said]
        + [t.say(note) for note in notes if note.kind == "warning"],
        "notes": [
            _without_setting_names(t.say(note)) for note in notes if note.kind not in ("warning", "read")
        ],
    }


def _review_page(batch: str | None) -> Response:
    return go_to(f"/review?batch={batch}" if batch else "/review")


@router.post("/answer")
def answer(visit: Visiting, form: Form) -> Response:
    batch = str(form.get("batch", "")) or None
    for question in review(visit.inbox, batch).questions:
        for choice in (choice for choice in question.choices if _key(question, choice) == form.get("choice")):
            visit.inbox.answer(question, choice, batch)
    return _review_page(batch)


@router.post("/ask-again")
def ask_again(visit: Visiting, form: Form) -> Response:
    visit.inbox.ask_again(batch := str(form.get("batch", "")) or None)
    return _review_page(batch)


@router.post("/accept")
def accept(visit: Visiting, form: Form) -> Response:
    found = review(visit.inbox, batch := str(form.get("batch")))
    if found.dataset is None:
        raise InputError(text("These files cannot be read yet. Answer the questions, or discard them."))
    # The answers are read first, so that a slip in one leaves the files waiting.
    ledger = Ledger(visit.request, found.dataset)
    corrected, confirmed = answers(ledger, found.queries, form)
    visit.inbox.accept(batch, without=found.unreadable)
    if corrected or confirmed:
        ledger.save(corrected, confirmed)
    return go_to("/?added=1")


@router.post("/discard")
def discard(visit: Visiting, form: Form) -> Response:
    role, _, name = str(form.get("file", "")).partition("/")
    visit.inbox.discard(batch := str(form.get("batch")), role, name or None)
    return _review_page(batch) if batch in visit.inbox.batches() else go_to("/files")


@router.post("/withdraw-file")
def withdraw_file(visit: Visiting, form: Form) -> Response:
    role, _, name = str(form.get("file", "")).partition("/")
    visit.inbox.withdraw(role, name)
    return go_to("/files?withdrawn=1")
