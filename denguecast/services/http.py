"""One HTTP request with retries, whose address never reaches a log or an error."""

import logging
import time
from typing import Any

import httpx

from denguecast.settings import RetrySettings

_LONGEST_WAIT_SECONDS = 60


class ServiceError(RuntimeError):
    """The service did not do what was asked. The text holds no address."""


def send(method: str, url: str, retry: RetrySettings, **content: Any) -> httpx.Response:
    """Try again, waiting twice as long each time, after 429, 5xx or no answer."""
    # httpx logs each address, and a webhook's address is its password.
    loggers = [logging.getLogger(name) for name in ("httpx", "httpcore.connection", "httpcore.proxy")]
    states = [logger.disabled for logger in loggers]
    try:
        for logger in loggers:
            logger.disabled = True
        return _with_retries(method, url, retry, content)
    finally:
        for logger, state in zip(loggers, states, strict=True):
            logger.disabled = state


def _with_retries(method: str, url: str, retry: RetrySettings, content: dict[str, Any]) -> httpx.Response:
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
            reason = f"HTTP {response.status_code}"
            if response.status_code != 429 and response.status_code < 500:
                break
            if (asked := response.headers.get("Retry-After", "")).isdecimal():
                wait = max(wait, int(asked))
        if attempt + 1 < retry.attempts:
            time.sleep(min(wait, _LONGEST_WAIT_SECONDS))
    raise ServiceError(reason)
