"""The first screen: the whole area's situation, where each location stands, and what to do."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import pandas as pd

from denguecast.alerts.levels import LEVELS, ranked
from denguecast.dataset import Outline
from denguecast.ingest.gazetteer import known_areas, known_in
from denguecast.issuing.indicators import Counts
from denguecast.results import Tables
from denguecast.settings import Settings, validated
from denguecast.store.runs import Run
from denguecast.text.language import Language
from denguecast.text.sentences import at, some
from denguecast.time.periods import inner_columns
from denguecast.view.area import curve_of, deaths_in_words, year_so_far
from denguecast.view.first_screen import Overview
from denguecast.view.heading import area_name, banners_of, doubted_counts, period_in_words, who_reported
from denguecast.view.levels import level_name
from denguecast.view.map import outline_map, tile_map
from denguecast.view.name_lists import NAMED
from denguecast.view.next_steps import (
    area_level,
    in_place_of_levels,
    larvae_words,
    most_urgent_words,
    no_alert_words,
    steps_for,
)
from denguecast.view.reported_counts import Reported, cases_so_far, reported_of, reporting_now, summed
from denguecast.view.returns import Returns, returns_words
from denguecast.view.short_history import SEASON_TAKES_A_YEAR, no_forecast_yet, not_known_yet
from denguecast.view.situation import cases_ahead, cases_in_words, thresholds_and_changes
from denguecast.view.standing import standing_of

_MOST_URGENT = 3


def area_tables(run: Run) -> dict[str, pd.DataFrame]:
    """What `overview` needs beside the status. A run of an earlier release gives its counts alone."""
    names = ("weekly", "channel", "forecast") if run.has("indicators") else ("weekly",)
    return {name: inner_columns(run.table(name)) for name in names}


def overview_of(run: Run, t: Language, outlines: Sequence[Outline] = ()) -> Overview:
    settings = validated(run.manifest["settings"], str(run.folder))
    return overview(
        inner_columns(run.table("status")), run.manifest, settings, t, outlines, tables=area_tables(run)
    )


def parents_of(status: pd.DataFrame, manifest: Mapping[str, Any]) -> list[str]:
    """The parent areas, whether or not their locations are forecast."""
    short = [each["parent"] for each in manifest.get("too_short", {}).values() if each["parent"]]
    return list(dict.fromkeys([*status.parent[~status.is_total].dropna(), *short]))


def overview(
    status: pd.DataFrame,
    manifest: Mapping[str, Any],
    settings: Settings,
    t: Language,
    outlines: Sequence[Outline] = (),
    parent: tuple[str, Any] | None = None,
    tables: Tables | None = None,
) -> Overview:
    """`parent` narrows it to one parent area: its name, and its forecast with the columns of `status`.

    `tables` are `weekly`, for the counts, and `channel` and `forecast`, for the area's curve.
    """
    tables = tables or {}
    short = reported_of(tables["weekly"], manifest.get("too_short", {}), t) if tables else []
    short = [each for each in short if not parent or each.parent == parent[0]]
    if status.empty or (parent and not (status.parent[~status.is_total] == parent[0]).any()):
        view = _counts_alone(short, parent[0] if parent else "", manifest, settings, t)
    else:
        view = _with_levels(status, short, manifest, settings, t, outlines, parent)
    return (
        _with_counts(view, tables, manifest, t, is_whole=not parent)
        if "deaths" in tables.get("weekly", ())
        else view
    )


def _with_counts(
    view: Overview, tables: Tables, manifest: Mapping[str, Any], t: Language, *, is_whole: bool
) -> Overview:
    whole, names = view.whole, view.names
    if is_whole:
        names = {key: t.location(key) for key in tables["weekly"].location.unique()} | names
    totals = {whole.location: manifest["totals"][whole.location]} if whole and not whole.rank else {}
    counts = Counts(tables["weekly"], totals, t.period)
    signs = [f"KLB: {row.fatality_sign} ({row.name})." for row in view.rows if row.fatality_sign]
    view = replace(view, deaths=" ".join([deaths_in_words(counts, names, t), *signs[:_MOST_URGENT]]).strip())
    if not whole:
        return view
    sentences = [view.sentences[0], year_so_far(whole.location, counts, t), *view.sentences[1:]]
    return replace(
        view, sentences=list(filter(None, sentences)), curve=curve_of(whole.location, counts, tables)
    )


def _with_levels(
    status: pd.DataFrame,
    short: list[Reported],
    manifest: Mapping[str, Any],
    settings: Settings,
    t: Language,
    outlines: Sequence[Outline],
    parent: tuple[str, Any] | None,
) -> Overview:
    known, status = known_in(status), ranked(status)
    parts, totals = status[~status.is_total], status[status.is_total]
    if parent:
        parts, whole = parts[parts.parent == parent[0]], parent[1]
        totals = totals[totals.location == parent[0]]
    else:
        covering = [
            row
            for row in totals.itertuples()
            if set(manifest["totals"].get(row.location, ())) >= set(parts.location)
        ]
        whole = next(iter(covering or (parts.itertuples() if len(parts) == 1 else ())), None)
    area = parent[0] if parent else area_name(parts, whole, known, settings, t)
    cutoff = date.fromisoformat(manifest["data_cutoff"])
    rows = [
        standing_of(each, n, area, cutoff, settings.klb, t) for n, each in enumerate(parts.itertuples(), 1)
    ]
    sums = [standing_of(each, None, area, cutoff, settings.klb, t) for each in totals.itertuples()]
    key = getattr(whole, "location", None)
    sums.sort(key=lambda row: row.location != key)
    own = next((row for row in sums + rows if row.location == key), None)
    now = parts[(parts.reference_date == pd.Timestamp(cutoff)) & parts.cases.notna()]
    alerted = [row for row in sums if row.level in LEVELS[1:]]
    steps = steps_for(alerted + rows, settings, t)
    urgent = [
        row
        for row in alerted[:_MOST_URGENT]
        + [each for each in rows if each.cases is not None or not each.steps_without_report][:_MOST_URGENT]
        if row.level in LEVELS[1:]
    ]
    levels = {row.location: (row.name, row.level) for row in rows}
    alerts = settings.alerts
    return Overview(
        area=area,
        office=settings.report.office,
        when=period_in_words(cutoff, t),
        reported=who_reported(
            len(now),
            list(parts["name"][~parts.location.isin(now.location)]),
            0 if parent else len(manifest["skipped"]),
            t,
        )
        + doubted_counts(now, t),
        banners=banners_of(manifest, settings, t),
        sentences=[
            cases_in_words(now, totals[(totals.location == key) & (len(now) == len(parts))], t),
            cases_ahead(parts, whole, t),
            thresholds_and_changes(rows, sums, parts, manifest, t),
        ],
        most_urgent=most_urgent_words(urgent, steps, t)
        if urgent and len(rows + sums) > 1
        else no_alert_words(rows, bool(short), t)
        if len(rows + sums) > 1 or rows[0].level == "unjudged"
        else " ".join([t("Level: {level}.", level=rows[0].level_name), *steps[0].actions[:2]]),
        level=max((row.level for row in urgent), key=LEVELS.index, default=rows[0].level),
        map=outline_map(outlines, levels, is_whole=not parent)
        if outlines
        else tile_map(known, levels)
        if known
        else None,
        steps=steps,
        steps_note=t("Each level adds to those below it.")
        + (
            ""
            if {step.level for step in steps} <= set(settings.report.actions)
            else " " + t("These are suggestions for the office to confirm.")
        ),
        rows=rows,
        totals=sums,
        legend=[(level, level_name(level, t)) for level in [*reversed(LEVELS), *in_place_of_levels(rows)]],
        meaning=t(
            "A level is the highest chance that one of the next {n} weeks passes the location's alert "
            "threshold: {second} from {watch:.0%}, {third} from {warning:.0%}, {fourth} from {alarm:.0%}. "
            "The newest cases can move it, most of all in a small location, and the reason then says so. "
            "It is a forecast, not a declaration of an outbreak (KLB).",
            n=t.period.span(alerts.lead_weeks),
            **{
                key: level_name(level, t)
                for key, level in zip(("second", "third", "fourth"), LEVELS[1:], strict=True)
            },
            watch=alerts.watch,
            warning=alerts.warning,
            alarm=alerts.alarm,
        ),
        not_yet=_not_yet(parts, short, manifest, t),
        too_short=short,
        whole=own,
        area_level=area_level(area, own, t),
        ahead=cases_ahead(parts, whole, t),
        larvae=larvae_words(rows, settings.targets, t),
        returns=None if parent else _returns(manifest, {row.location: row.name for row in rows}, t),
    )


def _returns(manifest: Mapping[str, Any], names: Mapping[str, str], t: Language) -> Returns | None:
    return returns_words(manifest["returns"], t, names) if "returns" in manifest else None


def _counts_alone(
    short: list[Reported], parent: str, manifest: Mapping[str, Any], settings: Settings, t: Language
) -> Overview:
    cutoff = date.fromisoformat(manifest["data_cutoff"])
    now = reporting_now(short, cutoff)
    names = pd.DataFrame({"name": each.name, "parent": each.parent or None} for each in short)
    known = known_areas({each.location: each.parent or None for each in short})
    late = [each.name for each in short if each not in now]
    return Overview(
        area=parent or area_name(names, short[0] if len(short) == 1 else None, known, settings, t),
        office=settings.report.office,
        when=period_in_words(cutoff, t),
        reported=who_reported(len(now), late, 0 if parent else len(manifest["skipped"]), t),
        banners=banners_of(manifest, settings, t),
        sentences=cases_so_far(short, cutoff, t),
        most_urgent=t.say(no_forecast_yet([each.steps_with_count for each in short], t.period)),
        level="unjudged",
        map=None,
        steps=[],
        steps_note="",
        rows=[],
        totals=[],
        legend=[],
        meaning="",
        not_yet=[t.say(SEASON_TAKES_A_YEAR)],
        too_short=short,
        too_short_total=summed(short, t),
        returns=None if parent else _returns(manifest, {}, t),
    )


def _not_yet(
    parts: pd.DataFrame, short: list[Reported], manifest: Mapping[str, Any], t: Language
) -> list[str]:
    """Runs of earlier releases did not record the length of a history."""
    steps = {
        key: own["periods_with_count"]
        for key, own in manifest["locations"].items()
        if "periods_with_count" in own
    }
    said = not_known_yet(parts, steps, t.period)
    if short:
        names = some(sorted(each.name for each in short), NAMED)
        said.insert(0, at(names, no_forecast_yet([each.steps_with_count for each in short], t.period)))
    return [t.say(sentence) for sentence in said]
