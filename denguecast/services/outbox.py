"""Notices wait on disk until they are delivered. One file holds them and what each address was told."""

import json
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from time import time
from typing import Any, Literal

from filelock import FileLock

from denguecast.services.http import MINUTE, ServiceError
from denguecast.store.disk import replace_files
from denguecast.store.versions import FORMAT_VERSION, require_readable
from denguecast.store.workdir import Workdir
from denguecast.text.sentences import text

WEBHOOK = "webhook"
_FILE = "data/notified.json"
_LONGEST_WAIT, _LONGEST_PAUSE = 4 * 60 * MINUTE, 24 * 60 * MINUTE
Kind = Literal["brief", "level_change", "stale_data", "run_failed", "run_withdrawn"]


@dataclass
class Notice:
    """One message to one address, which is `WEBHOOK` or the digest of a chat's. Times are in seconds."""

    address: str
    service: str
    kind: Kind
    content: dict[str, Any]
    run_id: str | None = None
    created_at: float = field(default_factory=lambda: time())
    tries: int = 0
    next_try: float = 0
    # Of the last try: the HTTP status, and until when the service asked to be left alone.
    status: int | None = None
    paused_until: float = 0
    # What is left of a chat message, once a part of it has arrived.
    parts_left: list[str] | None = None
    # After such a part, or a time-out.
    may_have_arrived: bool = False

    @property
    def why(self) -> str:
        if self.status is None:
            return text("the service did not answer; check the connection and the address")
        if self.status == 429:
            return text("the service asked for a pause (HTTP 429)")
        if self.status >= 500:
            return text("the service is out of order (HTTP {status})", status=self.status)
        return text("the service refused it (HTTP {status}); check the address", status=self.status)


@dataclass
class Outbox:
    """`told` is what has been put in for each address, so that nothing is put in twice."""

    path: Path
    notices: list[Notice]
    told: dict[str, Any]
    is_damaged: bool

    def __post_init__(self) -> None:
        self._stored = list(self.notices)

    @classmethod
    def read(cls, folder: Workdir) -> "Outbox":
        path, is_damaged = folder.root / _FILE, False
        try:
            state = json.loads(path.read_bytes())
        except (FileNotFoundError, NotADirectoryError, ValueError) as error:
            state, is_damaged = {"format_version": FORMAT_VERSION}, isinstance(error, ValueError)
        require_readable(state.get("format_version"), path)
        notices = [Notice(**each) for each in state.pop("outbox", [])]
        tables = ("levels", "briefs", "cutoffs", "chat_failures", "runs")
        return cls(
            path, notices, {name: {} for name in tables} | {"withdrawn_levels": []} | state, is_damaged
        )

    def save(self) -> bool:
        content = self.told | {"outbox": [asdict(notice) for notice in self.notices]}
        try:
            replace_files(self.path.parent, {self.path.name: json.dumps(content, indent=1).encode()})
        except OSError:
            return False
        return True

    def drop(self, notices: list[Notice]) -> None:
        """What surely never arrived is no longer taken as told, so that the next run says it."""
        for notice in reversed(notices):
            self.notices.remove(notice)
            if notice.may_have_arrived or not (sent := self.told["runs"].get(notice.run_id)):
                continue
            if notice.address == WEBHOOK:
                sent["changes"] = [each for each in sent["changes"] if each not in notice.content["changes"]]
                for change in notice.content["changes"]:
                    if self.told["levels"].get(change["location"]) == change["level"]:
                        self.told["levels"][change["location"]] = change["previous_level"]
            else:
                self.told["cutoffs"][notice.address] = sent["chats"].pop(notice.address, "")
                if self.told["briefs"].get(notice.address) == notice.content["digest"]:
                    del self.told["briefs"][notice.address]

    def deliver(self, address: str, send: Callable[[Notice], None], *, only_if_due: bool) -> None:
        """An address gets its notices in order. One that it refuses outright does not hold up the rest."""
        own = [notice for notice in self.notices if notice.address == address]
        if not own or any(notice.paused_until > time() for notice in own):
            return
        if only_if_due and min(notice.next_try for notice in own) > time():
            return
        # On a full disk a stored notice could never be struck off, and would go again and again. A new one
        # cannot be stored, so it goes now or never.
        is_saved = self.save()
        for notice in own if is_saved else [each for each in own if each not in self._stored]:
            try:
                send(notice)
                self.notices.remove(notice)
            except ServiceError as error:
                notice.may_have_arrived |= error.may_have_arrived
                for each in [notice] if error.is_final else own[own.index(notice) :]:
                    _put_off(each, error)
                if not error.is_final:
                    break
            finally:
                self.save()


def _put_off(notice: Notice, error: ServiceError) -> None:
    """By a minute at first, and then twice as long each time."""
    notice.status, notice.paused_until = error.status, time() + min(error.retry_after, _LONGEST_PAUSE)
    notice.next_try = max(time() + min(MINUTE * 2**notice.tries, _LONGEST_WAIT), notice.paused_until)
    notice.tries += 1


@contextmanager
def opened(folder: Workdir) -> Iterator[Outbox]:
    """One program at a time, or two would send the same notice."""
    with ExitStack() as stack:
        with suppress(OSError):  # A disk that fails is just what someone must hear of.
            stack.enter_context(FileLock((folder.root / _FILE).with_name(".notified.lock")))
        yield Outbox.read(folder)
