"""The dual problem of a support vector regression, solved by an interior-point method.

    minimise  b'Kb / 2 - y'b + epsilon sum|b|   with   sum(b) = 0,  |b| <= C

Smoothed weather gives a kernel K that is nearly singular. libsvm, which moves two weights at a time, then
takes tens of thousands of steps. Mehrotra's predictor and corrector (1992) take about a dozen, whatever K is.
"""

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from denguecast.dataset import Floats

# b is one part less another, and each part lies between 0 and C.
_SIGNS = np.array([[1.0], [-1.0]])
_TOLERANCE, _MOST_STEPS, _TO_THE_BOUND = 1e-7, 100, 0.995
_FIRST_PRICE, _NOTHING = 0.01, 1e-5
# Keeps the factorisation possible where rows of K are equal. It changes the steps, and not where they end.
_JITTER = 1e-10


def solve_svr(kernel: Floats, target: Floats, cost: float, epsilon: float) -> tuple[Floats, float]:
    """The weight of each row, exactly 0 inside the tube, and the intercept. `target` is standardised."""
    cost = max(cost, 1e-50)  # Less would overflow, and change nothing.
    # The distances of the parts from their lower and upper bounds, and the multipliers of those bounds.
    slack = np.full((2, 2, len(target)), cost / 2)
    price, intercept = np.full(slack.shape, _FIRST_PRICE), 0.0
    for _ in range(_MOST_STEPS):
        weights = slack[0, 0] - slack[0, 1]
        gradient = _SIGNS * (kernel @ weights + intercept - target) + epsilon
        gap = float(np.mean(slack * price))
        if max(gap, np.abs(gradient - price[0] + price[1]).max()) < _TOLERANCE * min(cost, 1):
            break
        newton = _Newton(kernel, slack, price, gradient, float(weights.sum()))
        moved, repriced, _ = newton.step(np.zeros_like(slack))
        length = _longest(slack, price, moved, repriced)
        centring = (np.mean((slack + length * moved) * (price + length * repriced)) / gap) ** 3
        moved, repriced, shift = newton.step(centring * gap - moved * repriced)
        length = _TO_THE_BOUND * _longest(slack, price, moved, repriced)
        slack, price, intercept = (
            slack + length * moved,
            price + length * repriced,
            intercept + length * shift,
        )
    weights = slack[0, 0] - slack[0, 1]
    return np.where(np.abs(weights) < _NOTHING * min(cost, 1), 0, weights), intercept


class _Newton:
    """The optimality conditions, linearised. Eliminating the rest leaves K plus a diagonal to factorise."""

    def __init__(self, kernel: Floats, slack: Floats, price: Floats, gradient: Floats, total: float) -> None:
        self.slack, self.price, self.gradient, self.total = slack, price, gradient, total
        self.give = 1 / (price / slack).sum(axis=0)
        self.diagonal = 1 / self.give.sum(axis=0)
        matrix = kernel.copy()
        matrix.flat[:: len(matrix) + 1] += self.diagonal + _JITTER
        self.factor = cho_factor(matrix.T, lower=True, overwrite_a=True, check_finite=False)
        self.of_ones = cho_solve(self.factor, np.ones(len(matrix)), check_finite=False)

    def step(self, products: Floats) -> tuple[Floats, Floats, float]:
        """The changes of slack, price and intercept that bring each slack times its price to `products`."""
        wanted = products / self.slack
        pull = self.give * (wanted[0] - wanted[1] - self.gradient)
        weights = cho_solve(self.factor, self.diagonal * (pull[0] - pull[1]), check_finite=False)
        shift = float((weights.sum() + self.total) / self.of_ones.sum())
        weights -= shift * self.of_ones
        parts = pull - _SIGNS * self.give * self.diagonal * (pull[0] - pull[1] - weights)
        moved = np.array([parts, -parts])
        return moved, wanted - self.price * (1 + moved / self.slack), shift


def _longest(slack: Floats, price: Floats, moved: Floats, repriced: Floats) -> float:
    """The share of a step, at most all of it, that leaves nothing negative."""
    return 1 / max(1.0, -float((moved / slack).min()), -float((repriced / price).min()))
