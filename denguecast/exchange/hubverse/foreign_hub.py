"""A submission to someone else's hub, in the terms of its `tasks.json`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from denguecast.errors import InputError
from denguecast.exchange.hubverse import matching
from denguecast.exchange.hubverse.matching import Misfit
from denguecast.exchange.hubverse.offer import Offer
from denguecast.exchange.hubverse.outputs import output, require_known, sample_ids
from denguecast.exchange.hubverse.own_hub import METADATA_SCHEMA, has_metadata, yaml_bytes
from denguecast.exchange.hubverse.ownership import ADMIN, TASKS
from denguecast.exchange.hubverse.tasks import (
    Admin,
    MetadataSchema,
    OutputType,
    Round,
    Target,
    Task,
    Tasks,
    read_config,
)
from denguecast.ingest.names import name_key
from denguecast.store.tables import csv_bytes, inert, stamped_parquet_bytes
from denguecast.text.sentences import some

_EVERYONE = {"all", "overall", "total"}
_TYPES = {"character": pa.string(), "double": pa.float64(), "integer": pa.int32()}


@dataclass(frozen=True)
class Choices:
    """What the user settles where the hub's configuration leaves a doubt."""

    suffix: str | None = None
    target: str | None = None
    reference_date: date | None = None
    locations: Mapping[str, str] = field(default_factory=dict)


def submission(hub: Path, offer: Offer, choices: Choices) -> tuple[dict[str, bytes], list[str]]:
    """The files to write, by their path in the hub, and what the user should know of them."""
    try:
        return _Submission(hub, offer, choices).files()
    except Misfit as error:
        raise InputError(f"Nothing was exported. The run does not fit the hub {hub}: {error}.") from None


class _Submission:
    def __init__(self, hub: Path, offer: Offer, choices: Choices) -> None:
        self.admin = read_config(hub / ADMIN, Admin)
        self.tasks = read_config(hub / TASKS, Tasks)
        if offer.has_month_totals and matching.wants_months(self.tasks.rounds, choices.target):
            offer = offer.by_month()
        self.hub, self.offer, self.choices = hub, offer, choices
        self.target = matching.chosen_target(self.tasks.rounds, offer.period, choices.target)
        self.names, self.ours = matching.location_names(hub), sorted(offer.quantiles.location.unique())
        self.matches: dict[tuple[Any, ...], dict[str, Any]] = {}
        self.notes = [f"Target: {self.target.target_id}"]
        if matching.is_other_matter(self.target):
            self.notes.append("Warning: that target is not dengue cases, and these forecasts are.")
        self.used: set[str] = set()
        if not (hub / self.admin.model_output_dir).resolve().is_relative_to(hub.resolve()):
            raise Misfit("its `model_output_dir` is outside it")
        self._check_asked_locations()

    def _check_asked_locations(self) -> None:
        tasks = [task for each in self.tasks.rounds for task in matching.tasks_for(each, self.target)]
        theirs = dict.fromkeys(str(code) for task in tasks for code in task.values("location").allowed)
        for name, code in self.choices.locations.items():
            if name_key(name) not in map(name_key, self.ours):
                raise InputError(f"--location {name}={code}: the run has only {some(self.ours, 20)}.")
            if code not in theirs:
                raise InputError(f"--location {name}={code}: the hub has only {some(theirs, 20)}.")
        if len(set(self.choices.locations.values())) < len(self.choices.locations):
            raise InputError("--location gives two locations the same name in the hub. Give each its own.")

    def files(self) -> tuple[dict[str, bytes], list[str]]:
        """Of a backtest's origins, each round gets the newest. A forecast once exported is never replaced."""
        origins = sorted({day.date() for day in self.offer.quantiles.reference_date.unique()}, reverse=True)
        files, misfits, seen, model_id = {}, [], set(), self.offer.model_id
        for newest in origins if self.offer.is_backtest else origins[:1]:
            try:
                each, day = matching.chosen_round(
                    self.tasks.rounds, self.target, newest, self.offer.period, self.choices.reference_date
                )
                name = f"{day if each.round_id_from_variable else each.round_id}-{model_id}"
                rows = None if name in seen else self._rows(each, day, newest)
            except Misfit as error:
                misfits.append(error)
                continue
            seen.add(name)
            stem, suffix = f"{self.admin.model_output_dir}/{model_id}/{name}", self._suffix(each)
            if rows is None or any(
                (self.hub / f"{stem}.{end}").exists() for end in ("csv", "parquet", "arrow")
            ):
                continue
            files[f"{stem}.{suffix}"] = _csv(rows) if suffix == "csv" else stamped_parquet_bytes(rows)
            if len(files) == 1:
                listed = some(sorted(rows.horizon.unique()), 30)
                for column in rows.columns.intersection(matching.END_DATES):
                    listed += f"; the first is dated {rows[column].min()}"
                self.notes.append(f"Round {day}, from the counts up to {newest}. Horizons: {listed}")
        if not seen:
            raise misfits[0]
        if misfits:
            self.notes.append(f"Origins left out: {len(misfits)}. For the newest of them, {misfits[0]}.")
        if left := [name for name in self.ours if name not in self.used]:
            self.notes.append(
                f"Locations left out: {some(left, 20)}. --location OURS=THEIRS names one for the hub."
            )
        return files | self._metadata(), list(dict.fromkeys(self.notes))

    def _suffix(self, each: Round) -> str:
        accepted, asked = each.file_format or self.admin.file_format, self.choices.suffix
        for suffix in [asked] if asked else ["parquet", "csv"]:
            if suffix in accepted:
                return suffix
        raise Misfit(f"it takes {some(accepted)} files, not {asked or 'parquet or csv'}")

    def _rows(self, each: Round, day: date, newest: date) -> pd.DataFrame:
        for task in each.model_tasks:
            for other in task.target_metadata:
                if other.target_id != self.target.target_id and task.needs(other):
                    raise Misfit(f"it also requires the target {other.target_id!r}")
        parts, misfits = [], []
        for task in matching.tasks_for(each, self.target):
            try:
                parts.append(self._task_rows(task, each, day, newest))
            except Misfit as error:
                if task.needs(self.target):
                    raise
                misfits.append(error)
        if not parts:
            raise misfits[0]
        self.notes += [f"An optional task was left out: {error}." for error in misfits]
        rows = pd.concat(parts).reindex(columns=[*each.columns, "output_type", "output_type_id", "value"])
        return self._typed(rows.reset_index(drop=True), each)

    def _task_rows(self, task: Task, each: Round, day: date, newest: date) -> pd.DataFrame:
        for name, kind in task.output_type.items():
            if kind.is_needed:
                require_known(name)
        places = self._locations(task)
        horizons = matching.horizons(task, each, day, newest, self.offer.period)
        steps = {step: horizon for horizon, (step, _) in horizons.items()}
        ends = {horizon: end for horizon, (_, end) in horizons.items()}
        ids = {each.origin: day} | self.target.keys | _fixed_ids(task, each, self.target)
        parts = []
        for kind, rows in self._outputs(task, places, steps, newest):
            self.used |= set(rows.location)
            dates = dict.fromkeys(matching.END_DATES, rows.horizon.map(ends))
            rows = rows.assign(location=rows.location.map(places), **dates, **ids)
            if kind.output_type_id_params:
                rows["output_type_id"] = sample_ids(rows, kind.output_type_id_params, each.columns)
            parts.append(rows)
        return pd.concat(parts)

    def _outputs(
        self, task: Task, places: dict[str, Any], steps: Mapping[Any, int], newest: date
    ) -> list[tuple[OutputType, pd.DataFrame]]:
        """Rows for each output type that can be given. `steps` turns periods after `newest` into horizons."""
        published, samples = self.offer.made_at(newest, places)
        horizons = {
            end: steps.get(matching.steps(end.date(), newest, self.offer.period))
            for end in published.target_end_date.unique()
        }
        parts, misfits = [], []
        for name, kind in task.output_type.items():
            try:
                rows = output(name, kind, published, samples)
                rows = rows.assign(horizon=rows.target_end_date.map(horizons)).dropna(subset="horizon")
                parts.append((kind, _complete(rows, task, places, name)))
            except Misfit as error:
                if kind.is_needed:
                    raise
                misfits.append(error)
        if not parts:
            raise misfits[0] if misfits else Misfit("its target has no output type")
        # What is answered at all must have every required output type.
        for kind, required in list(parts):
            if kind.is_needed:
                answered = required[["location", "horizon"]].drop_duplicates()
                parts = [(own, rows.merge(answered)) for own, rows in parts]
        for kind, rows in parts:
            if not rows.value.between(kind.value.minimum, kind.value.maximum).all():
                raise Misfit(f"it allows values from {kind.value.minimum:g} to {kind.value.maximum:g} only")
        return parts

    def _locations(self, task: Task) -> dict[str, Any]:
        theirs = task.values("location")
        if not theirs.allowed:
            if len(self.ours) > 1:
                raise Misfit(f"it has no locations, and the run has {len(self.ours)}")
            return {self.ours[0]: None}
        if (key := tuple(theirs.allowed)) not in self.matches:
            self.matches[key] = matching.locations(
                self.ours, theirs.allowed, self.names, self.choices.locations
            )
        found = self.matches[key]
        if (missing := [code for code in theirs.needed if code not in found.values()]) or not found:
            raise Misfit(
                f"it {'requires the' if missing else 'has only the'} locations "
                f"{some(missing or theirs.allowed, 20)}, "
                f"and the run has {some(self.ours, 20)}. Match them with --location OURS=THEIRS"
            )
        called = {code: f" ({', '.join(names)})" for code, names in self.names.items() if names}
        if renamed := [
            f"{name} is {code}{called.get(str(code), '')}" for name, code in found.items() if name != code
        ]:
            self.notes.append(f"Locations: {some(renamed, 50)}")
        return found

    def _typed(self, rows: pd.DataFrame, each: Round) -> pd.DataFrame:
        """Readers refuse a column whose type differs from that of the hub's other files."""
        types = {"output_type_id": self.tasks.id_type, "value": self.tasks.value_type}
        if types["output_type_id"] not in _TYPES:
            raise Misfit(f"its `output_type_id_datatype` is {types['output_type_id']}")
        if types["output_type_id"] == "character":
            rows["output_type_id"] = rows.output_type_id.map("{:.15g}".format, na_action="ignore")
        arrow = {name: _TYPES[kind] for name, kind in types.items()} | {"output_type": pa.string()}
        for name in each.columns:
            listed = [value for task in each.model_tasks for value in task.values(name).allowed]
            is_date = name in (each.origin, *matching.END_DATES)
            is_whole = name == "horizon" or (listed and all(isinstance(value, int) for value in listed))
            arrow[name] = pa.date32() if is_date else pa.int32() if is_whole else pa.string()
        return pd.DataFrame(
            {
                name: pd.arrays.ArrowExtensionArray(pa.array(rows[name], from_pandas=True).cast(arrow[name]))
                for name in rows
            }
        )

    def _metadata(self) -> dict[str, bytes]:
        if has_metadata(self.hub, self.offer.model_id):
            return {}
        schema = read_config(self.hub / METADATA_SCHEMA, MetadataSchema)
        known = self.offer.metadata()
        content = {name: value for name, value in known.items() if name in (schema.properties or known)}
        path = f"model-metadata/{self.offer.model_id}.yml"
        if missing := [name for name in schema.required if name not in content]:
            self.notes.append(f"Before you submit, add these to {path}: {some(missing, 30)}")
        return {path: yaml_bytes(content)}


def _csv(rows: pd.DataFrame) -> bytes:
    """With an apostrophe before it, a location would no longer be one of the hub's."""
    if formulas := [name for name in dict.fromkeys(rows.get("location", ())) if inert(name) != name]:
        raise Misfit(
            f"in CSV, a spreadsheet would run its locations {some(formulas)} as formulas. "
            "Use --format parquet, or have the hub rename them"
        )
    return csv_bytes(rows)


def _complete(rows: pd.DataFrame, task: Task, places: Mapping[str, Any], name: str) -> pd.DataFrame:
    """The locations that have every required horizon."""
    needed = {int(value) for value in task.values("horizon").needed}
    given = rows.groupby("location").horizon.agg(frozenset)
    whole = [location for location, own in given.items() if needed <= own]
    short = [
        own for own, code in places.items() if own not in whole and code in task.values("location").needed
    ]
    if short or not whole:
        location = (short or list(places))[0]
        lacking = sorted((needed or set(task.values("horizon").allowed)) - given.get(location, frozenset()))
        raise Misfit(
            f"it asks for the horizons {some(lacking, 30)} as {name}, which the run does not have for "
            f"{location}. It forecasts only what follows its newest count, here the horizons "
            f"{some(sorted(map(int, given.get(location, ()))), 30) or 'that the hub does not list'}"
        )
    return rows[rows.location.isin(whole)]


def _fixed_ids(task: Task, each: Round, target: Target) -> dict[str, Any]:
    """Task ids that we do not forecast by, such as an age group. One value must stand for everyone."""
    fixed, ours = {}, {each.origin, "horizon", "location", *matching.END_DATES, *target.keys}
    for name, values in task.task_ids.items():
        if values.allowed and name not in ours:
            found = (
                values.needed or [v for v in values.allowed if str(v).lower() in _EVERYONE] or values.allowed
            )
            if len(found) > 1 or (len(values.allowed) > 1 and str(found[0]).lower() not in _EVERYONE):
                raise Misfit(f"it splits forecasts by {name} ({some(values.allowed)}), and the run does not")
            fixed[name] = found[0]
    return fixed
