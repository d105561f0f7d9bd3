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

# A rate from fewer cases than this shows its counts.
_HANDFUL, _YEARS_COMPARED = 100, 5
Rows = list[list[str]]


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
            *(bulletin.banners if bulletin else ()),
            *_summary(whole, table, in_month, counts, names, month and when, settings.targets, t),
        ],
        counts=_counts(table, in_month if month else None, names, year, when, t),
        rates=_rates(table, names, settings.targets, t),
        rates_notes=_rates_notes(table, settings.targets, t),
        has_total=len(names) > 1,
        chart=min_max(whole, counts, tables if is_now else {}),
        completeness=_completeness(rows, whole, bulletin if month else None, settings.targets, t),
        missing=_missing(rows, {k: v for k, v in names.items() if k not in counts.totals}, t),
        bulletin=bulletin,
        more_history=_more_history(counts, year, t),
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

    if month:
        said.append(figures(month, in_month.loc[whole]))
    own = counts.rows[counts.rows.year == year]
    is_whole = own.period_start.nunique() >= int(counts.period.per_year)
    span = t(
        "{first} to {last}",
        first=t.long_month(date(year, own.month.min(), 1)),
        last=t.long_month(date(year, own.month.max(), 1)),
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
                value=t.number(area.incidence_per_100k, 1),
                target=targets.incidence_per_100k,
            ),
        ),
        (
            area.case_fatality_pct,
            t(
                "Case fatality (CFR) is {value}; the target is under {target:g}%.",
                value=_fatality(area, t, "%"),
                target=targets.case_fatality_pct,
            ),
        ),
        (
            area.larva_free_pct,
            t(
                "The larva-free rate (ABJ) averages {value}%; the target is {target:g}% or more.",
                value=t.number(area.larva_free_pct, 1),
                target=targets.larva_free_pct,
            ),
        ),
    )
    return said + [sentence for value, sentence in rates if pd.notna(value)]


def _fatality(row: Any, t: Language, unit: str = "") -> str:
    shown = t.number(row.case_fatality_pct, 1) + unit
    is_few = bool(pd.notna(row.case_fatality_pct) and row.fatality_cases < _HANDFUL)
    return shown + f" ({t.number(row.deaths)}/{t.number(row.fatality_cases)})" * is_few


def _counts(
    table: pd.DataFrame,
    in_month: pd.DataFrame | None,
    names: Mapping[str, str],
    year: int,
    when: str,
    t: Language,
) -> Rows:
    columns = (
        []
        if in_month is None
        else [(f"{t('Cases')}, {when}", in_month.cases), (f"{t('Deaths')}, {when}", in_month.deaths)]
    )
    columns += [(f"{t('Cases')}, {year}", table.cases), (f"{t('Deaths')}, {year}", table.deaths)]
    if table.cases_year_before.notna().any():
        columns.append((t("Cases, same months of {year}", year=str(year - 1)), table.cases_year_before))
    return [[t("Location"), *(heading for heading, _ in columns)]] + [
        [name, *(t.number(values[key]) for _, values in columns)] for key, name in names.items()
    ]


def _rates(table: pd.DataFrame, names: Mapping[str, str], targets: TargetSettings, t: Language) -> Rows:
    classes = {
        "endemic": t("Endemic"),
        "sporadic": t("Sporadic"),
        "potential": t("Potential"),
        "free": t("Free"),
    }
    rows = [[t("Location"), t("Population"), t("IR per 100,000"), "CFR (%)", "ABJ (%)", t("Endemicity")]]
    for row in table.itertuples():
        incidence = t.number(row.incidence_per_100k, 1) + f" ({t.number(row.cases)})" * bool(
            row.incidence_per_100k > 0 and row.cases < _HANDFUL / 5
        )
        rows.append(
            [
                names[row.Index],
                t.number(row.population),
                incidence + " *" * bool(row.incidence_per_100k >= targets.incidence_per_100k),
                _fatality(row, t) + " *" * bool(row.case_fatality_pct >= targets.case_fatality_pct),
                t.number(row.larva_free_pct, 1) + " *" * bool(row.larva_free_pct < targets.larva_free_pct),
                classes.get(row.endemicity, "–"),
            ]
        )
    return rows


def _rates_notes(table: pd.DataFrame, targets: TargetSettings, t: Language) -> list[str]:
    source = targets.source or t("the national dengue programme, as secondary sources give it")
    notes = [
        t(
            "* misses its target. A dash means that it cannot be told. Figures in brackets are the few "
            "deaths and cases behind a rate."
        ),
        t(
            "Targets: IR under {incidence:g} a year, CFR under {fatality:g}%, ABJ {larvae:g}% or more. "
            "Source: {source}.",
            incidence=targets.incidence_per_100k,
            fatality=targets.case_fatality_pct,
            larvae=targets.larva_free_pct,
            source=source,
        ),
        t(
            "Endemicity is over the three years to this one: cases in each (endemic), in some (sporadic), "
            "or in none, with larvae in 5% of homes or more (potential) or in fewer (free)."
        ),
    ]
    return notes + [t("With the populations, under Settings, the report would give the incidence.")] * bool(
        table.population.isna().all()
    )


def _completeness(
    rows: pd.DataFrame, whole: str, bulletin: Overview | None, targets: TargetSettings, t: Language
) -> list[str]:
    said = [bulletin.returns.missing, bulletin.returns.figures] if bulletin and bulletin.returns else []
    if not said:
        places = rows[(rows.location != whole) | (rows.location.nunique() == 1)]
        said = [
            t(
                "The year so far: {share:.0%} complete.",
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
        f"NIP. {report.signer_id or dots[:24]}",
    ]
