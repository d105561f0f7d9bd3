"""The delay: curves of the share of a period's final count that is reported at each age, with their chances.

`benchmarks/late_reports.py` scores the model that these numbers are part of.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.special import expit

from denguecast.dataset import Floats
from denguecast.nowcast.triangle import Triangle
from denguecast.numerics.log_counts import counting_variance, to_log
from denguecast.time.periods import WEEK, Period

LONGEST_STALL_WEEKS = 4
_LEAST_SHARE = 0.003


@dataclass(frozen=True)
class Delays:
    """By curve and age, `shares` and the standard deviation of their logarithms. Over 1 is revised down."""

    shares: Floats
    spreads: Floats
    chances: Floats
    # By curve and age: the standard deviation of one true jump in log cases, shared by the ages that have it.
    jumps: Floats

    @classmethod
    def mixed(cls, *parts: tuple[float, "Delays"]) -> "Delays":
        parts = tuple(part for part in parts if part[0] > 0)
        chances = np.concatenate([weight * part.chances / part.chances.sum() for weight, part in parts])
        shares, spreads, jumps = (
            np.vstack([vars(part)[name] for _, part in parts]) for name in ("shares", "spreads", "jumps")
        )
        kept = chances > 0
        return cls(shares[kept], spreads[kept], chances[kept] / chances.sum(), jumps[kept])

    def weighed(self, odds: float, likelihoods: Floats) -> tuple[float, "Delays"]:
        """Its odds and its curves' chances, in the light of something that each makes more or less likely."""
        chances = self.chances * likelihoods
        return odds * chances.sum() / self.chances.sum(), replace(self, chances=chances)

    def lengthened(self, ages: int) -> "Delays":
        """At the added ages, counts are final."""
        more = (0, 0), (0, ages - self.shares.shape[1])
        shares = np.pad(self.shares, more, constant_values=1)
        return Delays(shares, np.pad(self.spreads, more), self.chances, np.pad(self.jumps, more))


@dataclass(frozen=True)
class Reporting:
    """What is assumed of an office's reporting, and how its own versions replace that."""

    # With no versions and no answer from the office, the odds that counts are final, that the newest
    # alone is short, that they come slowly, that reporting has stalled, and that weeks' will be revised down.
    final: float = 0.7
    newest_short: float = 0.04
    slow: float = 0.23
    stalled: float = 0.08
    revised_down: float = 0.07
    # The odds of a true jump in cases, which the network's course would not allow, and its size.
    jumped: float = 0.025
    jump_size: float = 1
    # A jump may also be a new rate of growth, of this size a week, that has lasted so many weeks.
    turn_size: float = 0.3
    turn_weeks: tuple[int, ...] = (2, 3, 4, 6, 8)
    # A month's reports are often entered together, and some of them too late.
    newest_month_short: float = 0.1
    # Slow delays are log-logistic: their medians and steepness, and the newest period's mean age in periods.
    median_weeks: tuple[float, float] = (1, 2.5)
    steepness: tuple[float, ...] = (1.6, 2.3, 3.2)
    # So large a share of the cases may straggle in instead, after so many weeks on average.
    stragglers: tuple[float, ...] = (0, 0.2)
    straggling_weeks: float = 6
    newest_ages: tuple[float, ...] = (0.3, 0.5, 0.8)
    # From one version to the next, a log share strays by this times its own size to the power.
    roughness: float = 0.25
    roughness_power: float = 0.8
    # Versions fade with this half-life, so that the delay may drift.
    half_life_weeks: float = 26
    # A version whose error is past so many standard deviations counts for less.
    robust_score: float = 2
    # What is assumed is worth so many versions.
    assumed_versions: float = 2
    # A learned curve is also taken to these powers, with these chances: slow spells outdo quick ones.
    paces: tuple[tuple[float, float], ...] = ((0.85, 0.2), (1, 0.55), (1.18, 0.2), (1.45, 0.05))
    # At the year's end, all those powers are so many times larger.
    year_end_pace: float = 1.7

    def assumed(self, period: Period, ages: int, complete_after_weeks: int | None = None) -> Delays:
        """An office that says when nine cases in ten are in has only the curves near to that."""
        final = self._curves(np.ones((1, ages)))
        if complete_after_weeks == 0:
            return final
        short = np.ones((5, ages))
        short[:, 0] = (0.02, 0.1, 0.25, 0.45, 0.65)
        stalled = self._stalled(self._slow(period, ages, 1.4, 1.8, 0.5), period)
        shapes = list(product(self.steepness, self.newest_ages))
        if complete_after_weeks:
            # A log-logistic delay reaches nine tenths at its median times 9 ** (1 / steepness).
            said = [
                self._slow(period, ages, weeks / 9 ** (1 / steepness), steepness, age)
                for steepness, age in shapes
                for weeks in np.array([0.7, 1, 1.4]) * complete_after_weeks + age * period.weeks
            ]
            return Delays.mixed(
                (1, self._curves(said)),
                (self.newest_short, self._curves(short)),
                (self.stalled / 2, stalled),
                (self.jumped, self._jumped(self._curves(said[1::4]), period)),
            )
        slow = [
            self._slow(period, ages, median, steepness, age, stragglers)
            for stragglers in self.stragglers
            for median in np.geomspace(*self.median_weeks, 7)
            for steepness, age in shapes
        ]
        down = 1 + np.outer((0.3, 0.7), np.exp(-np.arange(ages) * period.weeks / 6))
        return Delays.mixed(
            (self.final, final),
            (self.newest_short if period == WEEK else self.newest_month_short, self._curves(short)),
            (self.slow, self._curves(slow)),
            (self.stalled, stalled),
            (self.revised_down * (period == WEEK), replace(self._curves(down), spreads=0.1 * np.log(down))),
            (self.jumped * self.final, self._jumped(final, period)),
            (self.jumped * self.slow, self._jumped(self._curves(slow[4::13]), period)),
        )

    def learned(self, triangle: Triangle, period: Period, assumed: Delays, *, is_year_end: bool) -> Delays:
        shares, spreads = self.chain_ladder(triangle, period)
        paces, chances = np.array(self.paces).T
        paces *= self.year_end_pace if is_year_end and shares[0] < 1 else 1
        usual = Delays(
            shares ** paces[:, None], spreads * paces[:, None], chances, np.zeros((len(paces), len(shares)))
        )
        turned = self._jumped(Delays(shares[None], spreads[None], np.ones(1), 0 * shares[None]), period)
        usual, stalled = Delays.mixed((1, usual), (self.jumped, turned)), self._stalled(shares, period)
        # Revisions that go either way, and are no larger on average than their spread, are no delay.
        clarity = np.max(np.abs(np.log(shares[:3])) / (spreads[:3] + 1e-9)) ** 4
        others = Delays.mixed(
            (1, self._curves(np.ones((1, len(shares))))),
            (
                clarity * self.assumed_versions / len(triangle),
                replace(assumed, chances=assumed.chances * (assumed.shares[:, 0] <= 1)),
            ),
        )
        # What has come in since the last version tells whether reporting goes on as usual.
        as_usual = triangle.likelihood(shares[1:] / shares[:-1], np.hypot(spreads[1:], spreads[:-1]))
        as_stalled = triangle.likelihood(1 + 0 * stalled.shares[:, 1:], 0.1 + 0.3 * stalled.spreads[:, 1:])
        as_others = triangle.likelihood(
            others.shares[:, 1:] / shares[:-1], np.hypot(others.spreads[:, 1:], spreads[:-1])
        )
        return Delays.mixed(
            (clarity * float(as_usual), usual),
            stalled.weighed(clarity * self.stalled, as_stalled),
            others.weighed(1 + clarity * self.assumed_versions / len(triangle), as_others),
        )

    def chain_ladder(self, triangle: Triangle, period: Period) -> tuple[Floats, Floats]:
        """The usual share at each age, and its spread, from old ages to young.

        A period that is not final even today is scaled by the share already found for its present age.
        """
        then, now = (np.nansum(cells, axis=2) for cells in (triangle.then, triangle.now))
        ages = then.shape[1]
        shares, spreads = np.ones(ages + triangle.behind.max()), np.zeros(ages)
        fading = 0.5 ** (np.arange(len(triangle)) / period.span(self.half_life_weeks))
        for age in reversed(range(ages)):
            so_far = shares[age + triangle.behind]
            weights = fading * np.isfinite(triangle.then[:, age]).any(axis=1) * np.minimum(so_far, 1)
            shares[age], spreads[age] = self._share(then[:, age], now[:, age] / so_far, weights)
        return shares[:ages], spreads

    def _share(self, reported: Floats, final: Floats, weights: Floats) -> tuple[float, float]:
        """Large periods count alike, since their errors are the office's and not those of counting."""
        trust, share = np.ones(len(final)), 1.0
        for _ in range(4):
            used = weights * trust / (final + 20)
            share = max(float((used @ reported + 1e-6) / (used @ final + 1e-6)), _LEAST_SHARE)
            expected = to_log(final * share)
            errors, counting = to_log(reported) - expected, abs(1 - share) * counting_variance(expected)
            likely = float(self._spread(np.array(share)))
            scale = np.sqrt((likely + 0.04) ** 2 + counting)
            trust = 1 / np.maximum(np.abs(errors) / (self.robust_score * scale), 1)
        # A log share's error shows in log(count + 2) by this much.
        shown = (final * share / np.exp(expected)) ** 2
        excess = np.minimum(errors**2, (3 * scale) ** 2) - counting
        variance = ((weights * shown) @ excess + self.assumed_versions * likely**2) / (
            weights @ shown**2 + self.assumed_versions
        )
        return share, max(variance, (likely / 2) ** 2) ** 0.5

    def _spread(self, shares: Floats) -> Floats:
        return self.roughness * np.abs(np.log(shares)) ** self.roughness_power

    def _curves(self, shares: Floats | list[Floats]) -> Delays:
        shares = np.array(shares)
        return Delays(shares, self._spread(shares), np.ones(len(shares)), 0 * shares)

    def _jumped(self, base: Delays, period: Period) -> Delays:
        """Each curve, with cases that truly jumped or turned lately. One period alone cannot show that."""
        ages = np.arange(base.shares.shape[1])
        steps = [self.jump_size * (ages <= age + 1) for age in range(period.span(4))]
        lengths = {max(period.span(weeks), 2) for weeks in self.turn_weeks}
        turns = [self.turn_size * period.weeks**0.5 * np.maximum(n - ages, 0) for n in sorted(lengths)]
        curves, shapes = np.indices((len(base.chances), len(steps + turns))).reshape(2, -1)
        jumps = np.array(steps + turns, float)[shapes]
        return Delays(base.shares[curves], base.spreads[curves], base.chances[curves], jumps)

    def _stalled(self, shares: Floats, period: Period) -> Delays:
        """Next to nothing has come in for some weeks. Each week more is half as likely."""
        steps, trickle = np.arange(period.span(LONGEST_STALL_WEEKS)) + 1, min(0.02, shares[0] / 4)
        curves = np.array([np.append(np.full(n, trickle), shares)[: len(shares)] for n in steps])
        return Delays(curves, 2 * self._spread(curves), np.exp2(-steps), 0 * curves)

    def _slow(
        self,
        period: Period,
        ages: int,
        median_weeks: float,
        steepness: float,
        newest_age: float,
        stragglers: float = 0,
    ) -> Floats:
        weeks = (np.arange(ages) + newest_age) * period.weeks
        shares = (1 - stragglers) * expit(steepness * np.log(weeks / median_weeks))
        shares -= stragglers * np.expm1(-weeks / self.straggling_weeks)
        return np.maximum(shares / shares[-1], _LEAST_SHARE)


REPORTING = Reporting()
