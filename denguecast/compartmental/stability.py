"""Local stability of an equilibrium, twice over: by eigenvalues and by Routh-Hurwitz."""

from dataclasses import dataclass
from typing import Literal

import mpmath as mp
import sympy as sp

from denguecast.compartmental.equilibria import DIGITS

Verdict = Literal["stable", "unstable", "marginal"]
_MARGIN = 1e-12


@dataclass(frozen=True)
class Equilibrium:
    """`characteristic_polynomial` is [1, a1, ..., an]. Routh-Hurwitz holds if every determinant is above 0.

    The verdict is marginal when the leading eigenvalue's real part is zero to rounding: then the
    linear terms decide nothing.
    """

    kind: Literal["disease_free", "endemic"]
    state: dict[str, float]
    jacobian: list[list[float]]
    eigenvalues: list[complex]
    characteristic_polynomial: list[float]
    hurwitz_determinants: list[float]
    routh_hurwitz: bool
    verdict: Verdict

    @property
    def stable(self) -> bool:
        return self.verdict == "stable"


def classify(
    kind: Literal["disease_free", "endemic"], state: dict[sp.Symbol, sp.Expr], jacobian: sp.Matrix
) -> Equilibrium:
    """Rates can differ by many orders of magnitude, so this works with far more digits than a float."""
    with mp.workdps(DIGITS):
        matrix = mp.matrix(jacobian.evalf(DIGITS).tolist())
        roots = mp.eig(matrix, left=False, right=False)
        radius = max(map(abs, roots))
        eigenvalues = [complex(mp.chop(value, radius * 1e-25)) for value in roots]
        coefficients = _characteristic_polynomial(matrix)
        determinants = _hurwitz_determinants(coefficients)
    eigenvalues.sort(key=lambda value: (-value.real, -value.imag))
    leading = eigenvalues[0].real
    is_marginal = abs(leading) <= _MARGIN * min(mp.norm(matrix, mp.inf), 1)
    return Equilibrium(
        kind,
        {symbol.name: float(value) for symbol, value in state.items()},
        [[float(entry) for entry in row] for row in matrix.tolist()],
        eigenvalues,
        [float(value) for value in coefficients],
        [float(value) for value in determinants],
        all(value > 0 for value in determinants) and not is_marginal,
        "marginal" if is_marginal else "stable" if leading < 0 else "unstable",
    )


def _characteristic_polynomial(matrix: mp.matrix) -> list[mp.mpf]:
    """Faddeev-LeVerrier, which owes nothing to the eigenvalues."""
    coefficients, power = [mp.mpf(1)], mp.zeros(matrix.rows)
    for k in range(1, matrix.rows + 1):
        power = matrix * (power + coefficients[-1] * mp.eye(matrix.rows))
        coefficients.append(-sum(power[i, i] for i in range(matrix.rows)) / k)
    return coefficients


def _hurwitz_determinants(a: list[mp.mpf]) -> list[sp.Expr]:
    degree = len(a) - 1
    exact = [sp.Rational(sp.Float(value, DIGITS)) for value in a]
    hurwitz = sp.Matrix(
        degree, degree, lambda i, j: exact[2 * j - i + 1] if 0 <= 2 * j - i + 1 <= degree else 0
    )
    return [sp.QQ.to_sympy(hurwitz[:k, :k].to_DM(sp.QQ).det()) for k in range(1, degree + 1)]
