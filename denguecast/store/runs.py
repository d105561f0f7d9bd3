"""`run.json`, and opening a published run."""

import hashlib
import json
import platform
from dataclasses import asdict, dataclass
from datetime import UTC, date, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from denguecast.dataset import Dataset
from denguecast.errors import InputError
from denguecast.ingest.gazetteer import known_areas
from denguecast.ingest.names import name_key
from denguecast.record.statements import MEASURES
from denguecast.settings import ReportingSettings, Settings
from denguecast.store.tables import read_table
from denguecast.store.versions import FORMAT_VERSION, require_readable
from denguecast.text.notes import Note, in_period, merged
from denguecast.text.sentences import Text, counted, text
from denguecast.time.periods import PERIODS, Period

_PACKAGES = (
    "denguecast",
    "numpy",
    "pandas",
    "scipy",
    "scikit-learn",
    "pyarrow",
    "skops",
    "prefect",
)


@dataclass(frozen=True)
class Run:
    """A published run. `manifest` is its `run.json`."""

    folder: Path
    manifest: dict[str, Any]

    @property
    def period(self) -> Period:
        return PERIODS[self.manifest.get("period", "week")]

    @property
    def issued_on(self) -> date:
        return date.fromisoformat(self.manifest["issued_on"])

    @property
    def is_stale(self) -> bool:
        """Whether its newest count was too old when it was issued."""
        reporting = ReportingSettings(**self.manifest["settings"].get("reporting", {}))
        return self.manifest["data_age_days"] > reporting.days_allowed(self.period)

    @property
    def has_forecast(self) -> bool:
        """A run whose locations are all too short has their counts alone."""
        return self.manifest.get("has_forecast", True)

    def require_forecast(self, location: str | None = None) -> None:
        """Raise InputError if the run, or that location, is too short to have one."""
        short = self.manifest.get("too_short", {})
        names = [
            own["name"]
            for key, own in short.items()
            if location and name_key(location) in (name_key(key), name_key(own["name"]))
        ]
        if names or not self.has_forecast:
            sentence = text(
                "{name} has no forecast yet, since that takes {least} weeks with a count. Add earlier weeks, "
                "and run again.",
                name=names[0] if names else text("The latest run"),
                least=self.period.least_history,
            )
            raise InputError(sentence.of(self.period))

    def table(self, name: str) -> pd.DataFrame:
        """A table by its file's name without `.parquet`."""
        return read_table(self.folder / f"{name}.parquet")

    def has(self, name: str) -> bool:
        """Whether it has this table. A run of an earlier release lacks the later ones."""
        return f"{name}.parquet" in self.manifest["files"]

    def is_current(self, fingerprint: str) -> bool:
        """Whether it was made from the same inputs and settings, and is still whole."""
        return self.manifest.get("fingerprint") == fingerprint and all(
            (self.folder / name).is_file() and _sha256((self.folder / name).read_bytes()) == digest
            for name, digest in self.manifest["files"].items()
        )


def open_run(folder: str | Path = "data/processed/latest") -> Run:
    """Open a run's folder. Its tables stay those of this run even if `latest` moves on."""
    path = Path(folder) / "run.json"
    try:
        resolved = Path(folder).resolve()
        manifest = json.loads((resolved / "run.json").read_bytes())
    except OSError:
        raise InputError(
            text("{folder}: there is no run here. Start one with `denguecast run`.", folder=folder)
        ) from None
    except ValueError:
        raise InputError(text("{path}: damaged. Restore it, or move its run away.", path=path)) from None
    require_readable(manifest.get("format_version") if isinstance(manifest, dict) else None, path)
    return Run(resolved, manifest)


def issue_date(as_of: date | None, settings: Settings) -> date:
    return min(as_of or date.max, settings.schedule.today())


def _cutoff(dataset: Dataset) -> date:
    return pd.Timestamp(max(place.last_day for place in dataset.places)).date()


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def stale(cutoff: date, days: int, period: Period, has_forecast: bool = True) -> Text:
    if not has_forecast:
        return counted(
            "The data is stale: the newest week ended on {day}, {n} week ago.",
            "The data is stale: the newest week ended on {day}, {n} weeks ago.",
            int(days // period.days),
            day=cutoff,
        )
    return counted(
        "The data is stale: the newest week ended on {day}, {n} week ago. The forecast starts there, not "
        "today.",
        "The data is stale: the newest week ended on {day}, {n} weeks ago. The forecast starts there, not "
        "today.",
        int(days // period.days),
        day=cutoff,
    )


def staleness(dataset: Dataset, settings: Settings, as_of: date | None) -> list[Note]:
    cutoff = _cutoff(dataset)
    notes = []
    if (age := (issue_date(as_of, settings) - cutoff).days) > settings.reporting.days_allowed(dataset.period):
        notes.append(Note("stale", stale(cutoff, age, dataset.period, dataset.can_be_forecast)))
    for place in (place for place in dataset.places if place.is_long_enough):
        last = pd.Timestamp(place.last_day).date()
        if (cutoff - last).days >= 7:
            behind = text(
                "Its newest count is for the week ending {day}; the forecast rests on nothing later.",
                day=last,
            )
            notes.append(Note("stale", behind, place.name))
    return in_period(notes, dataset.period)


def fingerprint(dataset: Dataset, settings: Settings, as_of: date | None) -> str:
    """Equal for two runs that would publish the same. Growing staler counts as a change."""
    said = [str(note) for note in staleness(dataset, settings, as_of) + dataset.notes]
    described = [
        version("denguecast"),
        recorded_settings(settings),
        dataset.sources,
        dataset.skipped,
        as_of,
        said,
    ]
    described += [
        sorted(map(repr, dataset.confirmed)),
        _sha256(dataset.weekly[list(MEASURES)].to_numpy().tobytes()),
    ]
    arrays = [
        (place.name, place.population, _sha256(place.cases.tobytes() + place.climate.tobytes()))
        for place in dataset.places
    ]
    return _sha256(repr([described, arrays]).encode())


def new_manifest(
    dataset: Dataset, notes: list[Note], settings: Settings, as_of: date | None
) -> dict[str, Any]:
    now, cutoff, issued_on = datetime.now(UTC), _cutoff(dataset), issue_date(as_of, settings)
    notes, t = merged(notes), settings.language()
    return {
        "format_version": FORMAT_VERSION,
        "run_id": f"{now:%Y%m%dT%H%M%SZ-%f}",
        "created_at": now.isoformat(timespec="seconds"),
        "fingerprint": fingerprint(dataset, settings, as_of),
        "period": dataset.period.name,
        "as_of": as_of.isoformat() if as_of else None,
        "is_replay": issued_on < settings.schedule.today(),
        "has_hindsight": bool(dataset.record and dataset.record.has_hindsight(issued_on)),
        "data_cutoff": cutoff.isoformat(),
        "issued_on": issued_on.isoformat(),
        "data_age_days": (issued_on - cutoff).days,
        "packages": {"python": platform.python_version()} | {p: version(p) for p in _PACKAGES},
        "settings": recorded_settings(settings),
        "inputs": [asdict(source) for source in dataset.sources],
        "locations": {
            place.name: {
                "population": place.population,
                "stations": list(place.stations),
                "periods_with_count": place.steps_with_count,
            }
            for place in dataset.places
        },
        "has_forecast": dataset.can_be_forecast,
        "too_short": _too_short(dataset),
        "skipped": dataset.skipped,
        # The same and the warnings, in the bulletin's language.
        "said": {
            "skipped": {name: t.say(why) for name, why in dataset.skipped.items()},
            "warnings": [t.say(note) for note in notes if note.kind in ("stale", "warning")],
            "notes": [t.say(note) for note in notes if note.kind == "revised" or "S/N = 1" in note.text],
        },
        "warnings": [str(note) for note in notes if note.kind in ("stale", "warning")],
        "notes": [f"{note.kind}: {note}" for note in notes if note.kind not in ("stale", "warning")],
    }


def _too_short(dataset: Dataset) -> dict[str, dict[str, str | None]]:
    """They have no row in `status.parquet`, which gives the others' usual names and parents."""
    known = known_areas({place.name: place.parent for place in dataset.places + dataset.too_short})
    found = {}
    for place in dataset.too_short:
        area = known.by_location.get(place.name) if known else None
        name, parent = (area.name, place.parent or area.parent) if area else (place.name, place.parent)
        found[place.name] = {"name": name, "parent": parent}
    return found


def recorded_settings(settings: Settings) -> dict[str, Any]:
    return settings.model_dump(mode="json")


def with_manifest(files: dict[str, bytes], manifest: dict[str, Any]) -> dict[str, bytes]:
    """The files, then a `run.json` that lists them with their hashes."""
    listed = manifest | {"files": {name: _sha256(content) for name, content in files.items()}}
    return files | {
        "run.json": (json.dumps(listed, indent=2, ensure_ascii=False, allow_nan=False) + "\n").encode()
    }
