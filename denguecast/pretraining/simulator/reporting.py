"""From infections and weather to an office's files. `docs/simulator.md` gives each range's reason."""

from dataclasses import dataclass

import numpy as np

from denguecast.dataset import Floats
from denguecast.pretraining.simulator.draws import Draws, Range, lagged
from denguecast.pretraining.simulator.weather import Weather
from denguecast.time.periods import WEEKS_PER_YEAR


@dataclass(frozen=True)
class ReportingRanges:
    """Drifts, steps and noise are standard deviations on the log scale."""

    mean_cases: Range = Range(2, 2000, is_log=True)
    delay_weeks: Range = Range(0, 1)
    attention: Range = Range(0.9, 1.3)
    lingering: Range = Range(0, 0.25, share=0.5)
    lingering_weeks: Range = Range(5, 20)
    other_fevers: Range = Range(0.005, 0.25, is_log=True)
    other_fevers_drift: Range = Range(0.1, 0.7)
    completeness_drift: Range = Range(0.1, 0.7)
    steps_a_year: Range = Range(0, 0.3, share=0.5)
    step_size: float = 0.5
    local_outbreaks: Range = Range(0, 0.35, share=0.4)
    local_half_life_weeks: Range = Range(2, 12, is_log=True)
    clustering: Range = Range(0.01, 0.13)
    cluster_half_life_weeks: Range = Range(0.7, 3)
    noise: Range = Range(0.02, 0.3, is_log=True)
    roughness_drift: Range = Range(0, 0.6)
    holiday_dip: Range = Range(0, 0.5, share=0.6)
    holiday_weeks: Range = Range(0.5, 1.5)
    late_weeks_a_year: Range = Range(0, 2, share=0.25)
    batches_a_year: Range = Range(0, 0.5, share=0.15)
    partial_weeks_a_year: Range = Range(0, 1, share=0.6)
    gaps_a_year: Range = Range(0, 1.5, share=0.3)
    without_climate: float = 0.2
    without_variable: float = 0.12
    climate_gaps_a_year: Range = Range(0, 1, share=0.3)


def expected_reports(draw: Draws, infected: Floats, ranges: ReportingRanges) -> Floats:
    """A drifting share of the infections, with other fevers that are taken for dengue."""
    dengue = lagged(infected / infected.mean(axis=0), draw(ranges.delay_weeks), stages=1)
    # In an epidemic more of the sick seek care and are tested, or full clinics report fewer.
    dengue = dengue ** draw(ranges.attention)
    dengue /= dengue.mean(axis=0)
    # After an epidemic, doctors go on suspecting dengue for months.
    dengue += draw(ranges.lingering) * lagged(dengue, draw(ranges.lingering_weeks), stages=1)
    fevers = draw(ranges.other_fevers) * np.exp(draw(ranges.other_fevers_drift) * draw.wandering(40))
    steps = draw.happens(draw(ranges.steps_a_year)) * draw.rng.normal(0, ranges.step_size, infected.shape)
    steps = steps.cumsum(axis=0)
    completeness = draw(ranges.completeness_drift) * draw.wandering(100) + steps - steps.mean(axis=0)
    # Outbreaks in single neighbourhoods come and go within a few months.
    local = lagged(draw.wandering(draw(ranges.local_half_life_weeks)), 2, stages=2)
    local *= draw(ranges.local_outbreaks) / local.std(axis=0)
    return draw(ranges.mean_cases) * (dengue + fevers) * np.exp(completeness + local)


def weekly_noise(draw: Draws, ranges: ReportingRanges) -> Floats:
    """Factors on expected cases: rougher in some years than in others, and low in one holiday a year."""
    roughness = np.exp(draw(ranges.roughness_drift) * draw.wandering(50))
    clusters = np.exp(
        draw(ranges.clustering) * roughness * draw.wandering(draw(ranges.cluster_half_life_weeks))
    )
    weeks_from_holiday = np.angle(np.exp(1j * draw.year_angle())) * WEEKS_PER_YEAR / (2 * np.pi)
    holiday = 1 - draw(ranges.holiday_dip) * np.exp(-((weeks_from_holiday / draw(ranges.holiday_weeks)) ** 2))
    dispersion = np.minimum(draw(ranges.noise) * roughness, 1) ** 2
    return clusters * holiday * draw.rng.gamma(1 / dispersion, dispersion)


def spoil(draw: Draws, cases: Floats, ranges: ReportingRanges) -> Floats:
    """Some weeks arrive late or in a batch, some are partly lost, and some are missing."""
    held_back = draw.happens(draw(ranges.late_weeks_a_year)) * draw.uniform(0.3, 1)
    held_back[draw.spells(draw(ranges.batches_a_year), (1, 3)) > 0] = 1
    cases = cases.copy()
    for week in range(draw.weeks - 1):
        late = np.floor(held_back[week] * cases[week])
        cases[week] -= late
        cases[week + 1] += late
    is_partial = draw.happens(draw(ranges.partial_weeks_a_year))
    cases = np.where(is_partial, np.floor(cases * draw.uniform(0, 0.8)), cases)
    return np.where(draw.spells(draw(ranges.gaps_a_year), (0.5, 4)) > 0, np.nan, cases)


def record_climate(draw: Draws, weather: Weather, ranges: ReportingRanges) -> Floats:
    """By week, place and variable. A place may lack all of it, one variable, or some months."""
    climate = np.stack([weather.rainfall_mm, weather.temperature_c, weather.humidity_pct], axis=-1)
    climate[:, draw.rng.random(draw.places) < ranges.without_climate] = np.nan
    climate[:, draw.rng.random(climate.shape[1:]) < ranges.without_variable] = np.nan
    climate[draw.spells(draw(ranges.climate_gaps_a_year), (1, 20)) > 0] = np.nan
    return climate
