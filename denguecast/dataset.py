"""The validated input of every later stage."""

from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from denguecast.text.notes import Note
from denguecast.text.questions import Question
from denguecast.time.calendars import Calendar, Dates
from denguecast.time.periods import Period

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
CLIMATE_VARIABLES = ("rainfall_mm", "temperature_c", "humidity_pct")
MIN_WEEKS = 52
# Why a count is not believed as reported; `docs/reports.md` explains each. Empty means that it is.
Doubt = Literal[
    "", "incomplete", "holiday", "unsent", "copied", "leap", "late", "batch", "arriving", "redefined", "parts"
]


@dataclass(frozen=True)
class Belief:
    """What was made of each count."""

    # With hindsight, for tables and notes only: the believed count, and the Doubt.
    cases: Floats
    doubts: NDArray[np.object_]
    # As it stood when that week was the newest: the count that the weeks before made likely, the believed
    # one, whether it was doubted, whether the alert level could therefore not fall, and how many weeks up
    # to it were waiting to be settled.
    likely: Floats
    at_first: Floats
    is_doubted_at_first: Flags
    holds_level: Flags
    waiting: NDArray[np.int64]

    @classmethod
    def trusting(cls, cases: Floats) -> Self:
        weeks = len(cases)
        return cls(
            cases.copy(),
            np.full(weeks, "", object),
            cases.copy(),
            cases.copy(),
            np.zeros(weeks, bool),
            np.zeros(weeks, bool),
            np.zeros(weeks, int),
        )

    def extended(self, weeks: int) -> Self:
        """With so many missing weeks after it."""
        more = self.trusting(np.full(weeks, np.nan))
        more.waiting[:] = self.waiting[-1] + 1 + np.arange(weeks)
        return type(self)(
            **{name: np.append(values, vars(more)[name]) for name, values in vars(self).items()}
        )


@dataclass(frozen=True)
class Place:
    """One location's consecutive weeks, or months. NaN is a missing value.

    `climate` has a column for each of CLIMATE_VARIABLES. It starts `lead_in` weeks before the
    cases, to feed the lags, and ends with them.
    """

    name: str
    calendar: Calendar
    first_week: int
    cases: Floats
    climate: Floats
    population: float | None = None
    stations: tuple[str, ...] = ()
    parent: str | None = None
    is_total: bool = False
    position: tuple[float, float] | None = None
    # Which climate values came from Open-Meteo.
    is_fetched: Flags | None = None
    # After the quality stage, `cases` are the counts to learn from, and these say how they came about.
    reported: Floats | None = None
    belief: Belief | None = None
    # The added variance of the newest log count, if it was completed for late reports.
    newest_week_variance: float = 0.0
    distrusted_weeks: int = 0
    # How far the newest week lies before that of any other location.
    weeks_behind: int = 0
    # No backtest may start before this position.
    first_origin: int = 0

    @property
    def period(self) -> Period:
        return self.calendar.period

    @property
    def reported_cases(self) -> Floats:
        return self.cases if self.reported is None else self.reported

    @property
    def believed(self) -> Belief:
        return self.belief or Belief.trusting(self.cases)

    @property
    def lead_in(self) -> int:
        return len(self.climate) - len(self.cases)

    @property
    def week_starts(self) -> Dates:
        return self.calendar.start(self.first_week + np.arange(len(self.cases)))

    @property
    def climate_week_starts(self) -> Dates:
        return self.calendar.start(self.first_week + np.arange(-self.lead_in, len(self.cases)))

    @property
    def last_week(self) -> int:
        return self.first_week + len(self.cases) - 1

    @property
    def last_day(self) -> np.datetime64:
        return self.calendar.end([self.last_week])[0]

    def head(self, weeks: int) -> Self:
        """The place as it was known after its first `weeks` weeks."""
        return replace(
            self,
            cases=self.cases[:weeks],
            climate=self.climate[: self.lead_in + weeks],
            reported=None,
            belief=None,
            newest_week_variance=0,
        )

    def tail(self, weeks: int) -> Self:
        """The newest `weeks` weeks; earlier climate becomes lead-in."""
        dropped = max(len(self.cases) - weeks, 0)
        return replace(
            self, first_week=self.first_week + dropped, cases=self.cases[dropped:], reported=None, belief=None
        )


@dataclass(frozen=True)
class Source:
    """An input file."""

    role: str
    name: str
    sha256: str


@dataclass(frozen=True)
class Reading:
    """How a table was understood. `taken` has a role, its heading and its unit for each column used."""

    role: str
    where: str
    source: str
    taken: tuple[tuple[str, str, str], ...]
    passed_over: tuple[str, ...]


@dataclass(frozen=True)
class Outline:
    """A shape on the map: rings of longitude and latitude."""

    location: str | None
    rings: list[Floats]


@dataclass(frozen=True)
class Dataset:
    """What `read_inputs` found. `weekly` is the table that `check --out` writes."""

    places: list[Place]
    weekly: pd.DataFrame
    notes: list[Note] = field(default_factory=list)
    sources: list[Source] = field(default_factory=list)
    skipped: dict[str, str] = field(default_factory=dict)
    outlines: list[Outline] = field(default_factory=list)
    # Skipped for having too few weeks; their cases still count in totals.
    too_short: list[Place] = field(default_factory=list)
    # Those of `notes` that were added after reading, which a caller of the API has not seen yet.
    sensor_notes: list[Note] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    # What would bring skipped locations back.
    questions: list[Question] = field(default_factory=list)

    @property
    def period(self) -> Period:
        return self.places[0].period
