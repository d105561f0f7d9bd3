"""Forecasts from many origins, and their rows in the hubverse and alert tables."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from denguecast.alerts.channel import Channel, exceedance
from denguecast.alerts.floors import floored
from denguecast.alerts.levels import LEVELS, Rule, chance_reason, rule_reason
from denguecast.alerts.small_places import forecast_levels
from denguecast.dataset import Floats, Place
from denguecast.forecast.group_sums import MOST_WEEKS_BEHIND
from denguecast.forecast.paths import QUANTILE_LEVELS, quantiles
from denguecast.numerics.backward_looking import laid_on, outcomes
from denguecast.settings import AlertSettings

_RANGE = np.array([0.05, 0.5, 0.95])


def possible_origins(place: Place) -> np.ndarray:
    """Periods with a count and enough history behind them."""
    is_known = np.isfinite(place.cases)
    return np.flatnonzero(is_known & (np.cumsum(is_known) >= place.period.least_history))


def lined_up_origins(place: Place) -> np.ndarray:
    """Those, and the first missing periods after them, when a location is still forecast for its totals."""
    later = np.add.outer(possible_origins(place), np.arange(place.period.span(MOST_WEEKS_BEHIND) + 1))
    return np.unique(later[later < len(place.cases)])


class Issue(NamedTuple):
    """All that was said from one origin."""

    quantiles: Floats
    probabilities: Floats
    total: Floats
    thresholds: Floats
    levels: np.ndarray
    rule: Rule


@dataclass
class Track:
    """One forecaster's quantiles out to `horizon`, and its chances of passing the channel's thresholds."""

    place: Place
    channel: Channel
    horizon: int
    # An earlier origin is not shown: it only tells the next one which level to hold.
    shown_from: int = 0
    earlier: dict[int, Floats] = field(default_factory=dict)
    origins: list[int] = field(default_factory=list)
    quantiles: list[Floats] = field(default_factory=list)
    probabilities: list[Floats] = field(default_factory=list)
    # The 5%, 50% and 95% quantiles of the total of the first periods.
    totals: list[Floats] = field(default_factory=list)
    # If its forecasts were made from other counts than the place's: each origin's own thresholds and levels.
    issued: list[Issue] | None = None
    # The place as it is believed today, if that is not `place` itself.
    today: Place | None = None

    def add(self, origin: int, cases: Floats, *, is_shown: bool = True) -> Self:
        if origin < self.shown_from or not is_shown:
            self.earlier[origin] = exceedance(cases, self.channel.ahead(origin))
            return self
        self.origins.append(origin)
        self.totals.append(quantiles(cases[:, : self.place.period.totals[0]].sum(axis=1), _RANGE))
        self.quantiles.append(quantiles(cases[:, : self.horizon]))
        self.probabilities.append(exceedance(cases, self.channel.ahead(origin)))
        return self

    def issues(self, settings: AlertSettings) -> dict[int, Issue]:
        columns = self.quantiles, self.probabilities, self.totals, self.thresholds, *self.levels(settings)
        return dict(zip(self.origins, map(Issue, *columns), strict=True))

    def holding(self, issues: dict[int, Issue], today: Place | None) -> Self:
        """With these in place of its own."""
        said = list(issues.values())
        return replace(
            self,
            origins=list(issues),
            quantiles=[each.quantiles for each in said],
            probabilities=[each.probabilities for each in said],
            totals=[each.total for each in said],
            issued=said,
            today=today,
        )

    def observed(self, horizon: int) -> Floats:
        """What was reported, unless it is still changing, or is a total that lacks a part."""
        place, today = self.place, self.today or self.place
        is_partial = (
            place.is_total & (place.believed.cases > place.cases) & (place.believed.doubts == "parts")
        )
        is_changing = np.isin(today.believed.doubts, ("arriving", "revisable"))
        is_partial |= laid_on(is_changing, today.last_step, place.first_step, place.last_step, False)
        return outcomes(np.where(is_partial, np.nan, place.cases), horizon)[self.origins]

    @property
    def thresholds(self) -> Floats:
        if self.issued:
            return np.array([each.thresholds for each in self.issued])
        return outcomes(self.channel.threshold, self.channel.horizon)[self.origins]

    def keys(self, horizon: int, repeats: int = 1) -> pd.DataFrame:
        """The key columns: a row for each origin and horizon, `repeats` times over."""
        calendar, steps = self.place.calendar, self.place.first_step + np.array(self.origins, int)
        ends = calendar.end(steps[:, None], np.arange(horizon + 1))
        ahead = np.tile(np.repeat(np.arange(1, horizon + 1), repeats), len(self.origins))
        return pd.DataFrame(
            {
                "location": self.place.name,
                "reference_date": np.repeat(ends[:, 0], horizon * repeats),
                "horizon": ahead.astype(np.int32),
                "target_end_date": np.repeat(ends[:, 1:].ravel(), repeats),
            }
        )

    def hubverse(self) -> pd.DataFrame:
        return self.keys(self.horizon, len(QUANTILE_LEVELS)).assign(
            target=self.place.period.target,
            output_type="quantile",
            output_type_id=np.tile(QUANTILE_LEVELS, self.horizon * len(self.origins)),
            value=np.ravel(self.quantiles),
        )

    def levels(self, settings: AlertSettings) -> tuple[np.ndarray, list[Rule]]:
        """Positions in LEVELS by origin and horizon, and each origin's rule. A floor lifts horizon 1."""
        if self.issued:
            return np.array([each.levels for each in self.issued]), [each.rule for each in self.issued]
        chances = self.earlier | dict(zip(self.origins, self.probabilities, strict=True))
        place, thresholds, lead = (
            self.place,
            self.channel.threshold,
            self.place.period.span(settings.lead_weeks),
        )
        forecast = {
            at: forecast_levels(place, at, thresholds, each, settings) for at, each in chances.items()
        }
        highest = {origin: row[:lead].max() for origin, (row, _) in forecast.items()}
        levels, rules = np.reshape([forecast[at][0] for at in self.origins], (-1, self.channel.horizon)), []
        for row, origin in zip(levels, self.origins, strict=True):
            now, before = highest[origin], highest.get(origin - 1, 0)
            foreseen = forecast[origin - 1][0][1 : lead + 1].max() if origin - 1 in forecast else 0
            level, rule = floored(place, origin, thresholds, now, before, settings.min_cases, foreseen)
            rules.append(forecast[origin][1] if rule == "forecast" else rule)
            if rule != "forecast":
                row[:lead] = np.minimum(row[:lead], level)
                row[0] = level
        return levels, rules

    def alerts(self, settings: AlertSettings) -> pd.DataFrame:
        horizon, (levels, rules) = self.channel.horizon, self.levels(settings)
        rows, chances, thresholds = self.keys(horizon), np.ravel(self.probabilities), self.thresholds.ravel()
        reasons = [
            chance_reason(*step) for step in zip(chances, thresholds, rows.target_end_date, strict=True)
        ]
        for position, rule in enumerate(rules):
            if rule not in ("forecast", "still_ordinary"):
                reasons[position * horizon] = rule_reason(rule)
        return rows.assign(
            threshold=thresholds,
            exceedance_probability=chances,
            level=np.array(LEVELS)[levels.ravel()],
            reason=[str(reason.of(self.place.period)) for reason in reasons],
        )
