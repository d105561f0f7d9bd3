"""What the first screen holds, in words and figures, for every output to lay out."""

from dataclasses import dataclass, field

from denguecast.alerts.levels import LEVELS
from denguecast.view.area import Curve
from denguecast.view.map import Map
from denguecast.view.next_steps import (
    Step,
)
from denguecast.view.reported_counts import Reported
from denguecast.view.returns import Returns
from denguecast.view.standing import Standing

_LISTED, _COUNTS_LISTED = 8, 12


@dataclass(frozen=True)
class Overview:
    """If no location is long enough to forecast it has no `rows`, and shows `too_short` alone."""

    area: str
    office: str
    when: str
    reported: str
    banners: list[str]
    sentences: list[str]
    most_urgent: str
    # The highest, of locations and totals alike.
    level: str
    map: Map | None
    steps: list[Step]
    steps_note: str
    rows: list[Standing]
    totals: list[Standing]
    legend: list[tuple[str, str]]
    meaning: str
    # What a short history cannot tell yet, and when it will.
    not_yet: list[str]
    too_short: list[Reported]
    # Their sum, if they are all that there is.
    too_short_total: Reported | None = None
    returns: Returns | None = None
    # The area's own standing, that in a sentence, and its curve.
    whole: Standing | None = None
    area_level: str = ""
    curve: Curve | None = None
    # The one of `sentences` that looks ahead.
    ahead: str = ""
    deaths: str = ""
    # Why locations with many larvae were moved up.
    larvae: list[str] = field(default_factory=list)

    @property
    def names(self) -> dict[str, str]:
        """How each location is shown, whether or not it is forecast."""
        return {row.location: row.name for row in self.rows} | {
            each.location: each.name for each in self.too_short
        }

    @property
    def too_short_listed(self) -> list[Reported]:
        return self.too_short[:_COUNTS_LISTED]

    @property
    def listed(self) -> list[Standing]:
        """Where there is room for a few only: the area, other totals with an alert, and the most urgent."""
        return [row for row in self.totals if row.level in LEVELS[1:] or row is self.whole][
            :_LISTED
        ] + self.rows[:_LISTED]
