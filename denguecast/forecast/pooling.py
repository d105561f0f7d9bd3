"""Forecasting a location as a share of its group, whose larger counts show the trend more clearly."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from denguecast.dataset import Floats, Place
from denguecast.forecast.doubted_origins import FromSettledPeriods, fit_alone, hedge, later, needed_horizon
from denguecast.forecast.fan import Fan
from denguecast.forecast.groups import Member
from denguecast.forecast.late_reports import WithLateReports
from denguecast.forecast.paths import Paths
from denguecast.forecast.protocol import Fitted, Forecaster, fitted_to
from denguecast.forecast.sampling import LEAST_CASES, Sampler, path_scores
from denguecast.forecast.uncertainty import PastErrors
from denguecast.numerics.backward_looking import fading_sum, outcomes
from denguecast.numerics.log_counts import counting_variance, from_log, to_log
from denguecast.numerics.random_streams import generator
from denguecast.settings import Settings
from denguecast.time.periods import WEEK, Period


@dataclass(frozen=True)
class Sharing:
    """The share of the last weeks is shrunk toward that of the last months, and that toward the last years'.

    Each rests on cases that fade with a half-life, is worth as much as the longer one at so many cases,
    and keeps a part of its difference from it with each week ahead.
    """

    years_half_life_weeks: float = 100
    months_half_life_weeks: float = 10
    months_prior_cases: float = 15
    months_kept: float = 0.92
    weeks_half_life_weeks: float = 1.5
    weeks_prior_cases: float = 12
    weeks_kept: float = 0.9
    # The weight of the network's forecast from the member's own series.
    own_weight: float = 0.25
    # That weight rises to 1 as the last weeks lie this many standard deviations above the usual share.
    outbreak_scores: tuple[float, float] = (3, 6)
    share_noise: float = 0.2
    errors: PastErrors = field(default_factory=PastErrors)

    def per(self, period: Period) -> "Sharing":
        """The same, with its lengths of time counted in periods."""
        half_lives = {
            name: value / period.weeks for name, value in vars(self).items() if name.endswith("_weeks")
        }
        kept = {"months_kept": self.months_kept**period.weeks, "weeks_kept": self.weeks_kept**period.weeks}
        return replace(self, **half_lives, **kept)

    def predicted(self, cases: Floats, pool: Floats, horizon: int) -> Floats:
        """For each origin, the location's share of the pool now (column 0) and in each coming week."""
        own, everyone = np.where(np.isfinite(cases + pool), [cases, pool], np.nan)
        half_life = self.years_half_life_weeks
        shares = [(fading_sum(own, half_life) + 0.5) / (fading_sum(everyone, half_life) + 1)]
        for half_life, prior in (
            (self.months_half_life_weeks, self.months_prior_cases),
            (self.weeks_half_life_weeks, self.weeks_prior_cases),
        ):
            expected = shares[-1] * fading_sum(everyone, half_life)
            shares.append(shares[-1] * (fading_sum(own, half_life) + prior) / (expected + prior))
        years, months, weeks = np.array(shares)[:, :, None]
        ahead = np.arange(horizon + 1)
        return (
            years * (months / years) ** self.months_kept**ahead * (weeks / months) ** self.weeks_kept**ahead
        )

    def own_outbreak(self, cases: Floats, pool: Floats) -> Floats:
        """From 0 to 1: how clearly the location has left the rest of its group behind."""
        own, others = np.where(np.isfinite(cases + pool), [cases, np.maximum(pool - cases, 0)], np.nan)
        years, weeks = self.years_half_life_weeks, self.weeks_half_life_weeks
        expected = (
            fading_sum(others, weeks) * (fading_sum(own, years) + 0.5) / (fading_sum(others, years) + 1)
        )
        spread = np.sqrt(expected + (self.share_noise * expected) ** 2 + 1)
        return np.interp((fading_sum(own, weeks) - expected) / spread, self.outbreak_scores, [0, 1])


SHARING = Sharing()


class Pool:
    """What a group's members share: the course of its cases from today on, and its reporting noise."""

    def __init__(self, sampler: Sampler, horizon: int) -> None:
        self.sampler, self.horizon = sampler, horizon
        self._drawn: dict[tuple[int, int], tuple[Floats, Floats]] = {}

    def draw(self, origin: int, paths: int) -> tuple[Floats, Floats]:
        if (origin, paths) not in self._drawn:
            sampler, place = self.sampler, self.sampler.place
            course = FromSettledPeriods(sampler, place, self.horizon).predict(origin, paths).course
            variance = sampler.reporting_variance(origin - place.believed.waiting[origin])
            rng = generator(sampler.seed, place.name, place.first_step + origin)
            self._drawn[origin, paths] = course, rng.gamma(1 / variance, variance, (self.horizon, paths)).T
        return self._drawn[origin, paths]


class ShareSampler:
    """The pool's paths times a share with errors of its own, counted as negative binomial."""

    def __init__(self, pool: Pool, place: Place, first_origin: int) -> None:
        self.pool, self.place, whole = pool, place, pool.sampler.place
        self.offset = place.first_step - whole.first_step
        steps = slice(self.offset, self.offset + len(place.cases))
        self.is_pool_doubted = whole.believed.is_doubted_at_first[steps]
        everyone = np.where(self.is_pool_doubted, np.nan, whole.believed.at_first[steps])
        horizon = needed_horizon(
            place, np.arange(len(place.cases)), pool.horizon + int(self.is_pool_doubted.sum())
        )
        self.shares = SHARING.per(place.period).predicted(place.settled, everyone, horizon)
        # The share's errors are judged as if the pool's cases had been known.
        in_hindsight = to_log(self.shares[:, 1 : pool.horizon + 1] * outcomes(everyone, pool.horizon))
        errors = outcomes(to_log(place.settled), pool.horizon) - in_hindsight
        self.variance = SHARING.errors.excess_variance(
            errors, counting_variance(in_hindsight), place.period.weeks
        )
        self.outbreak = SHARING.per(place.period).own_outbreak(place.settled, everyone)
        # A forecast goes back from its origin only over doubted weeks, so earlier ones need none.
        is_settled = ~self.is_pool_doubted & (place.believed.waiting == 0)
        self.first = int(np.flatnonzero(is_settled[:first_origin]).max(initial=0))
        self.own = (
            pool.sampler.fan_of_member(place, horizon, self.first) if pool.sampler.fan_of_member else None
        )

    def predict(self, origin: int, paths: int) -> Paths:
        place, horizon, seed = self.place, self.pool.horizon, self.pool.sampler.seed
        shape, settled = (
            replace(self.pool.sampler.shape, common_share=0),
            origin - place.believed.waiting[origin],
        )
        pool, pool_noise = self.pool.draw(origin + self.offset, paths)
        course, variance = (
            pool * later(self.shares[settled], origin - settled, horizon + 1),
            self.variance[settled],
        )
        reporting = shape.reporting_share * variance[0]
        if self.own:
            course, variance = self._with_own_view(self.own, origin, settled, course, variance)
        errors = path_scores(seed, place.name, paths, horizon, shape, place.period.weeks)[0].T * np.sqrt(
            variance - reporting
        )
        course *= np.exp(np.column_stack([shape.state_share * errors[:, 0], errors]))
        if not self.is_pool_doubted[origin]:
            course *= hedge(place, origin, course[:, 1])
        noise, counting = generator(seed, place.name, place.first_step + origin).spawn(2)
        means = (course[:, 1:] * pool_noise).T
        cases = counting.poisson(means * noise.gamma(1 / reporting, reporting, means.shape))
        return Paths(cases.T.astype(float), course[:, 1:], course[:, 0])

    def _with_own_view(
        self, fan: Fan, origin: int, start: int, course: Floats, variance: Floats
    ) -> tuple[Floats, Floats]:
        """Move the course toward the location's own forecast, and in its own outbreak take that range."""
        outbreak = self.outbreak[start]
        # A small location's count can look plausible in a week that was spoiled everywhere.
        while start and self.is_pool_doubted[start]:
            start -= 1
        own = Fan(fan.quantiles[start - self.first])
        # The mean of a logarithm lies below the logarithm of the mean.
        typical = np.maximum(from_log(own.median + counting_variance(own.median) / 2), LEAST_CASES)
        today = typical[0] * np.sqrt(typical[0] / typical[2])
        if self.place.period != WEEK and np.isfinite(self.place.settled[start]):
            today = max(self.place.settled[start], LEAST_CASES)
        typical = np.append(today, typical)
        typical = later(typical, origin - start, course.shape[1])
        weight = SHARING.own_weight + (1 - SHARING.own_weight) * outbreak
        lacking = (
            later(own.variance, origin - start, len(variance)) - np.log(course[:, 1:]).var(axis=0) - variance
        )
        return course * (
            1 + weight * (typical / np.median(course, axis=0) - 1)
        ), variance + outbreak * np.maximum(lacking, 0)


def fit_pool(pool: Place, forecaster: Forecaster, horizon: int, settings: Settings) -> Fitted:
    return fitted_to(pool, forecaster, needed_horizon(pool, np.arange(len(pool.cases)), horizon), settings)


def fit_members(
    members: Sequence[Member],
    forecaster: Forecaster,
    origins: Callable[[Place], np.ndarray],
    horizon: int,
    settings: Settings,
) -> Iterator[tuple[Member, Fitted]]:
    """Forecasters of an epidemic's course use a location's group. All others see it alone."""
    pools: dict[str, Pool | None] = {}
    for member in members:
        place, whole = member.place, member.pool
        if whole and whole.name not in pools:
            fitted = member.pool_fits.get((forecaster.name, horizon)) or fit_pool(
                whole, forecaster, horizon, settings
            )
            pools[whole.name] = (
                Pool(fitted, horizon) if isinstance(fitted, Sampler) and fitted.is_epidemic else None
            )
        if whole and (pool := pools[whole.name]):
            shares = ShareSampler(pool, place, int(origins(place).min(initial=len(place.cases))))
            yield member, WithLateReports(shares, place)
        else:
            yield member, fit_alone(place, forecaster, origins(place), horizon, settings)
