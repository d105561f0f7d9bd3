"""The bulletin: one HTML file that needs no network."""

from typing import Any

import jinja2
import pandas as pd

from denguecast.notes import merged
from denguecast.report.language import Language
from denguecast.report.method_figures import method_pictures
from denguecast.report.scores import protocol_meanings, score_headings, score_rows
from denguecast.results import Results
from denguecast.store.disk import safe_name


def render(template: str, t: Language, **values: Any) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("denguecast.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(t=t, anchor=safe_name, **values).encode()


def by_location(tables: dict[str, pd.DataFrame]) -> dict[str, dict[str, pd.DataFrame]]:
    split: dict[str, dict[str, pd.DataFrame]] = {}
    for name, table in tables.items():
        for location, rows in table.groupby("location", sort=False):
            split.setdefault(location, {})[name] = rows
    return split


def bulletin(results: Results, manifest: dict[str, Any]) -> bytes:
    t = Language()
    locations = [
        {"name": name, "scores": score_rows(own["metrics"], t), "pictures": method_pictures(own, t)}
        for name, own in by_location(results.tables).items()
        if "metrics" in own
    ]
    return render(
        "bulletin.html",
        t,
        run=manifest,
        locations=locations,
        notes=merged(results.notes),
        score_headings=score_headings(t),
        meanings=protocol_meanings(t),
    )
