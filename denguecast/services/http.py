"""Asking a web service, with retries. Its address never reaches a log or an error."""

import logging
import math
import time
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from email.utils import parsedate_to_datetime
from typing import Any, TypeVar

import httpx

from denguecast.settings import RetrySettings

MINUTE = 60
T = TypeVar("T")
# From a refusal: the service's own words, and the seconds to wait at least, or None if waiting is no use.
Explain = Callable[[httpx.Response], tuple[str, float | None]]


class ServiceError(RuntimeError):
    """The service did not do what was asked. The text holds no address.

    `status` is None if there was no answer. `retry_after` is the seconds that the service asked us to wait.
    """

    def __init__(
        self,
        why: str,
        status: int | None = None,
        retry_after: float = 0,
        *,
        is_final: bool = False,
        may_have_arrived: bool = False,
    ) -> None:
        super().__init__(why)
        self.status, self.retry_after, self.may_have_arrived = status, retry_after, may_have_arrived
        self.is_final = is_final or (status is not None and status < 500 and status not in (408, 429))


@dataclass
class Pace:
    """Keeps the cost of the requests of any one minute within a limit."""

    limit: float
    _sent: deque[tuple[float, float]] = field(default_factory=deque)

    def wait_for(self, cost: float) -> None:
        free_at = 0.0
        while self._sent and cost + sum(spent for _, spent in self._sent) > self.limit:
            free_at = self._sent.popleft()[0] + MINUTE
        if (seconds := free_at - time.monotonic()) > 0:
            time.sleep(seconds)

    def spend(self, cost: float) -> None:
        self._sent.append((time.monotonic(), cost))


def asked_wait(reply: Any) -> float:
    """Seconds, by `Retry-After` as a number or a date. Telegram and Discord also put them in the body."""
    header = reply.headers.get("Retry-After", "")
    for read in (
        lambda: header,
        lambda: parsedate_to_datetime(header).timestamp() - time.time(),
        lambda: reply.json().get("parameters", reply.json())["retry_after"],
    ):
        with suppress(ValueError, KeyError, TypeError, AttributeError):
            if math.isfinite(seconds := float(read())):
                return max(seconds, 0)
    return 0


def retried(attempt: Callable[[], T], retry: RetrySettings) -> T:
    """Try again after 429, 5xx or no answer, waiting twice as long each time, but never over a minute."""
    may_have_arrived = False
    for number in range(1, retry.attempts + 1):
        try:
            return attempt()
        except ServiceError as error:
            error.may_have_arrived = may_have_arrived = may_have_arrived or error.may_have_arrived
            if error.is_final or error.retry_after > MINUTE or number == retry.attempts:
                raise
            wait = max(retry.backoff_seconds * 2 ** (number - 1), error.retry_after)
            is_last_wait = number + 1 == retry.attempts and retry.backoff_seconds
            if error.status == 429 and not error.retry_after and is_last_wait:
                wait = MINUTE  # Most limits are by the minute, so the last try comes after one.
            time.sleep(min(wait, MINUTE))
    raise AssertionError


def send(
    method: str, url: str, retry: RetrySettings, explain: Explain = lambda _: ("", 0), **content: Any
) -> httpx.Response:
    def attempt() -> httpx.Response:
        try:
            reply = httpx.request(method, url, timeout=retry.timeout_seconds, **content)
        except (httpx.InvalidURL, httpx.UnsupportedProtocol, UnicodeError):
            raise ServiceError("the address is not valid", is_final=True) from None
        except httpx.HTTPError as error:
            is_unsent = isinstance(error, httpx.ConnectError | httpx.ConnectTimeout)
            raise ServiceError(type(error).__name__, may_have_arrived=not is_unsent) from None
        if reply.is_success:
            return reply
        words, least = explain(reply)
        why = f"HTTP {reply.status_code}" + (f": {words}" if words else "")
        raise ServiceError(why, reply.status_code, max(least or 0, asked_wait(reply)), is_final=least is None)

    # httpx logs each address, and a webhook's address is its password.
    with ExitStack() as restoring:
        for logger in map(logging.getLogger, ("httpx", "httpcore.connection", "httpcore.proxy")):
            restoring.callback(setattr, logger, "disabled", logger.disabled)
            logger.disabled = True
        return retried(attempt, retry)
