"""Optimal control by Pontryagin's principle and a forward-backward sweep."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp
from scipy.integrate import simpson

from denguecast.compartmental.declaration import Model, Values
from denguecast.compartmental.models import get_model
from denguecast.compartmental.simulation import SolverError, simulate, time_span
from denguecast.dataset import Floats
from denguecast.errors import InputError
from denguecast.numerics.runge_kutta import runge_kutta

_TOLERANCE = 1e-3
_LEAST_STEPS, _MOST_STEPS = 500, 20_000


@dataclass(frozen=True)
class Control:
    """`table` has time, the controls, the states, their costates and the states without control.

    `cost_uncontrolled` has every control at 0, and `cost_constant` each at its set value. `residual`
    is how far the controls are from minimising the Hamiltonian, as a share of their range.
    """

    cost: float
    cost_uncontrolled: float
    cost_constant: float
    converged: bool
    iterations: int
    residual: float
    costate_equations: dict[str, sp.Expr]
    control_laws: dict[str, sp.Expr]
    table: pd.DataFrame


class _Problem:
    """The Hamiltonian H = cost + costates . equations, and what follows from it, on a grid of times."""

    def __init__(self, model: Model, values: Values | None, times: Floats) -> None:
        self.times, self.start = times, model.start(values)
        self.parameters = np.array(list(model.values(values).values()))
        self.columns = [list(model.parameters).index(name) for name in model.controls]
        self.low, self.high = np.array(list(model.controls.values()), dtype=float).T
        costates = [sp.Symbol(f"costate_{c}") for c in model.state]
        hamiltonian = model.running_cost + sp.Matrix(costates).dot(model.equations)
        self.costate_equations = {
            k.name: -hamiltonian.diff(c) for k, c in zip(costates, model.state, strict=True)
        }
        self.laws = {name: _stationary(hamiltonian, model, name) for name in model.controls}
        self._slope = model.compiled(list(model.equations))
        self._costate_slope = model.compiled(list(self.costate_equations.values()), costates)
        self._cost = model.compiled(model.running_cost, modules="numpy")
        self._best = model.compiled(list(self.laws.values()), costates, modules="numpy")

    def _with(self, controls: Floats) -> Floats:
        parameters = np.tile(self.parameters, (len(self.times), 1))
        parameters[:, self.columns] = controls
        return parameters

    def _integrate(self, slope: Callable[..., Any], state: Any, inputs: Floats, step: float) -> Floats:
        nodes, middles = inputs.tolist(), ((inputs[:-1] + inputs[1:]) / 2).tolist()
        states = [state]
        for driving in zip(nodes, middles, nodes[1:], strict=False):
            states.append(runge_kutta(slope, states[-1], step, driving))
        return np.array(states)

    def forward(self, controls: Floats) -> tuple[Floats, float]:
        """The states and their cost, which is infinite if they could not be followed."""
        parameters = self._with(controls)
        with np.errstate(all="ignore"):
            states = self._integrate(self._slope, self.start, parameters, float(self.times[1]))
            cost = float(simpson(self._cost(states.T, parameters.T), x=self.times))
        return states, cost if np.isfinite(states).all() else math.inf

    def backward(self, controls: Floats, states: Floats) -> tuple[Floats, Floats]:
        """The costates, from zero at the end, and the controls that minimise H given them."""
        parameters, n = self._with(controls), states.shape[1]
        costates = self._integrate(
            lambda costate, known: self._costate_slope(known[:n], known[n:], costate),
            [0.0] * n,
            np.hstack([states, parameters])[::-1],
            -float(self.times[1]),
        )[::-1]
        best = np.column_stack(
            np.broadcast_arrays(*self._best(states.T, parameters.T, costates.T), self.times)[:-1]
        )
        return costates, np.clip(best, self.low, self.high)


def _stationary(hamiltonian: sp.Expr, model: Model, name: str) -> sp.Expr:
    """The control at which dH/du = 0, before it is clamped to its range."""
    symbol = model.parameters[name].symbol
    slope = hamiltonian.diff(symbol)
    if slope.diff(symbol).has(symbol):
        raise InputError(f"{model.name}: the control {name} must enter the flows linearly.")
    return sp.factor_terms(-slope.subs(symbol, 0) / slope.diff(symbol))


def _grid(model: Model, values: Values | None, duration: float) -> Floats:
    """Steps short enough for the fastest rate met with the controls fully off and fully on."""
    jacobian, fastest = model.compiled(model.jacobian.tolist()), 0.0
    for side in (0, 1):
        given = {**(values or {}), **{name: bounds[side] for name, bounds in model.controls.items()}}
        states = simulate(model, given, duration=duration, points=101).to_numpy()[:, 1:]
        parameters = list(model.values(given).values())
        fastest = max(
            fastest, np.abs(np.linalg.eigvals([jacobian(state, parameters) for state in states])).max()
        )
    steps = max(_LEAST_STEPS, 2 * math.ceil(2 * fastest * duration))
    if steps > _MOST_STEPS:
        raise SolverError(f"{model.name} is too stiff for optimal control over this duration. Shorten it.")
    return np.linspace(0, duration, steps + 1)


def optimal_control(
    model: str | Model,
    values: Values | None = None,
    *,
    duration: float | None = None,
    max_iterations: int = 300,
) -> Control:
    """Minimise the integral of the model's declared cost. Check `converged`: the optimum is a local one."""
    model = get_model(model)
    if not model.controls:
        raise InputError(f"{model.name} declares no control. `denguecast model list` shows those that do.")
    problem = _Problem(model, values, _grid(model, values, time_span(model, duration)))
    shape = (len(problem.times), 1)
    controls = np.tile(problem.low, shape)
    states, cost = untouched, cost_uncontrolled = problem.forward(controls)
    step, iterations = 0.5, 0
    while True:
        costates, best = problem.backward(controls, states)
        residual = float((np.abs(best - controls) / (problem.high - problem.low)).max())
        if residual < _TOLERANCE or iterations >= max_iterations or step < 1e-9:
            break
        iterations += 1
        # Jumping straight to the best controls overshoots; go only as far as the cost keeps falling.
        while step >= 1e-9:
            tried = controls + step * (best - controls)
            tried_states, tried_cost = problem.forward(tried)
            if tried_cost <= cost * (1 + 1e-8):
                controls, states, cost, step = tried, tried_states, tried_cost, min(1.3 * step, 0.7)
                break
            step /= 3
    names = [*model.controls, *model.compartments, *problem.costate_equations]
    names += [f"{name}_uncontrolled" for name in model.compartments]
    table = pd.DataFrame(
        np.column_stack([problem.times, controls, states, costates, untouched]), columns=["time", *names]
    )
    constant = problem.forward(np.tile(problem.parameters[problem.columns], shape))[1]
    return Control(
        cost,
        cost_uncontrolled,
        constant,
        residual < _TOLERANCE,
        iterations,
        residual,
        problem.costate_equations,
        problem.laws,
        table,
    )
