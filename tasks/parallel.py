"""Spreading batches of locations over this machine's cores, or over Dask workers."""

import math
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from inspect import signature
from typing import Any, TypeVar

from prefect import Task
from prefect.task_runners import ProcessPoolTaskRunner

from denguecast.errors import InputError
from denguecast.pipeline import Runner
from denguecast.settings import ParallelSettings
from denguecast.text.sentences import text
from tasks.stage import announce, progress_bar, stage

T = TypeVar("T")
_LEAST_BATCH, _MOST_BATCHES = 5, 32


def in_batches(items: Sequence[T]) -> list[list[T]]:
    """Few enough to bound Prefect's overhead. The cut ignores the machine, so every machine sums alike."""
    size = max(_LEAST_BATCH, math.ceil(len(items) / _MOST_BATCHES))
    return [list(items[start : start + size]) for start in range(0, len(items), size)]


@dataclass
class _Job:
    task: Task[..., Any]
    parameters: dict[str, Any]
    # Once it has been taken: a function that gives its result, and waits for it if need be.
    result: Callable[[], Any] | None = None
    is_done: bool = False


class Workers(Runner):
    """Each stage is a task. This process works through batches, and keeps `ahead` with the runner."""

    packs = True
    announce, batches = staticmethod(announce), staticmethod(in_batches)

    def __init__(self, runner: Any = None, ahead: float = 0) -> None:
        self.runner, self.ahead = runner, ahead
        self._waiting: deque[_Job] = deque()
        self._sent: list[_Job] = []

    @staticmethod
    def call(function: Callable[..., T], *arguments: Any) -> T:
        return stage(function)(*arguments)

    def start(self, function: Callable[..., T], batches: Sequence[Any], **same: Any) -> Iterator[T]:
        """The runner starts at once; this process joins in when results are asked for."""
        task, first = stage(function), next(iter(signature(function).parameters))
        jobs = deque(_Job(task, {first: batch} | same) for batch in batches)
        self._waiting += jobs
        self._hand_out()
        return (self._finished(jobs.popleft()) for _ in batches)

    def finish(self, function: Callable[..., T], batches: Sequence[Any], **same: Any) -> list[T]:
        tick, finished = progress_bar(len(batches)), []
        for result in self.start(function, batches, **same):
            finished.append(result)
            tick()
        return finished

    def _hand_out(self) -> None:
        self._sent = [job for job in self._sent if not job.is_done]
        # Near the end fewer are sent, so that all finish together.
        while self._waiting and (
            len(self._sent) < min(self.ahead, len(self._waiting)) or self.ahead == math.inf
        ):
            self._sent.append(job := self._waiting.popleft())
            future = self.runner.submit(job.task, job.parameters)
            future.add_done_callback(lambda _, job=job: setattr(job, "is_done", True))
            job.result = future.result

    def _finished(self, job: _Job) -> Any:
        while not job.is_done and self._waiting:
            own = self._waiting.popleft()
            self._hand_out()
            own.result, own.is_done = [own.task(**own.parameters)].pop, True
        assert job.result
        return job.result()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def workers(settings: ParallelSettings, batches: int) -> Iterator[Workers]:
    count = min(settings.workers or cores(), batches)
    if settings.dask_scheduler:
        with _dask_runner(settings.dask_scheduler) as runner:
            yield Workers(runner, math.inf)
    elif count > 1:
        # A new process spends seconds on imports, which this one has behind it.
        with ProcessPoolTaskRunner(max_workers=count - 1, initializer=_end_with_parent) as runner:
            yield Workers(runner, 2 * (count - 1))
    else:
        yield Workers()


def _dask_runner(address: str) -> Any:
    try:
        from distributed import Client
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise InputError(
            text("A Dask scheduler needs the `dask` extra. In the checkout: pip install '.[dask]'")
        ) from None
    try:
        with Client(address, timeout=10, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=120)
    except (OSError, ValueError):
        raise InputError(
            text(
                "No Dask scheduler with a worker answers at {address}. Start them, or correct the address.",
                address=address,
            )
        ) from None
    return DaskTaskRunner(address=address)


def _end_with_parent() -> None:
    """A worker must not linger when the run is killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, lambda *_: os._exit(1))
    threading.Thread(target=watch, daemon=True).start()
