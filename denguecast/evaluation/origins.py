"""Forecasting a batch of locations from chosen periods, and adding their paths up into totals."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from denguecast.alerts.channel import endemic_channel
from denguecast.dataset import Place
from denguecast.evaluation.tracks import Track
from denguecast.forecast.forecasters.flat import Flat
from denguecast.forecast.groups import Total
from denguecast.forecast.members import Member
from denguecast.forecast.protocol import Fitted
from denguecast.settings import Settings

# A total is forecast if the parts that were hold this share of it.
_LEAST_COVERAGE = 0.05


@dataclass
class Sums:
    """Arrays added over the parts of each total, by its name and a period, with the names of those parts."""

    found: dict[tuple[str, int], tuple[frozenset[str], np.ndarray]] = field(default_factory=dict)

    def add(self, totals: Iterable[str], step: int, values: np.ndarray, parts: Iterable[str]) -> None:
        for total in totals:
            names, so_far = self.found.get((total, step), (frozenset(), 0))
            self.found[total, step] = names.union(parts), so_far + values

    def whole(self, total: Total) -> Iterator[tuple[int, np.ndarray]]:
        """Origins and sums. Parts that have no forecast of their own are added at their usual share."""
        for (name, step), (parts, values) in sorted(self.found.items(), key=lambda item: item[0]):
            origin = step - total.place.first_step
            if name == total.place.name and (coverage := total.coverage(origin, parts)) >= _LEAST_COVERAGE:
                yield origin, values / np.float32(coverage)


def merged_sums(parts: Iterable[Sums]) -> Sums:
    merged = Sums()
    for sums in parts:
        for (total, step), (names, values) in sums.found.items():
            merged.add([total], step, values, names)
    return merged


def empty_track(place: Place, horizon: int, settings: Settings, shown_from: int = 0) -> Track:
    return Track(place, endemic_channel(place, settings.alerts), horizon, shown_from)


def run_origins(
    member: Member, model: Fitted, origins: Iterable[int], paths: int, track: Track, sums: Sums
) -> Track:
    """Add the forecast from each origin to the location's track, and to the sums of its totals."""
    for origin in map(int, origins):
        cases = model.predict(origin, paths).cases
        track.add(origin, cases, is_shown=np.isfinite(member.place.cases[origin]))
        sums.add(
            member.totals_in(member.place.first_step + origin),
            member.place.first_step + origin,
            cases[:, : max(track.horizon, track.channel.horizon)].astype(np.float32),
            [member.place.name],
        )
    return track


def total_track(
    total: Total, sums: Sums, horizon: int, settings: Settings, shown_from: int = 0, *, is_reference: bool
) -> Track:
    """As a reference, the flat line is the total's own: a sum of independent walks is too easy to beat."""
    track = empty_track(total.place, horizon, settings, shown_from)
    for origin, cases in sums.whole(total):
        if is_reference and np.isfinite(total.place.cases[: origin + 1]).any():
            cases = Flat().fit(total.place, cases.shape[1], settings).predict(origin, len(cases)).cases
        track.add(origin, cases.astype(float).round())
    return track
