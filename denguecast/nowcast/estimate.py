"""The estimate: the likely course, updated by the partial counts under each curve of delay."""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from denguecast.dataset import Floats
from denguecast.nowcast.course import likely_course
from denguecast.nowcast.delays import Delays
from denguecast.numerics.backward_looking import carried_forward
from denguecast.numerics.log_counts import OFFSET, from_log, to_log
from denguecast.time.periods import Period

# How alike the errors of neighbouring ages' shares are, and Student's degrees of freedom for the whole tail.
_NEIGHBOURS, _TAILS = 0.6, 6
# The first guess falls by a quarter a week at most, so that a late tail cannot pass for the truth at once.
_LEAST_KEPT = 0.75
_NO_COUNT, _LEAST_CASES = 1e4, 0.3


@dataclass(frozen=True)
class Estimate:
    """By curve: the mean and covariance of the newest log counts, oldest first, and the curve's chance."""

    means: Floats
    covariances: Floats
    chances: Floats


def estimated(counts: Floats, steps: int, delays: Delays, period: Period) -> Estimate:
    """The course is made linear around a first guess, and again around what that gave."""
    ages, chances = min(delays.shares.shape[1], len(counts)), delays.chances
    series = counts.copy()
    for is_first in (True, False):
        older = counts[-ages:] / np.exp(chances @ np.log(delays.shares[:, :ages]))[::-1]
        series[-ages:-steps] = older[:-steps]
        if is_first:
            series[-steps:] = _first_guess(np.append(counts[:-ages], older), steps, period)
        found = updated(counts[-steps:], *likely_course(series, steps, period), delays)
        # A jump is added to the ordinary course, so it must not bend that too.
        chances = (found.chances + 1e-300) * ~delays.jumps.any(axis=1)
        chances /= chances.sum()
        series[-steps:] = from_log(chances @ found.means)
    return found


def _first_guess(counts: Floats, steps: int, period: Period) -> Floats:
    guess = carried_forward(counts)[-steps - 1 :].copy()
    for step in range(max(len(guess) - period.span(5), 1), len(guess)):
        guess[step] = max(guess[step], _LEAST_KEPT**period.weeks * guess[step - 1])
    return guess[1:]


def updated(reported: Floats, mean: Floats, covariance: Floats, delays: Delays) -> Estimate:
    """An iterated Kalman update for each curve. With s the share and X the final count,

    log(reported + 2) = log(s X + 2) + the share's own error + the noise of which cases came first.
    """
    steps = len(reported)
    shares, spreads = delays.shares[:, steps - 1 :: -1], delays.spreads[:, steps - 1 :: -1]
    covariance = covariance + _outer(delays.jumps[:, steps - 1 :: -1])
    is_missing, reported = np.isnan(reported), np.nan_to_num(reported)
    alike = _NEIGHBOURS ** np.abs(np.subtract.outer(range(steps), range(steps)))
    doubt = shares * np.maximum(1 - shares, 0)
    means = np.where(is_missing, mean, to_log((reported + doubt * from_log(mean)) / (shares + doubt)))
    for _ in range(3):
        final = np.maximum(from_log(means), _LEAST_CASES)
        expected = shares * final
        slopes = shares * (final + OFFSET) / (expected + OFFSET)
        strays = spreads * expected / (expected + OFFSET)
        counting = np.abs(1 - shares) * (expected + 0.1) / (expected + OFFSET) ** 2
        noise = np.eye(steps) * (counting + _NO_COUNT * is_missing + 1e-8)[:, None]
        total = _outer(slopes) * covariance + _outer(strays) * alike + noise
        surprise = (to_log(reported) - to_log(expected) - slopes * (mean - to_log(final))) * ~is_missing
        inverse = np.linalg.inv(total)
        gain = (covariance * slopes[:, None]) @ inverse
        means = mean + np.einsum("cij,cj->ci", gain, surprise)
    distance = np.einsum("ci,cij,cj->c", surprise, inverse, surprise)
    likelihood = -(_TAILS + steps) / 2 * np.log1p(distance / _TAILS) - np.linalg.slogdet(total)[1] / 2
    return Estimate(
        means,
        covariance - (gain * slopes[:, None]) @ covariance,
        softmax(likelihood + np.log(delays.chances)),
    )


def _outer(rows: Floats) -> Floats:
    return rows[:, :, None] * rows[:, None, :]
