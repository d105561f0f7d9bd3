"""Runs started from a page. Each is the `run` command in a process of its own, so pages stay quick."""

import os
import subprocess
import sys
import threading
import time
from dataclasses import asdict, dataclass
from pathlib import Path

from denguecast.request import RunRequest

# Half a page's share of the processor. With less, a run starves on a busy machine.
_NICENESS = 3


@dataclass(frozen=True)
class Progress:
    """`exit_status` is None while it is going. `steps` and `errors` are what the command said."""

    exit_status: int | None
    steps: list[str]
    errors: str
    seconds: int


def _command(request: RunRequest) -> list[str]:
    flags = [
        f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")
        for name, value in asdict(request).items()
        if value
    ]
    return [sys.executable, "-P", "-m", "flows", "run", *flags]


class Runner:
    """Whoever asks while a run is going joins it. The work folder's lock keeps other programs' runs apart."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._lock = folder, threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._log, self._began = folder / "run.log", 0.0

    @property
    def is_running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def start(self, request: RunRequest, *, has_news: bool = False) -> None:
        """With `has_news`, a run that is going has read too early, so a new one takes its place."""
        with self._lock:
            if self._process and self.is_running:
                if not has_news:
                    return
                self._process.kill()  # A run publishes whole or not at all.
                self._process.wait()
            self._folder.mkdir(parents=True, exist_ok=True)
            # It writes to a file, not a pipe, so that it can finish even if the app is killed.
            with self._log.open("wb") as log:
                self._process = subprocess.Popen(
                    _command(request),
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=log,
                    env=os.environ | {"COLUMNS": "10000", "PYTHONIOENCODING": "utf-8", "TTY_COMPATIBLE": "0"},
                    creationflags=getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0),
                )
            if hasattr(os, "setpriority"):
                os.setpriority(os.PRIO_PROCESS, self._process.pid, min(os.nice(0) + _NICENESS, 19))
            self._began = time.monotonic()

    def progress(self) -> Progress | None:
        if self._process is None:
            return None
        status = self._process.poll()
        lines = self._log.read_text(encoding="utf-8", errors="replace").splitlines()
        steps = [line.removeprefix("- ") for line in lines if line.startswith("- ")]
        errors = "\n".join(line for line in lines if not line.startswith("- "))
        return Progress(status, steps, errors, round(time.monotonic() - self._began))
