"""One HTTP request with retries, whose address never reaches a log or an error."""

import logging
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import httpx

from denguecast.settings import RetrySettings

MINUTE = 60
# From a refusal: the service's own words, and the seconds to wait at least, or None if waiting is no use.
Explain = Callable[[httpx.Response], tuple[str, float | None]]


class ServiceError(RuntimeError):
    """The service did not do what was asked. The text holds no address."""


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


def send(
    method: str, url: str, retry: RetrySettings, explain: Explain = lambda _: ("", 0), **content: Any
) -> httpx.Response:
    """Try again, waiting twice as long each time, after 429, 5xx or no answer."""
    # httpx logs each address, and a webhook's address is its password.
    loggers = [logging.getLogger(name) for name in ("httpx", "httpcore.connection", "httpcore.proxy")]
    states = [logger.disabled for logger in loggers]
    try:
        for logger in loggers:
            logger.disabled = True
        return _with_retries(method, url, retry, explain, content)
    finally:
        for logger, state in zip(loggers, states, strict=True):
            logger.disabled = state


def _with_retries(
    method: str, url: str, retry: RetrySettings, explain: Explain, content: dict[str, Any]
) -> httpx.Response:
    for attempt in range(retry.attempts):
        wait = retry.backoff_seconds * 2**attempt
        try:
            response = httpx.request(method, url, timeout=retry.timeout_seconds, **content)
        except (httpx.InvalidURL, httpx.UnsupportedProtocol, UnicodeError):
            raise ServiceError("the address is not valid") from None
        except httpx.HTTPError as error:
            reason = type(error).__name__
        else:
            if response.is_success:
                return response
            words, least = explain(response)
            reason = f"HTTP {response.status_code}" + (f": {words}" if words else "")
            if least is None or (response.status_code != 429 and response.status_code < 500):
                break
            wait = max(wait, least)
            if (asked := response.headers.get("Retry-After", "")).isdecimal():
                wait = max(wait, int(asked))
            elif response.status_code == 429 and attempt + 2 == retry.attempts and retry.backoff_seconds:
                wait = MINUTE  # Most limits are by the minute, so the last try comes after one.
        if attempt + 1 < retry.attempts:
            time.sleep(min(wait, MINUTE))
    raise ServiceError(reason)
