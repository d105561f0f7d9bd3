"""Whether a hub's `tasks.json` is ours to rewrite: only while it is as we left it."""

import hashlib
import json
from pathlib import Path

from denguecast.store.versions import FORMAT_VERSION, require_readable

ADMIN, TASKS, MARK = "hub-config/admin.json", "hub-config/tasks.json", ".denguecast.json"
HUB_NAME = "denguecast"


def is_ours(hub: Path) -> bool:
    """A hub of the first release has no mark, and is known by its name."""
    if not (hub / "hub-config").exists():
        return True
    if (hub / TASKS).exists() and not _read(hub / TASKS):
        return False  # We never write one that cannot be read.
    if not (mark := _read(hub / MARK)):
        return _read(hub / ADMIN).get("name") == HUB_NAME
    require_readable(mark.get("format_version"), hub / MARK)
    return not (hub / TASKS).exists() or _digest(_read(hub / TASKS)) in mark.get("tasks_sha256", ())


def mark_for(hub: Path, tasks: dict) -> dict:
    """Written before `tasks`. It also knows the file being replaced, in case the export is cut short."""
    new, old, mark = _digest(tasks), _digest(_read(hub / TASKS)), _read(hub / MARK)
    return mark if mark and new == old else {"format_version": FORMAT_VERSION, "tasks_sha256": [new, old]}


def _digest(content: dict) -> str:
    """Of the content, since git and editors change the spacing and the ends of lines."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _read(path: Path) -> dict:
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}
