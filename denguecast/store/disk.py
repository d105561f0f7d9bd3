"""Writing so that a crash or a full disk leaves the old content or the new, never a mix."""

import hashlib
import json
import os
import re
import shutil
import uuid
from collections.abc import Mapping
from pathlib import Path


def safe_name(name: str) -> str:
    """A file or anchor name for any text. Different texts get different names."""
    readable = re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:40] or "location"
    return f"{readable}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def digest(content: object) -> str:
    """A short stand-in for anything that JSON can hold, which gives no secret away."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def write_synced(path: Path, content: bytes, *, is_private: bool = False) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    if is_private:
        path.touch(0o600)
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def sync_folder(folder: Path) -> None:
    """Make a rename survive a power cut. Windows has no such call."""
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def replace_files(folder: Path, files: Mapping[str, bytes], *, is_private: bool = False) -> None:
    """Write all the files under other names first, then give them theirs."""
    drafts = {name: (folder / name).with_name(f".draft-{uuid.uuid4().hex}") for name in files}
    try:
        for name, draft in drafts.items():
            write_synced(draft, files[name], is_private=is_private)
        for name, draft in drafts.items():
            draft.replace(folder / name)
    finally:
        for draft in drafts.values():
            remove(draft)


def remove(path: Path) -> None:
    if path.is_symlink() or path.is_file():
        path.unlink()
    elif path.exists():
        shutil.rmtree(path)
