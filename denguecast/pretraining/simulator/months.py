"""Simulated weeks as monthly reports."""

from dataclasses import dataclass

import numpy as np

from denguecast.dataset import Floats
from denguecast.pretraining.simulator.draws import Draws, Range
from denguecast.time.calendars import MONTHLY


@dataclass(frozen=True)
class MonthRanges:
    """Monthly figures are compiled from offices of which not all report every month."""

    month_noise: Range = Range(0.02, 0.5, is_log=True)
    month_roughness_drift: Range = Range(0, 0.7)
    partial_months: Range = Range(0, 0.04, share=0.5)
    # Outbreaks in single villages: their mean as a share of the place's, and how far they stray from it.
    stray_outbreaks: Range = Range(0.03, 0.5, is_log=True, share=0.5)
    stray_drift: Range = Range(1, 2.2)
    stray_half_life_months: Range = Range(0.7, 3, is_log=True)


MONTH_RANGES = MonthRanges()


def _summed(values: Floats, edges_weeks: Floats) -> Floats:
    """A week that straddles two months is shared by its days."""
    whole = edges_weeks.astype(int)
    part = (edges_weeks - whole).reshape(-1, *[1] * (values.ndim - 1))
    return np.diff((values.cumsum(axis=0) - values)[whole] + part * values[whole], axis=0)


def _strays(draw: Draws, cases: Floats, ranges: MonthRanges) -> Floats:
    """They hardly show in an epidemic, but between epidemics they can multiply a month's count."""
    mean, drift = np.nanmean(cases, axis=0) + 0.1, draw(ranges.stray_drift)
    bursts = np.exp(drift * draw.wandering(draw(ranges.stray_half_life_months)) - drift**2 / 2)
    season = (np.nan_to_num(cases) / mean + 0.05) ** 0.3
    return draw(ranges.stray_outbreaks) * mean * season * bursts


def by_month(
    cases: Floats, climate: Floats, rng: np.random.Generator, ranges: MonthRanges = MONTH_RANGES
) -> tuple[Floats, Floats]:
    """Calendar months of their true lengths, from any month on. With half unknown, one is missing."""
    starts = MONTHLY.start(rng.integers(48) + np.arange(len(cases)))
    edges = (starts - starts[0]).astype(int) / 7
    edges = edges[edges < len(cases)]

    def weekly_mean(values: Floats) -> Floats:
        known = _summed(np.isfinite(values).astype(float), edges)
        return _summed(np.nan_to_num(values), edges) / np.where(known > 2, known, np.nan)

    weeks = np.diff(edges)[:, None]
    cases, climate = np.maximum(weekly_mean(cases), 0) * weeks, weekly_mean(climate)
    climate[..., 0] = np.maximum(climate[..., 0], 0) * weeks
    draw = Draws(rng, *cases.shape)
    noise = draw(ranges.month_noise) * np.exp(draw(ranges.month_roughness_drift) * draw.wandering(18))
    lost = np.where(draw.uniform() < draw(ranges.partial_months), draw.uniform(0, 0.6), 1)
    cases += rng.poisson(_strays(draw, cases, ranges))
    cases *= lost * np.exp(np.minimum(noise, 1) * rng.normal(size=cases.shape))
    return np.floor(cases + draw.uniform()), climate
