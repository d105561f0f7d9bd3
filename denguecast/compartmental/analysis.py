"""R0, equilibria and their stability for one set of parameters."""

from dataclasses import dataclass

import sympy as sp

from denguecast.compartmental.declaration import Model, Values
from denguecast.compartmental.equilibria import endemic_points, exact
from denguecast.compartmental.models import get_model
from denguecast.compartmental.reproduction import reproduction
from denguecast.compartmental.stability import Equilibrium, classify
from denguecast.compartmental.sweeps import critical_value


@dataclass(frozen=True)
class Analysis:
    """`r0_cycle` counts from person to person. `critical_values` give R0 = 1 for each control, or None."""

    parameters: dict[str, float]
    r0: float
    r0_cycle: float
    r0_formula: sp.Expr | None
    jacobian: sp.Matrix
    equilibria: list[Equilibrium]
    is_search_complete: bool
    elasticities: dict[str, float]
    critical_values: dict[str, float | None]


def analyze(model: str | Model, values: Values | None = None) -> Analysis:
    """`values` replace the defaults of parameters, by name."""
    model = get_model(model)
    parameters, derived = model.values(values), reproduction(model)
    numbers = exact(model, parameters)
    jacobian = model.jacobian.xreplace(numbers)
    free = {c: derived.disease_free[c].xreplace(numbers) for c in model.state}
    points, is_complete = endemic_points(model, parameters)
    states = [dict(zip(model.state, point, strict=True)) for point in points]
    equilibria = [classify("disease_free", free, jacobian.xreplace(free))]
    equilibria += [classify("endemic", state, jacobian.xreplace(state)) for state in states]
    r0 = float(derived.r0(parameters))
    return Analysis(
        parameters,
        r0,
        r0**2 if model.has_infected_vectors else r0,
        derived.formula,
        model.jacobian,
        equilibria,
        is_complete,
        derived.elasticities(parameters),
        {name: critical_value(model, name, values) for name in model.controls},
    )
