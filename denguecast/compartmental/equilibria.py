"""Finding every equilibrium in which the infection is present.

With exact rational parameters, the other compartments are eliminated one by one in favour of an
infected one. That leaves a polynomial whose real roots can all be isolated, so no equilibrium is
missed: not under R0 = 1, nor one that spans many orders of magnitude. Models that do not reduce in
this way get a numerical search.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import sympy as sp
from scipy.optimize import root
from sympy.polys.fields import FracElement

from denguecast.compartmental.declaration import Model, Values

DIGITS = 80
Point = list[sp.Expr]
Known = dict[sp.Symbol, FracElement]


def exact(model: Model, parameters: Values) -> dict[sp.Symbol, sp.Rational]:
    return {model.parameters[name].symbol: sp.Rational(repr(value)) for name, value in parameters.items()}


def endemic_points(model: Model, parameters: Values) -> tuple[list[Point], bool]:
    """The points, and whether they are certain to be all."""
    numbers = exact(model, parameters)
    equations = list(sp.nsimplify(model.equations, rational=True).xreplace(numbers))
    found = None
    if all(equation.is_rational_function(*model.state) for equation in equations):
        eliminations = (_by_elimination(model, equations, kept) for kept in reversed(model.infected))
        found = next((points for points in eliminations if points is not None), None)
    is_complete = found is not None and _is_one_strain(model)
    points = found or []
    if not is_complete:
        points += [p for p in _by_search(model, parameters) if not any(_is_near(p, q) for q in points)]
    return [point for point in points if _is_endemic(model, point, numbers)], is_complete


def _is_one_strain(model: Model) -> bool:
    """Whether each infection leads to every other. If not, some may be absent at an equilibrium."""
    entered = [model.infected.index(flow.target) for flow in model.flows if flow.is_infection]
    feeds = np.array(
        [
            [any(f.target == to and f.rate.has(c) for f in model.flows) or c == to for to in model.infected]
            for c in model.infected
        ]
    )
    return bool(np.linalg.matrix_power(feeds, len(feeds))[np.ix_(entered, entered)].all())


def _by_elimination(model: Model, equations: list[sp.Expr], kept: sp.Symbol) -> list[Point] | None:
    """Each compartment in turn becomes a function of the kept one, by an equation that is linear in it."""
    known: Known = {kept: sp.field([kept], sp.QQ)[1]}
    polynomials = [
        sp.Poly(sp.together(equation).as_numer_denom()[0], *model.state, domain=sp.QQ)
        for equation in equations
    ]
    while len(known) < len(model.state):
        for polynomial in polynomials:
            open_ = polynomial.free_symbols - set(known)
            if len(open_) == 1 and polynomial.degree(unknown := open_.pop()) == 1:
                constant, slope = _linear_parts(polynomial, unknown, known)
                if slope:
                    known[unknown] = -constant / slope
                    polynomials.remove(polynomial)
                    break
        else:
            return None
    last = sp.Poly(_linear_parts(polynomials[0], None, known)[0].numer.as_expr(), kept)
    if last.is_zero:
        return None
    return [
        [sp.QQ.to_sympy(known[c].numer(value) / known[c].denom(value)).evalf(DIGITS) for c in model.state]
        for value in _positive_roots(last)
        if all(known[c].denom(value) for c in model.state)
    ]


def _linear_parts(polynomial: sp.Poly, unknown: sp.Symbol | None, known: Known) -> list[FracElement]:
    """The coefficients of unknown^0 and unknown^1, as functions of the kept compartment."""
    functions = next(iter(known.values())).field
    parts = [functions.zero, functions.zero]
    for powers, coefficient in polynomial.terms():
        power_of = {symbol: power for symbol, power in zip(polynomial.gens, powers, strict=True) if power}
        degree = power_of.pop(unknown, 0)
        parts[degree] += functions(coefficient) * math.prod(known[c] ** n for c, n in power_of.items())
    return parts


def _positive_roots(polynomial: sp.Poly) -> Iterator[Any]:
    """As rationals, to `DIGITS` places."""
    for (low, high), _ in polynomial.intervals(inf=0):
        if high > 0:
            if low < high:
                low, high = polynomial.sqf_part().refine_root(low, high, eps=sp.Rational(1, 10**DIGITS))
            yield sp.QQ.from_sympy((low + high) / 2)


def _by_search(model: Model, parameters: Values) -> list[Point]:
    slope, values = model.compiled(list(model.equations), modules="numpy"), list(parameters.values())
    gross = model.compiled([abs(flow.rate) for flow in model.flows], modules="numpy")
    scale = max(max(model.start()), 1)
    points: list[Point] = []
    for guess in scale * 10 ** np.random.default_rng(0).uniform(-5, 0.3, (200, len(model.state))):
        with np.errstate(all="ignore"):
            state = root(slope, guess, args=(values,), tol=1e-13).x
            is_balanced = np.abs(slope(state, values)).max() < 1e-10 * max(gross(state, values))
        point = [sp.Float(0 if abs(value) < 1e-11 * scale else value, DIGITS) for value in state]
        if is_balanced and not any(_is_near(point, other) for other in points):
            points.append(point)
    return points


def _is_near(one: Point, other: Point) -> bool:
    return all(abs(a - b) <= 1e-6 * (abs(a) + abs(b)) for a, b in zip(one, other, strict=True))


def _is_endemic(model: Model, point: Point, numbers: dict[sp.Symbol, sp.Rational]) -> bool:
    state = dict(zip(model.state, point, strict=True))
    # At R0 = 1 the endemic point merges with the disease-free one; rounding must not split them.
    is_present = sum(state[c] for c in model.infected) > 1e-16 * max(point)
    return bool(
        min(point) >= 0
        and is_present
        and all(room.xreplace(numbers | state) >= -1e-12 for room in model.limits)
    )
