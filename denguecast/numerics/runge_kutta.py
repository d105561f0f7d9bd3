"""A fixed-step integrator for states that are numbers, or arrays of many paths."""

from collections.abc import Callable, Sequence
from typing import Any

Value = Any
State = Sequence[Value]


def runge_kutta(
    derivatives: Callable[..., State], state: State, step: float, inputs: Sequence[Value]
) -> State:
    """One classical fourth-order step. `inputs` drive `derivatives` at its start, middle and end.

    A fixed step lets a thousand paths advance as one array, which SciPy's solvers cannot do cheaply.
    """
    (start, middle, end), half, sixth = inputs, step / 2, step / 6
    k1 = derivatives(state, start)
    k2 = derivatives([x + half * k for x, k in zip(state, k1, strict=True)], middle)
    k3 = derivatives([x + half * k for x, k in zip(state, k2, strict=True)], middle)
    k4 = derivatives([x + step * k for x, k in zip(state, k3, strict=True)], end)
    slopes = zip(state, k1, k2, k3, k4, strict=True)
    return [x + sixth * (a + 2 * (b + c) + d) for x, a, b, c, d in slopes]
