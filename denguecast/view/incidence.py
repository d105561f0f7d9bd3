"""Forecast monthly incidence, in the classes of BMKG's DBDKlim."""

import pandas as pd

from denguecast.results import Tables
from denguecast.text.language import Language
from denguecast.time.periods import WEEK

_MONTHS = 3


def dbdklim_class(incidence: float) -> str:
    """Of cases a month in 100,000, as shown, with one decimal. The names are BMKG's in any language."""
    shown = round(incidence, 1)
    return "Aman" if shown < 3 else "Waspada" if shown <= 10 else "Awas"


def monthly_incidence(tables: Tables, t: Language) -> dict[str, str]:
    """Each coming month, with its median incidence and class. Nothing if the population is unknown."""
    people = tables["status"].population.iloc[0]
    if pd.isna(people):
        return {}
    if t.period == WEEK:
        months = tables["month_totals"].query("quantile == 0.5").set_index("first_day").total_cases
    else:
        months = tables["forecast"].query("output_type_id == 0.5").set_index("target_end_date").value
    rates = 1e5 * months[:_MONTHS] / people
    return {t.month(day): f"{t.number(rate, 1)} {dbdklim_class(rate)}" for day, rate in rates.items()}
