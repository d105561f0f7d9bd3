"""The bulletin: one HTML file that needs no network."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from denguecast.alerts.levels import ranked
from denguecast.dataset import Dataset
from denguecast.outputs.charts.figure_style import Tables
from denguecast.outputs.charts.forecast_figures import transmission_chart
from denguecast.outputs.charts.method_figures import method_pictures
from denguecast.outputs.page.rendering import by_location, render
from denguecast.results import Results
from denguecast.settings import Settings
from denguecast.store.tables import rows_of
from denguecast.text.language import Language
from denguecast.text.notes import Note, merged
from denguecast.time.periods import Period
from denguecast.view.chapter import outlook
from denguecast.view.fit_scores import protocol_meanings, score_headings, score_rows
from denguecast.view.incidence import monthly_incidence
from denguecast.view.levels import klb_heading, klb_signs
from denguecast.view.method_words import how_forecast, how_threshold
from denguecast.view.overview import Overview, Row
from denguecast.view.season import season_words

_FOR_EVERY_CHAPTER = (
    "status",
    "alerts",
    "forecast",
    "channel",
    "skill",
    "scenarios",
    "believed",
    "season",
    "past_seasons",
    "month_totals",
    "issued_scores",
    "metrics",
)
_FOR_THE_METHOD = ("weekly", "biting_rate", "simulation", "held_out", "importance", "forecast_transmission")


@dataclass(frozen=True)
class Chapter:
    """What one location's part of the bulletin is made from."""

    name: str
    tables: Tables
    warnings: list[Note]
    period: Period


def chapters(results: Results, period: Period, settings: Settings) -> list[Chapter]:
    """Totals first, then the most urgent. Only the first few get the method's figures, which are large."""
    tables, status = results.tables, ranked(results.tables["status"])
    illustrated = status.location[~status.is_total].head(settings.report.method_figures)
    chosen = {name: tables[name] for name in _FOR_EVERY_CHAPTER if name in tables}
    chosen |= {name: rows_of(results, name, illustrated) for name in _FOR_THE_METHOD}
    split, warnings = (
        by_location(chosen),
        [note for note in results.notes if note.kind in ("warning", "stale")],
    )
    return [
        Chapter(name, split[name], [note for note in warnings if note.location == name], period)
        for name in [*status.location[status.is_total], *status.location[~status.is_total]]
    ]


def written(chapter: Chapter, settings: Settings) -> dict[str, Any]:
    """The chapter's words and pictures."""
    t, tables = Language.of(settings, chapter.period), chapter.tables
    pictures = [transmission_chart(tables, t)] if "forecast_transmission" in tables else []
    return outlook(tables, settings, t) | {
        "location": chapter.name,
        "warnings": [t.say(note.text) for note in chapter.warnings],
        "season": season_words(tables, t),
        "incidence": monthly_incidence(tables, t),
        "scores": score_rows(tables["metrics"], t) if "metrics" in tables else [],
        "pictures": pictures + method_pictures(tables, t) if "biting_rate" in tables else [],
    }


def _groups(view: Overview, t: Language) -> list[tuple[str, list[Row]]]:
    """By parent area, in the order of each one's most urgent location. A parent's total leads it."""
    parents: dict[str, list[Row]] = {}
    for row in view.rows:
        parents.setdefault(row.parent, []).append(row)
    totals = {row.location: row for row in view.totals}
    groups = [
        ("", [totals.pop(parent), *rows])
        if parent in totals
        else (parent or t("Other locations") * (len(parents) > 1), rows)
        for parent, rows in parents.items()
    ]
    return [("", list(totals.values()))] * bool(totals) + groups


def _incidence(view: Overview, chapters: dict[str, Any], t: Language) -> list[list[str]]:
    """A header and rows, for the locations that are forecast from the same month as the first."""
    rows = [
        (row.name, found)
        for row in view.totals + view.rows
        if row.level != "silent" and (found := chapters[row.location]["incidence"])
    ]
    months = [month for month, _ in rows[0][1]] if rows else []
    return [[t("Location"), *months]] * bool(rows) + [
        [name, *(dict(found).get(month, "–") for month in months)] for name, found in rows
    ]


def _revisions(tables: Tables, names: dict[str, str], t: Language) -> list[list[str]]:
    """The largest changes."""
    if "revisions" not in tables:
        return []
    rows = tables["revisions"]
    largest = (rows.cases_now.fillna(0) - rows.cases_before.fillna(0)).abs().nlargest(15).index
    return [
        [
            names.get(row.location, row.location),
            t.start(row.week_start),
            t.number(row.cases_before),
            t.number(row.cases_now),
        ]
        for row in rows.loc[sorted(largest)].itertuples()
    ]


def bulletin(
    view: Overview,
    locations: Sequence[dict[str, Any]],
    results: Results,
    dataset: Dataset,
    manifest: dict[str, Any],
    settings: Settings,
) -> bytes:
    t, by_key = Language.of(settings, dataset.period), {each["location"]: each for each in locations}
    names = {row.location: row.name for row in view.rows}
    return render(
        "bulletin.html",
        t,
        view=view,
        run=manifest,
        several=len(locations) > 1,
        chapters=by_key,
        by_key={row.location: row for row in view.rows},
        groups=_groups(view, t),
        has_incidence=any(row.incidence != "–" for row in view.rows),
        incidence=_incidence(view, by_key, t),
        klb=list(klb_signs(settings.klb, t).values()),
        klb_heading=klb_heading(t),
        skipped=dataset.skipped,
        how_threshold=how_threshold(settings.alerts, t),
        trend_meaning=t.counted(
            "The trend so far compares the last week with the one before.",
            "The trend so far compares the last {n} weeks with the {n} before.",
            t.period.span(3),
        )
        + " "
        + t.counted(
            "The trend ahead is rising or falling if two forecast paths in three change by a tenth within "
            "a week.",
            "The trend ahead is rising or falling if two forecast paths in three change by a tenth within "
            "{n} weeks.",
            t.period.span(4),
        ),
        how_forecast=how_forecast(settings.forecast.forecaster, manifest["has_groups"], t),
        revisions=_revisions(results.tables, names, t),
        notes=merged(
            replace(note, location=names.get(note.location or "", note.location)) for note in results.notes
        ),
        score_headings=score_headings(t),
        meanings=protocol_meanings(t.in_weeks),
    )
