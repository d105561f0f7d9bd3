"""Sending to chat services and e-mail, through Apprise. Addresses are secret, and reach no log."""

import logging
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from denguecast.services.sent import digest, sent_record
from denguecast.settings import ChatSettings
from denguecast.store.workdir import Workdir

URLS_VARIABLE = "DENGUECAST_CHAT_URLS"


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


def _as_text(message: str) -> str:
    """A name like `@everyone` or `<users/all>` must not call a whole room."""
    return re.sub(r"(?<!\w)@|<", "\\g<0>\u200b", message)


def deliver(url: str, subject: str, message: str, image: Path | None = None) -> bool:
    import apprise
    from apprise.attachment.file import AttachFile

    if (service := service_of(url)) is None:
        return False
    service.overflow_mode = apprise.OverflowMode.SPLIT
    sender = apprise.Apprise(asset=service.asset)
    sender.add(service)
    is_mail = "mailto" in (service.protocol or "")
    return bool(
        sender.notify(
            message if is_mail else _as_text(message),
            subject if is_mail else "",
            body_format=apprise.NotifyFormat.TEXT,
            attach=AttachFile(str(image)) if image and service.attachment_support else None,
        )
    )


@dataclass(frozen=True)
class Chats:
    """Each method returns the services that were not reached."""

    settings: ChatSettings
    folder: Workdir

    @property
    def urls(self) -> list[str]:
        own = [url.get_secret_value() for url in self.settings.urls]
        return list(dict.fromkeys(own + os.environ.get(URLS_VARIABLE, "").split()))

    def brief(self, message: str, image: Path, cutoff: str = "", correction: str = "") -> list[str]:
        """To each address that lacks these words, after `correction` if it had others for `cutoff`."""
        return self._once("briefs", message, image, cutoff, correction)

    def failure(self, message: str) -> list[str]:
        """Once for each different failure, until a run succeeds."""
        return self._once("chat_failures", message, None)

    def test(self, message: str) -> list[str]:
        return [service_name(url) for url in self.urls if not deliver(url, message, message)]

    def _once(
        self, kind: str, message: str, image: Path | None, cutoff: str = "", correction: str = ""
    ) -> list[str]:
        subject, failed = message.partition("\n")[0][:150], []
        for url in self.urls:
            has_arrived = None
            with suppress(OSError), sent_record(self.folder) as state:
                sent, cutoffs = state.setdefault(kind, {}), state.setdefault("cutoffs", {})
                whole = (
                    f"{correction}\n\n{message}"
                    if cutoff and cutoffs.get(digest(url), "") >= cutoff
                    else message
                )
                has_arrived = sent.get(digest(url)) == digest(message) or deliver(url, subject, whole, image)
                if has_arrived:
                    sent[digest(url)] = digest(message)
                    cutoffs |= {digest(url): cutoff} if cutoff else {}
                if kind == "briefs":
                    state["chat_failures"] = {}
            # With a full disk nothing can be recorded, and someone must hear all the same.
            if not (deliver(url, subject, message, image) if has_arrived is None else has_arrived):
                failed.append(service_name(url))
        return failed
