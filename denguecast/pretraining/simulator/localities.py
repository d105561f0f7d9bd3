"""Small places, which follow their region's epidemic loosely and have outbreaks of their own."""

from dataclasses import dataclass

import numpy as np

from denguecast.dataset import Floats
from denguecast.pretraining.simulator.draws import Draws, Range, lagged


@dataclass(frozen=True)
class LocalityRanges:
    """Each is drawn once for a region. Drifts and spreads are standard deviations on the log scale."""

    local_mean_cases: Range = Range(0.1, 60, is_log=True)
    size_spread: Range = Range(0.3, 1.2)
    # Multiplies the three that follow: from the wards of one city to towns that are days apart.
    apartness: Range = Range(0.15, 1.3, is_log=True)
    own_drift: Range = Range(0.5, 1.1)
    own_lag_weeks: Range = Range(0, 6)
    flare_size: Range = Range(0, 12)
    own_half_life_weeks: Range = Range(2, 14, is_log=True)
    hot_spot_drift: Range = Range(0.1, 0.6)
    flares_a_year: Range = Range(0.1, 1, is_log=True)
    flare_weeks: Range = Range(3, 10)
    flare_spread: float = 1.1
    unrelated: Range = Range(0, 1, share=0.15)


def localised(
    rng: np.random.Generator, regions: Floats, region_of: np.ndarray, ranges: LocalityRanges
) -> Floats:
    """Expected cases by week and locality. `region_of` gives each one's column in `regions`."""
    by_region, draw = Draws(rng, *regions.shape), Draws(rng, len(regions), len(region_of))

    def shared(span: Range) -> Floats:
        return by_region(span)[region_of]

    regions, apart, stranger = (
        regions / regions.mean(axis=0),
        shared(ranges.apartness),
        shared(ranges.unrelated),
    )
    course = regions[:, region_of] ** (1 - stranger)
    course *= regions[:, rng.integers(regions.shape[1], size=draw.places)] ** stranger
    course = lagged(course, apart * shared(ranges.own_lag_weeks) * draw(Range(0, 1)), stages=1)
    course /= course.mean(axis=0)
    own = lagged(draw.wandering(shared(ranges.own_half_life_weeks)), 2, stages=2)
    own *= apart * shared(ranges.own_drift) / own.std(axis=0)
    # A traveller can start an outbreak at any time, but does so more often while the region has one.
    sparks = draw.happens(shared(ranges.flares_a_year) * np.sqrt(course))
    sparks[0] = False
    sizes = apart**2 * shared(ranges.flare_size) * np.exp(rng.normal(0, ranges.flare_spread, course.shape))
    flares = lagged(sparks * sizes, shared(ranges.flare_weeks), stages=4)
    cases = (course * np.exp(own) + flares) * np.exp(shared(ranges.hot_spot_drift) * draw.wandering(80))
    size = shared(ranges.local_mean_cases) * np.exp(shared(ranges.size_spread) * rng.normal(size=draw.places))
    return size * cases / cases.mean(axis=0)
