"""The brief: one A4 page, a picture for a phone, and a message to paste."""

from collections.abc import Callable, Collection, Mapping, Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from denguecast.dataset import Outline
from denguecast.forecast.paths import quantiles
from denguecast.outputs.brief.typesetting import GREY, MARGIN, Sheet
from denguecast.results import Tables
from denguecast.settings import Settings
from denguecast.store.disk import safe_name
from denguecast.text.language import Language
from denguecast.view.first_screen import Overview
from denguecast.view.map import Map
from denguecast.view.overview import overview
from denguecast.view.reported_counts import chart_key
from denguecast.view.standing import Standing, ranged

MOST_CHARACTERS = 3999
_A4, _PHONE_PIXELS = (8.27, 11.69), 1080


def brief_files(view: Overview, t: Language, name: str = "brief") -> dict[str, bytes]:
    # A long brief is set wider, and so smaller, until it fits the page.
    page = _set(view, t, 540)
    while page.y + MARGIN > page.width * _A4[1] / _A4[0]:
        page = _set(view, t, 1.07 * page.width)
    phone = _set(view, t, 330)
    return {
        f"{name}.pdf": page.saved("pdf", _A4),
        f"{name}.png": phone.saved(
            "png", (5, 5 * min(phone.y + MARGIN, 9000) / phone.width), _PHONE_PIXELS // 5
        ),
        f"{name}.txt": brief_text(view, t).encode(),
    }


def parent_briefs(
    status: pd.DataFrame,
    samples: Callable[[Collection[str]], pd.DataFrame],
    manifest: Mapping[str, Any],
    settings: Settings,
    t: Language,
    outlines: Sequence[Outline],
    parents: Sequence[str],
    tables: Tables | None = None,
) -> dict[str, bytes]:
    """`samples` gives some locations' paths. A parent with no total of its own gets their sum."""
    files: dict[str, bytes] = {}
    for parent in parents:
        parts = status[(status.parent == parent) & ~status.is_total]
        whole: Any = next(status[status.is_total & (status.location == parent)].itertuples(), None)
        if whole is None and parts.reference_date.nunique() == 1:
            paths = (
                samples(list(parts.location))
                .query(f"horizon <= {t.period.totals[0]}")
                .groupby("sample")
                .cases.sum()
            )
            low, middle, high = quantiles(paths.to_numpy(float), np.array([0.05, 0.5, 0.95]))
            whole = SimpleNamespace(near_total_low=low, near_total=middle, near_total_high=high, trend=None)
        files |= brief_files(
            overview(status, manifest, settings, t, outlines, (parent, whole), tables),
            t,
            f"brief-{safe_name(parent)}",
        )
    return files


def _cases(row: Standing, t: Language) -> str:
    return t.number(row.cases) + "*" * row.is_above + "?" * row.is_doubted


def _key(view: Overview, t: Language) -> str:
    rows = view.listed
    marks = [t("* above its threshold now.")] * any(row.is_above for row in rows) + [
        t("? doubted, or not yet complete.")
    ] * any(row.is_doubted for row in rows)
    return " ".join([*marks, t("A forecast's 90% range is in brackets.")])


def _set(view: Overview, t: Language, width: float) -> Sheet:
    sheet = Sheet(width)
    sheet.paragraph(f"{t('Dengue bulletin')}: {view.area}", 15, is_bold=True)
    sheet.paragraph(" · ".join(filter(None, [view.office, view.when, view.reported])), 9, colour=GREY)
    for banner in view.banners:
        sheet.paragraph(banner, 9, is_bold=True, level="silent")
    if view.whole:
        sheet.paragraph(view.area_level, 12, is_bold=True, level=view.whole.level)
    if view.curve:
        sheet.curve(view.curve, 95, t)
    sheet.paragraph(" ".join(view.sentences), 10)
    sheet.paragraph(view.deaths, 10, is_bold=True)
    sheet.paragraph("" if view.rows else view.most_urgent, 10, is_bold=True)
    sheet.paragraph(_not_yet(view, t), 9)
    if view.rows:
        _set_levels(sheet, view, t)
    if view.too_short:
        _set_counts(sheet, view, t)
    return sheet


def _not_yet(view: Overview, t: Language) -> str:
    return " ".join([t("Not known yet."), *view.not_yet]) if view.not_yet else ""


def _not_listed(view: Overview, t: Language) -> str:
    more = len(view.too_short) - len(view.too_short_listed)
    return t("More locations are in the full bulletin: {n}.", n=more) if more else ""


def _set_counts(sheet: Sheet, view: Overview, t: Language) -> None:
    places, total = view.too_short_listed, list(filter(None, [view.too_short_total]))
    sheet.y += 4
    sheet.paragraph(
        t("Locations with no forecast yet") if view.rows else t("Reported counts"), 12, is_bold=True
    )
    sheet.charts(total, 1, 90, t)
    if len(places) == 1 and not view.rows:
        sheet.charts(places, 1, 150, t)
    else:
        sheet.charts(places, 3 if sheet.width > 400 else 2, 40, t)
    sheet.paragraph(f"{chart_key(total + places, t)} {_not_listed(view, t)}", 8, colour=GREY)


def map_key(view: Overview, t: Language) -> str:
    assert view.map
    has_blanks = any(not shape.location for shape in view.map.shapes)
    more = [t("Hatched areas have no data or no forecast.")] * has_blanks + [view.map.key]
    return " ".join(["   ".join(name for _, name in view.legend) + ".", *more]).strip()


def map_picture(drawn: Map) -> tuple[bytes, float]:
    """A PNG, and its width in inches."""
    sheet = Sheet(440)
    sheet.map(drawn, 330)
    return sheet.saved("png", (sheet.width / 72, sheet.y / 72), 170), sheet.width / 72


def _set_levels(sheet: Sheet, view: Overview, t: Language) -> None:
    if view.map:
        sheet.map(view.map, 250 if sheet.width > 400 and view.map.is_tiles else 380)
        sheet.paragraph(map_key(view, t), 8, colour=GREY)
    sheet.paragraph(t("What to do"), 12, is_bold=True)
    for step in view.steps:
        sheet.paragraph(
            step.heading + (f": {step.where}" if step.where else ""), 9, is_bold=True, level=step.level
        )
        sheet.paragraph(" ".join(step.actions), 9.5, indent=4)
        sheet.y += 4
    sheet.paragraph(" ".join([*view.larvae, view.steps_note]), 8, colour=GREY)
    sheet.y += 4
    shares = [0.33, 0.23, 0.15, 0.29]
    sheet.row([t("Location"), t("Level"), t("Cases"), t("Next {n} weeks", n=t.period.totals[0])], shares, 8.5)
    for row in view.listed:
        sheet.row(
            [
                f"{row.rank}. " * bool(row.rank) + row.name,
                f"{row.level_name} {row.change}",
                _cases(row, t),
                ranged(row.near_total, t),
            ],
            shares,
            9,
            level=row.level,
        )
    sheet.y += 4
    sheet.paragraph(f"{_key(view, t)} {view.meaning}", 8, colour=GREY)


def brief_text(view: Overview, t: Language) -> str:
    """Plain text: WhatsApp would read asterisks around a name as markup, so none are set."""
    head = [
        f"{t('Dengue bulletin')}: {view.area}".upper(),
        view.office,
        view.when,
        view.reported,
        *view.banners,
    ]
    steps = [
        "\n".join(
            [
                step.heading + (f": {step.where}" if step.where else ""),
                *(f"- {action}" for action in step.actions),
            ]
        )
        for step in view.steps
    ]
    parts = [
        "\n".join(filter(None, head)),
        view.area_level,
        " ".join(view.sentences),
        view.deaths,
        "" if view.rows else view.most_urgent,
        _not_yet(view, t),
        "\n".join(row.line(t) for row in view.listed),
        t("What to do").upper() * bool(steps),
        *steps,
        *view.larvae,
        "\n".join([*(place.line(t) for place in view.too_short_listed), _not_listed(view, t)]).strip(),
    ]
    body = "\n\n".join(filter(None, parts))
    foot = f"\n\n{view.steps_note} {view.meaning}\n"[:1000] if view.rows else "\n"
    # Chat services count UTF-16 units.
    room = 2 * MOST_CHARACTERS - len(foot.encode("utf-16-le"))
    if len(body.encode("utf-16-le")) > room:
        body = body.encode("utf-16-le")[: room - 2].decode("utf-16-le", "ignore") + "…"
    return body + foot
