"""Typing counts: what is there, what would change, what to ask first, and each count's history."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from functools import cached_property

import numpy as np
import pandas as pd

from denguecast.dataset import Dataset, Place
from denguecast.errors import InputError
from denguecast.ingest.cells.dates import DateError, date_readings, week_label
from denguecast.ingest.cells.months import month_label
from denguecast.ingest.cells.numbers import readings
from denguecast.ingest.names import name_key
from denguecast.ingest.series.locations import loose_key
from denguecast.quality.queries import Query, queries
from denguecast.record.entries import TYPED, Cell, Entry, filed_values
from denguecast.record.statements import MEASURES
from denguecast.request import RunRequest
from denguecast.settings import Settings
from denguecast.store.entries import read_entries, save_entry
from denguecast.text.sentences import some, text
from denguecast.text.terms import term
from denguecast.time.calendars import Calendar
from denguecast.time.periods import MONTH, inner_columns

_MOST = 10_000_000


@dataclass(frozen=True)
class Version:
    """One statement of a figure. `when` is None if its file's day is not known."""

    when: date | None
    source: str
    value: float | None


@dataclass(frozen=True)
class Ledger:
    """The office's counts as they stand, files and typed ones together."""

    request: RunRequest
    # Given where they have been read already, with files that are about to be accepted.
    read: Dataset | None = None

    @cached_property
    def settings(self) -> Settings:
        return self.request.settings()

    @cached_property
    def dataset(self) -> Dataset:
        return self.read or self.request.read(self.settings)

    @cached_property
    def calendar(self) -> Calendar:
        return max(self.dataset.places, key=lambda place: place.last_day).calendar

    @cached_property
    def _values(self) -> dict[str, dict[tuple[str, pd.Timestamp], float]]:
        table = inner_columns(self.dataset.weekly).set_index(["location", "period_start"])
        assert self.dataset.record
        # Deaths and larvae may be known of a period whose cases are not.
        others = {
            measure: self.dataset.record.as_known_on(self.settings.schedule.today(), measure)
            for measure in MEASURES[1:]
        }
        return {measure: others.get(measure, table.cases).dropna().to_dict() for measure in MEASURES}

    def value(self, location: str, start: date, measure: str = "cases") -> float | None:
        return self._values[measure].get((location, pd.Timestamp(start)))

    def changed_since(self, seen: Mapping[Cell, str]) -> list[Cell]:
        """`seen` has each new figure with the text that it replaces.

        Returns those that stand in place of both.
        """
        now = {
            cell: replace(cell, value=self.value(cell.location, cell.period_start, cell.measure))
            for cell in seen
        }
        return [
            now[cell]
            for cell, then in seen.items()
            if now[cell] not in (cell, self.cell(cell.location, cell.period_start, cell.measure, then))
        ]

    def moved(self, start: date, steps: int) -> date:
        return self.calendar.start(self.calendar.number([start]) + steps)[0].item()

    @property
    def newest(self) -> date:
        return max(start for _, start in self._values["cases"]).date()

    def has_ended(self, start: date) -> bool:
        return self.moved(start, 1) - timedelta(days=1) <= self.settings.schedule.today()

    @property
    def next_period(self) -> date:
        """The one after the newest, once it has ended."""
        return following if self.has_ended(following := self.moved(self.newest, 1)) else self.newest

    def period_named(self, typed: str) -> date:
        """From `2026-01`, `2026-W05`, or a date in it."""
        period = self.dataset.period
        try:
            week = None if period == MONTH else week_label(typed, self._numbering)
        except DateError as error:
            raise InputError(error.args[0]) from None
        day = (
            (week and week + timedelta(days=3))
            or (period == MONTH and month_label(typed))
            or date_readings(typed).get("day_first")
        )
        if not day:
            sentence = text(
                "{typed!r} is not a week. Write it like {example}, or give a date in it.",
                typed=typed,
                example="2026-01" if period == MONTH else "2026-W05",
            )
            raise InputError(sentence.of(period))
        if not self.has_ended(start := self.moved(day, 0)):
            raise InputError(text("{typed!r}: that week has not ended yet.", typed=typed).of(period))
        if start < min(place.period_starts[0] for place in self.dataset.places).item() - timedelta(days=366):
            raise InputError(
                text("{typed!r} lies over a year before the first count. Correct the year.", typed=typed)
            )
        return start

    @property
    def _numbering(self) -> str:
        given = self.settings.cases.week_numbering
        return (
            given if given != "auto" else {0: "iso", None: "january"}.get(self.calendar.first_weekday, "cdc")
        )

    def place_named(self, typed: str) -> Place:
        places = self.dataset.places
        for key in (str, name_key, loose_key):
            if len(found := [place for place in places if key(place.name) == key(typed)]) == 1:
                return found[0]
        raise InputError(
            text(
                "There is no location {typed!r}. Valid names: {names}.",
                typed=typed,
                names=some((p.name for p in places), 50),
            )
        )

    def cell(self, location: str, start: date, measure: str, typed: str) -> Cell:
        """An empty text is "not reported"."""
        place = self.place_named(location)
        start = place.calendar.start(place.calendar.number([start + timedelta(days=3)]))[0].item()
        if not typed.strip():
            return Cell(place.name, start, measure, None)
        found, is_rate = readings(typed).values(), measure == "larva_free_pct"
        value = min(found, default=-1) if is_rate else max(found, default=-1)
        if not 0 <= value <= _MOST or (value % 1 and not is_rate) or re.search("[eE]", typed):
            sentence = text(
                "{name}: {typed!r} is not a possible value of {measure}. Type a number from 0 up, or "
                "nothing if it "
                "was not reported.",
                name=place.name,
                typed=typed[:20],
                measure=term(measure),
            )
            raise InputError(sentence)
        return Cell(place.name, start, measure, value)

    def _entry(self, cells: Iterable[Cell], confirmed: Iterable[Cell]) -> Entry:
        assert self.dataset.record
        new = tuple(
            cell for cell in cells if cell.value != self.value(cell.location, cell.period_start, cell.measure)
        )
        filed, now = (
            filed_values(self.dataset.record),
            self.settings.schedule.local(datetime.now(UTC).isoformat()),
        )
        return Entry(
            now, self.dataset.period.name, new, tuple(filed.get(cell.key) for cell in new), tuple(confirmed)
        )

    def queries_about(self, cells: Sequence[Cell]) -> list[Query]:
        """What would be asked if these were saved. Whoever leaves a field empty means it."""
        entry = self._entry(cells, ())
        if not entry.cells:
            return []
        found = queries(
            self.request.read(self.settings, pending=entry), {cell.period_start for cell in entry.cells}
        )
        typed = {cell.key[:2] for cell in entry.cells}
        return [
            each
            for each in found
            if each.kind != "vanished" and typed & {cell.key[:2] for cell in each.cells}
        ]

    def save(self, cells: Iterable[Cell], confirmed: Iterable[Cell] = ()) -> int:
        """Returns how many figures changed."""
        entry = self._entry(cells, confirmed)
        if entry.cells or entry.confirmed:
            save_entry(self.request.folder, entry)
        return len(entry.cells)

    def history(self, location: str, start: date, measure: str) -> list[Version]:
        """Oldest first. The last is the figure that stands."""
        assert self.dataset.record
        key, rows = (location, pd.Timestamp(start), measure), self.dataset.record.statements
        rows = rows[(rows.location == location) & (rows.period_start == key[1]) & (rows.measure == measure)]
        filed = [
            Version(
                self.dataset.saved_on.get(row.source), row.source, None if np.isnan(row.value) else row.value
            )
            for row in rows[rows.source != TYPED].itertuples()
        ]
        typed = [
            (then, Version(entry.saved_at.date(), TYPED, cell.value))
            for entry in read_entries(self.request.folder)
            for cell, then in zip(entry.cells, entry.in_files, strict=True)
            if cell.key == key
        ]
        # Each typed figure came after the file's figure that it replaced.
        values = [version.value for version in filed]
        after = [
            (max((n for n, value in enumerate(values) if value == then), default=-1) + 0.5, each)
            for then, each in typed
        ]
        return [version for _, version in sorted([*enumerate(filed), *after], key=lambda pair: pair[0])]
