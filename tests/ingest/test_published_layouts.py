"""Made-up copies of published layouts, against their right readings."""

import json
from pathlib import Path

import pandas as pd
import pytest

from denguecast import InputError, Settings, load_settings, read_inputs
from denguecast.time.periods import inner_columns
from tests.simulated import said

EXPECTED = Path(__file__).parents[3] / "shared/data/awkward/layouts/expected.json"
LAYOUTS = json.loads(EXPECTED.read_text()) if EXPECTED.exists() else {"absent": {}}
REFUSED = {"dengai_labels_w53_first.csv": "week 53 does not exist in 1993"}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_published_layout(shared, name):
    right, path = LAYOUTS[name], EXPECTED.with_name(name)
    inputs = (path,) if right["kind"] == "cases" else (None, path)
    if right["period"] == "year" or name in REFUSED:
        with pytest.raises(InputError, match=REFUSED.get(name, "by year")):
            read_inputs(*inputs)
        return
    dataset = read_inputs(
        *inputs, settings=Settings(cases={"week_numbering": "cdc"} if "cdc_setting" in name else {})
    )
    table = inner_columns(dataset.weekly)
    assert (dataset.period.name, table.period_start.nunique()) == (right["period"], right["n_periods"])
    assert f"{table.period_start.min():%F}" == right["first_period_start"]
    if right["kind"] == "cases":
        totals = right["total_cases"]
        totals = totals if isinstance(totals, dict) else {right["locations"][0]: totals}
        assert table.groupby("location").cases.sum().to_dict() == totals and table.cases.notna().all()
    else:
        assert table.location.nunique() == (4 if "grid" in name else 1)
    table["rain_mm_per_day"] = table.rainfall_mm / table.period_start.dt.days_in_month
    for key in ("mean_of_weekly_values", "mean_of_monthly_values", "climate_means"):
        for variable, mean in right.get(key, {}).items():
            assert table[variable].mean() == pytest.approx(mean, abs=0.011), variable


@pytest.fixture
def reports(shared):
    return shared / "data/awkward/reports"


@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("05_total_beside_new", "kasus baru"),
        ("06_all_diseases_total", "DBD"),
        ("06_deaths_column", "Penderita"),
        ("06_sex_rows_confirmed", "confirmed"),
        ("06_sex_rows_refused", "kasus"),
        ("13_blank_week_53", "kasus"),
        ("13_period_202401", "disease_cases"),
        ("13_period_SunW", "disease_cases"),
    ],
)
def test_the_right_column_of_an_awkward_report(reports, name, column):
    weekly = read_inputs(reports / f"{name}.csv").weekly
    assert weekly.cases.sum() == pd.read_csv(reports / f"{name}.csv")[column].sum()
    assert "week_start" in weekly and weekly.cases.notna().all()


def test_awkward_totals_lists_and_names(reports):
    with pytest.raises(InputError, match="never fall within a year"):
        read_inputs(reports / "05_cumulative.csv")
    counts = read_inputs(
        reports / "05_cumulative.csv", settings=Settings(cases={"cumulative": True})
    ).weekly.cases
    assert counts[:4].tolist() == [155, 149, 195, 197] and counts.notna().all()
    assert 295 <= read_inputs(reports / "07_list_three_diagnoses.csv").weekly.cases.sum() <= 300
    for name, count in (("07_list_namesakes", 2), ("09_parent_respelled", 3), ("09_trailing_dot", 3)):
        assert len(read_inputs(reports / f"{name}.csv").places) == count


def test_awkward_cells_and_settings(reports):
    for name, cell in (("13_negative_in_2019.csv", "'-2'"), ("14_error_cell.xlsx", "#DIV/0!")):
        dataset = read_inputs(reports / name)
        assert cell in said(dataset) and not dataset.skipped
    with pytest.raises(InputError, match="save it as UTF-8"):
        load_settings(reports / "14_cp1252.toml")
