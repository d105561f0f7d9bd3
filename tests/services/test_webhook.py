import json
import logging
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from email.utils import formatdate
from time import sleep, time

import httpx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from denguecast import InputError, load_settings
from denguecast.services import outbox
from denguecast.services.http import asked_wait
from denguecast.services.notices import tell_of_failure, tell_of_run, tell_of_withdrawal
from tests.services.offices import courier_of, run_in
from tests.simulated import write


@pytest.fixture
def courier(mock_service, tmp_path):
    return courier_of(tmp_path, mock_service.url)


def events(service):
    return [(each["event"], *(c["level"] for c in each.get("changes", ()))) for each in service.requests]


def test_each_change_is_sent_once_and_the_address_is_never_logged(courier, mock_service, tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    for level in ("normal", "warning", "warning", "normal", "normal"):
        tell_of_run(run_in(tmp_path, level), courier)
    assert events(mock_service) == [("level_change", "warning"), ("level_change", "normal")]
    assert "secret-token" not in caplog.text + (tmp_path / "data/notified.json").read_text()


def test_tries_come_after_minutes_and_then_hours_until_one_arrives(
    courier, mock_service, tmp_path, monkeypatch
):
    mock_service.statuses, tried_at, minute = [503] * 10, [], 0
    monkeypatch.setattr(outbox, "time", lambda: 1e9 + 60 * minute)
    tell_of_run(run_in(tmp_path), courier)
    for minute in range(1, 900):
        courier.retry(only_if_due=True)
        tried_at += [minute] * (len(mock_service.requests) - 1 - len(tried_at))
    assert tried_at == [1, 3, 7, 15, 31, 63, 127, 255, 495, 735] and not courier.waiting()
    assert len({(each["id"], each["created_at"]) for each in mock_service.requests}) == 1


@given(st.lists(st.tuples(st.sampled_from(["normal", "watch", "alarm"]), st.booleans()), max_size=6))
def test_whenever_the_service_is_down_every_change_arrives_once_and_in_order(
    mock_service, tmp_path_factory, weeks
):
    folder, arrived, is_up = tmp_path_factory.mktemp("office"), [], True
    mock_service.reply = lambda request: (
        arrived.append(request["changes"][0]["level"]) if is_up else (503, {})
    )
    courier = courier_of(folder, mock_service.url)
    for level, is_up in weeks:  # noqa: B007
        tell_of_run(run_in(folder, level), courier)
    is_up, levels = True, [level for level, _ in weeks]
    courier.retry(only_if_due=False)
    assert arrived == [now for before, now in zip(["normal", *levels], levels, strict=False) if now != before]


def test_a_notice_that_is_refused_does_not_hold_up_an_alarm(courier, mock_service, tmp_path):
    mock_service.reply = lambda request: (400, {}) if request["event"] == "run_failed" else {}
    tell_of_failure("bad file", courier)
    tell_of_run(run_in(tmp_path), courier)
    assert events(mock_service)[-1] == ("level_change", "alarm") and "HTTP 400" in courier.waiting()[0]


def test_two_programs_do_not_send_the_same_notice(courier, mock_service, tmp_path):
    mock_service.statuses = [503]
    tell_of_run(run_in(tmp_path), courier)
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda _: courier.retry(only_if_due=False), range(4)))
    assert len(mock_service.requests) == 2


def test_on_a_full_disk_a_new_notice_goes_and_a_stored_one_is_not_repeated(
    courier, mock_service, tmp_path, monkeypatch
):
    mock_service.statuses = [503]
    tell_of_run(run_in(tmp_path), courier)
    monkeypatch.setattr(outbox, "replace_files", lambda *_: open("/", "w"))  # noqa: SIM115, PTH123
    tell_of_failure("no space", courier)
    courier.retry(only_if_due=False)
    assert events(mock_service) == [("level_change", "alarm"), ("run_failed",)]


def test_a_failure_is_sent_once_until_a_run_succeeds(courier, mock_service, tmp_path):
    tell_of_failure("bad file", courier)
    tell_of_failure("bad file", courier)
    tell_of_run(run_in(tmp_path, "normal"), courier)
    tell_of_failure("bad file", courier)
    assert events(mock_service) == [("run_failed",)] * 2


@pytest.mark.parametrize("corrected", ["alarm", "normal"])
def test_after_a_withdrawal_the_next_run_states_the_level_again(courier, mock_service, tmp_path, corrected):
    tell_of_run(run := run_in(tmp_path), courier)
    tell_of_withdrawal(run, courier)
    tell_of_run(run_in(tmp_path, corrected), courier)
    assert events(mock_service)[1:] == [("run_withdrawn", "alarm"), ("level_change", corrected)]


def test_an_unsent_alarm_that_is_withdrawn_is_sent_only_if_a_later_run_has_it(
    courier, mock_service, tmp_path
):
    mock_service.statuses = [503] * 2
    tell_of_run(first := run_in(tmp_path), courier)
    tell_of_run(second := run_in(tmp_path), courier)
    tell_of_withdrawal(first, courier)
    assert [each["run_id"] for each in mock_service.requests[2:]] == [second.manifest["run_id"]]


def test_what_an_earlier_release_sent_is_not_repeated_and_can_be_withdrawn(courier, mock_service, tmp_path):
    state = {"format_version": 1, "levels": {"Koja": "alarm"}, "failure": None}
    write(tmp_path / "data/notified.json", json.dumps(state))
    old = run_in(tmp_path)
    tell_of_run(run_in(tmp_path), courier)
    assert not mock_service.requests
    tell_of_withdrawal(old, courier)
    assert events(mock_service)[0] == ("run_withdrawn", "alarm")


def test_a_pause_is_read_from_a_number_a_date_or_the_body():
    replies = [
        httpx.Response(429, headers={"Retry-After": "300"}),
        httpx.Response(503, headers={"Retry-After": formatdate(time() + 300, usegmt=True)}),
        httpx.Response(429, json={"parameters": {"retry_after": 300}}),
        httpx.Response(429, headers={"Retry-After": "nan"}, text="busy"),
    ]
    assert list(map(asked_wait, replies)) == pytest.approx([300, 300, 300, 0], abs=30)


def test_a_bad_address_is_not_echoed(tmp_path):
    with pytest.raises(InputError, match="must start with http") as refusal:
        load_settings(write(tmp_path / "a.toml", '[webhook]\nurl = "htps://x/secret-token"'))
    assert "secret-token" not in str(refusal.value)


def test_an_alarm_that_timed_out_may_have_arrived_so_its_withdrawal_is_sent(courier, mock_service, tmp_path):
    mock_service.reply = lambda _: sleep(0.3)
    hasty = replace(courier, webhook=courier.webhook.model_copy(update={"timeout_seconds": 0.05}))
    tell_of_run(run := run_in(tmp_path), hasty)
    tell_of_withdrawal(run, courier)
    assert events(mock_service) == [("level_change", "alarm"), ("run_withdrawn", "alarm")]


@pytest.mark.parametrize("is_damaged", [False, True])
def test_an_alarm_that_was_given_up_or_lost_is_sent_by_the_next_run(
    courier, mock_service, tmp_path, is_damaged
):
    mock_service.statuses = [503]
    tell_of_run(run_in(tmp_path), courier)
    write(tmp_path / "data/notified.json", "{") if is_damaged else courier.discard()
    assert ["is damaged" in line for line in courier.waiting()] == [True] * is_damaged
    tell_of_run(run_in(tmp_path), courier)
    assert events(mock_service) == [("level_change", "alarm")] * 2
