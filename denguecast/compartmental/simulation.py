"""Solving a model through time, stiff or not, with parameters that may change."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp

from denguecast.compartmental.declaration import Model, Values
from denguecast.compartmental.models import get_model
from denguecast.errors import InputError

Course = Callable[[float], float] | Mapping[float, float]
_MOST_POINTS = 1_000_000


class SolverError(RuntimeError):
    """The equations could not be followed to the end."""


def time_span(model: Model, duration: float | None) -> float:
    duration = model.duration if duration is None else duration
    if not 0 < duration < math.inf:
        raise InputError(f"A duration of {duration:g} is out of range. Valid values: above 0.")
    return duration


def simulate(
    model: str | Model,
    values: Values | None = None,
    *,
    duration: float | None = None,
    points: int = 501,
    varying: Mapping[str, Course] | None = None,
) -> pd.DataFrame:
    """A column `time`, and one for each compartment. `values` may set parameters and starting values.

    `varying` gives a parameter a function of time, or steps as {from this time: value}. A function
    is sampled at least once between output points.
    """
    model, varying = get_model(model), varying or {}
    if not 2 <= points <= _MOST_POINTS:
        raise InputError(f"{points} points is out of range. Valid values: 2 to {_MOST_POINTS:,}.")
    times = np.linspace(0, time_span(model, duration), points)
    parameters, state = model.values(values), model.start(values)
    steps = {name: dict(sorted(course.items())) for name, course in varying.items() if not callable(course)}
    functions = {name: course for name, course in varying.items() if callable(course)}
    for name, course in varying.items():
        for value in map(course, times) if callable(course) else course.values():
            model.quantity(name).check(value)
    slope, jacobian = model.compiled(list(model.equations)), model.compiled(model.jacobian.tolist())

    def at(function: Callable[..., Any]) -> Callable[..., Any]:
        def evaluate(time: float, state: np.ndarray) -> Any:
            now = parameters | {name: course(time) for name, course in functions.items()}
            return function(np.maximum(state, 0).tolist(), list(now.values()))

        return evaluate

    # The solver restarts at each step, so that it cannot stride over a short one.
    breaks = sorted({0, times[-1], *(t for course in steps.values() for t in course if 0 < t < times[-1])})
    rows = [state]
    for begin, end in zip(breaks, breaks[1:], strict=False):
        parameters |= {
            name: value for name, course in steps.items() for t, value in course.items() if t <= begin
        }
        inside = times[(times > begin) & (times <= end)]
        solution = solve_ivp(
            at(slope),
            (begin, end),
            state,
            "Radau",
            np.union1d(inside, [end]),
            jac=at(jacobian),
            rtol=1e-9,
            # Between epidemics the infected fall very low, and how low decides when they return.
            atol=[
                1e-40 if c in model.infected and x > 0 else 1e-12
                for c, x in zip(model.state, state, strict=True)
            ],
            max_step=times[1] if functions else np.inf,
        )
        if not solution.success:
            raise SolverError(f"{model.name} could not be solved: {solution.message}")
        rows += list(solution.y.T[: len(inside)])
        state = solution.y[:, -1]
    table = pd.DataFrame(rows, columns=list(model.compartments))
    # What lies within the solver's tolerance below zero is zero.
    table = table.mask((table < 0) & (table > -1e-9), 0)
    table.insert(0, "time", times)
    return table
