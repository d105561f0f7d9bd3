"""`run.json`, and opening a published run."""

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
from denguecast.notes import Note, merged
from denguecast.settings import Settings
from denguecast.store.tables import read_table
from denguecast.store.versions import FORMAT_VERSION, require_readable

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

    def table(self, name: str) -> pd.DataFrame:
        """A table by its file's name without `.parquet`."""
        return read_table(self.folder / f"{name}.parquet")


def open_run(folder: str | Path = "data/processed/latest") -> Run:
    """Open a run's folder. Its tables stay those of this run even if `latest` moves on."""
    path = Path(folder) / "run.json"
    try:
        resolved = Path(folder).resolve()
        manifest = json.loads((resolved / "run.json").read_bytes())
    except OSError:
        raise InputError(f"{folder}: there is no run here. Start one with `denguecast run`.") from None
    except ValueError:
        raise InputError(f"{path}: damaged. Restore it, or move its run away.") from None
    require_readable(manifest.get("format_version") if isinstance(manifest, dict) else None, path)
    return Run(resolved, manifest)


def new_manifest(
    dataset: Dataset, notes: list[Note], settings: Settings, as_of: date | None
) -> dict[str, Any]:
    now = datetime.now(UTC)
    notes = merged(notes)
    cutoff = pd.Timestamp(max(place.last_day for place in dataset.places)).date()
    issued_on = min(as_of or date.max, date.today())
    return {
        "format_version": FORMAT_VERSION,
        "run_id": f"{now:%Y%m%dT%H%M%SZ-%f}",
        "created_at": now.isoformat(timespec="seconds"),
        "as_of": as_of.isoformat() if as_of else None,
        "data_cutoff": cutoff.isoformat(),
        "issued_on": issued_on.isoformat(),
        "data_age_days": (issued_on - cutoff).days,
        "packages": {"python": platform.python_version()} | {p: version(p) for p in _PACKAGES},
        "settings": recorded_settings(settings),
        "inputs": [asdict(source) for source in dataset.sources],
        "locations": {
            place.name: {"population": place.population, "stations": list(place.stations)}
            for place in dataset.places
        },
        "skipped": dataset.skipped,
        "warnings": [str(note) for note in notes if note.kind == "warning"],
        "notes": [f"{note.kind}: {note}" for note in notes if note.kind != "warning"],
    }


def recorded_settings(settings: Settings) -> dict[str, Any]:
    return settings.model_dump(mode="json")


def manifest_bytes(manifest: dict[str, Any]) -> bytes:
    return (json.dumps(manifest, indent=2, ensure_ascii=False, allow_nan=False) + "\n").encode()
