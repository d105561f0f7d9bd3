"""Posting events as JSON, for programs. `docs/integrations.md` lists them."""

import os
from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd

from denguecast.services.http import send
from denguecast.settings import WebhookSettings
from denguecast.store.disk import digest
from denguecast.store.history import is_judged

URL_VARIABLE = "DENGUECAST_WEBHOOK_URL"


def webhook_url(settings: WebhookSettings) -> str:
    return settings.url.get_secret_value() if settings.url else os.environ.get(URL_VARIABLE, "")


def post(event: dict[str, Any], settings: WebhookSettings) -> None:
    send("POST", webhook_url(settings), settings, json=event | {"id": digest(event)})


def level_changes(
    status: pd.DataFrame, last_sent: Mapping[str, str], withdrawn: Collection[str] = ()
) -> list[dict[str, str]]:
    """A location whose last level was `withdrawn` is listed even if the same level now holds."""
    # An old level is no news, and neither going silent nor losing the threshold is an all-clear.
    return [
        {
            "location": row.location,
            "previous_level": previous,
            "level": row.level,
            "reason": row.reason,
            "reference_date": f"{row.reference_date:%Y-%m-%d}",
        }
        for row in status[status.get("has_recent_report", status.level.notna())].itertuples()
        if is_judged(row)
        if row.level != (previous := last_sent.get(row.location, "normal")) or row.location in withdrawn
    ]
