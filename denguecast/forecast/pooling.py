"""Forecasting a location with the help of its group, whose larger counts show the trend more clearly."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Protocol, runtime_checkable

import numpy as np

from denguecast.dataset import Place
from denguecast.forecast.doubted_origins import fit_alone, moved_on, needed_horizon
from denguecast.forecast.fan import Fan
from denguecast.forecast.late_reports import WithLateReports
from denguecast.forecast.members import Member
from denguecast.forecast.paths import Paths
from denguecast.forecast.protocol import Fitted, Forecaster
from denguecast.forecast.sampling import Sampler
from denguecast.numerics.log_counts import counting_variance
from denguecast.settings import Settings

# The variances of a member's course and of its group's are compared so many weeks ahead.
_COMPARED_WEEKS = 4
_COMMON_SHARES = (0.1, 0.9)


@runtime_checkable
class GroupForecaster(Protocol):
    """A forecaster that can use a group. All others see each location alone."""

    def fit(self, place: Place, horizon: int, settings: Settings) -> Sampler: ...

    def fit_member(self, member: Member, pool: Sampler, horizon: int, settings: Settings) -> Sampler: ...


@dataclass(frozen=True)
class InGroup:
    """While its newest counts are doubted, a member follows its group. While the group's are, it waits."""

    place: Place
    own: Sampler
    pool: Sampler
    horizon: int

    def predict(self, origin: int, paths: int) -> Paths:
        place, whole = self.place, self.pool.place
        theirs = origin + place.first_step - whole.first_step
        steps = min(int(whole.believed.waiting[theirs]), origin)
        shape = replace(self.own.shape, common_share=self._common_share(origin - steps, theirs - steps))
        found = replace(self.own, shape=shape).predict(origin - steps, paths)
        return moved_on(found, steps, self.horizon, *((whole, theirs) if steps else (place, origin)))

    def _common_share(self, origin: int, theirs: int) -> float:
        """Members move together so much that their sum is as uncertain as the group's own forecast."""
        ahead = self.place.period.span(_COMPARED_WEEKS) - 1
        fans = Fan(self.pool.fan.quantiles[theirs, ahead]), Fan(self.own.fan.quantiles[origin, ahead])
        whole, own = (max(float(fan.variance - counting_variance(fan.median)), 1e-3) for fan in fans)
        # Rounding lets many origins share one draw of the paths' scores.
        return round(float(np.clip(whole / own, *_COMMON_SHARES)), 1)


@dataclass(frozen=True)
class _WhileSmall:
    member: Member
    in_group: Fitted
    alone: Fitted

    def predict(self, origin: int, paths: int) -> Paths:
        return (self.in_group if self.member.borrows(origin) else self.alone).predict(origin, paths)


def fit_pool(pool: Place, forecaster: GroupForecaster, settings: Settings) -> Sampler:
    """The group network reads every horizon, whichever is asked of it."""
    return forecaster.fit(pool, pool.period.longest_horizon, settings)


def fit_members(
    members: Sequence[Member],
    forecaster: Forecaster,
    origins: Callable[[Place], np.ndarray],
    horizon: int,
    settings: Settings,
) -> Iterator[tuple[Member, Fitted]]:
    pools: dict[str, Sampler] = {}
    for member in members:
        place, whole, needed = member.place, member.pool, origins(member.place)
        borrows = member.borrows(needed)
        if not (whole and isinstance(forecaster, GroupForecaster) and borrows.any()):
            yield member, fit_alone(place, forecaster, needed, horizon, settings)
            continue
        if whole.name not in pools:
            pools[whole.name] = member.pool_fits.get(forecaster.name) or fit_pool(whole, forecaster, settings)
        reach = needed_horizon(whole, needed + place.first_step - whole.first_step, horizon)
        own = forecaster.fit_member(member, pools[whole.name], reach, settings)
        fitted: Fitted = WithLateReports(InGroup(place, own, pools[whole.name], horizon), place)
        if not borrows.all():
            fitted = _WhileSmall(member, fitted, fit_alone(place, forecaster, needed, horizon, settings))
        yield member, fitted
