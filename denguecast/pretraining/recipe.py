"""Everything that decides a network's weights."""

from dataclasses import dataclass, field

from denguecast.pretraining.simulator import Simulator

PLACES_PER_BATCH = 500


@dataclass(frozen=True)
class Recipe:
    """`members` networks learn from the same simulated `places`."""

    seed: int = 0
    places: int = 30_000
    simulator: Simulator = field(default_factory=Simulator)
    # The group network learns from offices of several places, and `places` then counts offices.
    for_groups: bool = False
    # Each place is seen whole, and again as if its file had begun later. Neighbouring origins say much the
    # same, so only a share of them is kept.
    short_history_weeks: int = 250
    young_history_weeks: tuple[int, int] = (80, 45)
    share_of_origins: float = 0.1
    # Origins count as their cases, against the place's mean, to this power: forecasts are scored in cases.
    case_weight: float = 0.6
    # How much the horizons past the outlook count.
    far_weight: float = 0.3
    members: int = 4
    width: int = 160
    depth: int = 3
    steps: int = 8000
    examples_per_step: int = 1024
    learning_rate: float = 0.01
    weight_decay: float = 0.1

    @property
    def views(self) -> list[tuple[int, int, float]]:
        """The least and most weeks of history, and the share of origins kept. Shorter views keep more."""
        spans = [(40, self.simulator.weeks), (40, self.short_history_weeks)]
        spans += [(22, most) for most in self.young_history_weeks]
        return [(*span, n * self.share_of_origins) for n, span in enumerate(spans, 1)]

    @property
    def batches(self) -> list[int]:
        return list(range(-(-self.places // PLACES_PER_BATCH)))


# The recipes of the shipped weights. Months give a quarter of the origins, and need less training.
RECIPES = {"week": Recipe(), "month": Recipe(places=16_000, width=128, steps=4000)}
GROUP_RECIPES = {
    "week": Recipe(for_groups=True, places=6000, share_of_origins=0.05, members=2, width=96, steps=5000),
    "month": Recipe(for_groups=True, places=6000, share_of_origins=0.05, members=3, width=96, steps=4000),
}
