"""Trying a question's answers on the file itself, before anyone is asked.

An answer that leads to a fault, or to dates that form no calendar, is not offered. One that leads to a second
question is joined with that one's answers. Where the file leaves one answer alone standing, it is taken.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from denguecast.errors import InputError
from denguecast.ingest.evidence import regularity
from denguecast.ingest.names import name_key
from denguecast.text.questions import Choice, Question
from denguecast.text.sentences import joined, text

# The file's own dates can settle these. Which column has the cases only other files can.
_SETTLED_BY_DATES = {"date", "date_order"}
_MOST_TRIALS, _MOST_ROUNDS, _MOST_CHOICES, _ROWS_SHOWN = 40, 4, 8, 3
_REGULAR, _IRREGULAR, _LEAST_SHARED, _AGREEMENT = 0.95, 0.6, 6, 0.8


@dataclass(frozen=True)
class Outcome:
    """What a file gave: `rows` of location, date and value, and how many cells were found at fault."""

    rows: pd.DataFrame
    faults: int
    may_be_shown: bool


@dataclass(frozen=True)
class _Trial:
    choice: Choice
    asked: tuple[Question, ...]
    outcome: Outcome | None = None
    has_failed: bool = False

    @property
    def flaws(self) -> tuple[bool, bool, bool]:
        if self.outcome is None:
            return self.has_failed, False, False
        return False, self.outcome.faults > 0, regularity(self.outcome.rows.date.to_numpy()) < _IRREGULAR


Reader = Callable[[Mapping[str, Any]], Outcome]


def weighed(question: Question, read: Reader, others: pd.DataFrame | None, trials: int) -> Question | Choice:
    """The answer that clearly wins, or the question to ask. `others` are the rows of the other files."""
    budget = iter(range(min(trials, _MOST_TRIALS)))
    found = list(_tried(question, read, Choice("", {}), (), budget))
    if not found:
        return question
    least = min(trial.flaws for trial in found)
    found = [trial for trial in found if trial.flaws == least]
    winners = [trial for trial in found if trial.outcome and not any(least) and _is_borne_out(trial, others)]
    if len(winners) == 1:
        return winners[0].choice
    asked = list({str(each.text): each for trial in found[:_MOST_CHOICES] for each in trial.asked}.values())
    choices = [replace(trial.choice, rows=_preview(trial.outcome)) for trial in found[:_MOST_CHOICES]]
    skips = [(n, each) for n, each in enumerate(question.choices) if each.settings.get("skip")]
    for position, skip in skips:
        choices.insert(len(choices) if position else 0, skip)
    return replace(question, text=joined(" ", [each.text for each in asked]), choices=tuple(choices))


def _tried(
    question: Question, read: Reader, before: Choice, asked: tuple[Question, ...], budget: Iterator[int]
) -> Iterator[_Trial]:
    asked = (*asked, question)
    for choice in (each for each in question.choices if not each.settings.get("skip")):
        if any(choice.settings == other.settings for each in asked[:-1] for other in each.choices):
            continue
        label = (
            text("{first}, and {second}", first=before.label, second=choice.label)
            if before.label
            else choice.label
        )
        both = Choice(label, _merged(before.settings, choice.settings))
        if next(budget, None) is None:
            yield _Trial(both, asked)
            continue
        try:
            yield _Trial(both, asked, read(both.settings))
        except InputError as error:
            more = [
                each
                for each in error.questions
                if (each.section, each.match) == (question.section, question.match)
            ]
            is_new = (
                bool(more) and all(more[0].text != each.text for each in asked) and len(asked) < _MOST_ROUNDS
            )
            if is_new and any(not each.settings.get("skip") for each in more[0].choices):
                yield from _tried(more[0], read, both, asked, budget)
            else:
                yield _Trial(both, asked, has_failed=bool(more) or not error.questions)


def _merged(first: Mapping[str, Any], second: Mapping[str, Any]) -> dict[str, Any]:
    both = dict(first)
    for key, value in second.items():
        both[key] = (
            both[key] | value
            if isinstance(both.get(key), dict)
            else both[key] + value
            if isinstance(both.get(key), list)
            else value
        )
    return both


def _is_borne_out(trial: _Trial, others: pd.DataFrame | None) -> bool:
    assert trial.outcome
    rows, topics = trial.outcome.rows.dropna(subset="value"), {each.topic for each in trial.asked}
    if topics <= _SETTLED_BY_DATES:
        return rows.date.nunique() >= _LEAST_SHARED and regularity(rows.date.to_numpy()) >= _REGULAR
    if others is None or trial.asked[0].section != "cases":
        return False
    own, theirs = (each.assign(location=each.location.map(name_key)) for each in (rows, others))
    both = own.merge(theirs, on=["location", "date"]).query("value_x > 0 or value_y > 0")
    return len(both) >= _LEAST_SHARED and (both.value_x == both.value_y).mean() >= _AGREEMENT


def _preview(outcome: Outcome | None) -> tuple[tuple[str, ...], ...]:
    if outcome is None or not outcome.may_be_shown:
        return ()
    rows = outcome.rows.dropna(subset="value").head(_ROWS_SHOWN)
    return tuple((row.location, f"{row.date:%Y-%m-%d}", f"{row.value:.6g}") for row in rows.itertuples())
