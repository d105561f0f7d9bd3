"""The office's routine report, for a month or a year: every figure and sentence in it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

from denguecast.issuing.indicators import Counts, indicators
from denguecast.results import Tables
from denguecast.settings import Settings, TargetSettings
from denguecast.text.language import Language
from denguecast.view.first_screen import Overview
from denguecast.view.min_max import MinMax, min_max
from denguecast.view.report_tables import Rows, against, counts_table, fatality, rates_notes, rates_table

_YEARS_COMPARED = 5


@dataclass(frozen=True)
class Report:
    """The first row of a table is its headings. With several locations, the second is the whole area."""

    letterhead: list[str]
    title: str
    subtitle: str
    summary: list[str]
    counts: Rows
    rates: Rows
    rates_notes: list[str]
    has_total: bool
    chart: MinMax
    completeness: list[str]
    missing: Rows
    # The bulletin of that month, if one was made.
    bulletin: Overview | None
    more_history: str
    signature: list[str]


def report_of(
    tables: Tables,
    manifest: Mapping[str, Any],
    latest: Overview,
    settings: Settings,
    t: Language,
    until: tuple[int, int | None] | None = None,
    bulletin: Overview | None = None,
) -> Report:
    """`until` is a year and a month, or a year alone, and `bulletin` the one made then.

    By default it is now.
    """
    names = latest.names
    names = {
        key: names.get(key) or t.location(key)
        for key in manifest.get("listed") or tables["weekly"].location.unique()
    }
    whole = next(iter(names)) if len(names) == 1 else latest.whole.location if latest.whole else "Total"
    counts = Counts(tables["weekly"], {whole: list(names)} if len(names) > 1 else {}, t.period)
    newest = tuple(counts.rows.loc[counts.rows.period_start.idxmax(), ["year", "month"]])
    year, month = until or newest
    is_now = (year, month or 12) >= newest
    counts = counts.until(year, month or 12)
    people = tables["indicators"].set_index(["location", "year"]).population.dropna().to_dict()
    table = indicators(counts, people).query("year == @year").set_index("location")
    names = {whole: t("Total") if len(names) > 1 else latest.area} | {
        k: v for k, v in names.items() if k != whole
    }
    table = table.reindex(list(names))
    rows = counts.rows[counts.rows.year == year]
    in_month = (
        rows[rows.month == month]
        .groupby("location")[["cases", "deaths"]]
        .sum(min_count=1)
        .reindex(list(names))
    )
    when, report = t.long_month(date(year, month, 1)) if month else str(year), settings.report
    bulletin = latest if is_now else bulletin
    return Report(
        letterhead=list(report.letterhead) or [report.office] * bool(report.office),
        title=t("Monthly dengue report") if month else t("Yearly dengue report"),
        subtitle=f"{latest.area}, {when}",
        summary=[
            *([*bulletin.banners, bulletin.reported] if bulletin and month else ()),
            *_summary(whole, table, in_month, counts, names, month and when, settings.targets, t),
        ],
        counts=counts_table(table, in_month if month else None, names, year, when, t),
        rates=rates_table(table, names, settings.targets, t),
        rates_notes=rates_notes(table, settings.targets, t),
        has_total=len(names) > 1,
        chart=min_max(whole, counts, tables if is_now else {}),
        completeness=_completeness(rows, whole, bulletin if month else None, settings.targets, t),
        missing=_missing(rows, {k: v for k, v in names.items() if k not in counts.totals}, t),
        bulletin=bulletin,
        more_history=_more_history(counts, year, t) * is_now,
        signature=_signature(settings, date.fromisoformat(manifest["issued_on"]), t),
    )


def _summary(
    whole: str,
    table: pd.DataFrame,
    in_month: pd.DataFrame,
    counts: Counts,
    names: Mapping[str, str],
    month: object,
    targets: TargetSettings,
    t: Language,
) -> list[str]:
    area, year, said = table.loc[whole], int(counts.rows.year.max()), []

    def figures(when: object, row: pd.Series) -> str:
        if pd.isna(row.deaths):
            return t(
                "Cases in {when}: {cases}. Deaths were not reported.", when=when, cases=t.number(row.cases)
            )
        return t(
            "Cases in {when}: {cases}. Deaths: {deaths}.",
            when=when,
            cases=t.number(row.cases),
            deaths=t.number(row.deaths),
        )

    own = counts.rows[counts.rows.year == year]
    if month:
        last = counts.period.end(own.period_start).max()
        is_over = (last + pd.Timedelta(days=4)).month != own.month.max()
        said.append(
            figures(
                month if is_over else t("{month}, up to {day}", month=month, day=last.date()),
                in_month.loc[whole],
            )
        )
    is_whole = own.period_start.nunique() >= int(counts.period.per_year)
    first, latest = (t.long_month(date(year, n, 1)) for n in (own.month.min(), own.month.max()))
    span = (
        t("{first} to {last}", first=first, last=latest)
        if first != latest
        else t("{year} so far", year=str(year))
    )
    earlier = (
        counts.so_far.loc[whole].drop(year).dropna().tail(_YEARS_COMPARED)
        if whole in counts.so_far.index
        else {}
    )
    compared = ", ".join(f"{t.number(cases)} ({each})" for each, cases in earlier.items())
    said.append(
        figures(year if is_whole else span, area)
        + (" " + t("In the same months of earlier years: {cases}.", cases=compared)) * bool(compared)
    )
    died = table.deaths.drop(list(counts.totals)).loc[lambda deaths: deaths > 0]
    if len(died) and counts.totals:
        said.append(
            t(
                "The deaths were in: {names}.",
                names=", ".join(f"{names[key]} ({t.number(n)})" for key, n in died.items()),
            )
        )
    rates = (
        (
            area.incidence_per_100k,
            t(
                "Incidence (IR) is {value} per 100,000; the target for a whole year is under {target:g}.",
                value=against(area.incidence_per_100k, targets.incidence_per_100k, t),
                target=targets.incidence_per_100k,
            ),
        ),
        (
            area.case_fatality_pct,
            t(
                "Case fatality (CFR) is {value}; the target is under {target:g}%.",
                value=fatality(area, targets, t, "%"),
                target=targets.case_fatality_pct,
            ),
        ),
        (
            area.larva_free_pct,
            t(
                "The larva-free rate (ABJ) averages {value}%; the target is {target:g}% or more.",
                value=against(area.larva_free_pct, targets.larva_free_pct, t),
                target=targets.larva_free_pct,
            ),
        ),
    )
    if area.deaths > 0 and pd.isna(area.case_fatality_pct):
        said.append(
            t(
                "Case fatality (CFR) cannot be told, because most reports leave the deaths empty. Enter 0 "
                "where there were none."
            )
        )
    return said + [sentence for value, sentence in rates if pd.notna(value)]


def _completeness(
    rows: pd.DataFrame, whole: str, bulletin: Overview | None, targets: TargetSettings, t: Language
) -> list[str]:
    said = [bulletin.returns.missing, bulletin.returns.figures] if bulletin and bulletin.returns else []
    if not said:
        places = rows[(rows.location != whole) | (rows.location.nunique() == 1)]
        said = [
            t(
                "Reports received over the year: {share:.0%}.",
                share=places.cases.count() / (places.location.nunique() * places.period_start.nunique()),
            )
        ]
    return [
        *filter(None, said),
        t(
            "The targets are {complete:g}% complete and {timely:g}% on time.",
            complete=targets.completeness_pct,
            timely=targets.timeliness_pct,
        ),
    ]


def _missing(rows: pd.DataFrame, names: Mapping[str, str], t: Language) -> Rows:
    expected, reported = rows.period_start.nunique(), rows.groupby("location").cases.count()
    short = [
        [name, t("{k} of {n}", k=int(reported[key]), n=expected)]
        for key, name in names.items()
        if reported.get(key, expected) < expected
    ]
    return [[t("Location"), t("Weeks reported this year")], *short] if short else []


def _more_history(counts: Counts, year: int, t: Language) -> str:
    years = year - counts.rows.year.min()
    if counts.so_far.drop(columns=year).isna().all(axis=None):
        return t(
            "With a year more of counts, this report would compare with the same months before, and draw "
            "their lowest and highest. Endemicity takes three years."
        )
    return t("Endemicity takes three years of counts.") if years < 2 else ""


def _signature(settings: Settings, day: date, t: Language) -> list[str]:
    """The place and date, the signer's post, their name, and their number. Dots stand for what is not set."""
    report, dots = settings.report, "." * 32
    when = f"{day.day} {t.long_month(day)}"
    return [
        f"{report.signed_at or dots[:16]}, {when}",
        report.signer_post or t("Head of the office"),
        report.signer_name or dots,
        f"NIP. {(report.signer_id or dots[:24]).removeprefix('NIP.').removeprefix('NIP').strip()}",
    ]
