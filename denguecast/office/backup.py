"""One zip of an office's files, typed counts, settings and runs, without its secrets."""

import hashlib
import json
import os
import tomllib
import zipfile
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import tomlkit

from denguecast.errors import InputError
from denguecast.request import SETTINGS_FILE, RunRequest
from denguecast.settings.toml_files import read_toml, toml_text
from denguecast.store.disk import remove, sync_folder
from denguecast.store.versions import FORMAT_VERSION
from denguecast.text.sentences import text

MANIFEST, KIND = "backup.json", "denguecast backup"
# Runs and models are restored a whole folder at a time.
RUN_FOLDERS = ("data/processed/runs", "data/processed/archive", "models")
FOLDERS = ("data/raw", "data/typed", "data/withdrawn", "data/linked", *RUN_FOLDERS)
FILES = (SETTINGS_FILE, "data/population.parquet")
SECRETS = (("chat", "urls"), ("webhook", "url"), ("open_meteo", "url"))
# Settings that name a file, which may lie outside the work folder.
_LINKS = (("population",), ("report", "geojson"), ("report", "logo"))
# What a restore sets aside has settings in it, with their secrets.
SET_ASIDE = "data/before-restore"


def back_up(request: RunRequest, out: Path) -> int:
    """Returns the number of files. The zip appears whole or not at all."""
    root = request.folder.root
    if out.is_dir() or any(out.resolve().is_relative_to((root / each).resolve()) for each in FOLDERS):
        raise InputError(text("{out}: give the name of a zip file, outside the folders of data.", out=out))
    if out.exists() and not _is_backup(out):
        raise InputError(text("{out} is there already, and is no backup. Choose another name.", out=out))
    if not any(_own_files(root)):
        raise InputError(text("{folder}: there is nothing to back up here.", folder=request.workdir))
    draft, listed = out.with_name(f".draft-{os.getpid()}-{out.name}"), {}
    out.parent.mkdir(parents=True, exist_ok=True)
    try:
        draft.touch(0o600)
        with request.folder.locked(), draft.open("wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                for name, content, saved in _contents(request):
                    archive.writestr(name, content)
                    listed[name] = {"sha256": hashlib.sha256(content).hexdigest(), "saved": saved}
                about = {
                    "kind": KIND,
                    "format_version": FORMAT_VERSION,
                    "created_at": datetime.now(UTC).isoformat(),
                }
                archive.writestr(MANIFEST, json.dumps(about | {"files": listed}, indent=1))
            file.flush()
            os.fsync(file.fileno())
        draft.replace(out)
        sync_folder(out.parent)
    finally:
        remove(draft)
    return len(listed)


def _is_backup(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return MANIFEST in archive.namelist()


def _own_files(root: Path) -> Iterator[tuple[str, Path]]:
    for path in [
        *(each for folder in FOLDERS for each in sorted((root / folder).rglob("*"))),
        root / FILES[1],
    ]:
        if path.is_file() and "/." not in (name := path.relative_to(root).as_posix()):
            yield name, path


def _contents(request: RunRequest) -> Iterator[tuple[str, bytes, float]]:
    """Each file's name, content and time. The times decide which of two case files is the newer."""
    root = request.folder.root
    files = dict(_own_files(root))
    if request.settings_file:
        path = Path(request.settings_file)
        read_toml(path)  # Its message for a fault is the better one.
        # Comments go too, since an old address may stand in one.
        values: dict[str, Any] = tomllib.loads(toml_text(path))
        for section, key in SECRETS:
            values.get(section, {}).pop(key, None)
        for *sections, key in _LINKS:
            table = values.get(sections[0], {}) if sections else values
            if isinstance(table.get(key), str) and (linked := path.parent / table[key]).is_file():
                own = [name for name, each in files.items() if each.samefile(linked)]
                table[key] = own[0] if own else f"data/linked/{key}{linked.suffix}"
                files[table[key]] = linked
        yield SETTINGS_FILE, tomlkit.dumps(values).encode(), path.stat().st_mtime
    for name, path in files.items():
        yield name, path.read_bytes(), path.stat().st_mtime
