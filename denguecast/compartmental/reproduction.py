"""R0 by the next-generation matrix (van den Driessche and Watmough)."""

import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from denguecast.compartmental.declaration import Model
from denguecast.errors import InputError


@dataclass(frozen=True)
class Reproduction:
    """`formula` is None where the largest eigenvalue has no short closed form."""

    model: Model
    disease_free: dict[sp.Symbol, sp.Expr]
    formula: sp.Expr | None
    _entries: Callable[..., Any]

    def r0(self, parameters: Mapping[str, Any]) -> Any:
        """The spectral radius of F V^-1. Parameters may be arrays that broadcast together."""
        entries = np.broadcast_arrays(
            *self._entries(self.model.state, list(parameters.values())), *parameters.values()
        )
        entries = entries[: -len(parameters)]
        size = round(len(entries) ** 0.5)
        matrices = np.stack(entries, axis=-1).astype(float).reshape(*entries[0].shape, size, size)
        return np.abs(np.linalg.eigvals(matrices)).max(axis=-1)

    def elasticities(self, parameters: Mapping[str, float]) -> dict[str, float]:
        """d ln R0 / d ln p for each parameter that R0 depends on, with all the others held."""
        step, found = 1e-6, {}
        for name, value in parameters.items():
            low, here, high = self.r0({**parameters, name: value * np.array([1 - step, 1, 1 + step])})
            if here > 0 and abs(high - low) > 1e-14 * here:
                found[name] = round(float((high - low) / (2 * step * here)), 8)
        return found


@cache
def reproduction(model: Model) -> Reproduction:
    infected = model.infected
    infections = [flow for flow in model.flows if flow.is_infection]
    if not infections or any(flow.target not in infected for flow in infections):
        raise InputError(
            f"{model.name}: declare a flow with infection=True, into a compartment with infected=True."
        )
    free = _disease_free(model)
    new = sp.Matrix([sum(flow.rate for flow in infections if flow.target == c) for c in infected])
    others = new - sp.Matrix([model.equations[model.state.index(c)] for c in infected])
    F, V = (part.jacobian(infected).subs(dict.fromkeys(infected, 0)).xreplace(free) for part in (new, others))
    # Only the compartments that infections enter bear on the largest eigenvalue.
    entered = [row for row, rate in enumerate(new) if rate != 0]
    matrix = (F * V.LUsolve(sp.eye(len(infected)))).extract(entered, entered)
    return Reproduction(
        model, free, _largest_eigenvalue(matrix), model.compiled(list(matrix), modules="numpy")
    )


def _disease_free(model: Model) -> dict[sp.Symbol, sp.Expr]:
    none = dict.fromkeys(model.infected, sp.S.Zero)
    rest = [c for c in model.state if c not in none]
    balances = [model.equations[model.state.index(c)].xreplace(none) for c in rest]
    # The symbols are positive, which would rule out a compartment that is empty here.
    unknowns = {c: sp.Dummy() for c in rest}
    solved = sp.solve(
        [b.xreplace(unknowns) for b in balances],
        list(unknowns.values()),
        dict=True,
        simplify=False,
        check=False,
    )
    if len(solved) != 1 or len(solved[0]) != len(rest):
        raise InputError(
            f"{model.name} has no single disease-free state. Declare births and deaths for each population."
        )
    return none | {c: sp.factor(solved[0][unknowns[c]]) for c in rest}


def _largest_eigenvalue(matrix: sp.Matrix) -> sp.Expr | None:
    """Solve for a matrix with the same pattern of zeros, and keep the roots that can be the largest."""
    pattern = matrix.applyfunc(lambda entry: sp.Dummy(positive=True) if entry != 0 else entry)
    entries = {stand_in: entry for stand_in, entry in zip(pattern, matrix, strict=True) if entry != 0}
    polynomial = sp.Poly(pattern.charpoly().all_coeffs(), sp.Dummy())
    roots = sp.roots(polynomial, cubics=False, quartics=False, multiple=True)
    if len(roots) < matrix.rows:
        return None
    rng, largest = random.Random(0), set()
    for _ in range(20):
        draw = {stand_in: sp.Float(rng.lognormvariate(0, 2)) for stand_in in entries}
        largest.add(max(roots, key=lambda root: complex(root.xreplace(draw)).real))
    formulas = [_tidied(root, entries) for root in sorted(largest, key=sp.default_sort_key)]
    return formulas[0] if len(formulas) == 1 else sp.Max(*formulas, evaluate=False)


def _tidied(root: sp.Expr, entries: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    """One fraction under one square root where possible, with 1 - alpha rather than -(alpha - 1)."""
    is_square_root = not root.is_rational_function() and (root**2).is_rational_function()
    inner = sp.factor((root**2 if is_square_root else root).xreplace(entries))
    sign, rest = inner.as_coeff_Mul()
    factors = list(sp.Mul.make_args(rest))
    if sign < 0 and (sums := [factor for factor in factors if factor.is_Add and not factor.is_positive]):
        factors[factors.index(sums[0])] = -sums[0]
        inner = sp.Mul(-sign, *factors)
    return sp.Pow(inner, sp.S.Half, evaluate=False) if is_square_root else inner
