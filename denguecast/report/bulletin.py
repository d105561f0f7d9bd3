"""The bulletin: one HTML file that needs no network."""

from typing import Any

from denguecast.notes import merged
from denguecast.report.drawing import Tables
from denguecast.report.forecast_figures import fan_chart, transmission_chart
from denguecast.report.language import Language
from denguecast.report.method_figures import method_pictures
from denguecast.report.outlook import outlook
from denguecast.report.pages import by_location, render
from denguecast.report.scores import protocol_meanings, score_headings, score_rows
from denguecast.results import Results
from denguecast.settings import Settings


def section(name: str, tables: Tables, settings: Settings, t: Language) -> dict[str, Any]:
    pictures = [transmission_chart(tables, t)] if "forecast_transmission" in tables else []
    return outlook(tables, settings.forecast.forecaster, t) | {
        "name": name,
        "fan": fan_chart(tables, t),
        "scores": score_rows(tables["metrics"], t),
        "pictures": pictures + method_pictures(tables, t),
    }


def _revisions(tables: Tables, t: Language) -> list[list[str]]:
    """The largest changes."""
    if "revisions" not in tables:
        return []
    rows = tables["revisions"]
    largest = (rows.cases_now.fillna(0) - rows.cases_before.fillna(0)).abs().nlargest(15).index
    return [
        [row.location, t.day(row.week_start), t.number(row.cases_before), t.number(row.cases_now)]
        for row in rows.loc[sorted(largest)].itertuples()
    ]


def bulletin(results: Results, manifest: dict[str, Any], settings: Settings) -> bytes:
    t = Language()
    locations = [
        section(name, own, settings, t)
        for name, own in by_location(results.tables).items()
        if "status" in own
    ]
    return render(
        "bulletin.html",
        t,
        run=manifest,
        alerts=settings.alerts,
        locations=locations,
        revisions=_revisions(results.tables, t),
        notes=merged(results.notes),
        score_headings=score_headings(t),
        meanings=protocol_meanings(t),
    )
