"""A group's counts as one series, and what is still to come shared out among its places."""

from dataclasses import dataclass

import numpy as np

from denguecast.dataset import Floats
from denguecast.nowcast.triangle import Triangle
from denguecast.numerics.backward_looking import fading_sum, ratio
from denguecast.time.periods import Period

# A place's delay counts as much as its group's at so many cases, and its level as its usual one at so many.
_DELAY_CASES, _LEVEL_CASES = 15, 5
# How far one place's log share strays from its group's in one period, as a part of that share.
_OWN_ROUGHNESS = 0.7
# However far ahead of the others a place seems, it lacks this part of what they do.
_LEAST_LACKING = 0.3
_USUAL_HALF_LIFE_WEEKS, _LEAST_COVERAGE = 2, 0.25


def summed(counts: Floats, period: Period) -> Floats:
    """`counts` is by period and place. One that lacks a period stands in at its share of the last year."""
    recent = counts[-round(period.per_year) :]
    sizes = np.nan_to_num(ratio(np.nansum(recent, axis=0) + 0.1, np.isfinite(recent).sum(axis=0) * 1.0))
    coverage = np.isfinite(counts) @ sizes / sizes.sum()
    return ratio(np.nansum(counts, axis=1), coverage.round(9) * (coverage >= _LEAST_COVERAGE))


def own_paces(triangle: Triangle) -> Floats:
    """By age and place: how much of its count it had reported, over what its group had."""
    then, now = np.nan_to_num(triangle.then), np.nan_to_num(triangle.now)
    expected = now * np.nan_to_num(ratio(then.sum(axis=2), now.sum(axis=2)))[..., None]
    return (then.sum(axis=0) + _DELAY_CASES) / (expected.sum(axis=0) + _DELAY_CASES)


@dataclass(frozen=True)
class Split:
    """By recent period: each place's count, the group's, and each place's part of what is yet to come."""

    counts: Floats
    reported: Floats
    parts: Floats

    def added(self, totals: Floats, place: int) -> Floats:
        """To its counts, if the group's come to `totals`. A revision down takes a like share from all."""
        own, rest = self.counts[:, place], totals - self.reported
        return np.nan_to_num(
            rest * np.where(rest < 0, ratio(own, self.reported), self.parts[:, place] + 0 * own)
        )


def split_of(history: Floats, so_far: Floats, totals: Floats, by_age: Floats, period: Period) -> Split:
    """The group's recent periods stand at `so_far`, and are believed to come to `totals`.

    `by_age` is the share that each place has reported.
    """
    counts, shares = history.copy(), by_age[len(totals) - 1 :: -1]
    parts = np.zeros(shares.shape)
    for row, step in enumerate(range(len(counts) - len(totals), len(counts))):
        reported, share = np.nan_to_num(counts[step]), np.minimum(shares[row], 0.99)
        usual = _usual(counts[:step], period)
        expected = np.nan_to_num(totals[row]) * usual / usual.sum()
        # Uneven reporting makes a partial count worth fewer cases than it holds.
        worth = 1 / (1 + (_OWN_ROUGHNESS * np.log(share)) ** 2 * share * expected)
        level = (_LEVEL_CASES + worth * reported) / (_LEVEL_CASES + worth * share * expected)
        lacking = np.maximum(level * expected - reported, _LEAST_LACKING * (1 - share) * level * expected)
        parts[row] = (lacking + 1e-9) / (lacking + 1e-9).sum()
        rest = totals[row] - np.where(np.isnan(counts[step]), share * expected, reported).sum()
        counts[step] += parts[row] * max(np.nan_to_num(rest), 0)
    return Split(history[-len(totals) :], so_far, parts)


def _usual(counts: Floats, period: Period) -> Floats:
    half_life = _USUAL_HALF_LIFE_WEEKS / period.weeks
    recent = counts[-round(period.per_year) :]
    cases, steps = (fading_sum(each, half_life)[-1] for each in (recent, np.isfinite(recent) * 1.0))
    return (cases + 0.1) / (steps + 0.1) * (steps > 0.01) + 1e-6
