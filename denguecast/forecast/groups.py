"""Locations that are forecast together."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from denguecast.dataset import Place
from denguecast.forecast.channel import endemic_channel
from denguecast.forecast.forecasters import forecaster
from denguecast.forecast.paths import Paths
from denguecast.forecast.tracks import Track, possible_origins
from denguecast.settings import ForecasterName, Settings


@dataclass(frozen=True)
class Group:
    places: tuple[Place, ...]


def form_groups(places: Sequence[Place], settings: Settings) -> list[Group]:
    return [Group((place,)) for place in places]


class GroupForecast:
    def __init__(self, group: Group, name: ForecasterName, settings: Settings) -> None:
        self.group, self.settings = group, settings
        self.fitted = {place.name: forecaster(name, settings).fit(place) for place in group.places}

    def predict(self, week: int, paths: int) -> Iterator[tuple[Place, Paths]]:
        for place in self.group.places:
            if week - place.first_week in possible_origins(place):
                yield place, self.fitted[place.name].predict(week - place.first_week, paths)

    def tracks(self, weeks: Iterable[int], paths: int) -> Mapping[str, Track]:
        tracks = {p.name: Track.empty(p, endemic_channel(p, self.settings.alerts)) for p in self.group.places}
        for week in weeks:
            for place, predicted in self.predict(week, paths):
                tracks[place.name].add(week - place.first_week, predicted.cases)
        return tracks
