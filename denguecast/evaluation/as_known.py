"""A backtest on the counts as they were known: each origin is forecast as the live run of its day was."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from denguecast.dataset import Place
from denguecast.evaluation.backtest import replay, tracks_of
from denguecast.evaluation.tracks import Issue, Track
from denguecast.forecast.groups import Groups
from denguecast.forecast.protocol import Forecaster
from denguecast.record.statements import Record
from denguecast.settings import Settings
from denguecast.text.sentences import Text, text

# By forecaster, location and the step of the origin.
Issues = dict[tuple[str, str, int], Issue]


def days_to_replay(record: Record | None, start: date, today: date) -> list[date]:
    """The first day on which each period since `start` was a location's newest. The last has no outcome."""
    if not record or len(record.versions) < 2:
        return []
    found: set[date] = set()
    for _, rows in record.statements.query("measure == 'cases'").groupby("location"):
        days = replace(record, statements=rows).days_by_newest(today)
        found |= {days[newest][0] for newest in sorted(days)[:-1] if newest >= start}
    return sorted(found)


def replay_days(
    days: Sequence[date],
    groups_on: Callable[[date], Groups],
    forecasters: Sequence[Forecaster],
    horizon: int,
    settings: Settings,
) -> Issues:
    found: Issues = {}
    for groups in (groups for groups in map(groups_on, days) if groups.members):
        for each in forecasters:
            replayed = replay(groups.members, each, _newest, horizon, settings)
            for name, track in tracks_of([replayed], groups, _newest, settings, is_reference=False).items():
                for origin, issue in track.issues(settings.alerts).items():
                    found.setdefault((each.name, name, track.place.first_step + origin), issue)
    return found


def _newest(place: Place) -> int:
    return len(place.cases) - 1


@dataclass(frozen=True)
class AsKnown:
    """With `is_all`, no origin is forecast from final counts, except by the flat line as the reference."""

    batches: Sequence[Issues]
    is_all: bool
    # The locations and totals as they are believed today.
    today: Iterable[Place]

    def applied(
        self, tracks: Mapping[str, Mapping[str, Track]], settings: Settings
    ) -> tuple[dict[str, dict[str, Track]], int]:
        """The tracks by forecaster and location, and how many origins were forecast as known."""
        known: dict[tuple[str, str], dict[int, Issue]] = {}
        for batch in self.batches:
            for (forecaster, location, step), issue in batch.items():
                known.setdefault((forecaster, location), {}).setdefault(step, issue)
        first, today, count = next(iter(tracks)), {place.name: place for place in self.today}, 0
        found: dict[str, dict[str, Track]] = {name: {} for name in tracks}
        for location, flat in tracks["flat"].items():
            start = flat.place.first_step
            live = [origin for origin in flat.origins if start + origin in known.get((first, location), ())]
            origins, count = live if self.is_all else flat.origins, count + len(live)
            for name in tracks if origins else ():
                final = tracks[name].get(location, flat)
                issues = {start + origin: each for origin, each in final.issues(settings.alerts).items()}
                issues |= known.get((name, location), {})
                chosen = {origin: issues[start + origin] for origin in origins}
                found[name][location] = final.holding(chosen, today.get(location))
        return found, count


@dataclass(frozen=True)
class Kind:
    """How many of a backtest's forecasts were made from the counts known at the time, and how many in all."""

    as_known: int
    forecasts: int

    @property
    def sentence(self) -> Text:
        if not self.as_known:
            return text(
                "Each forecast used only the weeks up to its origin. Those are final counts, not the ones "
                "known at the time, so live forecasts will do somewhat worse."
            )
        if self.as_known == self.forecasts:
            return text(
                "Each forecast used only the counts known at the time, as a live run would have. Weeks "
                "without a version are no origins. The flat line was given the final counts."
            )
        return text(
            "Of {n} forecasts, {k} used only the counts known at the time, as a live run would have. The "
            "others have no version, and used final counts. So did the flat line.",
            n=self.forecasts,
            k=self.as_known,
        )
