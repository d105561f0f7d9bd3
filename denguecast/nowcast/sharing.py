"""A group's counts as one series, and what is still to come shared out among its places."""

import numpy as np

from denguecast.dataset import Flags, Floats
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


def parts_of_the_rest(
    counts: Floats, totals: Floats, shares: Floats, is_short: Flags, period: Period
) -> Floats:
    """By recent period and place: its part of the cases that the group has yet to report.

    `counts` is the whole history; `totals` is what the group's recent periods are believed to come to, and
    `shares` what each place has reported of its own. A place that `is_short` may lack more than the others.
    """
    counts, parts = counts.copy(), np.zeros(shares.shape)
    for row, step in enumerate(range(len(counts) - len(totals), len(counts))):
        reported, share = np.nan_to_num(counts[step]), np.minimum(shares[row], 0.99)
        usual = _usual(counts[:step], period)
        expected = np.nan_to_num(totals[row]) * usual / usual.sum()
        # Uneven reporting makes a partial count worth fewer cases than it holds.
        worth = 1 / (1 + (_OWN_ROUGHNESS * np.log(share)) ** 2 * share * expected)
        level = (_LEVEL_CASES + worth * reported) / (_LEVEL_CASES + worth * share * expected)
        lacking = np.maximum(level * expected - reported, _LEAST_LACKING * (1 - share) * level * expected)
        lacking += is_short[row] * np.maximum(share * expected - reported, 0)
        parts[row] = (lacking + 1e-9) / (lacking + 1e-9).sum()
        rest = totals[row] - np.where(np.isnan(counts[step]), share * expected, reported).sum()
        counts[step] += parts[row] * max(np.nan_to_num(rest), 0)
    return parts


def _usual(counts: Floats, period: Period) -> Floats:
    half_life = _USUAL_HALF_LIFE_WEEKS / period.weeks
    recent = counts[-round(period.per_year) :]
    cases, steps = (fading_sum(each, half_life)[-1] for each in (recent, np.isfinite(recent) * 1.0))
    return (cases + 0.1) / (steps + 0.1) * (steps > 0.01) + 1e-6
