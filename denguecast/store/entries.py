"""Typed entries on disk. Each is a file of its own that never changes, so two savings cannot collide."""

import json
import secrets
from dataclasses import asdict
from datetime import UTC, date, datetime
from typing import Any

from denguecast.errors import InputError
from denguecast.record.entries import Cell, Entry
from denguecast.store.disk import replace_files, sync_folder
from denguecast.store.versions import FORMAT_VERSION, require_readable
from denguecast.store.workdir import Workdir
from denguecast.text.sentences import text


def save_entry(folder: Workdir, entry: Entry) -> None:
    name = f"{entry.saved_at.astimezone(UTC):%Y%m%dT%H%M%S%f}-{secrets.token_hex(4)}.json"
    content = json.dumps(
        {"format_version": FORMAT_VERSION} | asdict(entry), default=str, indent=1, ensure_ascii=False
    )
    replace_files(folder.typed, {name: content.encode()})
    sync_folder(folder.typed)


def read_entries(folder: Workdir) -> list[Entry]:
    """Oldest first."""
    entries = []
    for path in sorted(folder.typed.glob("[!.]*.json")):
        try:
            content = json.loads(path.read_bytes())
            require_readable(content.get("format_version"), path)
            cells, confirmed = (tuple(map(_cell, content[name])) for name in ("cells", "confirmed"))
            saved_at = datetime.fromisoformat(content["saved_at"])
            entries.append(Entry(saved_at, content["period"], cells, tuple(content["in_files"]), confirmed))
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, AttributeError):
            sentence = text(
                "{path}: damaged. Restore it from a backup, or move it away and type its counts again.",
                path=path,
            )
            raise InputError(sentence) from None
    return sorted(entries, key=lambda entry: entry.saved_at)


def _cell(fields: dict[str, Any]) -> Cell:
    return Cell(
        fields["location"], date.fromisoformat(fields["period_start"]), fields["measure"], fields["value"]
    )
