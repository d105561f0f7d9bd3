"""What a run would make of the files, with a waiting batch among them."""

import os
import shutil
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from denguecast.dataset import Dataset
from denguecast.errors import InputError
from denguecast.ingest.files.refusals import unreadable_files
from denguecast.ingest.inputs import long_enough
from denguecast.office.inbox import ROLES, Inbox, files_in
from denguecast.pipeline import checked
from denguecast.quality.queries import Query, queries
from denguecast.record.statements import KEYS
from denguecast.request import RunRequest
from denguecast.store.workdir import Workdir
from denguecast.text.questions import Question
from denguecast.text.sentences import lines_of, text

_MOST_PERIODS = 6


@dataclass(frozen=True)
class Review:
    """With no `dataset` the files cannot be used yet, and `problems` and `questions` say why.

    `unreadable` has, by name, why files of the batch were left out. All else is about the rest.
    """

    dataset: Dataset | None
    problems: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    unreadable: dict[str, str] = field(default_factory=dict)
    queries: list[Query] = field(default_factory=list)


def review(inbox: Inbox, batch: str | None = None) -> Review:
    if batch is None:
        return _read(inbox.request, {})
    with inbox.scratch() as together:
        for role in ROLES:
            for name, path in (inbox.files(role) | inbox.files(role, batch)).items():
                _link(path, together / "data/raw" / role / name)
        for name, path in files_in(inbox.request.folder.typed).items():
            _link(path, Workdir(together).typed / name)
        config = inbox.request.settings_file
        request = replace(inbox.request, workdir=str(together), config=str(config) if config else None)
        roles = {name: role for role in ROLES for name in inbox.files(role, batch)}
        unreadable: dict[str, str] = {}
        while roles:
            found = _read(request, inbox.held_answers(batch))
            if not (more := {name: why for name, why in _unreadable(found).items() if name in roles}):
                return replace(found, unreadable=unreadable, queries=_queries(found.dataset, roles))
            unreadable |= more
            for name in more:
                (together / "data/raw" / roles.pop(name) / name).unlink()
        return Review(None, unreadable=unreadable)


def _queries(dataset: Dataset | None, names: Collection[str]) -> list[Query]:
    """About the counts that these files bring or change. Of a first upload's many periods, the newest."""
    if not (dataset and dataset.record):
        return []
    rows = dataset.record.statements.drop_duplicates([*KEYS, "measure"], keep="last")
    rows = rows[rows.source.str.partition("/")[0].isin(names)]
    starts = sorted(set(rows.period_start.dt.date))
    cells = set(zip(rows.location, rows.period_start, strict=True))
    found = queries(dataset, starts[-1 if len(starts) > _MOST_PERIODS else 0 :])
    return [
        each for each in found if each.kind == "vanished" or cells & {cell.key[:2] for cell in each.cells}
    ]


def _unreadable(found: Review) -> dict[str, str]:
    """A zip stays or goes as a whole."""
    notes = [note.text for note in found.dataset.notes] if found.dataset else []
    reasons = {}
    for path, why in unreadable_files([*found.problems, *notes]).items():
        name, _, member = path.partition("/")
        reasons[name] = (
            text("{why} Nothing else in {name} is used either.", why=why, name=name) if member else why
        )
    return reasons


def _link(path: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        os.link(path, target)
    except OSError:
        shutil.copy2(path, target)


def _read(request: RunRequest, answers: dict[str, dict[str, Any]]) -> Review:
    try:
        settings = request.settings()
        answered = {
            name: getattr(settings, name).model_copy(update=values) for name, values in answers.items()
        }
        settings = settings.model_copy(update=answered)
        dataset = checked(request.read(settings, cases_optional=True), settings)
    except InputError as error:
        return Review(None, _unasked([error.text], list(error.questions)), list(error.questions))
    problems = list((long_enough(dataset) if dataset.can_be_forecast else dataset).skipped.values())
    return Review(dataset, _unasked(problems, dataset.questions), dataset.questions)


def _unasked(problems: list[str], questions: list[Question]) -> list[str]:
    """Less the questions, which are worded there for a terminal."""
    lines = []
    for problem in problems:
        parts = lines_of(problem)
        if parts[0] is problem:
            lines.append(problem)
        elif len(parts) == 1 or not any(parts[0] == question.text for question in questions):
            lines += _unasked(parts, questions)
    return list({str(line): line for line in lines}.values())
