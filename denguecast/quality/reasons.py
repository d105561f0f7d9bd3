"""Believed counts as a table, and in words."""

import numpy as np
import pandas as pd

from denguecast.dataset import Place
from denguecast.quality.believing import believed_quantile
from denguecast.quality.definition_changes import lasting_steps
from denguecast.text.notes import Kind, Note, in_period
from denguecast.text.sentences import Text, text

# Doubts this recent are warnings, since they bear on the forecast. So are steps within a year.
_RECENT_WEEKS = 6


def reason(doubt: str) -> Text:
    return {
        "incomplete": text("probably incomplete"),
        "holiday": text("probably held up by a holiday"),
        "unsent": text("probably not sent"),
        "copied": text("probably copied from an earlier week"),
        "leap": text("a leap that may be a typing error"),
        "late": text("its cases seem to have come in a later week"),
        "batch": text("it seems to hold cases of the weeks before"),
        "arriving": text("reports are still arriving"),
        "revisable": text("counts as new as this are usually revised down"),
        "redefined": text("counted under an earlier case definition"),
        "parts": text("some of its parts are missing or doubted"),
    }[doubt]


def believed_table(place: Place) -> pd.DataFrame:
    doubts = place.believed.doubts
    words = {doubt: str(reason(doubt).of(place.period)) for doubt in set(doubts) - {""}}
    # A doubted count that still waits may yet be true.
    is_open = np.arange(len(doubts)) >= len(doubts) - place.believed.waiting[-1]
    as_it_came = np.where(is_open, place.cases, np.nan)
    low = np.fmin(believed_quantile(place, 0.05), as_it_came)
    high = np.fmax(believed_quantile(place, 0.95), as_it_came)
    return pd.DataFrame(
        {
            "location": place.name,
            "period_start": place.period_starts,
            "cases_reported": place.cases,
            "cases_believed": place.believed.cases,
            "cases_believed_low": low,
            "cases_believed_high": high,
            "doubt": pd.array([doubt or None for doubt in doubts], "str"),
            "reason": pd.array([words.get(doubt) for doubt in doubts], "str"),
        }
    )


def delays_table(place: Place) -> pd.DataFrame:
    """With no model of delay, as when the office says that it has none, the newest count is whole."""
    shares = place.arrivals.shares if place.arrivals else np.ones(1)
    versions = place.arrivals.versions if place.arrivals else 0
    return pd.DataFrame(
        {
            "location": place.name,
            "age": np.arange(len(shares), dtype=np.int32),
            "share_reported": shares,
            "is_learned": versions > 0,
            "versions": np.int32(versions),
        }
    )


def steps_without_report(place: Place) -> int:
    """Up to the newest period of any location. Zeros and copies that are doubted are no report."""
    doubts = place.believed.doubts
    is_report = np.isfinite(place.settled if place.is_total else place.cases)
    is_report &= (doubts != "unsent") & (doubts != "copied")
    return int(is_report[::-1].argmax()) + place.steps_behind


def doubt_notes(place: Place) -> list[Note]:
    """Every doubted period is named: recent ones with their counts, older ones in a list for each reason."""
    belief, starts, recent = (
        place.believed,
        place.period_starts,
        len(place.cases) - max(place.period.span(_RECENT_WEEKS), 3),
    )
    older: dict[str, list[np.datetime64]] = {}
    notes = []
    for step in np.flatnonzero(belief.doubts != "").tolist():
        doubt, reported = belief.doubts[step], place.cases[step]
        if doubt in ("redefined", "arriving", "revisable", "parts"):
            continue  # These come from settings, earlier runs or other locations, and are said there.
        if step < recent:
            older.setdefault(doubt, []).append(starts[step])
            continue
        sentence = text(
            "The week of {day} is doubted: {why}. Reported {reported}; about {believed:.0f} is believed.",
            day=starts[step],
            why=reason(doubt),
            reported="–" if np.isnan(reported) else f"{reported:.0f}",
            believed=float(belief.cases[step]),
        )
        notes.append(Note("warning", sentence, place.name))
    for doubt, days in older.items():
        sentence = text(
            "Earlier weeks that are doubted ({why}): {days}.",
            why=reason(doubt),
            days=", ".join(map(str, days)),
        )
        notes.append(Note("filled", sentence, place.name))
    for step, factor in lasting_steps(place.settled):
        sentence = text(
            "From the week of {day}, counts stay at about {factor:.1f} times those before. "
            "They are believed. If the way of counting changed then, mark it in "
            "`reporting.definition_changes`.",
            day=starts[step],
            factor=factor,
        )
        kind: Kind = "warning" if step >= len(place.cases) - place.period.per_year else "assumed"
        notes.append(Note(kind, sentence, place.name))
    return in_period(notes, place.period)
