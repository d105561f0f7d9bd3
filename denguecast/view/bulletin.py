"""The whole bulletin: the overview, a chapter for each location, and what stands around them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from denguecast.results import Results, Tables
from denguecast.settings import Settings
from denguecast.text.language import Language
from denguecast.text.notes import merged
from denguecast.view.chapter import Chapter
from denguecast.view.first_screen import Overview
from denguecast.view.levels import klb_heading, klb_signs
from denguecast.view.method_words import how_forecast, how_threshold, how_trends

_REVISIONS_SHOWN, _WARNINGS_SHOWN = 15, 3


@dataclass(frozen=True)
class Bulletin:
    overview: Overview
    chapters: dict[str, Chapter]
    skipped: dict[str, str]
    notes: list[str]
    # The first of the notes that warn of all locations.
    warnings: list[str]
    # Tables of text. The first row of `incidence` is its headings.
    incidence: list[list[str]]
    revisions: list[list[str]]
    klb_heading: str
    klb_signs: list[tuple[str, str]]
    # Empty if no location has a year of counts, and so a seasonal threshold.
    how_threshold: str
    how_trends: str
    how_forecast: list[str]


def bulletin_of(
    view: Overview,
    chapters: Iterable[Chapter],
    results: Results,
    manifest: Mapping[str, Any],
    settings: Settings,
    t: Language,
) -> Bulletin:
    by_location, names = (
        {each.location: each for each in chapters},
        {row.location: row.name for row in view.rows} | {each.location: each.name for each in view.too_short},
    )
    notes = merged(
        replace(note, location=names.get(note.location or "", note.location)) for note in results.notes
    )
    has_seasons = any(chapter.seasons for chapter in by_location.values())
    return Bulletin(
        overview=view,
        chapters=by_location,
        # The overview speaks of those that are too short.
        skipped={
            key: why for key, why in manifest["said"]["skipped"].items() if key not in manifest["too_short"]
        },
        notes=[t.say(note) for note in notes],
        warnings=[t.say(note) for note in notes if note.kind == "warning" and not note.location][
            :_WARNINGS_SHOWN
        ],
        incidence=_incidence(view, by_location, t),
        revisions=_revisions(results.tables, names, t) if "revisions" in results.tables else [],
        klb_heading=klb_heading(settings.klb, t),
        klb_signs=list(klb_signs(settings.klb, t).values()),
        how_threshold=how_threshold(settings.alerts, t) if has_seasons else "",
        how_trends=how_trends(t),
        how_forecast=how_forecast(settings.forecast.forecaster, manifest["has_groups"], t),
    )


def _incidence(view: Overview, chapters: dict[str, Chapter], t: Language) -> list[list[str]]:
    """For the months of the first location."""
    rows = [
        (row.name, found) for row in view.totals + view.rows if (found := chapters[row.location].incidence)
    ]
    months = list(rows[0][1]) if rows else []
    return [[t("Location"), *months]] * bool(rows) + [
        [name, *(found.get(month, "–") for month in months)] for name, found in rows
    ]


def _revisions(tables: Tables, names: dict[str, str], t: Language) -> list[list[str]]:
    """The largest changes."""
    rows = tables["revisions"]
    largest = (rows.cases_now.fillna(0) - rows.cases_before.fillna(0)).abs().nlargest(_REVISIONS_SHOWN).index
    return [
        [names.get(location, location), t.start(start), t.number(before), t.number(now)]
        for location, start, before, now in rows.loc[sorted(largest)].itertuples(index=False)
    ]
