"""Counts to ask the office about before they are believed. `benchmarks/typos.py` measures what is caught."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from denguecast.dataset import Dataset, Floats, Place
from denguecast.quality.likely_counts import Likely, likely_counts
from denguecast.record.entries import Cell
from denguecast.text.sentences import Text, at, some, text
from denguecast.time.periods import MONTH, inner_columns

Kind = Literal["zeros", "shifted", "swapped", "count", "vanished", "measure"]
# A count is odd if one as far out has this chance, and it is so many cases from the likely one.
_HIGH_CHANCE, _LOW_CHANCE, _LEAST_CASES = 0.005, 0.04, 4
# In nats: how much likelier the counts are once exchanged, or moved by a row.
_SWAP_GAIN, _SHIFT_GAIN = 7.0, 6.0
_LEAST_PERIODS = 4
# A zero is the commonest slip. So is a whole period with at most this share of the cases before.
_ZERO_CHANCE, _NEXT_TO_NONE = 0.12, 0.06


@dataclass(frozen=True)
class Query:
    """`mended` is the likely truth, where the counts suggest one."""

    kind: Kind
    text: Text
    cells: tuple[Cell, ...]
    mended: tuple[Cell, ...] = ()


def queries(dataset: Dataset, starts: Collection[date] | None = None) -> list[Query]:
    """About the periods that start on these days, by default the newest. What was confirmed is left out."""
    found: list[Query] = []
    places = sorted(dataset.places + dataset.too_short, key=lambda place: place.position_in_list)
    places = list({place.name: place for place in places if not place.is_unplaced}.values())
    for calendar in dict.fromkeys(place.calendar for place in places if place.steps_with_count):
        same = [place for place in places if place.calendar == calendar]
        first, last = min(place.first_step for place in same), max(place.last_step for place in same)
        table = np.full((last + 1 - first, len(same)), np.nan)
        for column, place in zip(table.T, same, strict=True):
            column[place.first_step - first :][: len(place.cases)] = place.cases
        for step in [last] if starts is None else np.unique(calendar.number(list(starts))).tolist():
            if first + _LEAST_PERIODS <= step <= last:
                found += about_counts(same, table[: step + 1 - first], calendar.start([step])[0].item())
    found += _about_measures(dataset, starts)
    return [query for query in found if not dataset.confirmed.issuperset(query.cells)]


def about_counts(places: Sequence[Place], table: Floats, day: date) -> Iterator[Query]:
    """Of the table's last row. One slip that explains several counts is asked about once."""
    period, counts = places[0].period, table[-1]
    likely = likely_counts(table, period)
    when = f"{day:%Y-%m}" if period == MONTH else text("The week of {day}", day=day)

    def query(kind: Kind, sentence: Text, columns: Sequence[int], mended: Floats | None = None) -> Query:
        def cells(values: Floats) -> tuple[Cell, ...]:
            return tuple(
                Cell(places[c].name, day, "cases", None if np.isnan(values[c]) else float(values[c]))
                for c in columns
            )

        return Query(
            kind, at(when, sentence).of(period), cells(counts), () if mended is None else cells(mended)
        )

    known = np.flatnonzero(np.isfinite(counts + likely.means)).tolist()
    before = np.nansum(table[-2][known])
    if (
        len(known) > 2
        and counts[known].sum() <= _NEXT_TO_NONE * before
        and before + likely.means[known].sum() > _LEAST_CASES
    ):
        sentence = text("every location has 0, or next to it. Is that so, or were the cases not filled in?")
        yield query("zeros", sentence, known, counts * np.nan)
        return
    if gone := np.flatnonzero(np.isnan(counts) & np.isfinite(table[-2]) & (len(known) > 0)).tolist():
        yield query(
            "vanished", text("there is no count for {names}.", names=some(places[c].name for c in gone)), gone
        )
    if _is_shifted(counts, likely, known):
        yield query(
            "shifted", text("the counts fit better one row higher or lower. Did the column slip?"), known
        )
        return
    odd = [column for column in known if _is_odd(counts, likely)[column]]
    for one, other in _swapped(counts, likely, known):
        moved = counts.copy()
        moved[[one, other]] = counts[[other, one]]
        sentence = text(
            "{name} has {count:g} and {other} has {others:g}, which would each fit the other. Were they "
            "swapped?",
            name=places[one].name,
            count=counts[one],
            other=places[other].name,
            others=counts[other],
        )
        yield query("swapped", sentence, [one, other], moved)
        odd = [column for column in odd if column not in (one, other)]
    for column in odd:
        sentence = text(
            "{name} has {count:g} cases, where the likely count is about {likely:.0f}.",
            name=places[column].name,
            count=counts[column],
            likely=likely.means[column],
        )
        yield query("count", sentence, [column])


def _is_odd(counts: Floats, likely: Likely) -> np.ndarray:
    is_high = (1 - likely.at_most(counts - 1) < _HIGH_CHANCE) & (counts > 0)
    is_low = likely.at_most(counts) < np.where(counts == 0, _ZERO_CHANCE, _LOW_CHANCE)
    return (is_high | is_low) & (np.abs(counts - likely.means) >= _LEAST_CASES)


def _swapped(counts: Floats, likely: Likely, known: list[int]) -> list[tuple[int, int]]:
    """The one pair that gains most, if each of the two gains."""
    own = counts[known]
    gains = (
        Likely(likely.means[known, None], likely.size).log_chance(own[None])
        - likely.log_chance(counts)[known, None]
    )
    both = np.where(np.minimum(gains, gains.T) > 1.5, gains + gains.T, 0)
    if not both.size or both.max() < max(_SWAP_GAIN, np.log(both.size) + 3):
        return []
    one, other = np.unravel_index(both.argmax(), both.shape)
    return [(known[one], known[other])]


def _is_shifted(counts: Floats, likely: Likely, known: list[int]) -> bool:
    """Whether several places' counts fit better one row higher or lower."""
    own, means = counts[known], likely.means[known]
    as_typed = Likely(means, likely.size).log_chance(own)
    for rows in (1, -1) if len(known) > 3 else ():
        gains = (Likely(np.roll(means, rows), likely.size).log_chance(own) - as_typed)[
            slice(1, None) if rows > 0 else slice(-1)
        ]
        if (
            gains.sum() > _SHIFT_GAIN
            and gains.sum() - gains.max() > _SHIFT_GAIN / 2
            and (gains > 0.5).sum() > 2
        ):
            return True
    return False


def _about_measures(dataset: Dataset, starts: Collection[date] | None) -> Iterator[Query]:
    table = inner_columns(dataset.weekly)
    odd = table[
        (table.deaths > table.cases.fillna(0))
        | (table.larva_free_pct > 100)
        | table.larva_free_pct.between(0, 1, "right")
    ]
    for row in odd.itertuples():
        day = row.period_start.date()
        if day in (starts if starts is not None else [table.period_start.max().date()]):
            if row.larva_free_pct > 100 or 0 < row.larva_free_pct <= 1:
                about = {"name": row.location, "rate": row.larva_free_pct}
                sentence = (
                    text("{name} has a larva-free rate of {rate:g}%, which is over 100.", **about)
                    if row.larva_free_pct > 100
                    else text("{name} has a larva-free rate of only {rate:g}%.", **about)
                )
                yield Query(
                    "measure",
                    at(day, sentence),
                    (Cell(row.location, day, "larva_free_pct", row.larva_free_pct),),
                )
            if row.deaths > np.nan_to_num(row.cases):
                sentence = text(
                    "{name} has more deaths ({deaths:g}) than cases.", name=row.location, deaths=row.deaths
                )
                yield Query("measure", at(day, sentence), (Cell(row.location, day, "deaths", row.deaths),))
