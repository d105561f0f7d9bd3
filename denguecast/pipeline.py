"""The one sequence from counts to results. The flows, the API, `check` and CHAP each ask it for a part.

files -> checked -> with weather and earlier runs -> judged, completed -> in groups -> forecast, or replayed
                                                 '-> the study's fit, on the counts as reported
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, partial
from typing import Any, TypeVar

import pandas as pd

from denguecast.dataset import Dataset, Place
from denguecast.evaluation.as_known import AsKnown, Kind, days_to_replay, replay_days
from denguecast.evaluation.backtest import check_start, first_origin, replay, score_backtest, tracks_of
from denguecast.evaluation.issued import with_revisions, with_track_record
from denguecast.evaluation.tracks import Track
from denguecast.forecast.forecasters import checked_horizon, get_forecaster
from denguecast.forecast.groups import Groups, check_groups, form_groups, reporting_groups
from denguecast.forecast.members import Member
from denguecast.forecast.pooling import fit_members
from denguecast.forecast.protocol import Fitted, Forecaster
from denguecast.ingest.inputs import long_enough
from denguecast.ingest.series.series_table import recounted, recounted_places
from denguecast.issuing.indicators import Counts, indicators, with_deaths_and_larvae
from denguecast.issuing.issue import issue, newest_origins, with_pool_fits, with_totals
from denguecast.nowcast.completing import completed
from denguecast.quality.believing import believed
from denguecast.quality.definition_changes import check_changes
from denguecast.quality.queries import Query, queries
from denguecast.quality.sensors import without_stuck_sensors
from denguecast.record.statements import Record
from denguecast.results import Results, combined
from denguecast.services.open_meteo import fill_climate
from denguecast.settings import Settings
from denguecast.store.history import History, recall
from denguecast.store.models import compact
from denguecast.store.runs import issue_date, staleness
from denguecast.store.tables import pack
from denguecast.store.workdir import Workdir
from denguecast.text.notes import Note
from denguecast.text.sentences import text
from denguecast.time.periods import inner_columns
from denguecast.transmission.curve import infer_curve
from denguecast.transmission.evaluation import evaluate
from denguecast.transmission.learning import learn, without_learning
from denguecast.transmission.months import as_read

T = TypeVar("T")


class Runner:
    """Calls each stage here and now. Prefect's runner makes a task of it, and shares batches out."""

    # Whether the largest tables are held as parquet, ready to publish.
    packs = False

    @staticmethod
    def call(function: Callable[..., T], *arguments: Any) -> T:
        return function(*arguments)

    def batches(self, items: Sequence[T]) -> list[list[T]]:
        return [list(items)]

    def start(self, function: Callable[..., T], batches: Sequence[Any], **same: Any) -> Iterator[T]:
        """The result for each batch, in order."""
        return (function(batch, **same) for batch in batches)

    def finish(self, function: Callable[..., T], batches: Sequence[Any], **same: Any) -> list[T]:
        """The same, for work that is long enough to show its progress."""
        return list(self.start(function, batches, **same))

    def announce(self, step: str) -> None:
        pass


def checked(dataset: Dataset, settings: Settings) -> Dataset:
    """Refuse settings that name no location, and set stuck weather sensors aside."""
    check_changes(dataset.places, settings.reporting.definition_changes)
    check_groups(dataset.places, list(dataset.skipped), settings)
    return without_stuck_sensors(dataset, settings)


def believed_live(
    places: list[Place], settings: Settings, record: Record | None, day: date
) -> tuple[list[Place], list[Note]]:
    """Judged as reported, then completed for the reports that were still to come on the day."""
    places, notes = believed(places, settings)
    groups = [group for group in reporting_groups(places, settings) if _outlasts_delays(group, settings)]
    found, said = completed(groups, settings, record, day)
    by_name = {place.name: place for place in found}
    return [by_name.get(place.name, place) for place in places], notes + said


def _outlasts_delays(group: list[Place], settings: Settings) -> bool:
    """Completing needs a period that is older than the longest delay."""
    span = max(place.last_step for place in group) - min(place.first_step for place in group)
    return span > group[0].period.span(settings.reporting.max_delay_weeks)


def groups_on(day: date, places: list[Place], record: Record, settings: Settings) -> Groups:
    """As a live run had them on the day."""
    if not (places := recounted_places(places, record.as_known_on(day))):
        return Groups([], [], [])
    return form_groups(believed_live(places, settings, record, day)[0], settings)


@dataclass
class Pipeline:
    """Each stage runs once, when it is first needed. With a `folder`, its earlier runs count."""

    given: Dataset
    settings: Settings
    folder: Workdir | None = None
    as_of: date | None = None
    runner: Runner = field(default_factory=Runner)
    # A backtest is not live: how the series end lies in the future of its origins.
    is_live: bool = True
    may_fetch: bool = True

    @property
    def day(self) -> date:
        return issue_date(self.as_of or self.given.as_of, self.settings)

    @cached_property
    def history(self) -> History:
        if not (self.folder and self.given.record):
            return History(self.given.record)
        return self.runner.call(recall, self.folder, self.given.weekly, self.given.record, self.day)

    @cached_property
    def known(self) -> Dataset:
        """Every location, with the counts known on the day and all the weather that can be had."""
        dataset = checked(self.given, self.settings)
        if self.history.record and self.history.runs:
            dataset = recounted(dataset, self.history.record.as_known_on(self.day), self.settings)
        if self.may_fetch and self.settings.open_meteo.enabled:
            self.runner.announce(text("Fetching missing weather from Open-Meteo"))
        cache = self.folder and self.folder.root / "data" / "cache" / "open-meteo"
        return self.runner.call(fill_climate, dataset, self.settings, cache, self.may_fetch)

    @cached_property
    def inputs(self) -> Dataset:
        """Those with enough history to model."""
        return long_enough(self.known)

    @cached_property
    def published(self) -> Dataset:
        """What a run is about. If no location can be forecast, none is skipped for that: it gives counts."""
        known = self.known
        return self.inputs if known.can_be_forecast else replace(known, too_short=known.places)

    @cached_property
    def believed(self) -> tuple[list[Place], list[Note]]:
        if not self.is_live:
            return self.runner.call(believed, self.known.places, self.settings, False)
        return self.runner.call(
            believed_live, self.known.places, self.settings, self.history.record, self.day
        )

    @cached_property
    def groups(self) -> Groups:
        places, notes = self.believed
        settings, is_one_calendar = self.settings, len({place.calendar for place in places}) == 1
        is_area = is_one_calendar and sum(place.is_long_enough for place in places) > 1
        if settings.total is None and self.folder and self.is_live and is_area:
            settings = settings.model_copy(update={"total": True})  # A bulletin leads with the whole area.
        groups = form_groups(places, settings, is_live=self.is_live)
        return replace(groups, notes=notes + groups.notes)

    @cached_property
    def unconfirmed(self) -> list[Query]:
        """The newest counts that the office would be asked about. They are used all the same."""
        return [query for query in queries(self.known) if query.kind != "vanished"]

    def fit(self) -> Iterator[Results]:
        """The study's method. A runner with workers begins at once."""
        self.runner.announce(text("Smoothing, inverting for B(t), learning it from climate, and simulating"))
        about = {"settings": self.settings, "call": self.runner.call, "packs": self.runner.packs}
        return self.runner.start(fit_the_method, self.runner.batches(self.inputs.places), **about)

    def forecast(self, forecaster: str | Forecaster | None = None, horizon: int | None = None) -> Results:
        main = get_forecaster(self.settings.forecast.forecaster if forecaster is None else forecaster)
        horizon, runner = checked_horizon(horizon, self.inputs.period), self.runner
        runner.announce(text("Forecasting"))
        members = runner.call(with_pool_fits, self.groups.members, main, self.settings)
        about = {"main": main, "horizon": horizon, "settings": self.settings, "packs": runner.packs}
        batches = list(runner.start(issue, runner.batches(members), **about))
        return runner.call(with_totals, batches, self.groups, main, horizon, self.settings)

    def models(self, names: Sequence[str], horizon: int) -> Iterator[tuple[Member, Fitted]]:
        """For those who want paths alone, even from a history too short for a bulletin."""
        members = {place.name: Member(place) for place in self.believed[0]}
        members |= {member.place.name: member for member in self.groups.members}
        main = get_forecaster(self.settings.forecast.forecaster)
        return fit_members([members[name] for name in names], main, newest_origins, horizon, self.settings)

    @cached_property
    def counts(self) -> Counts:
        """As reported, with the run's totals. The whole area has one even if it cannot be forecast."""
        names = [place.name for place in self.known.places]
        totals = dict(self.groups.parts) if self.known.can_be_forecast else {}
        if (
            len(names) > 1
            and self.settings.total is not False
            and not any(len(parts) == len(names) for parts in totals.values())
        ):
            totals.setdefault("Total" + " (total)" * ("Total" in names), names)
        return Counts(inner_columns(self.known.weekly), totals, self.known.period)

    def _indicators(self) -> pd.DataFrame:
        years = self.counts.rows.year.unique().tolist()
        return indicators(
            self.counts,
            {(place.name, year): place.population_in(year) for place in self.known.places for year in years},
        )

    def run(self) -> Results:
        """All the tables of a published run."""
        dataset = self.published
        notes = staleness(dataset, self.settings, self.as_of) + dataset.notes
        notes += [
            Note("warning", text("Unconfirmed: {query}", query=each.text), each.cells[0].location)
            for each in self.unconfirmed
        ]
        counts = Results({"weekly": self.counts.weekly, "indicators": self._indicators()}, notes)
        if not dataset.can_be_forecast:
            return self.runner.call(with_revisions, counts, self.history, dataset.period)
        fits, forecasts = self.fit(), self.forecast()
        status = with_deaths_and_larvae(forecasts.tables["status"], self.counts, self.settings)
        names = {cell.location for query in self.unconfirmed for cell in query.cells}
        forecasts.tables["status"] = status.assign(is_unconfirmed=status.location.isin(names))
        parts = [counts, *fits, forecasts]
        return self.runner.call(with_track_record, parts, self.history, self.groups.parts, dataset.period)

    def backtest(
        self, start: date, scored: list[Forecaster], horizon: int | None = None
    ) -> tuple[Results, Kind]:
        """Origins that have a version are forecast from it, and the others from the final counts."""
        horizon, groups, runner = checked_horizon(horizon, self.inputs.period), self.groups, self.runner
        notes = check_start([member.place for member in groups.members], start)
        as_known, first = self._as_known(start, scored, horizon), partial(first_origin, start)
        tracks: dict[str, dict[str, Track]] = {each.name: {} for each in scored}
        for each in scored:
            if each.name == "flat" or not (as_known and as_known.is_all):
                runner.announce(text("Replaying {names}", names=each.name))
                about = {"forecaster": each, "first": first, "horizon": horizon, "settings": self.settings}
                batches = runner.finish(replay, runner.batches(groups.members), **about)
                is_reference = each.name == "flat" != scored[0].name
                tracks[each.name] = tracks_of(
                    batches, groups, first, self.settings, is_reference=is_reference
                )
        runner.announce(text("Scoring"))
        tracks, live = as_known.applied(tracks, self.settings) if as_known else (tracks, 0)
        scores = runner.call(score_backtest, tracks, self.settings)
        kind = Kind(live, sum(len(track.origins) for track in tracks[scored[0].name].values()))
        return replace(scores, notes=[*notes, Note("assumed", kind.sentence.of(self.inputs.period))]), kind

    def _as_known(self, start: date, scored: list[Forecaster], horizon: int) -> AsKnown | None:
        record, runner = self.history.record, self.runner
        if not (record and (days := days_to_replay(record, start, self.day))):
            return None
        runner.announce(text("Replaying each day with the counts known then"))
        on = partial(groups_on, places=self.known.places, record=record, settings=self.settings)
        forecasters = [each for each in scored if each.name != "flat" or each is scored[0]]
        about = {"groups_on": on, "forecasters": forecasters, "horizon": horizon, "settings": self.settings}
        batches = runner.finish(replay_days, runner.batches(days), **about)
        if not any(batches):
            return None
        today = on(self.day)
        return AsKnown(batches, record.is_dated, today.places)


def fit_the_method(batch: list[Place], settings: Settings, call: Callable[..., Any], packs: bool) -> Results:
    """One worker takes a batch through all three steps, so that no model travels between them."""

    def smooth_and_invert() -> list[Any]:
        return [infer_curve(place, settings) for place in batch]

    def learn_from_climate(curves: list[Any]) -> list[Any]:
        return [
            learn(curve, settings) if place.has_a_year else without_learning(curve)
            for place, curve in zip(batch, curves, strict=True)
        ]

    def resimulate_and_score(learned: list[Any]) -> Results:
        return as_read(combined(evaluate(each, settings) for each in learned), batch[0])

    results = call(resimulate_and_score, call(learn_from_climate, call(smooth_and_invert)))
    if not packs:
        return results
    pack(results, "simulation", "biting_rate")
    return replace(results, models={name: compact(model) for name, model in results.models.items()})
