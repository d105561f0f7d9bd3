"""What every task has in common, and how a flow says where it is."""

import logging

from prefect import task
from prefect.cache_policies import NO_CACHE

# Results are tables in memory and the inputs are files that change, so nothing is cached or stored.
stage = task(cache_policy=NO_CACHE, persist_result=False)


def announce(step: str) -> None:
    logging.getLogger("denguecast.progress").info(step)


def tick(done: int, total: int) -> None:
    """Move the progress bar."""
    logging.getLogger("denguecast.progress").info("%d of %d", done, total, extra={"bar": (done, total)})
