"""What the network sees at an origin: the past alone, relative to today's level, with no place or date.

The same code serves simulated and real places. Series have a row for each period and a column for each
place. Lengths of time are given in weeks, and divisors bring each input to about unit size.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from denguecast.dataset import Floats
from denguecast.numerics.backward_looking import (
    carried_forward,
    delayed,
    fading_mean,
    in_earlier_years,
    window_max,
    window_mean,
)
from denguecast.numerics.log_counts import to_log
from denguecast.quality.unsent import credible_cases
from denguecast.time.periods import Period

_YEARS = 10
_LARGEST_INPUT = 5


@dataclass(frozen=True)
class Origins:
    """Pairs of a row and a column, at which series are read."""

    period: Period
    rows: np.ndarray
    columns: np.ndarray

    def __call__(self, series: Floats, periods_ago: int = 0) -> Floats:
        rows = self.rows - periods_ago
        return np.where(rows >= 0, series[np.maximum(rows, 0), self.columns], np.nan)

    def spans(self, *weeks: int) -> list[int]:
        return sorted({self.period.span(each) for each in weeks})

    def mean(self, series: Floats, weeks: int) -> Floats:
        return window_mean(series, self.period.span(weeks))

    def fading(self, series: Floats, half_life_weeks: float) -> Floats:
        return fading_mean(series, half_life_weeks / self.period.weeks)

    def change(self, series: Floats, weeks: int) -> Floats:
        return series - delayed(series, self.period.span(weeks))

    def usual(self, series: Floats, years: int = _YEARS) -> Floats:
        """The mean of earlier years, continued for a year past the series."""
        return in_earlier_years(series, years, self.period.per_year, int(self.period.per_year))

    def correlation(self, first: Floats, second: Floats, half_life_weeks: float) -> Floats:
        """So far, about zero, and shrunk toward it while there is little to go on."""
        product = first * second
        sizes = (
            self.fading(np.where(np.isnan(product), np.nan, x * x), half_life_weeks) for x in (first, second)
        )
        return self(self.fading(product, half_life_weeks)) / np.sqrt(
            np.prod([self(s) + 1e-3 for s in sizes], axis=0)
        )


def network_inputs(cases: Floats, climate: Floats, at: Origins) -> tuple[Floats, Floats]:
    """A row of inputs for each origin, and its level: a quickly fading mean of log cases."""
    cases = credible_cases(cases)
    logs = to_log(cases)
    levels = at.fading(carried_forward(logs), 0.7)
    level, growth = at(levels), at.change(at.mean(logs, 3), 4)
    surprise = growth - np.nan_to_num(at.usual(growth)[: len(logs)])
    columns = [
        *_recent_course(logs, level, at),
        *_burden(cases, logs, level, at),
        *_season(logs, growth, at),
        *_roughness(logs, levels, growth, surprise, at),
        *_climate(climate, growth, surprise, at),
    ]
    return bounded(columns), level


def bounded(columns: list[np.ndarray]) -> Floats:
    """A row for each origin. What is not known is zero."""
    return np.clip(np.nan_to_num(np.array(columns, dtype=float).T), -_LARGEST_INPUT, _LARGEST_INPUT)


def _recent_course(logs: Floats, level: Floats, at: Origins) -> Iterator[np.ndarray]:
    """The series itself, in finer steps the newer it is."""
    month, quarter = at.mean(logs, 4), at.mean(logs, 8)
    yield from (2 * (at(logs, ago) - level) for ago in range(10))
    yield from (1.5 * (at(at.fading(logs, half_life)) - level) for half_life in (2, 4, 8))
    yield from (at(month, ago) - level for ago in at.spans(*range(10, 58, 3)))
    yield from (0.7 * (at(quarter, ago) - level) for ago in at.spans(*range(58, 110, 7)))
    yield from (np.isnan(at(logs, ago)) for ago in range(3))
    yield from ((level - 3.5) / 2, 3 * np.exp(-level / 2))


def _burden(cases: Floats, logs: Floats, level: Floats, at: Origins) -> Iterator[np.ndarray]:
    """Where today lies between earlier troughs and peaks, and how much immunity recent years have left."""
    for weeks in (26, 52, 104, 260, 780):
        yield 0.7 * (at(at.mean(logs, weeks)) - level)
        yield 0.7 * (to_log(at(at.mean(cases, weeks))) - level)
    month = at.mean(logs, 4)
    for steps in map(at.period.span, (26, 78, 520)):
        yield from (0.6 * (sign * at(window_max(sign * month, steps)) - level) for sign in (-1, 1))
    year = to_log(at.mean(cases, 52))
    yield from (0.7 * (at(year, ago) - at(year)) for ago in at.spans(52, 104, 156, 208))
    yield np.sqrt(np.maximum(at(at.mean(logs**2, 260)) - at(at.mean(logs, 260)) ** 2, 0))
    known_weeks = at(np.cumsum(np.isfinite(logs), axis=0)) * at.period.weeks
    yield from (np.log(np.clip(known_weeks, 26, 624) / 200), known_weeks < 60, known_weeks < 112)


def _season(logs: Floats, growth: Floats, at: Origins) -> Iterator[np.ndarray]:
    """How cases grew in earlier years around this time, and how well that has foretold growth."""
    usual, lately, squares = at.usual(growth), at.usual(growth, 3), at.usual(growth**2)
    yield from (2 * at(usual, ago) for ago in (0, *at.spans(4, 8, 12)))
    yield from (2 * at(usual, -ahead) for ahead in at.spans(2, 4, 6, 8, 10, 12, *range(15, 52, 4)))
    yield from (1.5 * at(lately, -ahead) for ahead in at.spans(4, 8, 12, 16))
    for ahead in at.spans(4, 8, 12, 20):
        yield 2 * np.sqrt(np.maximum(at(squares, -ahead) - at(usual, -ahead) ** 2, 0))
    month = at.mean(logs, 4)
    yield 0.7 * (at(at.usual(month)) - at(month))
    so_far = usual[: len(logs)]
    yield from (2 * at.correlation(growth, so_far, half_life) for half_life in (10, 200))
    yield 3 * at(at.fading(np.abs(so_far), 52))
    # Holidays show as the same periods lying under their neighbours every year.
    dips = at.usual(delayed(logs, 2) - window_mean(logs, 5))
    yield from (4 * at(dips, -ahead) for ahead in range(1, 7))


def _roughness(
    logs: Floats, levels: Floats, growth: Floats, surprise: Floats, at: Origins
) -> Iterator[np.ndarray]:
    """How noisy the counts are, and how long a trend lasts here."""
    step = logs - delayed(logs, 1)
    miss, zigzag = np.abs(logs - delayed(levels, 1)), np.abs(step - delayed(step, 1))
    yield from (np.log(at(at.fading(zigzag, half_life)) + 0.03) + 1 for half_life in (3, 12, 80))
    yield from (np.log(at(at.fading(miss, half_life)) + 0.03) + 1.5 for half_life in (4, 26))
    # The same beyond what counting explains, judged by the periods with more cases.
    weight = np.exp(delayed(levels, 1) / 2) + 0 * zigzag
    yield np.log(at(at.fading(zigzag * weight, 100)) / at(at.fading(weight, 100)) + 0.03) + 1
    yield 2 * at(at.fading(np.maximum(-step - 0.7, 0), 50)) ** 0.5
    yield from (np.log(at(at.fading(np.abs(each), 80)) + 0.03) + 1 for each in (growth, surprise))
    yield 2 * at.correlation(step, delayed(step, 1), 40)
    yield from (
        2 * at.correlation(each, delayed(each, at.period.span(7)), 150) for each in (growth, surprise)
    )


def _climate(climate: Floats, growth: Floats, surprise: Floats, at: Origins) -> Iterator[np.ndarray]:
    """Recent weather against the place's mean and its season, and how growth has followed it here."""
    if np.isnan(climate).all():
        # With no weather these inputs are the same everywhere, so one cell stands for all.
        climate, growth, surprise = climate[:1, :1], growth[:1, :1], surprise[:1, :1]
        at = Origins(at.period, 0 * at.rows, 0 * at.columns)
    rain, temperature, humidity = np.moveaxis(climate, -1, 0)
    yield (at(at.mean(temperature, 6)) - 26.5) / 3
    for values in (np.sqrt(rain / at.period.weeks) / 2.5, temperature / 1.2, humidity / 5):
        excess = values - at.mean(values, 260)
        fortnight, month = at.mean(excess, 2), at.mean(excess, 4)
        usual = at.usual(month)
        anomaly = month - usual[: len(month)]
        yield np.isnan(at(month))
        yield from (0.7 * at(fortnight, ago) for ago in (0, *at.spans(2, 4)))
        yield from (0.7 * at(month, ago) for ago in at.spans(6, 10, 14, 18))
        yield from (
            at(excess_mean)
            for excess_mean in (at.mean(excess, 26), at.mean(anomaly, 8), at.mean(anomaly, 26))
        )
        yield from (0.7 * at(anomaly, ago) for ago in (0, *at.spans(4, 8, 12)))
        yield from (0.7 * at(usual, -ahead) for ahead in at.spans(4, 9))
        yield 2 * at.correlation(growth, delayed(month, at.period.span(5)), 300)
        yield from (4 * at.correlation(surprise, delayed(anomaly, each), 300) for each in at.spans(5, 13))
