import logging

import pandas as pd
import pytest

from denguecast import InputError, load_settings
from denguecast.services.http import ServiceError
from denguecast.services.webhook import Webhook
from denguecast.settings import WebhookSettings
from denguecast.store.workdir import Workdir
from tests.simulated import write


@pytest.fixture
def hook(mock_service, tmp_path):
    return Webhook(WebhookSettings(url=mock_service.url, attempts=1), Workdir(tmp_path))


def status(level):
    return pd.DataFrame(
        [{"location": "Koja", "level": level, "reason": "", "reference_date": pd.Timestamp(0)}]
    )


def test_each_change_is_sent_once_and_the_address_is_never_logged(hook, mock_service, caplog):
    caplog.set_level(logging.DEBUG)
    for level in ("normal", "warning", "warning", "normal", "normal"):
        hook.levels(status(level))
    assert [request["changes"][0]["level"] for request in mock_service.requests] == ["warning", "normal"]
    assert "secret-token" not in caplog.text


def test_a_change_that_did_not_arrive_is_sent_by_the_next_run(hook, mock_service):
    mock_service.statuses = [500]
    with pytest.raises(ServiceError, match="^HTTP 500$"):
        hook.levels(status("alarm"))
    hook.levels(status("alarm"))
    assert len(mock_service.requests) == 2


def test_a_failure_is_sent_once_until_a_run_succeeds(hook, mock_service):
    hook.failure("bad file")
    hook.failure("bad file")
    hook.levels(status("normal"))
    hook.failure("bad file")
    assert [request["event"] for request in mock_service.requests] == ["run_failed"] * 2


def test_a_bad_address_is_not_echoed(tmp_path):
    with pytest.raises(InputError, match="must start with http") as refusal:
        load_settings(write(tmp_path / "a.toml", '[webhook]\nurl = "htps://x/secret-token"'))
    assert "secret-token" not in str(refusal.value)
