"""Uploaded files wait in `data/inbox/` until accepted. Nothing in `data/raw/` is ever overwritten."""

import hashlib
import json
import os
import re
import secrets
import shutil
import time
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO

from filelock import FileLock

from denguecast.errors import InputError
from denguecast.ingest import limits
from denguecast.ingest.files.folders import DATA_SUFFIXES
from denguecast.office.settings_file import forget_answers, save_answer, save_shared_answers
from denguecast.request import RunRequest
from denguecast.store.disk import remove, replace_files, sync_folder
from denguecast.store.versions import FORMAT_VERSION, require_readable
from denguecast.text.questions import Choice, Question
from denguecast.text.sentences import joined, text

ROLES = ("cases", "climate")
_HELD, _LEFT_OUT = ".answers.json", ".left_out.json"
_SUFFIXES = DATA_SUFFIXES | {".zip"}
_ABANDONED_SECONDS, _CLEARLY_LATER_SECONDS, _LONGEST_NAME_BYTES = 3600, 5, 150
_DEVICES = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)")


class TooLargeError(InputError):
    """An upload passed a limit while it was arriving."""


class _NotDataError(InputError):
    """The argument is a name whose ending is not that of a data file."""


def _why_left_out(name: str, reason: str) -> str:
    if reason == "kind":
        return text("{name} is not an Excel, CSV, parquet or zip file.", name=name)
    if reason == "copy":
        return text("{name} is an exact copy of a file that you have already added.", name=name)
    return text(
        "{name} is too large. The limits are {one} MB for a file, and {all} MB at a time.",
        name=name,
        one=limits.FILE_BYTES // 2**20,
        all=limits.UNPACKED_BYTES // 2**20,
    )


def file_name(typed: str) -> str:
    """The last part of a name, as one that every system can store and that the reader does not pass over."""
    name = unicodedata.normalize("NFC", re.split(r"[/\\]", typed)[-1])
    name = "".join(letter if letter.isprintable() and letter not in '<>:"|?*' else "_" for letter in name)
    stem, _, suffix = name.strip().rpartition(".")
    if f".{suffix.lower()}" not in _SUFFIXES:
        raise _NotDataError(name[:100])
    stem = re.sub(r"^(\.|~\$|__MACOSX|\s)+", "", stem).encode()[:_LONGEST_NAME_BYTES].decode(errors="ignore")
    return f"{'_' * bool(not stem or _DEVICES.match(stem))}{stem}.{suffix}"


class Names:
    """BMKG gives all its downloads one name. Windows takes capitals and small letters for the same."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken, self._copies = {name.casefold() for name in taken}, Counter[str]()

    def take(self, wanted: str) -> str:
        """The name, or else the name with the first free number."""
        path, name, key = PurePosixPath(wanted), wanted, wanted.casefold()
        while name.casefold() in self._taken:
            self._copies[key] += 1
            name = f"{path.stem} ({self._copies[key] + 1}){path.suffix}"
        self._taken.add(name.casefold())
        return name


def _sha256(path: Path) -> bytes:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()


def files_in(folder: Path) -> dict[str, Path]:
    below = {
        path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("*")) if path.is_file()
    }
    return {name: path for name, path in below.items() if "/." not in f"/{name}"}


class Arrival:
    """One upload, written to disk as it streams in. `left_out` has the name and reason of what is not."""

    def __init__(self, draft: Path) -> None:
        self.draft, self.total, self.count = draft, 0, 0
        self.files: list[tuple[str, str, Path]] = []
        self.left_out: list[tuple[str, str]] = []
        self._open: BinaryIO | None = None
        self._name = ""

    def begin(self, role: str, typed_name: str) -> None:
        self.end()
        if self.count >= limits.FILES_IN_A_ZIP:
            raise TooLargeError(text("Add at most {n:,} files at a time.", n=limits.FILES_IN_A_ZIP))
        path, self.count = self.draft / str(self.count), self.count + 1
        try:
            self._name = file_name(typed_name)
        except _NotDataError as error:
            self._name = error.text
            self.left_out.append((self._name, "kind"))
        else:
            self.files.append((role, self._name, path))
            self._open = path.open("xb")

    def write(self, content: bytes) -> None:
        self.total += len(content)
        if self.total > limits.UNPACKED_BYTES:
            raise TooLargeError(_why_left_out(self._name, "size"))
        if self._open and self._open.tell() + len(content) > limits.FILE_BYTES:
            self.end()
            self.files.pop()[2].unlink()
            self.left_out.append((self._name, "size"))
        if self._open:
            self._open.write(content)

    def end(self) -> None:
        if file := self._open:
            self._open = None
            with file:
                file.flush()
                os.fsync(file.fileno())


@dataclass(frozen=True)
class Inbox:
    """A batch is the files of one upload, by role, under the names that they will have in `data/raw/`."""

    request: RunRequest

    @property
    def folder(self) -> Path:
        return self.request.folder.root / "data" / "inbox"

    def batches(self) -> list[str]:
        return sorted(path.name for path in self.folder.glob("[!.]*/"))

    def files(self, role: str, batch: str | None = None) -> dict[str, Path]:
        """Those of a batch, or else the accepted ones."""
        if batch is None:
            return files_in(self.request.folder.raw(role))
        return files_in(self._batch(batch) / role)

    def _batch(self, batch: str) -> Path:
        if batch not in self.batches():
            raise InputError(text("These files are no longer waiting. They were accepted or discarded."))
        return self.folder / batch

    def _locked(self) -> FileLock:
        self.folder.mkdir(parents=True, exist_ok=True)
        return FileLock(self.folder / ".lock")

    def _names(self, *batches: str | None) -> set[str]:
        """Of the files in these batches, or else of all, waiting or accepted."""
        batches = batches or (None, *self.batches())
        return {name for batch in batches for role in ROLES for name in self.files(role, batch)}

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A hidden folder. What a kill leaves of one goes an hour later."""
        with self._locked():
            for old in self.folder.glob(".draft-*"):
                if time.time() - old.stat().st_mtime > _ABANDONED_SECONDS:
                    shutil.rmtree(old, ignore_errors=True)
            (draft := self.folder / f".draft-{secrets.token_hex(8)}").mkdir(0o700)
        try:
            yield draft
        finally:
            with self._locked():
                shutil.rmtree(draft, ignore_errors=True)

    def take(self, arrival: Arrival) -> str:
        """Make a batch of a whole upload, less the files that are there already."""
        if not arrival.count:
            raise InputError(text("No file was chosen. Choose at least one."))
        batch, ready = f"{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(3)}", arrival.draft / "batch"
        with self._locked():
            names, left_out = Names(self._names()), list(arrival.left_out)
            sizes = {path.stat().st_size for _, _, path in arrival.files}
            known = {
                (role, _sha256(path))
                for role in ROLES
                for path in self.files(role).values()
                if path.stat().st_size in sizes
            }
            # However soon it follows the last upload, this one must rank as saved after it.
            last = max(
                (
                    path.stat().st_mtime
                    for role in ROLES
                    for each in (None, *self.batches())
                    for path in self.files(role, each).values()
                ),
                default=0,
            )
            saved = max(time.time(), last + _CLEARLY_LATER_SECONDS)
            for role, name, path in arrival.files:
                os.utime(path, (saved, saved))
                if (key := (role, _sha256(path))) in known:
                    left_out.append((name, "copy"))
                else:
                    known.add(key)
                    (ready / role).mkdir(parents=True, exist_ok=True)
                    path.rename(ready / role / names.take(name))
            if not ready.exists():
                if not arrival.left_out:
                    raise InputError(text("You have already added these files."))
                refusal = TooLargeError if any(reason == "size" for _, reason in left_out) else InputError
                raise refusal(joined("\n", (_why_left_out(*each) for each in left_out)))
            if left_out:
                content = json.dumps({"format_version": FORMAT_VERSION, "left_out": left_out})
                replace_files(ready, {_LEFT_OUT: content.encode()})
            ready.rename(self.folder / batch)
        return batch

    def answer(self, question: Question, choice: Choice, batch: str | None) -> None:
        """An answer that acts on all files is held with its batch, or it would change the next run."""
        with self._locked():
            if question.match:
                save_answer(self.request, question, choice)
            elif batch is None:
                save_shared_answers(
                    self.request, {question.section: choice.settings}, self.files(question.section)
                )
            else:
                held = self.held_answers(batch)
                held.setdefault(question.section, {}).update(choice.settings)
                content = json.dumps({"format_version": FORMAT_VERSION, "answers": held})
                replace_files(self.folder / batch, {_HELD: content.encode()})

    def held_answers(self, batch: str) -> dict[str, dict[str, Any]]:
        return self._noted(batch, _HELD).get("answers", {})

    def left_out(self, batch: str) -> list[str]:
        """Why files of the upload are not in its batch."""
        return [_why_left_out(*each) for each in self._noted(batch, _LEFT_OUT).get("left_out", [])]

    def _noted(self, batch: str, name: str) -> dict[str, Any]:
        if not (path := self._batch(batch) / name).exists():
            return {}
        content = json.loads(path.read_bytes())
        require_readable(content.get("format_version"), path)
        return content

    def accept(self, batch: str, without: Collection[str] = ()) -> None:
        with self._locked():
            moves = [
                (path, self.request.folder.raw(role) / name)
                for role in ROLES
                for name, path in self.files(role, batch).items()
                if name not in without
            ]
            for target in (target for _, target in moves if os.path.lexists(target)):
                raise InputError(
                    text(
                        "Another file named {name} has been added meanwhile. Discard these, and add them "
                        "again.",
                        name=target.name,
                    )
                )
            for section, values in self.held_answers(batch).items():
                save_shared_answers(
                    self.request, {section: values}, self.files(section, batch) or self.files(section)
                )
            for path, target in moves:
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.move(path, target)
                sync_folder(target.parent)
            remove(self.folder / batch)
            if without:
                forget_answers(self.request, self._names())

    def discard(self, batch: str, role: str | None = None, name: str | None = None) -> None:
        """A whole batch, or one file of it."""
        with self._locked():
            own = {(each, key): path for each in ROLES for key, path in self.files(each, batch).items()}
            for path in [path for key, path in own.items() if name is None or key == (role, name)]:
                path.unlink()
            if not files_in(self.folder / batch):
                remove(self.folder / batch)
            forget_answers(self.request, self._names())

    def ask_again(self, batch: str | None) -> None:
        """About a batch, or else about the accepted files."""
        with self._locked():
            forget_answers(self.request, self._names() - self._names(batch))
            if batch:
                remove(self._batch(batch) / _HELD)

    def withdraw(self, role: str, name: str) -> None:
        """An accepted file moves to `data/withdrawn/`."""
        with self._locked():
            if role not in ROLES or (path := self.files(role).get(name)) is None:
                raise InputError(text("There is no file {name!r}.", name=name))
            (target := self.request.folder.withdrawn / role).mkdir(parents=True, exist_ok=True)
            shutil.move(path, target / Names(files_in(target)).take(path.name))
            forget_answers(self.request, self._names())
