"""Each indicator against a calculation in plain Python."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from denguecast import Settings
from denguecast.alerts.levels import ranked
from denguecast.issuing.indicators import Counts, indicators, with_deaths_and_larvae
from denguecast.time.periods import MONTH

COLUMNS = ["location", "period_start", "cases", "deaths", "larva_free_pct"]


def counts_of(rows, totals=None):
    table = pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(COLUMNS[2:], float))
    return Counts(table.assign(period_start=pd.to_datetime(table.period_start)), totals or {}, MONTH)


def months(n):
    return pd.date_range("2021-01-01", periods=n, freq="MS")


@given(st.integers(0, 10_000), st.integers(8, 50))
def test_sums_and_rates_by_place_and_year(seed, length):
    rng, rows = np.random.default_rng(seed), []
    for name, level in ("A", 0.1), ("B", 30):
        for day in months(length):
            cases = int(rng.poisson(level))
            rows.append(
                (name, day, cases, int(rng.binomial(cases, 0.1)) if rng.random() < 0.6 else None, None)
            )
    people = {("A", year): 1000 * (year - 2020) for year in range(2021, 2026)} | {("B", 2021): 500}
    table = indicators(counts_of(rows, {"All": ["A", "B"]}), people)
    assert len(table) == 3 * len({day.year for day in months(length)})
    for got in table.itertuples():
        names = "AB" if got.is_total else got.location
        own = [row for row in rows if row[0] in names and row[1].year == got.year]
        followed = [row for row in own if row[3] is not None]
        cases, deaths, among = (
            sum(r[2] for r in own),
            sum(r[3] for r in followed),
            sum(r[2] for r in followed),
        )
        last_month = max(row[1].month for row in own)
        before = [
            r[2] for r in rows if r[0] in names and r[1].year == got.year - 1 and r[1].month <= last_month
        ]
        expected = [
            cases,
            deaths if followed else np.nan,
            100 * deaths / among if among and 2 * among >= cases else np.nan,
            1e5 * cases / sum(people.get((name, got.year), np.nan) for name in names),
            sum(before) if before else np.nan,
        ]
        found = [got.cases, got.deaths, got.case_fatality_pct, got.incidence_per_100k, got.cases_year_before]
        assert found == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("years", "length", "larva_free", "expected"),
    [
        ((1, 1, 1), 36, None, "endemic"),
        ((1, 1, 1), 26, None, "endemic"),
        ((1, 0, 1), 36, None, "sporadic"),
        ((0, 0, 0), 36, 95, "potential"),
        ((0, 0, 0), 36, 96, "free"),
        ((0, 0, 0), 36, None, None),
        ((1, 1, 0), 30, None, None),
        ((1, 1), 24, None, None),
    ],
)
def test_endemicity(years, length, larva_free, expected):
    rows = [("A", day, years[day.year - 2021] * (day.month == 1), 0, larva_free) for day in months(length)]
    found = indicators(counts_of(rows), {}).endemicity.iloc[-1]
    assert found == expected if expected else pd.isna(found)


def test_a_year_that_lacks_months_is_not_compared_with():
    rows = [("A", day, None if day.year == 2021 and day.month < 4 else 5, 0, None) for day in months(20)]
    assert indicators(counts_of(rows), {}).cases_year_before.isna().all()


def test_fatality_up_by_half_is_a_sign_and_larvae_move_a_place_up_within_its_alert():
    figures = {"A": (2, 99), "B": (3, 80), "C": (None, None), "D": (0, 99), "E": (0, 70)}
    rows = [(name, "2021-01-01", 100, 2, None) for name in figures]
    rows += [(name, "2021-02-01", 100, *own) for name, own in figures.items()]
    status = pd.DataFrame(
        {
            "location": list(figures),
            "level": ["watch", "watch", "warning", "normal", "normal"],
            "exceedance_probability": [0.45, 0.3, 0.6, 0.2, 0.1],
            "near_total": 1.0,
            "has_recent_report": True,
        }
    )
    status = with_deaths_and_larvae(status, counts_of(rows), Settings())
    assert status.is_klb_fatality.tolist() == [False, True, pd.NA, False, False]
    assert "".join(ranked(status).location) == "CBADE"


def test_a_place_that_began_late_or_fell_silent_spoils_no_comparison():
    rows = [("Old", day, 10, 0, 120) for day in months(34)] + [
        ("Silent", day, 3, 0, 90) for day in months(30)
    ]
    rows += [("New", day, 1, 0, None) for day in months(34)[-3:]]
    people = {(name, year): 1000 for name in ("Old", "Silent", "New") for year in (2021, 2022, 2023)}
    table = indicators(counts_of(rows, {"All": ["Old", "Silent", "New"]}), people).set_index(
        ["location", "year"]
    )
    assert table.population.All.tolist() == [2000, 2000, 3000] and table.larva_free_pct.All[2021] == 90
    assert table.cases_year_before.All[2022] == 156 and table.cases_year_before.Silent[2023] == 18
