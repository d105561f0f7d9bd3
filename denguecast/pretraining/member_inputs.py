"""What the group network sees: a member's forecast alone, its group's, and how closely the two have moved.

The same code serves simulated and real groups. Series have a row for each period and a column for each
member, and divisors bring each input to about unit size.
"""

from collections.abc import Iterator

import numpy as np

from denguecast.dataset import Floats
from denguecast.numerics.backward_looking import (
    carried_forward,
    delayed,
    fading_mean,
    fading_sum,
    ratio,
    window_max,
)
from denguecast.numerics.log_counts import counting_variance, from_log, to_log
from denguecast.pretraining.inputs import Origins, bounded
from denguecast.pretraining.network import HIGH, LOW, MEDIAN, horizons
from denguecast.time.periods import Period

# The half-lives of a member's usual share of its group's cases, and of its share lately.
_USUAL_WEEKS, _LATELY_WEEKS = 100, 10
# Added to the cases on both sides of a ratio, so that a few of them prove nothing.
_PRIOR_CASES = 1


def known_steps(period: Period) -> np.ndarray:
    """Where, in a fan of the longest horizon, those lie that a network predicts."""
    return np.minimum(horizons(period), period.longest_horizon) - 1


def peers_of(members: Floats, period: Period) -> Floats:
    """By period: how many report, their mean log count, how far they stray, and how much of that lasts."""
    pool = np.nansum(carried_forward(members), axis=1, keepdims=True)
    strays = _strays(members, pool, period)
    known = np.isfinite(members).sum(axis=1)
    means = [to_log(members), *strays]
    return np.column_stack([known, *(ratio(np.nansum(x, axis=1), np.isfinite(x).sum(axis=1)) for x in means)])


def member_inputs(
    cases: Floats, pool: Floats, peers: Floats, alone: Floats, together: Floats, at: Origins
) -> tuple[Floats, Floats]:
    """A row of inputs for each origin, and the log cases at each horizon from which growth is measured.

    `alone` and `together` are the fans of the member and of the pool, by origin, horizon and level.
    `peers` is by period, member and the columns of `peers_of`.
    """
    pool = np.where(np.isnan(pool), np.nan, np.fmax(pool, cases))
    logs, pool_logs = to_log(cases), to_log(pool)
    level, pool_level = (at(at.fading(carried_forward(each), 0.7)) for each in (logs, pool_logs))
    usual = _usual_share(cases, pool, at.period)
    shares = [
        at(_against(usual, cases, pool, weeks / at.period.weeks)) for weeks in (1, 3, _LATELY_WEEKS, 30)
    ]
    shared_out = to_log((at(usual) * np.exp(shares[2]))[:, None] * from_log(together[..., MEDIAN]))
    start, known = (alone[..., MEDIAN] + shared_out) / 2, known_steps(at.period)
    columns = [
        *(2 * (alone[:, known, MEDIAN] - shared_out[:, known]).T),
        *(together[:, known, MEDIAN].T - pool_level),
        *(
            np.log(fan[:, step, HIGH] - fan[:, step, LOW] + 0.05)
            for fan in (alone, together)
            for step in known
        ),
        *(2 * share for share in shares),
        np.log(at(usual)) / 1.5 + 1.5,
        2 * (start[:, 0] - level),
        *_recent(logs, level, at),
        *_recent(pool_logs, pool_level, at),
        *_closeness(*_strays(cases, pool, at.period), at),
        3 * at.correlation(at.change(logs, 8), at.change(to_log(pool - cases), 8), _USUAL_WEEKS),
        *_company(peers, pool_logs, at),
    ]
    return bounded(columns), start


def _usual_share(cases: Floats, pool: Floats, period: Period) -> Floats:
    """Periods count by the root of their cases, so that one epidemic does not decide it."""
    weight, half_life = 1 / np.sqrt(pool + 1) + 0 * cases, _USUAL_WEEKS / period.weeks
    return (fading_sum(cases * weight, half_life) + 0.1) / (fading_sum(pool * weight, half_life) + 0.5)


def _against(usual: Floats, cases: Floats, pool: Floats, half_life: float) -> Floats:
    """The log of the recent cases over those that the usual share would give."""
    own, everyone = (fading_sum(each + 0 * (cases + pool), half_life) for each in (cases, pool))
    return np.log((own + _PRIOR_CASES) / (usual * everyone + _PRIOR_CASES))


def _strays(cases: Floats, pool: Floats, period: Period) -> tuple[Floats, Floats]:
    """The squared miss of the usual share beyond counting, and its product with the miss a month before."""
    expected = to_log(delayed(_usual_share(cases, pool, period), 1) * pool)
    miss = to_log(cases) - expected
    return miss**2 - counting_variance(expected), miss * delayed(miss, period.span(4))


def _recent(logs: Floats, level: Floats, at: Origins) -> Iterator[np.ndarray]:
    yield from (2 * (at(logs, ago) - level) for ago in range(4))
    yield from (at(fading_mean(logs, weeks / at.period.weeks)) - level for weeks in (4, 13, 52))
    yield 0.7 * (at(window_max(at.mean(logs, 4), at.period.span(156))) - level)
    yield from (np.isnan(at(logs)), (level - 2.5) / 1.5, 3 * np.exp(-level / 2))
    yield np.log(np.clip(at(np.cumsum(np.isfinite(logs), axis=0)) * at.period.weeks, 26, 624) / 150)


def _closeness(strays: Floats, lasting: Floats, at: Origins) -> Iterator[np.ndarray]:
    for each in (strays, lasting):
        yield from (np.arcsinh(20 * at(at.fading(each, weeks))) - 1 for weeks in (8, _USUAL_WEEKS))


def _company(peers: Floats, pool_logs: Floats, at: Origins) -> Iterator[np.ndarray]:
    """Whether the group's rise is that of most members, or of one."""
    reporting, typical, strays, lasting = np.moveaxis(peers, -1, 0)
    yield np.log(np.maximum(at(reporting), 1) / 10)
    yield from (3 * (at(at.fading(typical, 0.7)) - at(at.fading(typical, weeks))) for weeks in (3, 8, 52))
    breadth = to_log(from_log(typical) * reporting) - pool_logs
    yield from (3 * at(at.fading(breadth, weeks)) + 1 for weeks in (1, 6, _USUAL_WEEKS))
    yield from _closeness(strays, lasting, at)
