"""Bringing a backup into a work folder. It adds; what it would overwrite is first set aside."""

import filecmp
import hashlib
import json
import os
import shutil
import tomllib
import zipfile
import zlib
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import tomlkit

from denguecast.errors import InputError
from denguecast.office.backup import FILES, FOLDERS, KIND, MANIFEST, RUN_FOLDERS, SECRETS, SET_ASIDE
from denguecast.request import SETTINGS_FILE
from denguecast.settings import validated
from denguecast.store.disk import remove, sync_folder
from denguecast.store.housekeeping import published_runs
from denguecast.store.versions import require_readable
from denguecast.store.workdir import Workdir
from denguecast.text.sentences import text

_LARGEST_MANIFEST = 2**26
# No table or workbook packs this well.
_MOST_GROWTH, _FREE_BYTES = 200, 2**26


@dataclass(frozen=True)
class Restored:
    added: int
    set_aside: Path | None


def restore(folder: Workdir, path: Path) -> Restored:
    """Nothing changes until every file has been checked. After a kill, restoring again finishes the work."""
    try:
        with zipfile.ZipFile(path) as archive:
            files = _listed(archive, path)
            with folder.locked():
                draft = folder.processed / ".draft-restore"
                try:
                    _unpack(archive, files, draft)
                    _keep_secrets(folder.root / SETTINGS_FILE, draft / SETTINGS_FILE)
                    return _moved_in(folder, draft, list(files))
                finally:
                    remove(draft)
    except InputError:
        raise
    except (FileNotFoundError, IsADirectoryError):
        raise InputError(
            text("{path}: there is no such file or folder. Correct the path.", path=path)
        ) from None
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        RuntimeError,
    ):
        raise InputError(text("This backup is damaged, or is no zip file. Nothing was changed.")) from None


def _listed(archive: zipfile.ZipFile, path: Path) -> dict[str, dict[str, Any]]:
    is_ours = MANIFEST in archive.namelist() and archive.getinfo(MANIFEST).file_size < _LARGEST_MANIFEST
    if not is_ours or (manifest := json.loads(archive.read(MANIFEST))).get("kind") != KIND:
        raise InputError(text("This zip is not a backup of denguecast. Nothing was changed."))
    require_readable(manifest.get("format_version"), path.name)
    names = {each.filename for each in archive.infolist() if not each.is_dir()} - {MANIFEST}
    if not all(map(_is_allowed, names | set(manifest["files"]))):
        raise InputError(text("This zip has paths that do not belong in a work folder. Nothing was changed."))
    size = sum(each.file_size for each in archive.infolist())
    if names != set(manifest["files"]) or size > _FREE_BYTES + _MOST_GROWTH * path.stat().st_size:
        raise ValueError
    return manifest["files"]


def _is_allowed(name: str) -> bool:
    parts = name.replace("\\", "/").split("/")
    is_plain = all(part and not part.startswith(".") for part in parts) and not (
        os.name == "nt" and ":" in name
    )
    return is_plain and (name in FILES or name.startswith(tuple(f"{each}/" for each in FOLDERS)))


def _unpack(archive: zipfile.ZipFile, files: dict[str, dict[str, Any]], draft: Path) -> None:
    for name, about in files.items():
        (target := draft / name).parent.mkdir(parents=True, exist_ok=True)
        with archive.open(name) as source, target.open("x+b") as file:
            shutil.copyfileobj(source, file)
            file.flush()
            os.fsync(file.fileno())
            file.seek(0)
            if hashlib.file_digest(file, "sha256").hexdigest() != about["sha256"]:
                raise ValueError
        os.utime(target, (about["saved"], about["saved"]))


def _keep_secrets(own: Path, incoming: Path) -> None:
    """This machine's addresses stay, and a backup can bring none."""
    if not incoming.exists():
        return
    values = tomllib.loads(incoming.read_text(encoding="utf-8"))
    try:
        before = tomllib.loads(own.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError):
        before = {}
    for section, key in SECRETS:
        values.get(section, {}).pop(key, None)
        if key in before.get(section, {}):
            values.setdefault(section, {})[key] = before[section][key]
    validated(values, SETTINGS_FILE)
    incoming.chmod(0o600)
    incoming.write_bytes(own.read_bytes() if before and values == before else tomlkit.dumps(values).encode())


def _moved_in(folder: Workdir, draft: Path, names: list[str]) -> Restored:
    root, aside = folder.root, folder.root / SET_ASIDE / f"{datetime.now(UTC):%Y%m%dT%H%M%S-%f}"
    wholes = {
        f"{each}/{name.removeprefix(each).split('/')[1]}"
        for each in RUN_FOLDERS
        for name in names
        if name.startswith(f"{each}/")
    }
    # A run or a file that was pruned or withdrawn here stays so.
    gone = {path.name for parent in (folder.archive, folder.withdrawn / "runs") for path in parent.glob("*")}
    withdrawn = [
        path
        for role in ("cases", "climate")
        for path in (folder.withdrawn / role).glob("*")
        if path.is_file()
    ]
    added = 0
    for name in [*sorted(each for each in wholes if not (root / each).exists()), *names]:
        source, target = draft / name, root / name
        is_gone = name.startswith((RUN_FOLDERS[0], RUN_FOLDERS[2])) and not gone.isdisjoint(name.split("/"))
        if name.startswith("data/raw/") and source.is_file() and not target.exists():
            is_gone = any(
                filecmp.cmp(source, path, shallow=False)
                and source.stat().st_mtime <= path.stat().st_mtime + 1
                for path in withdrawn
            )
        if (
            is_gone
            or not source.exists()
            or (target.is_file() and filecmp.cmp(source, target, shallow=False))
        ):
            continue
        if os.path.lexists(target):
            (aside / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(target, aside / name) if target.is_file() else target.rename(aside / name)
        target.parent.mkdir(parents=True, exist_ok=True)
        added += sum(each.is_file() for each in source.rglob("*")) if source.is_dir() else 1
        source.replace(target)
        sync_folder(target.parent)
    if runs := published_runs(folder):
        folder.point_latest_at(runs[-1].folder.name)
    return Restored(added, aside if aside.exists() else None)
