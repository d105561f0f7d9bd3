"""How a model is written down: compartments, parameters, flows and controls."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import sympy as sp

from denguecast.errors import InputError

Values = Mapping[str, float]


@dataclass(frozen=True)
class Quantity:
    """A parameter, or a compartment with its starting value. A default may be a formula of others."""

    symbol: sp.Symbol
    default: sp.Expr
    unit: str
    meaning: str
    low: float = 0
    high: float = math.inf
    is_positive: bool = False

    @property
    def valid_range(self) -> str:
        if self.high < math.inf:
            return f"{'above ' * self.is_positive}{self.low:g} to {self.high:g}"
        return f"above {self.low:g}" if self.is_positive else f"{self.low:g} or more"

    def check(self, value: float) -> None:
        if not (math.isfinite(value) and self.low <= value <= self.high) or (
            self.is_positive and value == self.low
        ):
            raise InputError(f"{self.symbol} = {value:g} is out of range. Valid values: {self.valid_range}.")


@dataclass(frozen=True)
class Flow:
    source: sp.Symbol | None
    target: sp.Symbol | None
    rate: sp.Expr
    is_infection: bool


@dataclass(eq=False)
class Model:
    """Declare with the methods below, which return sympy symbols, before any analysis."""

    name: str
    title: str
    time_unit: str
    duration: float = 100
    compartments: dict[str, Quantity] = field(default_factory=dict)
    parameters: dict[str, Quantity] = field(default_factory=dict)
    flows: list[Flow] = field(default_factory=list)
    infected: list[sp.Symbol] = field(default_factory=list)
    has_infected_vectors: bool = False
    limits: list[sp.Expr] = field(default_factory=list)
    controls: dict[str, tuple[float, float]] = field(default_factory=dict)
    running_cost: sp.Expr = sp.S.Zero
    presets: dict[str, Values] = field(default_factory=dict)

    def compartment(
        self, name: str, start: Any, meaning: str, *, infected: bool = False, vector: bool = False
    ) -> sp.Symbol:
        """`infected` marks those that carry the infection onward; `vector` marks mosquitoes."""
        symbol = sp.Symbol(name, positive=True)
        self.compartments[name] = Quantity(symbol, sp.sympify(start, strict=True), "", meaning)
        self.infected += [symbol] * infected
        self.has_infected_vectors |= infected and vector
        return symbol

    def parameter(
        self,
        name: str,
        default: Any,
        unit: str,
        meaning: str,
        *,
        high: float = math.inf,
        positive: bool = False,
    ) -> sp.Symbol:
        """Valid from 0, or with `positive` from above 0, up to `high`."""
        symbol = sp.Symbol(name, positive=True)
        self.parameters[name] = Quantity(
            symbol, sp.sympify(default, strict=True), unit, meaning, 0, high, positive
        )
        return symbol

    def flow(
        self, source: sp.Symbol | None, target: sp.Symbol | None, rate: sp.Expr, *, infection: bool = False
    ) -> None:
        """None is the outside: births come from it and deaths go to it."""
        self.flows.append(Flow(source, target, rate, infection))

    def deaths(self, rate: sp.Expr, *compartments: sp.Symbol) -> None:
        for compartment in compartments:
            self.flow(compartment, None, rate * compartment)

    def limit(self, total: sp.Expr, most: Any) -> None:
        """States in which `total` exceeds `most` have no meaning, as fractions that sum past 1."""
        self.limits.append(most - total)

    def cost(self, term: sp.Expr, weight: str, default: float) -> None:
        """Add `weight` x `term` to the cost that optimal control minimises. The weight becomes a
        parameter.
        """
        self.running_cost += term * self.parameter(
            weight, default, "cost", f"weight of {term}", positive=True
        )

    def control(self, parameter: sp.Symbol, high: float, weight: str, default: float) -> None:
        """Let optimal control vary a parameter from 0 to `high`, at a cost of `weight` x its square."""
        self.controls[parameter.name] = (0, high)
        self.cost(parameter**2, weight, default)

    @cached_property
    def state(self) -> list[sp.Symbol]:
        return [quantity.symbol for quantity in self.compartments.values()]

    @cached_property
    def equations(self) -> sp.Matrix:
        """Each compartment's rate of change: what flows in, less what flows out."""
        return sp.Matrix(
            [
                sum(flow.rate * ((flow.target == c) - (flow.source == c)) for flow in self.flows)
                for c in self.state
            ]
        )

    @cached_property
    def jacobian(self) -> sp.Matrix:
        return self.equations.jacobian(self.state)

    def compiled(
        self, expression: Any, *extra: Iterable[sp.Symbol], modules: Any = "math"
    ) -> Callable[..., Any]:
        """A function of the state, the parameters in their order, and any further groups of symbols."""
        parameters = [quantity.symbol for quantity in self.parameters.values()]
        return sp.lambdify(
            [self.state, parameters, *map(list, extra)], expression, modules, dummify=True, cse=True
        )

    def quantity(self, name: str, *, with_compartments: bool = False) -> Quantity:
        known = self.parameters | (self.compartments if with_compartments else {})
        if name not in known:
            raise InputError(f"{self.name} has no {name!r} to set. Valid names: {', '.join(known)}.")
        return known[name]

    def resolved(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Every parameter, with defaults that are formulas following what is given. Arrays work too."""
        return self._filled(self.parameters, given)

    def values(self, given: Values | None = None) -> dict[str, float]:
        """The parameters, checked. `given` may also hold starting values."""
        for name, value in (given or {}).items():
            self.quantity(name, with_compartments=True).check(value)
        return {name: float(value) for name, value in self.resolved(given or {}).items()}

    def start(self, given: Values | None = None) -> list[float]:
        known = self._filled(self.parameters | self.compartments, self.values(given) | dict(given or {}))
        for name, quantity in self.compartments.items():
            quantity.check(known[name])
        for room in self.limits:
            if _evaluated(room, known) < -1e-12:
                raise InputError(
                    f"The starting state is out of range. Valid states have {room} of 0 or more."
                )
        return [float(known[name]) for name in self.compartments]

    def _filled(self, quantities: Mapping[str, Quantity], given: Mapping[str, Any]) -> dict[str, Any]:
        known = dict(given)

        def value(name: str) -> Any:
            if name not in known:
                default = quantities[name].default
                known[name] = _evaluated(default, {s.name: value(s.name) for s in default.free_symbols})
            return known[name]

        return {name: value(name) for name in quantities}

    def starts_at(self, compartment: sp.Symbol, start: sp.Expr) -> None:
        """For a starting value that depends on compartments declared later, such as a remainder."""
        self.compartments[compartment.name] = replace(self.compartments[compartment.name], default=start)


def _evaluated(formula: sp.Expr, values: Mapping[str, Any]) -> Any:
    if formula.is_number:
        return float(formula)
    symbols = list(formula.free_symbols)
    return sp.lambdify(symbols, formula, "math", dummify=True)(*(values[symbol.name] for symbol in symbols))
