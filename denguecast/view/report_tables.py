"""The routine report's tables by location: the counts, and the rates against their targets."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from denguecast.settings import TargetSettings
from denguecast.text.language import Language

# A rate from fewer cases than this shows its counts.
_HANDFUL = 100
Rows = list[list[str]]


def against(value: float, target: float, t: Language) -> str:
    """With a second decimal where one would hide which side of its target it lies on."""
    return t.number(value, 2 if round(value, 1) == target != value else 1)


def fatality(row: Any, targets: TargetSettings, t: Language, unit: str = "") -> str:
    shown = against(row.case_fatality_pct, targets.case_fatality_pct, t) + unit
    is_few = bool(pd.notna(row.case_fatality_pct) and row.fatality_cases < _HANDFUL)
    return shown + f" ({t.number(row.deaths)}/{t.number(row.fatality_cases)})" * is_few


def counts_table(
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


def rates_table(table: pd.DataFrame, names: Mapping[str, str], targets: TargetSettings, t: Language) -> Rows:
    classes = {
        "endemic": t("Endemic"),
        "sporadic": t("Sporadic"),
        "potential": t("Potential"),
        "free": t("Free"),
    }
    rows = [[t("Location"), t("Population"), t("IR per 100,000"), "CFR (%)", "ABJ (%)", t("Endemicity")]]
    for row in table.itertuples():
        incidence = against(
            row.incidence_per_100k, targets.incidence_per_100k, t
        ) + f" ({t.number(row.cases)})" * bool(row.incidence_per_100k > 0 and row.cases < _HANDFUL / 5)
        rows.append(
            [
                names[row.Index],
                t.number(row.population),
                incidence + " *" * bool(row.incidence_per_100k >= targets.incidence_per_100k),
                fatality(row, targets, t) + " *" * bool(row.case_fatality_pct >= targets.case_fatality_pct),
                against(row.larva_free_pct, targets.larva_free_pct, t)
                + " *" * bool(row.larva_free_pct < targets.larva_free_pct),
                classes.get(row.endemicity, "–"),
            ]
        )
    return rows


def rates_notes(table: pd.DataFrame, targets: TargetSettings, t: Language) -> list[str]:
    source = targets.source or t("the national dengue programme")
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
