"""Sending to chat services and e-mail, through Apprise. Addresses are secret, and reach no log."""

import logging
import os
import re
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

from denguecast.services.http import ServiceError, asked_wait, retried
from denguecast.settings import ChatSettings

URLS_VARIABLE = "DENGUECAST_CHAT_URLS"
_LOOKALIKES = str.maketrans("*_~`", "∗＿∼ˋ")
_refusals: ContextVar[list[ServiceError]] = ContextVar("refusals")


def chat_urls(settings: ChatSettings) -> list[str]:
    own = [url.get_secret_value() for url in settings.urls]
    return list(dict.fromkeys(own + os.environ.get(URLS_VARIABLE, "").split()))


def service_of(url: str) -> Any:
    """Apprise's sender for an address, or None if it knows none."""
    import apprise

    logging.getLogger("apprise").disabled = True
    # With no addresses for its logo, no message refers to a third party.
    asset = apprise.AppriseAsset(
        app_id="denguecast",
        app_desc="denguecast",
        app_url="",
        image_url_mask="",
        image_url_logo="",
        async_mode=False,
    )
    return apprise.Apprise.instantiate(url, asset=asset)


def service_name(url: str) -> str:
    return str(service.service_name) if (service := service_of(url)) else "?"


def is_mail(url: str) -> bool:
    return "mailto" in (getattr(service_of(url), "protocol", "") or "")


def _as_text(message: str, service: Any) -> str:
    """A place's name must not become a link or a style, nor call a whole room as `@everyone` does.

    Apprise escapes for Telegram and Teams. Discord takes backslashes; Slack and Google Chat have no escape.
    """
    message = re.sub(r"(?<!\w)@|<|:/(?=/)", "\\g<0>\u200b", message)
    if service.secure_protocol == "discord":
        return re.sub(r"[\\*_~`|\[\]#>]", r"\\\g<0>", message)
    if service.secure_protocol in ("slack", "gchat"):
        plain = re.sub(
            r"[*~`]|(?<![^\W_])_|_(?![^\W_])", lambda mark: mark[0].translate(_LOOKALIKES), message
        )
        return plain.replace("](", "]\u200b(")
    return message


def in_parts(url: str, message: str) -> list[str]:
    """Cut at lines so that each part is one request, and a part that has arrived need not go again."""
    from apprise import NotifyFormat
    from apprise.conversion import convert_between

    if (service := service_of(url)) is None or is_mail(url):
        return [message]
    parts, sent_as = [""], service.resolve_format(NotifyFormat.TEXT)
    for line in _as_text(message, service).splitlines(keepends=True):
        if len(convert_between(NotifyFormat.TEXT, sent_as, parts[-1] + line)) > 0.9 * service.body_maxlen:
            parts.append("")
        parts[-1] += line
    return [part for part in parts if part.strip()]


@cache
def _watch_replies() -> None:
    """Apprise says only that it failed, so the status and `Retry-After` are read from its requests."""
    import requests

    send = requests.Session.send

    def watched(session: Any, request: Any, **options: Any) -> Any:
        if (refusals := _refusals.get(None)) is None:
            return send(session, request, **options)
        try:
            reply = send(session, request, **options)
        except requests.ReadTimeout:
            refusals.append(ServiceError("no answer", may_have_arrived=True))
            raise
        if reply.status_code >= 400:
            refusals.append(ServiceError(f"HTTP {reply.status_code}", reply.status_code, asked_wait(reply)))
            if reply.status_code == 429:  # Or Apprise would wait by itself, however long.
                raise requests.ConnectionError
        return reply

    requests.Session.send = watched  # type: ignore[method-assign,assignment]


def send_part(url: str, subject: str, part: str, image: Path | None, settings: ChatSettings) -> None:
    """One of `in_parts`, or a picture, or for e-mail both. Raises ServiceError if it did not arrive."""
    import apprise
    from apprise.attachment.file import AttachFile

    if (service := service_of(url)) is None:
        raise ServiceError("the address is not valid", is_final=True)
    picture = AttachFile(str(image)) if image and image.is_file() and service.attachment_support else None
    service.overflow_mode = apprise.OverflowMode.SPLIT
    service.socket_connect_timeout = service.socket_read_timeout = settings.timeout_seconds
    sender, title = apprise.Apprise(service, asset=service.asset), subject * is_mail(url)
    _watch_replies()

    def attempt() -> None:
        refusals: list[ServiceError] = []
        token = _refusals.set(refusals)
        try:
            if not sender.notify(part, title, body_format=apprise.NotifyFormat.TEXT, attach=picture):
                raise refusals[-1] if refusals else ServiceError("no answer")
        finally:
            _refusals.reset(token)

    if part or picture:
        retried(attempt, settings)
