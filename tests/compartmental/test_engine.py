import json

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from denguecast.compartmental import Model, analyze, get_model, list_models, optimal_control, simulate

NAMES = [model.name for model in list_models()]
FIXED = {"N_h", "N_v", "N_H", "A_h", "lambda_H", "mu_H"}


def random_values(name):
    model = get_model(name)
    ranges = {
        key: st.floats(-1, 1).map(
            lambda power, v=value, q=model.parameters[key]: min((v or 0.05) * 10**power, q.high)
        )
        for key, value in model.values().items()
        if key not in FIXED
    }
    return st.fixed_dictionaries(ranges)


@pytest.mark.parametrize("name", NAMES)
@settings(max_examples=12)
@given(data=st.data())
def test_stability_agrees_with_r0_and_with_routh_hurwitz(name, data):
    model, values = get_model(name), data.draw(random_values(name))
    found = analyze(name, values)
    assume(abs(found.r0 - 1) > 1e-6)
    assert found.equilibria[0].stable == (found.r0 < 1) and found.is_search_complete
    assert found.r0 < 1 or len(found.equilibria) > 1
    formula = found.r0_formula.subs({q.symbol: found.parameters[key] for key, q in model.parameters.items()})
    assert float(formula) == pytest.approx(found.r0)
    slope = model.compiled(list(model.equations))
    for point in found.equilibria:
        assert point.routh_hurwitz == point.stable == (np.linalg.eigvals(point.jacobian).real.max() < 0)
        state = list(point.state.values())
        assert np.abs(slope(state, list(found.parameters.values()))).max() < 1e-10 * max(state)


CONSERVED = {
    "sir-uv": ["S I R", "U V"],
    "sir-uv-qssa": ["S I R"],
    "sitr-si": ["S_h I_h T_h R_h"],
    "sir-si-age": ["S_J I_J R_J S_A I_A R_A"],
}


@pytest.mark.parametrize("name", NAMES)
@settings(max_examples=6)
@given(data=st.data())
def test_states_stay_non_negative_and_totals_hold(name, data):
    table = simulate(name, data.draw(random_values(name)), points=51)
    assert (table >= 0).all().all()
    for names in CONSERVED.get(name, []):
        totals = table[names.split()].sum(axis=1)
        np.testing.assert_allclose(totals, totals[0], rtol=1e-7)
    if name == "malaria":
        assert (table.s_h + table.i_h).max() <= 1 + 1e-8 and table.i_v.max() <= 1


def test_a_short_step_in_a_parameter_is_not_missed():
    values = {"c": 0, "p": 0, "A_v": 1e-12, "mu_v": 1e-12}
    table = simulate("sitr-si", values, points=3, varying={"p": {30: 100, 30.01: 0}})
    assert table.S_v.iloc[-1] == pytest.approx(499 / np.e)


@pytest.mark.parametrize(("name", "control"), [("sitr-si", "p"), ("sitr-si", "sigma_h"), ("sir-uv", "alpha")])
def test_optimal_control_beats_constant_effort(name, control):
    found = optimal_control(name, {control: 0.15})
    assert found.converged and found.cost < min(found.cost_constant, found.cost_uncontrolled)
    assert found.table[control].between(0, 1).all() and found.table[control].iloc[-1] < 0.01


def test_endemic_points_below_r0_of_1_are_found():
    m = Model("backward", "Infection that feeds on itself", "day")
    mu, susceptible = m.parameter("mu", 1, "", "", positive=True), m.compartment("S", 1, "")
    infected = m.compartment("I", 0.01, "", infected=True)
    m.flow(None, susceptible, mu)
    m.flow(susceptible, infected, (0.5 + 4 * infected) * susceptible * infected, infection=True)
    m.deaths(mu, *m.state)
    found = analyze(m)
    assert found.r0 == 0.5 and [point.stable for point in found.equilibria] == [True, False, True]
    assert [point.state["I"] for point in found.equilibria[1:]] == pytest.approx(
        sorted(np.roots([4, -3.5, 0.5]))
    )


def test_two_strains_get_the_larger_r0_and_both_endemic_points():
    m = Model("strains", "Two strains", "day")
    mu, susceptible = m.parameter("mu", 0.1, "", "", positive=True), m.compartment("S", 1, "")
    m.flow(None, susceptible, mu)
    for strain, rate in (("A", 0.2), ("B", 0.4)):
        infected = m.compartment(strain, 0.01, "", infected=True)
        m.flow(
            susceptible,
            infected,
            m.parameter(f"beta_{strain}", rate, "", "") * susceptible * infected,
            infection=True,
        )
    m.deaths(mu, *m.state)
    found = analyze(m)
    assert (
        found.r0 == pytest.approx(4) and isinstance(found.r0_formula, sp.Max) and not found.is_search_complete
    )
    assert sorted((round(p.state["S"], 6), p.stable) for p in found.equilibria) == [
        (0.25, True),
        (0.5, False),
        (1, False),
    ]


def test_analyze_prints_the_agreed_json(cli):
    status, output, _ = cli("model", "analyze", "sitr-si", "--set", "c=2", "--set", "p=1/10", "--json")
    found = json.loads(output)
    assert status == 0 and found["r0_cycle"] == pytest.approx(2.053786465**2)
    assert [(p["kind"], p["stable"]) for p in found["equilibria"]] == [
        ("disease_free", False),
        ("endemic", True),
    ]
    assert np.shape(found["equilibria"][1]["eigenvalues"]) == (6, 2)


def test_control_that_does_not_converge_says_so(cli):
    status, output, errors = cli("model", "control", "seihr", "--max-iterations", "1", "--json")
    assert status == 1 and "Did not converge" in errors and not json.loads(output)["converged"]


@pytest.mark.parametrize(
    ("words", "listed"),
    [
        ("analyze sir", "sir-uv-qssa"),
        ("analyze seihr --set zeta=1", "epsilon"),
        ("analyze sir-uv --set alpha=1.5", "0 to 1"),
        ("analyze sir-uv --set mu_v=0", "above 0"),
        ("analyze sir-uv --set B=nan", "0 or more"),
        ("analyze sir-uv --set B=print(1)", "not a number"),
        ("analyze sir-uv --preset x", "endemic"),
        ("simulate malaria --set s_h=1", "Valid states"),
        ("simulate seihr --change theta_1=2@5", "0 to 1"),
        ("sweep malaria --over b=0:2", "0 to 1"),
        ("control malaria", "no control"),
    ],
)
def test_a_bad_name_or_value_exits_2_and_lists_what_is_valid(cli, words, listed):
    status, _, errors = cli("model", *words.split())
    assert status == 2 and listed in errors


@pytest.mark.parametrize(
    ("words", "table", "rows"),
    [
        ("analyze seihr", "equilibria", 2),
        ("simulate sitr-si --compare p=0,0.5 --points 11", "simulation", 22),
        ("sweep malaria --over a=0.1:1:20 b=0.1:1:10", "sweep", 200),
        ("sweep sitr-si --set c=2 --over p=0:1", "boundary", 1),
        ("control sir-uv-qssa", "control", 501),
    ],
)
def test_each_step_writes_a_table_and_a_figure(cli, tmp_path, words, table, rows):
    assert cli("model", *words.split(), "--out", tmp_path)[0] == 0
    assert (
        len(pd.read_parquet(tmp_path / f"{table}.parquet")) == rows and len(list(tmp_path.glob("*.png"))) == 1
    )
