"""The bulletin as one HTML file that needs no network."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from denguecast.ingest.inputs import ALIAS_HINT
from denguecast.outputs.charts.figure_style import Picture
from denguecast.outputs.charts.forecast_figures import transmission_chart
from denguecast.outputs.charts.method_figures import method_pictures
from denguecast.outputs.charts.svg import by_level, counts_chart, fan_chart, small_line
from denguecast.outputs.page.rendering import render
from denguecast.results import Tables
from denguecast.text.language import Language
from denguecast.view.bulletin import Bulletin
from denguecast.view.first_screen import Overview
from denguecast.view.fit_scores import protocol_meanings, score_headings
from denguecast.view.reported_counts import chart_key
from denguecast.view.standing import Standing, ranged


@dataclass(frozen=True)
class Charts:
    """One location's. Only those whose tables have the fit get `pictures`."""

    fan: Markup
    small_line: Markup
    pictures: list[Picture]


def charts_of(tables: Tables, t: Language) -> Charts:
    quantiles, pictures = by_level(tables["forecast"]), []
    if "biting_rate" in tables:
        pictures = [transmission_chart(tables, t)] if "forecast_transmission" in tables else []
        pictures += method_pictures(tables, t)
    return Charts(fan_chart(tables, quantiles, t), small_line(tables, quantiles, t), pictures)


def bulletin_page(
    bulletin: Bulletin, charts: Mapping[str, Charts], manifest: Mapping[str, Any], t: Language
) -> bytes:
    view = bulletin.overview
    return render(
        "bulletin.html" if view.rows else "counts_alone.html",
        t,
        bulletin=bulletin,
        view=view,
        chapters=bulletin.chapters,
        charts=charts,
        run=manifest,
        ranged=ranged,
        several=len(charts) > 1,
        by_key={row.location: row for row in view.rows},
        groups=_by_parent(view, t),
        has_incidence=any(row.incidence is not None for row in view.rows),
        score_headings=score_headings(t),
        meanings=protocol_meanings(
            t.in_weeks, is_tested=any(each.seasons for each in bulletin.chapters.values())
        ),
        counts_chart=counts_chart,
        counts_key=chart_key([*filter(None, [view.too_short_total]), *view.too_short], t),
        alias_hint=t.say(ALIAS_HINT),
    )


def _by_parent(view: Overview, t: Language) -> list[tuple[str, list[Standing]]]:
    """In the order of each parent's most urgent location. A parent's total leads it."""
    parents: dict[str, list[Standing]] = {}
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
