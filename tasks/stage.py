"""What every task has in common, and how a flow says where it is."""

import itertools
import logging
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from prefect import Task, task
from prefect.cache_policies import NO_CACHE
from threadpoolctl import threadpool_limits

P = ParamSpec("P")
R = TypeVar("R")
log = logging.getLogger("denguecast.progress")


def stage(function: Callable[P, R]) -> Task[P, R]:
    """Nothing is cached or stored: results are tables in memory, and the inputs are files that change."""

    @wraps(function)
    def on_one_thread(*args: P.args, **kwargs: P.kwargs) -> R:
        # The matrices are small, so more threads only compete, and they change the last digits.
        with threadpool_limits(1):
            return function(*args, **kwargs)

    return task(cache_policy=NO_CACHE, persist_result=False)(on_one_thread)


def announce(step: str) -> None:
    log.info(step)


def progress_bar(total: int) -> Callable[[], None]:
    """Show a bar, and return the function that moves it on by one."""
    done = itertools.count()

    def tick() -> None:
        log.info("progress", extra={"bar": (next(done), total)})

    tick()
    return tick
