"""What-ifs against simulated places, where the true effect is known. Nothing here is real data.

Each place of the simulator is run with and without a plan. The what-if is given the true course without it,
so the difference is the what-if's own error, and not the forecast's.
"""

from dataclasses import dataclass

import numpy as np

from denguecast.dataset import Floats
from denguecast.forecast.projection import invert_paths
from denguecast.numerics.runge_kutta import State, Value
from denguecast.planning.scenario import Baseline, Replay
from denguecast.pretraining.simulator import Simulator
from denguecast.pretraining.simulator.draws import Draws
from denguecast.pretraining.simulator.transmission import Rates, drawn_epidemics, run_epidemics
from denguecast.pretraining.simulator.weather import simulate_weather
from denguecast.settings import ScenarioSettings, Settings
from denguecast.time.periods import MONTH, WEEK, Period
from denguecast.transmission.sir_uv import SirUv

_ORIGIN, _AHEAD = 460, 28
PLANS = {
    "protection of 10% for 12 weeks": ScenarioSettings(alpha=0.1, fogging=0),
    "two cycles of fogging": ScenarioSettings(alpha=0, fogging_cycles=2),
    "the default plan": ScenarioSettings(),
}


@dataclass(frozen=True)
class Acting(Rates):
    """Each week's input is B, the protection, the fogging, and the share of mosquitoes that is left."""

    def derivatives(self, state: State, biting_rate: Value) -> State:
        biting_rate, protection, fogging, left = biting_rate
        susceptible, infected, vectors, *others = state
        # Mosquitoes that were killed are neither infected nor there to be infected.
        missing = (1 - left) / (1 - vectors.sum(axis=0))
        shielded = [susceptible, infected, vectors * (1 - protection), *others]
        changes = list(super().derivatives(shielded, biting_rate))
        acquired = super().derivatives(state, biting_rate)[2] + self.mu_v * vectors
        changes[2] = acquired * (1 - missing) - (self.mu_v + fogging) * vectors
        return changes


def true_cases(plan: ScenarioSettings, places: int, seed: int) -> Floats:
    """By week, from five before the plan begins, and place."""
    simulator, draw = Simulator(), Draws(np.random.default_rng(seed), _ORIGIN + _AHEAD, places)
    rates, start, biting = drawn_epidemics(
        draw, simulate_weather(draw, simulator.weather), simulator.transmission
    )
    weeks, left = [], np.ones(places)
    for week, rate in enumerate(biting, -_ORIGIN):
        fogging = plan.fogging_rate * (0 <= week < (plan.fogging_cycles or plan.weeks))
        settled = rates.mu_v / (rates.mu_v + fogging)
        before, left = left, settled + (left - settled) * np.exp(-rates.mu_v - fogging)
        weeks.append((rate, plan.alpha * (0 <= week < plan.weeks), fogging, (before + left) / 2))
    return 1e6 * run_epidemics(Acting(**vars(rates)), start, weeks)[_ORIGIN - 5 :]


def by_period(weekly: Floats, period: Period) -> Floats:
    """Mean cases a week in the newest period and each one ahead, by place."""
    edges = 5 + period.weeks * np.arange(-1, period.forecast_horizon + 1)
    running = np.vstack([0 * weekly[0], weekly.cumsum(axis=0)])
    return np.diff([np.interp(edges, np.arange(len(running)), each) for each in running.T]) / period.weeks


def shares_averted(plan: ScenarioSettings, places: int, seed: int = 0) -> dict[str, tuple[Floats, Floats]]:
    """By period: the true share in each place, and the what-if's."""
    settings, found = Settings(), {}
    unplanned, planned = (
        true_cases(each, places, seed) for each in (ScenarioSettings(alpha=0, fogging=0), plan)
    )
    model = SirUv(settings.transmission, 1e9, is_depleting=False)
    for period in (WEEK, MONTH):
        course, truth = by_period(unplanned, period), by_period(planned, period)[:, 1:]
        dynamics, cases = invert_paths(model, 1e9, course, period.weeks), course[:, 1:]
        guess = Replay(Baseline("", cases, dynamics, cases[0]), settings).cases(plan)
        found[period.name] = tuple(1 - each.sum(axis=1) / cases.sum(axis=1) for each in (truth, guess))
    return found


if __name__ == "__main__":
    print("Share of cases averted in simulated places: median (10% to 90%)")
    for name, plan in PLANS.items():
        for period, (truth, guess) in shares_averted(plan, 400, seed=1).items():
            shown = (
                "{1:.2f} ({0:.2f} to {2:.2f})".format(*np.quantile(v, [0.1, 0.5, 0.9]))
                for v in (truth, guess, guess / truth)
            )
            print("{:32} by {:6} true {}   what-if {}   ratio {}".format(name, period, *shown))
