"""Judging each count, in order, against what the periods before it made likely.

A doubted count waits. The periods that follow settle it: it was true after all, or its cases came late, or
they were lost. Once settled, a period never changes, so a backtest knows at each origin what a live run did.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from denguecast.dataset import Belief, Doubt, Flags, Floats
from denguecast.numerics.log_counts import OFFSET
from denguecast.quality.expectation import Expectation


@dataclass(frozen=True)
class Rules:
    """`benchmarks/rough_reports.py` measures what these catch, and how often they doubt a clean period."""

    # Nothing is doubted until this many periods have shown what is usual.
    warm_up_steps: int = 6
    # A count is too low if this many cases were expected and it lies so many standard deviations under
    # them. However steady or rough the series, the line is kept between two shares of the expected count,
    # but no nearer to it than `least_score`.
    least_cases: float = 15
    low_score: float = 2.2
    highest_low_share: float = 0.6
    lowest_low_share: float = 0.52
    least_score: float = 1.7
    # In a holiday period a smaller dip is enough.
    holiday_score: float = 2
    holiday_share: float = 0.75
    # A count under this share of the expected one is no report at all, if so many were expected.
    # Such periods may wait in a row.
    unsent_share: float = 0.03
    least_unsent_cases: float = 10
    # After doubted or missing periods, a count holds their cases if it lies this far, on the log scale, from
    # an ordinary period toward one with all that they lacked.
    rebound_share: float = 0.4
    # Whether a high count may hold the cases of a period that is merely missing.
    fills_missing: bool = True
    # Between two ordinary periods, a low one stays doubted only if it lies this many standard deviations
    # under them. Otherwise it was noise.
    lost_score: float = 4
    # A count is too high at this many times the expected one, plus so many cases, if it is also this far
    # above the highest of the last five years, which have so many steps.
    leap: float = 6
    leap_cases: float = 30
    leap_over_record: float = 1.5
    record_steps: int = 5 * 52
    # Equal counts are copies once chance would give them this rarely, unless this share of periods repeats.
    copy_chance: float = 0.0005
    habit_share: float = 0.2
    # How long low periods may wait for a batch. Zeros may wait twice that.
    longest_wait_steps: int = 4
    # How long zeros or copies can last before they are believed.
    longest_silence_steps: int = 26


RULES = Rules()
# From one month to the next, true counts often halve or double.
RULES_BY_PERIOD = {
    "week": RULES,
    "month": Rules(
        low_score=3,
        least_score=2.5,
        highest_low_share=0.4,
        fills_missing=False,
        leap=10,
        record_steps=5 * 12,
        longest_wait_steps=2,
        longest_silence_steps=6,
    ),
}


def judge(
    counts: Floats,
    is_holiday: Flags,
    rules: Rules = RULES,
    pasted: Collection[int] = (),
    confirmed: Collection[int] = (),
) -> Belief:
    """`pasted` are the positions that repeat an earlier block. Those `confirmed` are never doubted."""
    known = np.flatnonzero(np.isfinite(counts))
    start = Expectation(math.log(counts[known[0]] + OFFSET) if len(known) else 0.0)
    belief = Belief.trusting(counts)
    state = _Judge(
        counts.tolist(), is_holiday.tolist(), rules, start, belief.settled, belief, pasted, confirmed
    )
    for step in range(len(counts)):
        state.hear(step)
    belief.cases[:] = np.where(np.isnan(belief.settled), belief.at_first, belief.settled)
    return belief


@dataclass
class _Judge:
    counts: list[float]
    is_holiday: list[bool]
    rules: Rules
    expectation: Expectation
    settled: Floats
    belief: Belief
    pasted: Collection[int]
    confirmed: Collection[int]
    waiting: list[int] = field(default_factory=list)
    heard: int = 0
    repeats: int = 0
    chance_of_run: float = 1.0

    def hear(self, step: int) -> None:
        count, belief, outcome = self.counts[step], self.belief, ""
        self._count_repeats(step)
        if not math.isnan(count):
            self.heard += 1
            if self.waiting and not self._keeps_waiting(step):
                outcome = self._settle(step)
        if outcome == "batch" or (not self.waiting and self._takes_backlog(step)):
            return
        ahead = len(self.waiting) + 1
        belief.likely[step] = self.expectation.cases(ahead)
        doubt = "" if math.isnan(count) or outcome == "true" else self._doubt(step, ahead)
        if doubt:
            belief.doubts[step], belief.at_first[step] = doubt, belief.likely[step]
            belief.is_doubted_at_first[step] = belief.holds_level[step] = True
            belief.leaps[step] = (count - belief.likely[step]) * (doubt == "leap")
        if doubt or (math.isnan(count) and self.heard):
            self.waiting.append(step)
            self.settled[step], belief.waiting[step] = np.nan, ahead
        else:
            self.expectation.learn(count)

    def _count_repeats(self, step: int) -> None:
        count = self.counts[step]
        if step and count == self.counts[step - 1] > 0:
            self.repeats += 1
            self.chance_of_run /= math.sqrt(2 * math.pi * (2 * count + self.expectation.variance * count**2))
        else:
            self.chance_of_run = 1.0

    def _doubt(self, step: int, ahead: int) -> Doubt:
        rules, count, expected = self.rules, self.counts[step], self.expectation.cases(ahead)
        if self.heard <= rules.warm_up_steps or ahead > rules.longest_silence_steps or step in self.confirmed:
            return ""
        if step in self.pasted or self._is_copy(step):
            return "copied"
        if count > rules.leap * expected + rules.leap_cases and count > rules.leap_over_record * self._record(
            step
        ):
            return "leap"
        is_silent = bool(self.waiting) and self.belief.doubts[self.waiting[-1]] == "unsent"
        if count <= rules.unsent_share * expected and (expected >= rules.least_unsent_cases or is_silent):
            return "unsent"
        if expected < rules.least_cases or ahead > rules.longest_wait_steps:
            return ""
        surprise, spread = self.expectation.surprise(count, ahead), self.expectation.spread(ahead)
        line = min(
            max(-rules.low_score * spread, math.log(rules.lowest_low_share)),
            math.log(rules.highest_low_share),
        )
        line = min(line, -rules.least_score * spread)
        if self.is_holiday[step]:
            line = max(line, min(-rules.holiday_score * spread, math.log(rules.holiday_share)))
        return "" if surprise >= line else "holiday" if self.is_holiday[step] else "incomplete"

    def _record(self, step: int) -> float:
        return float(np.nanmax(self.settled[max(step - self.rules.record_steps, 0) : step], initial=0))

    def _is_copy(self, step: int) -> bool:
        run = sum(self.belief.doubts[each] == "copied" for each in self.waiting)
        is_habit = self.repeats - run - 2 > self.rules.habit_share * self.heard
        return self.chance_of_run < self.rules.copy_chance and not is_habit

    def _keeps_waiting(self, step: int) -> bool:
        """A second odd count in a row is believed, unless it is no report, or the holiday goes on."""
        doubt, last = self._doubt(step, len(self.waiting) + 1), self.belief.doubts[self.waiting[-1]]
        is_few_again = doubt == "unsent" and self.counts[step] > 0 and self.counts[self.waiting[-1]] > 0
        return (doubt in ("unsent", "copied") and not is_few_again) or doubt == last == "holiday"

    def _settle(self, step: int) -> Literal["batch", "true", "lost"]:
        """Decide on the waiting periods in the light of this one."""
        waiting, self.waiting = self.waiting, []
        if step not in self.confirmed and self._is_rebound(waiting, step):
            self._spread_over([*waiting, step])
            return "batch"
        ahead, today = len(waiting) + 1, math.log(self.counts[step] + OFFSET)
        before, expected = self.expectation.level, self.expectation.log_cases(ahead)
        is_true = False
        for number, each in enumerate(waiting, 1):
            doubt, count = self.belief.doubts[each], self.counts[each]
            if doubt in ("incomplete", "holiday", "leap") or (doubt == "unsent" and count > 0):
                if abs(today - math.log(count + OFFSET)) < abs(today - expected):
                    self.settled[each], self.belief.doubts[each], is_true = count, "", True
                    self.expectation.restart(count)
                    continue
                between = max(math.exp(before + (today - before) * number / ahead) - OFFSET, 0)
                depth = math.log((between + OFFSET) / (count + OFFSET)) / self.expectation.spread()
                if doubt == "incomplete" and depth < self.rules.lost_score:
                    self.settled[each], self.belief.doubts[each] = count, ""
                else:
                    self.settled[each] = between
            self.expectation.learn(self.settled[each])
        if len(waiting) > self.rules.longest_wait_steps:
            self.expectation.restart(self.counts[step])
        return "true" if is_true else "lost"

    def _is_rebound(self, waiting: list[int], step: int) -> bool:
        doubts = {self.belief.doubts[each] for each in waiting}
        if len(waiting) > 2 * self.rules.longest_wait_steps or doubts & {"leap", "copied"}:
            return False
        ahead, expect = len(waiting) + 1, self.expectation
        lacked = sum(expect.cases(n) - np.nan_to_num(self.counts[each]) for n, each in enumerate(waiting, 1))
        count, usual = self.counts[step], expect.cases(ahead)
        if doubts == {""}:
            # Nothing was wrong with a missing period, so this count must also be too high in itself.
            is_high = expect.surprise(count, ahead) > self.rules.low_score * expect.spread()
            if usual < self.rules.least_cases or not (is_high and self.rules.fills_missing):
                return False
        return count + 1 > (usual + 1) * ((usual + lacked + 1) / (usual + 1)) ** self.rules.rebound_share

    def _takes_backlog(self, step: int) -> bool:
        """A high count can also make up for low ones that were believed. Those stay as they were settled."""
        count, rules = self.counts[step], self.rules
        if (
            step < 8
            or step in self.confirmed
            or not self.expectation.surprise(count) > rules.low_score * self.expectation.spread()
        ):
            return False
        for steps in range(rules.longest_wait_steps, 1, -1):
            low, usual = (
                self.settled[step - steps : step],
                np.median(self.settled[step - steps - 4 : step - steps]),
            )
            mean = (low.sum() + count) / (steps + 1)
            if usual >= rules.least_cases / 3 and (low < usual / 2).all() and count > 2 * usual > 1.3 * mean:
                self.settled[step] = self.belief.at_first[step] = mean
                self.belief.doubts[step], self.belief.is_doubted_at_first[step] = "batch", True
                self.expectation.restart(mean)
                return True
        return False

    def _spread_over(self, steps: list[int]) -> None:
        """Their cases, shared out as the trend expected them."""
        shares = np.array([self.expectation.cases(n) + 1 for n in range(1, len(steps) + 1)])
        self.settled[steps] = shares / shares.sum() * np.nansum([self.counts[each] for each in steps])
        for each in steps:
            self.belief.doubts[each] = "holiday" if self.belief.doubts[each] == "holiday" else "late"
            self.expectation.learn(self.settled[each])
        self.belief.doubts[steps[-1]], self.belief.is_doubted_at_first[steps[-1]] = "batch", True
        self.belief.at_first[steps[-1]] = self.settled[steps[-1]]
