"""Lasting steps in the counts: finding them, and allowing for those that the user has marked."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from denguecast.dataset import Floats, Place
from denguecast.errors import InputError
from denguecast.ingest.names import name_key
from denguecast.numerics.log_counts import to_log
from denguecast.settings import DefinitionChange
from denguecast.text.notes import Note
from denguecast.text.sentences import some, text

_STEPS_BEFORE, _STEPS_AFTER = 8, 5
# A step is at least this large, this many times its standard error, and has this many cases on one side.
_LEAST_FACTOR, _LEAST_SCORE, _LEAST_CASES = 1.8, 6, 15
_MEASURED_STEPS = 4


def lasting_steps(cases: Floats) -> list[tuple[int, float]]:
    """The first period and the factor of each jump that a steady trend through it cannot explain."""
    steps = np.arange(-_STEPS_BEFORE, _STEPS_AFTER)
    if len(cases) < len(steps):
        return []
    # log cases = level + trend x period + jump, fitted around every period at once
    design = np.column_stack([np.ones(len(steps)), steps, steps >= 0])
    solver, windows = np.linalg.pinv(design), sliding_window_view(to_log(cases), len(steps))
    fits = windows @ solver.T
    variance = ((windows - fits @ design.T) ** 2).sum(axis=1) / (len(steps) - 3)
    jumps, scores = fits[:, 2], np.abs(fits[:, 2]) / np.sqrt(variance * (solver[2] ** 2).sum() + 1e-9)
    # An outbreak can also start with a jump, but it goes on growing.
    onward = windows[:, -2:].mean(axis=1) - windows[:, _STEPS_BEFORE : _STEPS_BEFORE + 2].mean(axis=1)
    is_step = (
        (np.abs(jumps) >= np.log(_LEAST_FACTOR))
        & (scores >= _LEAST_SCORE)
        & (np.abs(onward) < np.abs(jumps) / 2)
    )
    is_step &= fits[:, 0] + np.maximum(jumps, 0) >= np.log(_LEAST_CASES)
    return [(int(first) + _STEPS_BEFORE, float(np.exp(jumps[first]))) for first in np.flatnonzero(is_step)]


def check_changes(places: Sequence[Place], changes: Sequence[DefinitionChange]) -> None:
    known = {name_key(place.name) for place in places}
    for name in (name for change in changes for name in change.locations if name_key(name) not in known):
        raise InputError(
            text(
                "reporting.definition_changes: there is no location {name!r}. Use any of: {names}.",
                name=name,
                names=some((place.name for place in places), 50),
            )
        )


def under_todays_definition(
    place: Place, changes: Sequence[DefinitionChange]
) -> tuple[Place, Floats, list[Note]]:
    """The factor for each period. No backtest can start before the periods that gave it."""
    factors, notes = np.ones(len(place.cases)), []
    for change in changes:
        step = int(place.calendar.number(np.datetime64(change.date))) - place.first_step
        is_meant = not change.locations or name_key(place.name) in map(name_key, change.locations)
        if not (is_meant and 0 < step < len(place.cases)):
            continue
        before, after = (np.flatnonzero(np.isfinite(part)) for part in np.split(place.cases, [step]))
        before, after = before[-_MEASURED_STEPS:], step + after[:_MEASURED_STEPS]
        if not (len(before) and len(after)):
            continue
        factor = change.factor or (place.cases[after].mean() + 1) / (place.cases[before].mean() + 1)
        factors[:step] *= factor
        place = replace(
            place, first_origin=max(place.first_origin, step if change.factor else int(after[-1]))
        )
        sentence = text(
            "The case definition changed on {day}. For forecasts and thresholds, earlier counts are "
            "multiplied by {factor:.2f}.",
            day=change.date,
            factor=float(factor),
        )
        notes.append(Note("assumed", sentence, place.name))
    return place, factors, notes
