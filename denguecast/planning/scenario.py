"""What if people protect themselves, or mosquitoes are fogged: the forecast's own paths, run again.

These are the model's answers, not measured effects.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from denguecast.alerts.channel import exceedance
from denguecast.dataset import Floats
from denguecast.forecast.paths import quantiles
from denguecast.forecast.projection import Dynamics
from denguecast.numerics.runge_kutta import State, runge_kutta
from denguecast.settings import ScenarioSettings, Settings
from denguecast.time.periods import WEEK, Period
from denguecast.transmission.sir_uv import SirUv

RANGE = np.array([0.05, 0.5, 0.95])
_MOST_EFFORT = {"alpha": 0.95, "fogging": 7.0}
# In SIR-UV, with R_eff near 1, cases stay down for ever after a plan. Where there are imports, immunity and
# a response to outbreaks they come back. That matters beyond the longest plan, so for months alone, and
# there a plan's effect fades at this rate a week. `benchmarks/what_ifs.py` checks it.
_FADES_FROM_WEEK, _FADING = 12, 0.12


@dataclass(frozen=True)
class Baseline:
    """One location's forecast, and its alert thresholds."""

    name: str
    cases: Floats
    dynamics: Dynamics
    thresholds: Floats

    @property
    def weeks_ahead(self) -> Floats:
        """From the origin to the middle week of each period."""
        length = self.dynamics.weeks_per_period
        return length * np.arange(self.cases.shape[1]) + (length + 1) / 2

    def judged(self, plan: ScenarioSettings) -> slice:
        """The periods that lie wholly in or after the week from which a plan is judged."""
        return slice(math.ceil((plan.judged_from - 1) / self.dynamics.weeks_per_period), None)


class Replay:
    """A forecast's paths in the five-compartment system. `mortality` scales the mosquitoes' death rate.

    The forecast ran the reduced system, but fogging needs five compartments. So each path's new
    infections are first turned into the B that gives the same epidemic there. That system is then run
    with a plan, and the path's counts are scaled by the ratio of the two.
    """

    def __init__(self, baseline: Baseline, settings: Settings, mortality: float = 1) -> None:
        rates, dynamics = settings.transmission, baseline.dynamics
        self.baseline, self.reduced = baseline, SirUv(rates, dynamics.people, dynamics.is_depleting)
        full = replace(self.reduced, rates=rates.model_copy(update={"mu_v": rates.mu_v * mortality}))
        infected, ones = dynamics.infected, np.ones(len(dynamics.infected))
        hosts = [dynamics.susceptible * ones, infected, 0 * ones]
        # Today's mosquitoes are those that would keep today's cases steady.
        vectors = full.steady_vectors(full.biting_rate(full.removal * infected, infected, hosts[0]), infected)
        self.full, self.start = full, [*hosts, full.mosquitoes - vectors, vectors]
        self._unplanned: dict[int, tuple[list[Floats], Floats]] = {}

    def cases(self, plan: ScenarioSettings) -> Floats:
        """The paths' cases under a plan."""
        # A month's parts are shorter than a week, and its B is smoother, so half the steps do.
        steps = self.full.steps_per_week(0, plan.fogging_rate) // min(
            math.ceil(self.baseline.dynamics.weeks_per_period), 2
        )
        if steps not in self._unplanned:
            self._unplanned[steps] = self._without_plan(steps)
        recorded, unplanned = self._unplanned[steps]
        biting_rates, rate = iter(recorded), plan.fogging_rate

        def derivatives(state: State, when: tuple[int, float]) -> State:
            since = when[1] - (plan.start_week - 1)
            protection = plan.alpha * (0 <= since < plan.weeks)
            fogging = rate * (0 <= since < (plan.fogging_cycles or plan.weeks))
            return self.full.full(state, next(biting_rates), protection, fogging)

        ratio = np.round(self._infected(derivatives, self.start, steps) / unplanned, 9)
        late = np.maximum(self.baseline.weeks_ahead - _FADES_FROM_WEEK, 0)
        return self.baseline.cases * ratio ** np.exp(-_FADING * late)

    def _without_plan(self, steps: int) -> tuple[list[Floats], Floats]:
        """The five-compartment B at each stage of each step, and the infected."""
        recorded = []

        def derivatives(state: State, when: tuple[int, float]) -> State:
            biting_rate, hosts, vectors = self.baseline.dynamics.biting_rate[:, when[0]], state[:3], state[3]
            recorded.append(biting_rate * self.reduced.steady_vectors(biting_rate, hosts[1]) / vectors)
            mosquitoes = self.full.full([*hosts, self.full.mosquitoes - vectors, vectors], recorded[-1])
            return [*self.reduced.reduced(hosts, biting_rate), mosquitoes[4]]

        return recorded, self._infected(derivatives, [*self.start[:3], self.start[4]], steps)

    def _infected(self, derivatives: Callable[..., State], state: State, steps: int) -> Floats:
        """By path and period. `derivatives` is told the period, and the weeks since the forecast's origin."""
        # A period's B leads from the middle of the period before to its own, but plans count from its end.
        length, most = self.baseline.dynamics.weeks_per_period, self.full.people + self.full.mosquitoes
        parts, lead, infected = math.ceil(length), (length - 1) / 2, []
        for period in range(self.baseline.cases.shape[1]):
            for part in range(parts):
                when = period, (period + (part + 0.5) / parts) * length - lead
                for _ in range(steps):
                    state = runge_kutta(derivatives, state, length / parts / steps, [when] * 3)
                    state = [np.minimum(np.maximum(value, 1e-12), most) for value in state]
            infected.append(state[1])
        return np.column_stack(infected)


def least_effort(replay: Replay, lever: str, plan: ScenarioSettings, settings: Settings) -> float:
    """The least alpha or fogging, alone, that brings the level back to normal; NaN if none does.

    Cases cannot fall faster than people recover, so only weeks from `judged_from` on count.
    """
    baseline = replay.baseline

    def is_enough(effort: float) -> bool:
        tried = plan.model_copy(update={"alpha": 0, "fogging": 0, "fogging_cycles": None, lever: effort})
        chances = exceedance(replay.cases(tried) if effort else baseline.cases, baseline.thresholds)
        return bool((np.nan_to_num(chances[baseline.judged(plan)]) < settings.alerts.watch).all())

    return np.nan if np.isnan(baseline.thresholds).all() else _first_hundredth(is_enough, _MOST_EFFORT[lever])


def _first_hundredth(is_enough: Callable[[float], bool], most: float) -> float:
    low, high = -1, 0
    while not is_enough(high / 100):
        if high == round(100 * most):
            return np.nan
        low, high = high, min(max(4 * high, 16), round(100 * most))
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if is_enough(middle / 100) else (middle, high)
    return high / 100


def what_if(baseline: Baseline, plan: ScenarioSettings, settings: Settings) -> pd.DataFrame:
    """A row for the plan, then a row for each check of its sensitivity."""
    effects = ("alpha", "fogging", "mosquitoes_killed")
    halved = plan.model_copy(update={name: getattr(plan, name) / 2 for name in effects})
    variants = {
        "as_planned": (plan, 1),
        "half_the_effect": (halved, 1),
        "two_weeks_later": (plan.model_copy(update={"start_week": plan.start_week + 2}), 1),
        "mosquitoes_live_half_as_long": (plan, 2),
        "mosquitoes_live_twice_as_long": (plan, 0.5),
    }
    rows, replay = [], Replay(baseline, settings)
    for variant, (tried, mortality) in variants.items():
        cases = (replay if mortality == 1 else Replay(baseline, settings, mortality)).cases(tried)
        chances = exceedance(cases, baseline.thresholds)[baseline.judged(plan)]
        row = {
            "location": baseline.name,
            "variant": variant,
            **tried.model_dump(),
            **({} if plan.fogging_cycles else dict.fromkeys(("homes_reached", "mosquitoes_killed"), np.nan)),
            "fogging": tried.fogging_rate,
            "judged_from": plan.judged_from,
        }
        row["exceedance_probability"] = pd.Series(chances).max()
        summaries = {
            "baseline_cases": baseline.cases.sum(axis=1),
            "cases": cases.sum(axis=1),
            "averted": (baseline.cases - cases).sum(axis=1),
            "peak_change": cases.max(axis=1) - baseline.cases.max(axis=1),
        }
        for name, values in summaries.items():
            row |= dict(zip((f"{name}_low", name, f"{name}_high"), quantiles(values, RANGE), strict=True))
        rows.append(row)
    rows[0] |= {f"least_{lever}": least_effort(replay, lever, plan, settings) for lever in _MOST_EFFORT}
    return pd.DataFrame(rows)


def baselines(tables: dict[str, pd.DataFrame], period: Period = WEEK) -> list[Baseline]:
    """From the tables `forecast_state`, `forecast_samples` and `alerts` of a run."""
    samples, alerts = (
        dict(list(tables[name].groupby("location"))) for name in ("forecast_samples", "alerts")
    )
    found = []
    for name, state in tables["forecast_state"].groupby("location", sort=False):
        cases, rates = (
            samples[name]
            .pivot(index="sample", columns="horizon", values=column)
            .to_numpy(dtype=float)[:, : len(alerts[name])]
            for column in ("cases", "biting_rate")
        )
        first = state.iloc[0]
        dynamics = Dynamics(
            first.N_h, bool(first.is_depleting), first.S, state.I.to_numpy(), rates, None, period.weeks
        )
        found.append(Baseline(name, cases, dynamics, alerts[name].threshold.to_numpy()))
    return found
