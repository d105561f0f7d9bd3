"""Steps 1 to 3 for one location: bridge gaps, smooth, and invert for B(t)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from denguecast.dataset import Flags, Floats, Place
from denguecast.numerics.gaps import bridged, short_gaps
from denguecast.settings import Settings
from denguecast.text.notes import Note
from denguecast.text.sentences import Text, counted, text
from denguecast.transmission.inversion import Inversion, invert
from denguecast.transmission.months import in_weeks
from denguecast.transmission.smoothing import smooth


@dataclass(frozen=True)
class Curve:
    """Weeks inside a long gap carry the simulation across, but are neither learned nor scored."""

    place: Place
    smoothed: Floats
    inversion: Inversion
    is_floored: Flags
    is_long_gap: Flags
    is_capped: bool
    # Weeks that were spread from one month say the same, so the SVR learns from one in so many.
    learning_step: int = 1

    def dated(self, **columns: object) -> pd.DataFrame:
        """A table with a row for each of its weeks."""
        return pd.DataFrame({"location": self.place.name, "period_start": self.place.period_starts} | columns)

    def table(self) -> pd.DataFrame:
        inversion = self.inversion
        return self.dated(
            cases_smoothed=self.smoothed,
            biting_rate=inversion.biting_rate,
            biting_rate_full=inversion.weekly(inversion.biting_rates["full"]),
            r_effective=inversion.r_effective,
            is_floored=self.is_floored,
            is_clipped=self.is_clipped,
            is_long_gap=self.is_long_gap,
            is_population_too_small=inversion.is_population_too_small,
        )

    @property
    def is_clipped(self) -> Flags:
        points = np.flatnonzero(self.inversion.is_clipped) / self.inversion.points_per_week
        return np.isin(np.arange(len(self.smoothed)), np.round(points))

    def notes(self) -> list[Note]:
        place = self.place
        warnings: list[Text] = []
        if self.inversion.is_population_too_small:
            warnings.append(
                text(
                    "A population of {people:,.0f} is too small for {cases:,.0f} cases, so it is "
                    "ignored and everyone counts as susceptible. Check the population.",
                    people=place.population,
                    cases=np.nansum(place.cases),
                )
            )
        if weeks := int(self.is_floored.sum()):
            warnings.append(
                counted(
                    "In {n} week there are next to no cases, so B(t) says nothing there.",
                    "In {n} weeks there are next to no cases, so B(t) says nothing there.",
                    n=weeks,
                )
            )
        if weeks := int(self.is_clipped.sum()):
            warnings.append(
                counted(
                    "In {n} week cases fall faster than people recover; B(t) is 0 there.",
                    "In {n} weeks cases fall faster than people recover; B(t) is 0 there.",
                    n=weeks,
                )
            )
        notes = [Note("warning", warning, place.name) for warning in warnings]
        if place.population is None:
            assumption = text("With no population, everyone counts as susceptible (S/N = 1).")
            notes.append(Note("assumed", assumption, place.name))
        if self.is_capped:
            cap = text("B(t) covers the newest {n} weeks (`svr.max_weeks`).", n=len(place.cases))
            notes.append(Note("assumed", cap, place.name))
        return notes


def infer_curve(place: Place, settings: Settings) -> Curve:
    step, place = round(place.period.weeks), in_weeks(place)
    # An SVR's training time grows faster than the square of its rows.
    is_capped, place = len(place.cases) > settings.svr.max_weeks, place.tail(settings.svr.max_weeks)
    smoothed = smooth(bridged(place.cases), settings.smoothing)
    # No biting rate can restart an epidemic from exactly zero.
    floor = settings.smoothing.floor_cases
    is_floored, smoothed = smoothed < floor, np.maximum(smoothed, floor)
    inversion = invert(smoothed, place.population, settings.transmission)
    is_long_gap = np.isnan(place.cases) & ~short_gaps(place.cases, settings.cases.max_gap_weeks)
    return Curve(place, smoothed, inversion, is_floored, is_long_gap, is_capped, step)
