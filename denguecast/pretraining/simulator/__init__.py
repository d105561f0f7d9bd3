"""Simulated places: weather, transmission, localities and reporting. Nothing here is real data."""

from dataclasses import dataclass, field

import numpy as np

from denguecast.dataset import Floats
from denguecast.pretraining.simulator.draws import Draws, Range
from denguecast.pretraining.simulator.localities import LocalityRanges, localised
from denguecast.pretraining.simulator.reporting import (
    ReportingRanges,
    expected_reports,
    record_climate,
    spoil,
    weekly_noise,
)
from denguecast.pretraining.simulator.transmission import TransmissionRanges, drawn_epidemics, run_epidemics
from denguecast.pretraining.simulator.weather import WeatherRanges, simulate_weather


@dataclass(frozen=True)
class Simulator:
    """The first `settling_weeks` are dropped, so that immunity has forgotten how it was started."""

    weeks: int = 900
    settling_weeks: int = 400
    weather: WeatherRanges = field(default_factory=WeatherRanges)
    transmission: TransmissionRanges = field(default_factory=TransmissionRanges)
    reporting: ReportingRanges = field(default_factory=ReportingRanges)
    localities: LocalityRanges = field(default_factory=LocalityRanges)
    # Of single places, this share are localities and the rest whole regions.
    share_of_localities: float = 0.25
    office_places: Range = Range(2, 48, is_log=True)

    def simulate(self, places: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Reported cases by week and place, and climate by week, place and variable."""
        expected, climate = self._regions(places, rng)
        local = np.flatnonzero(rng.random(places) < self.share_of_localities)
        expected[:, local] = localised(rng, expected, local, self.localities)
        return self._counted(expected, 1, rng), climate

    def simulate_offices(self, offices: int, rng: np.random.Generator) -> tuple[Floats, Floats, np.ndarray]:
        """Cases by week and place, climate by week and office, and each place's office, in order."""
        regions, climate = self._regions(offices, rng)
        draw = Draws(rng, self.weeks, offices)
        office_of = np.repeat(np.arange(offices), np.round(draw(self.office_places)).astype(int))
        # Half of the noise, such as a holiday's, is the whole office's.
        shared = np.sqrt(weekly_noise(draw, self.reporting))[:, office_of]
        expected = localised(rng, regions, office_of, self.localities) * shared
        return self._counted(expected, 0.5, rng), climate, office_of

    def _regions(self, places: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        draw = Draws(rng, self.settling_weeks + self.weeks, places)
        weather = simulate_weather(draw, self.weather)
        infected = run_epidemics(*drawn_epidemics(draw, weather, self.transmission))[-self.weeks :]
        climate = record_climate(draw, weather, self.reporting)[-self.weeks :]
        return expected_reports(Draws(rng, self.weeks, places), infected, self.reporting), climate

    def _counted(self, expected: Floats, noise_power: float, rng: np.random.Generator) -> Floats:
        draw = Draws(rng, *expected.shape)
        cases = rng.poisson(expected * weekly_noise(draw, self.reporting) ** noise_power)
        return spoil(draw, cases.astype(float), self.reporting)
