"""Values recomputed independently from the studies' equations."""

import numpy as np
import pytest
import sympy as sp

from denguecast.compartmental import analyze, critical_value, get_model, optimal_control, simulate, sweep
from denguecast.settings import TransmissionSettings
from denguecast.transmission import sir_uv


def close(expected, places=None):
    return pytest.approx(expected, rel=1e-6, abs=0.51 * 10**-places if places else 0)


@pytest.mark.parametrize(
    ("alpha", "r0", "r0_at_2", "state", "polynomial"),
    [
        (
            0.2,
            0.798033,
            4.896166,
            [1850787.6521, 2639.0353, 7204566.3126],
            [1.802649e-3, 6.996734e-4, 1.793018e-7],
        ),
        (
            0.4,
            0.598525,
            3.672124,
            [2467629.0003, 2413.1688, 6587950.8309],
            [1.464032e-3, 4.799148e-4, 1.229757e-7],
        ),
        (
            0.6,
            0.399017,
            2.448083,
            [3701179.9212, 1961.4841, 5354851.5947],
            [1.100489e-3, 2.601435e-4, 6.664798e-8],
        ),
        (
            0.8,
            0.199508,
            1.224041,
            [7400778.8172, 606.8159, 1656607.3669],
            [6.372474e-4, 4.032110e-5, 1.031370e-8],
        ),
    ],
)
def test_sir_uv(alpha, r0, r0_at_2, state, polynomial):
    assert analyze("sir-uv-qssa", {"alpha": alpha}).r0 == close(r0, 6)
    reduced, full = (analyze(name, {"alpha": alpha, "B": 2}) for name in ("sir-uv-qssa", "sir-uv"))
    assert [reduced.r0, reduced.r0_cycle, full.r0**2, full.r0_cycle] == close([r0_at_2] * 4)
    _, endemic = reduced.equilibria
    assert list(endemic.state.values()) == close(state) and endemic.stable
    assert endemic.characteristic_polynomial == close([1, *polynomial])
    assert list(full.equilibria[1].state.values())[:3] == close(state)


def test_sitr_si():
    found = analyze("sitr-si")
    (free,) = found.equilibria
    assert found.r0 == close(0.2567233082) and free.stable
    assert list(free.state.values()) == close([1000, 0, 0, 0, 31.25, 0])
    found = analyze("sitr-si", {"c": 2, "p": 0.1})
    _, endemic = found.equilibria
    assert found.r0 == close(2.053786465) and endemic.stable
    assert list(endemic.state.values()) == close(
        [237.2484662, 0.1285771055, 0.4497544713, 762.1732022, 124.9096596, 0.09034043889]
    )
    slowest = next(value for value in endemic.eigenvalues if value.imag > 0)
    assert slowest.real == close(-1.049012e-4) and slowest.imag == close(3.43255e-3, 8)


def test_age_structure():
    assert analyze("sir-si-age").r0 == close(0.1884345031)
    assert analyze("sir-si-age", {"lambda_H": 152.1426}).r0 == close(344.1941006)
    study = get_model("sir-si-age").presets["study"]
    found = analyze("sir-si-age", study)
    free, endemic = found.equilibria
    assert found.r0 == close(1089.765943) and free.verdict == "unstable" and endemic.stable
    assert [free.eigenvalues[0], free.eigenvalues[-1]] == close([248.300962, -249.102307])
    point = [
        2.349164487e9,
        2.021467759e8,
        4.386203627e10,
        1.070677916e8,
        1.005161911e7,
        2.879306295e11,
        0.03141353765,
        273.9411892,
    ]
    assert list(endemic.state.values()) == close(point)
    assert simulate("sir-si-age", study, duration=1e6).iloc[-1, 1:].tolist() == close(point)


def test_malaria():
    steps = np.arange(1, 11) / 10
    diagonal = sweep("malaria", {"a": steps, "b": steps}).grid.query("a == b")
    expected = [0.0026, 0.0209, 0.0705, 0.1672, 0.3265, 0.5643, 0.8960, 1.3375, 1.9044, 2.6123]
    assert diagonal.r0_cycle.tolist() == close(expected, 4)
    boundary = sweep("malaria", {"a": steps, "b": steps}).boundary
    assert len(boundary) > 5 and (2.6123 * boundary.a**2 * boundary.b).to_numpy() == pytest.approx(
        1, rel=1e-4
    )


def test_malaria_settles_at_its_one_meaningful_endemic_point():
    assert len(analyze("malaria", {"a": 0.72, "b": 0.72}).equilibria) == 1
    _, endemic = analyze("malaria", {"a": 1, "b": 1}).equilibria
    reached = simulate("malaria", {"a": 1, "b": 1}, duration=50_000).iloc[-1, 1:]
    assert endemic.stable and reached.tolist() == close(list(endemic.state.values()))


def test_seihr():
    found = analyze("seihr")
    _, endemic = found.equilibria
    assert found.r0 == found.r0_cycle == close(1169.342147) and endemic.stable
    assert list(endemic.state.values()) == close(
        [0.05344885599, 0.3931164693, 0.03111173830, 0.002019433917, 61.85748730]
    )
    found = analyze("seihr", {"mu": 0.037, "epsilon": 0.2, "tau": 0.005, "gamma": 0.03})
    assert found.r0 == close(0.9384384384) and [point.stable for point in found.equilibria] == [True]


def test_seihr_optimal_control():
    found = optimal_control("seihr", {"theta_1": 0.7, "theta_2": 0.24, "theta_3": 0.12})
    assert found.converged and found.cost == pytest.approx(2.39666, rel=0.002)
    assert found.cost_uncontrolled == close(4.61185, 5) and found.cost_constant == close(57.005, 3)
    assert found.table.theta_3[0] == pytest.approx(0.434, abs=0.005)
    assert "theta_3" in str(found.costate_equations["costate_S"])


def test_elasticities_and_the_critical_control_follow_from_the_formula():
    found = analyze("sir-uv-qssa", {"B": 2})
    assert [found.elasticities[name] for name in ("B", "alpha", "mu_v")] == close([2, -0.25, -1])
    critical = critical_value("sir-uv-qssa", "alpha", {"B": 2})
    assert critical == close(1 - 0.8 / 4.896166)
    assert [point.verdict for point in analyze("sir-uv-qssa", {"B": 2, "alpha": critical}).equilibria] == [
        "marginal"
    ]
    assert "1 - \\alpha" in sp.latex(found.r0_formula)


@pytest.mark.parametrize(("name", "system"), [("sir-uv", "full"), ("sir-uv-qssa", "reduced")])
def test_the_pipelines_fast_sir_uv_equals_the_declared_one(name, system):
    def biting_rate(week):
        return 0.95 + 0.1 * np.sin(week / 8)

    declared = simulate(
        name, {"B": biting_rate(0)}, duration=104, points=105, varying={"B": biting_rate}
    ).to_numpy()[:, 1:]
    model = sir_uv.SirUv(TransmissionSettings(alpha=0.2), 9_057_993)
    fast = sir_uv.simulate(model, system, declared[0], biting_rate(np.arange(105)))
    np.testing.assert_allclose(fast[:, : declared.shape[1]], declared, rtol=2e-4)
