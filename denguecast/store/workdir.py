"""The work folder, and publishing a run in it whole or not at all."""

import json
import os
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from denguecast.errors import InputError
from denguecast.store.disk import remove, replace_files, sync_folder, write_synced
from denguecast.text.sentences import text

FAILURE_FILE = "LAST-RUN-FAILED.txt"
# It names the newest run while `latest` cannot be replaced.
_AHEAD = ".ahead-of-latest"


@dataclass(frozen=True)
class Workdir:
    root: Path

    @property
    def processed(self) -> Path:
        return self.root / "data" / "processed"

    @property
    def runs(self) -> Path:
        return self.processed / "runs"

    @property
    def archive(self) -> Path:
        return self.processed / "archive"

    @property
    def latest(self) -> Path:
        return self.processed / "latest"

    @property
    def current(self) -> Path:
        """The newest run: `latest`, unless another program kept that from being replaced."""
        try:
            return self.runs / Path((self.processed / _AHEAD).read_text()).name
        except (FileNotFoundError, NotADirectoryError):
            return self.latest

    @property
    def withdrawn(self) -> Path:
        return self.root / "data" / "withdrawn"

    @property
    def typed(self) -> Path:
        return self.root / "data" / "typed"

    @property
    def models(self) -> Path:
        return self.root / "models"

    def raw(self, role: str) -> Path:
        return self.root / "data" / "raw" / role

    def create(self) -> None:
        try:
            for role in ("cases", "climate"):
                self.raw(role).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                text(
                    "{processed}: {strerror}. Choose another --workdir.",
                    processed=self.root,
                    strerror=error.strerror,
                )
            ) from None

    @contextmanager
    def locked(self, on_wait: Callable[[], None] = lambda: None) -> Iterator[None]:
        """Keep other runs out, and clear away what a killed one left.

        The operating system drops the lock when its holder dies, so it cannot go stale.
        """
        try:
            self.processed.mkdir(parents=True, exist_ok=True)
            lock = FileLock(self.processed / ".lock")
            try:
                lock.acquire(timeout=0)
            except Timeout:
                on_wait()
                lock.acquire()
        except (PermissionError, NotADirectoryError, FileExistsError) as error:
            raise InputError(
                text(
                    "{processed}: {strerror}. Choose another --workdir.",
                    processed=self.processed,
                    strerror=error.strerror,
                )
            ) from None
        try:
            self._recover()
            if self.current != self.latest and self.current.is_dir():
                self.point_latest_at(self.current.name)
                self._recover()
            yield
        finally:
            lock.release()

    def publish(self, run_id: str, files: Mapping[str, bytes], models: Mapping[str, bytes]) -> Path:
        """Add a run and point `latest` at it, which is the one step that publishes. Hold the lock."""
        try:
            replace_files(self.processed, {".pending": run_id.encode()})
            for parent, contents in ((self.models, models), (self.runs, files)):
                # A run is drafted outside `runs/`, so that a query over `runs/*` never meets it.
                draft = (self.models if parent == self.models else self.processed) / f".draft-{run_id}"
                parent.mkdir(parents=True, exist_ok=True)
                draft.mkdir()
                for name, content in contents.items():
                    write_synced(draft / name, content)
                sync_folder(draft)
                draft.rename(parent / run_id)
                sync_folder(parent)
            self.point_latest_at(run_id)
        finally:
            with suppress(OSError):  # The next run tries again.
                self._recover()
        return self.runs / run_id

    def point_latest_at(self, run_id: str) -> None:
        """Windows will not move a folder while Excel has a file open in it. Each later lock tries again."""
        if self.current != self.latest:
            replace_files(self.processed, {_AHEAD: run_id.encode()})
        try:
            self._replace_latest(run_id)
        except (PermissionError, FileExistsError):
            replace_files(self.processed, {_AHEAD: run_id.encode()})
        else:
            remove(self.processed / _AHEAD)

    def remove_latest(self) -> None:
        if os.path.lexists(self.latest):
            remove(self.latest.rename(self.processed / ".draft-latest"))
        remove(self.processed / _AHEAD)

    def _replace_latest(self, run_id: str) -> None:
        draft = self.processed / ".draft-latest"
        remove(draft)
        try:
            draft.symlink_to(Path("runs") / run_id, target_is_directory=True)
        except OSError:
            # Windows without developer mode, and some network drives, have no links.
            shutil.copytree(self.runs / run_id, draft)
        is_link_swap = draft.is_symlink() and self.latest.is_symlink() and os.name == "posix"
        if not is_link_swap and os.path.lexists(self.latest):
            self.latest.rename(self.processed / ".previous")
        draft.replace(self.latest)
        sync_folder(self.processed)

    def _recover(self) -> None:
        previous, pending = self.processed / ".previous", self.processed / ".pending"
        if os.path.lexists(previous) and not os.path.lexists(self.latest):
            previous.rename(self.latest)
        for leftover in [previous, *self.processed.glob(".draft-*"), *self.models.glob(".draft-*")]:
            with suppress(PermissionError):
                remove(leftover)
        if pending.exists():
            run_id = Path(pending.read_text()).name
            if run_id and run_id != self._latest_id():
                remove(self.runs / run_id)
                remove(self.models / run_id)
            pending.unlink()

    def _latest_id(self) -> str | None:
        try:
            return json.loads((self.current / "run.json").read_bytes())["run_id"]
        except (FileNotFoundError, ValueError, KeyError):
            return None
