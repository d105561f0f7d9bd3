"""The validated input of every later stage."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from denguecast.record.entries import Cell
from denguecast.record.statements import Record
from denguecast.text.notes import Note
from denguecast.text.questions import Question
from denguecast.time.calendars import Calendar, Dates
from denguecast.time.periods import Period

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
CLIMATE_VARIABLES = ("rainfall_mm", "temperature_c", "humidity_pct")
MIN_WEEKS = 52
NO_LOCATION = "(no location)"
# Why a count is not believed as reported; `docs/reports.md` explains each. Empty means that it is.
Doubt = Literal[
    "",
    "incomplete",
    "holiday",
    "unsent",
    "copied",
    "leap",
    "late",
    "batch",
    "arriving",
    "revisable",
    "redefined",
    "parts",
]


@dataclass(frozen=True)
class Belief:
    """What was made of each count."""

    # The counts that were judged: under today's case definition, and with the reports still to come.
    judged: Floats
    # The counts to learn from, each as it was settled. Those that still wait are NaN.
    settled: Floats
    # With hindsight, for tables and notes only: the believed count, and the Doubt.
    cases: Floats
    doubts: NDArray[np.object_]
    # As it stood when that period was the newest: the count that the periods before made likely, the believed
    # one, whether it was doubted, whether the alert level could therefore not fall, and how many periods up
    # to it were waiting to be settled.
    likely: Floats
    at_first: Floats
    is_doubted_at_first: Flags
    holds_level: Flags
    waiting: NDArray[np.int64]
    # The cases that were then set aside as too large a leap.
    leaps: Floats

    @classmethod
    def trusting(cls, cases: Floats) -> Self:
        steps = len(cases)
        return cls(
            cases.copy(),
            cases.copy(),
            cases.copy(),
            np.full(steps, "", object),
            cases.copy(),
            cases.copy(),
            np.zeros(steps, bool),
            np.zeros(steps, bool),
            np.zeros(steps, int),
            np.zeros(steps),
        )

    def extended(self, steps: int) -> Self:
        """With so many missing periods after it."""
        more = self.trusting(np.full(steps, np.nan))
        more.waiting[:] = self.waiting[-1] + 1 + np.arange(steps)
        return type(self)(
            **{name: np.append(values, vars(more)[name]) for name, values in vars(self).items()}
        )


@dataclass(frozen=True)
class Arrivals:
    """How the believed counts up to `last_step` may yet turn out. Places of one group share the draws."""

    last_step: int
    # By draw and recent period: the final count less the believed one.
    changes: Floats
    # By draw, for today and each horizon: by what factor that would move the forecast.
    factors: NDArray[np.floating]
    # By age: the share of a count that has been reported.
    shares: Floats
    # From how many earlier versions that was learned. With none, it was assumed.
    versions: int


@dataclass(frozen=True)
class Place:
    """One location's consecutive periods. `cases` are as reported, and NaN is a missing value.

    `climate` has a column for each of CLIMATE_VARIABLES. It starts `lead_in` periods before the
    cases, to feed the lags, and ends with them.
    """

    name: str
    calendar: Calendar
    first_step: int
    cases: Floats
    climate: Floats
    population: float | None = None
    stations: tuple[str, ...] = ()
    parent: str | None = None
    is_total: bool = False
    position: tuple[float, float] | None = None
    # Which climate values came from Open-Meteo.
    is_fetched: Flags | None = None
    # What the quality stage made of the cases.
    belief: Belief | None = None
    arrivals: Arrivals | None = None
    # How far the newest period lies before that of any other location.
    steps_behind: int = 0
    # No backtest may start before this position.
    first_origin: int = 0
    original: Floats | None = field(default=None, repr=False)
    # Where it stands in the office's own list, and the periods whose counts the office has confirmed.
    position_in_list: int = 0
    confirmed_steps: frozenset[int] = frozenset()
    # The periods whose counts repeat an earlier block.
    pasted_steps: frozenset[int] = frozenset()
    # By year, where the files give it so.
    populations: Mapping[int, float] = field(default_factory=dict)

    @property
    def period(self) -> Period:
        return self.calendar.period

    @property
    def settled(self) -> Floats:
        return self.belief.settled if self.belief else self.cases

    @property
    def trusted_at_once(self) -> Floats:
        """The settled counts that did not have to wait for later ones, so that any origin may use them."""
        return np.where(self.believed.waiting > 0, np.nan, self.settled)

    @property
    def believed(self) -> Belief:
        return self.belief or Belief.trusting(self.cases)

    @property
    def steps_with_count(self) -> int:
        return int(np.isfinite(self.cases).sum())

    @property
    def is_long_enough(self) -> bool:
        """To be forecast."""
        return self.steps_with_count >= self.period.least_history and not self.is_unplaced

    @property
    def is_unplaced(self) -> bool:
        """Its cases have no known place. They count in totals, but there is nowhere to warn."""
        return self.name.startswith(NO_LOCATION)

    @property
    def has_a_year(self) -> bool:
        """Of counts. With less, nothing can be said of its seasons."""
        return self.steps_with_count >= round(self.period.per_year)

    @property
    def lead_in(self) -> int:
        return len(self.climate) - len(self.cases)

    @property
    def period_starts(self) -> Dates:
        return self.calendar.start(self.first_step + np.arange(len(self.cases)))

    @property
    def climate_starts(self) -> Dates:
        return self.calendar.start(self.first_step + np.arange(-self.lead_in, len(self.cases)))

    @property
    def last_step(self) -> int:
        return self.first_step + len(self.cases) - 1

    @property
    def last_day(self) -> np.datetime64:
        return self.calendar.end([self.last_step])[0]

    def population_in(self, year: int) -> float | None:
        """That year's, or else the last before it, or else the first."""
        known = [people for each, people in self.populations.items() if each <= year]
        return known[-1] if known else next(iter(self.populations.values()), self.population)

    def head(self, steps: int) -> Self:
        """Its first periods alone, not yet judged."""
        climate = self.climate[: self.lead_in + steps]
        fetched = None if self.is_fetched is None else self.is_fetched[: len(climate)]
        return replace(self, cases=self.cases[:steps], climate=climate, is_fetched=fetched, belief=None)

    def tail(self, steps: int) -> Self:
        """Its newest periods alone; earlier climate becomes lead-in."""
        dropped = max(len(self.cases) - steps, 0)
        return replace(self, first_step=self.first_step + dropped, cases=self.cases[dropped:], belief=None)

    def as_settled(self) -> "Place":
        """A place that reported just what is believed. Users' own forecasters are given this."""
        return replace(self, cases=self.settled, belief=None, original=self.reported_cases)

    # Released names, for users' programs.
    first_week = property(lambda self: self.first_step)
    last_week = property(lambda self: self.last_step)
    week_starts = property(lambda self: self.period_starts)
    climate_week_starts = property(lambda self: self.climate_starts)
    reported_cases = property(lambda self: self.cases if self.original is None else self.original)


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
    # Why, for each of those.
    reasons: tuple[str, ...] = ()


@dataclass(frozen=True)
class OwnTotal:
    """A total that a file states, beside the sum of its counts. With no `location` it is a table's."""

    file: str
    location: str
    year: int | None
    read: float
    stated: float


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
    # With too few periods to forecast. Their counts are published, and count in totals.
    too_short: list[Place] = field(default_factory=list)
    # Those of `notes` that are about stuck weather sensors.
    sensor_notes: list[Note] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    own_totals: list[OwnTotal] = field(default_factory=list)
    # What would bring skipped locations back, or settle a doubt that was passed with a warning.
    questions: list[Question] = field(default_factory=list)
    # Every version of the counts, and the day as of which `places` have them.
    record: Record | None = None
    as_of: date | None = None
    # The figures that the office has said are right, and the day on which each case file was saved.
    confirmed: frozenset[Cell] = frozenset()
    saved_on: Mapping[str, date] = field(default_factory=dict)

    @property
    def period(self) -> Period:
        return self.places[0].period

    @property
    def can_be_forecast(self) -> bool:
        return any(place.is_long_enough for place in self.places)
