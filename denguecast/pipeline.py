"""The one sequence from counts to results. The flows, the API, `check` and CHAP each ask it for a part.

files -> checked -> with weather and earlier runs -> believed -> in groups -> forecast, or replayed
                                                 '-> the study's fit, on the counts as reported
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any, TypeVar

from denguecast.dataset import Dataset, Place
from denguecast.evaluation.backtest import check_start, replay, score_backtest
from denguecast.evaluation.issued import with_track_record
from denguecast.forecast.forecasters import checked_horizon, get_forecaster
from denguecast.forecast.groups import Groups, Member, check_groups, form_groups, reporting_groups
from denguecast.forecast.pooling import fit_members
from denguecast.forecast.protocol import Fitted, Forecaster
from denguecast.ingest.inputs import long_enough
from denguecast.ingest.series.series_table import recounted
from denguecast.issuing.issue import issue, newest_origins, with_pool_fits, with_totals
from denguecast.nowcast.completing import completed
from denguecast.quality.believing import believed
from denguecast.quality.definition_changes import check_changes
from denguecast.quality.sensors import without_stuck_sensors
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
from denguecast.transmission.learning import learn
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
    def believed(self) -> tuple[list[Place], list[Note]]:
        places, notes = self.runner.call(believed, self.known.places, self.settings, self.is_live)
        if not self.is_live:
            return places, notes
        groups = reporting_groups(places, self.settings)
        found, said = self.runner.call(completed, groups, self.settings, self.history.record, self.day)
        by_name = {place.name: place for place in found}
        return [by_name[place.name] for place in places], notes + said

    @cached_property
    def groups(self) -> Groups:
        places, notes = self.believed
        groups = form_groups(places, self.settings, is_live=self.is_live)
        return replace(groups, notes=notes + groups.notes)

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

    def run(self) -> Results:
        """All the tables of a published run."""
        dataset, fits, forecasts = self.inputs, self.fit(), self.forecast()
        notes = staleness(dataset, self.settings, self.as_of) + dataset.notes
        parts = [Results({"weekly": inner_columns(dataset.weekly)}, notes), *fits, forecasts]
        return self.runner.call(with_track_record, parts, self.history, self.groups.parts, dataset.period)

    def backtest(self, start: date, scored: list[Forecaster], horizon: int | None = None) -> Results:
        horizon, members = checked_horizon(horizon, self.inputs.period), self.groups.members
        notes, replayed = check_start([member.place for member in members], start), {}
        for each in scored:
            self.runner.announce(text("Replaying {names}", names=each.name))
            about = {"forecaster": each, "start": start, "horizon": horizon, "settings": self.settings}
            replayed[each.name] = self.runner.finish(replay, self.runner.batches(members), **about)
        self.runner.announce(text("Scoring"))
        scores = self.runner.call(score_backtest, replayed, self.groups, start, self.settings)
        return replace(scores, notes=notes)


def fit_the_method(batch: list[Place], settings: Settings, call: Callable[..., Any], packs: bool) -> Results:
    """One worker takes a batch through all three steps, so that no model travels between them."""

    def smooth_and_invert() -> list[Any]:
        return [infer_curve(place, settings) for place in batch]

    def learn_from_climate(curves: list[Any]) -> list[Any]:
        return [learn(curve, settings) for curve in curves]

    def resimulate_and_score(learned: list[Any]) -> Results:
        return as_read(combined(evaluate(each, settings) for each in learned), batch[0])

    results = call(resimulate_and_score, call(learn_from_climate, call(smooth_and_invert)))
    if not packs:
        return results
    pack(results, "simulation", "biting_rate")
    return replace(results, models={name: compact(model) for name, model in results.models.items()})
