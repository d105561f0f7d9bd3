"""Each service's request, with its address turned to a mock on loopback."""

import email
import email.policy
import json
import logging
import socketserver
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
import requests
from apprise import NotifyBase

from denguecast.services import outbox
from denguecast.services.notices import tell_of_failure, tell_of_run, tell_of_withdrawal
from tests.services.offices import courier_of, run_in
from tests.simulated import write

BRIEF = "BULETIN DBD: DKI\n\n" + "".join(
    f"{n}. Wilayah{n}x @everyone <b>: Awas. {'kata ' * 11}\n" for n in range(40)
)
SECRET = "SecretSecretSecret123456"
ADDRESSES = {
    "telegram": f"tgram://123456:{SECRET}/-100777",
    "slack": f"https://hooks.slack.com/services/T1/B2/{SECRET}",
    "discord": f"https://discord.com/api/webhooks/1234/{SECRET}",
    "teams": f"https://a.westus.logic.azure.com:443/workflows/abc/triggers/manual/paths/invoke?api-version=2016-06-01&sp=%2Ftriggers%2Fmanual%2Frun&sv=1.0&sig={SECRET}",
    "google": f"https://chat.googleapis.com/v1/spaces/AAA/messages?key=k&token={SECRET}",
}


@pytest.fixture
def services(monkeypatch):
    mock, send = (
        SimpleNamespace(posts=[], images=[], hosts=set(), status=200, statuses=[], headers={}),
        requests.adapters.HTTPAdapter.send,
    )

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            status = mock.statuses.pop(0) if mock.statuses else mock.status
            if status == 200:
                mock.images.append(body) if b"\x89PNG" in body else mock.posts.append(json.loads(body))
            self.send_response(status)
            for name, value in mock.headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(b"ok" if "/services/" in self.path else b'{"ok": true}')

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:

        def to_loopback(adapter, request, **more):
            mock.hosts.add(urlsplit(request.url).hostname)
            request.url = f"http://127.0.0.1:{server.server_port}{request.path_url}"
            return send(adapter, request, **more | {"proxies": {}})

        monkeypatch.setattr(requests.adapters.HTTPAdapter, "send", to_loopback)
        monkeypatch.setattr(NotifyBase, "throttle", lambda *_, **__: None)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield mock
        server.shutdown()


def send_brief(folder, url, brief=BRIEF, **more):
    """Returns what still waits."""
    tell_of_run(run_in(folder, brief=brief, **more), courier := courier_of(folder, chats=[url]))
    return courier.waiting()


def first_lines(services):
    return [post["text"].splitlines()[0] for post in services.posts]


def card_text(post):
    (card,) = post["attachments"]
    assert card["content"]["type"] == "AdaptiveCard"
    return "".join(block["text"] for block in card["content"]["body"])


@pytest.mark.parametrize(
    ("service", "host", "words", "most", "images"),
    [
        ("telegram", "api.telegram.org", lambda post: post["chat_id"] == -100777 and post["text"], 4096, 1),
        ("slack", "hooks.slack.com", lambda post: post["attachments"][0]["text"], 35_000, 0),
        ("discord", "discord.com", lambda post: post["content"], 2000, 1),
        ("teams", "a.westus.logic.azure.com", card_text, 20_000, 0),
        ("google", "chat.googleapis.com", lambda post: set(post) == {"text"} and post["text"], 4096, 0),
    ],
)
def test_the_whole_brief_arrives_in_the_form_each_service_needs(
    services, tmp_path, caplog, service, host, words, most, images
):
    caplog.set_level(logging.DEBUG, "apprise")
    assert send_brief(tmp_path, ADDRESSES[service]) == []
    parts = [words(post) for post in services.posts]
    assert services.hosts == {host} and len(services.images) == images and max(map(len, parts)) <= most
    assert all(f"Wilayah{n}x" in "".join(parts) for n in range(40))
    assert "@everyone" not in "".join(parts) and "<b>" not in "".join(parts) and "http" not in "".join(parts)
    assert SECRET not in caplog.text + (tmp_path / "data/notified.json").read_text()


def test_mail_has_a_subject_the_text_and_the_picture(tmp_path):
    mails = []

    class Smtp(socketserver.StreamRequestHandler):
        def handle(self):
            self.wfile.write(b"220 mock\r\n")
            for line in self.rfile:
                if line.upper().startswith(b"DATA"):
                    self.wfile.write(b"354 go on\r\n")
                    content = b"".join(iter(self.rfile.readline, b".\r\n"))
                    mails.append(email.message_from_bytes(content, policy=email.policy.default))
                self.wfile.write(b"250 ok\r\n")

    with socketserver.TCPServer(("127.0.0.1", 0), Smtp) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        address = f"mailto://127.0.0.1:{server.server_address[1]}?from=a@example.org&to=b@example.org"
        assert send_brief(tmp_path, address) == []
    (mail,) = mails
    assert (
        mail["Subject"] == "BULETIN DBD: DKI" and "39. Wilayah39x @everyone" in mail.get_body().get_content()
    )
    assert [part.get_content() for part in mail.iter_attachments()] == [
        next(tmp_path.rglob("brief.png")).read_bytes()
    ]


def test_a_brief_goes_once_and_a_failure_once_until_a_run_succeeds(services, tmp_path):
    for step in ("one", "one", "fault", "fault", "two", "fault"):
        if step == "fault":
            tell_of_failure(step, courier_of(tmp_path, chats=[ADDRESSES["google"]]))
        else:
            assert (
                send_brief(tmp_path, ADDRESSES["google"], step, cutoff=f"2024-03-0{len(services.posts) + 1}")
                == []
            )
    assert [line.split()[0] for line in first_lines(services)] == ["one", "denguecast", "two", "denguecast"]


@pytest.mark.parametrize(
    ("service", "words", "shown"),
    [
        ("discord", lambda post: post["content"], r"\*A\* \_B\_ \[C\](https:/" + "\u200b/x.example)"),
        ("google", lambda post: post["text"], "∗A∗ ＿B＿"),
        ("slack", lambda post: post["attachments"][0]["text"], "∗A∗ ＿B＿ [C]\u200b(https:/\u200b/"),
        ("teams", card_text, r"\*A\* \_B\_ \[C\]"),
    ],
)
def test_a_places_name_stays_text(services, tmp_path, service, words, shown):
    send_brief(tmp_path, ADDRESSES[service], "*A* _B_ [C](https://x.example)")
    assert shown in words(services.posts[0])


@pytest.mark.parametrize("failing", range(3))
def test_a_later_try_sends_only_the_parts_that_are_missing(services, tmp_path, failing):
    services.statuses = [200] * failing + [503]
    (waiting,) = send_brief(tmp_path, ADDRESSES["discord"])
    assert "has not reached Discord" in waiting and "HTTP 503" in waiting
    (courier := courier_of(tmp_path, chats=[ADDRESSES["discord"]])).retry(only_if_due=False)
    whole = "".join(post["content"] for post in services.posts)
    assert all(whole.count(f"Wilayah{n}x") == 1 for n in range(40))
    assert len(services.images) == 1 and not courier.waiting()


def test_a_chat_is_tried_again_within_the_run(services, tmp_path):
    services.statuses = [503, 502]
    courier = courier_of(tmp_path, chats=[ADDRESSES["google"]], attempts=3)
    tell_of_run(run_in(tmp_path), courier)
    assert len(services.posts) == 1 and not courier.waiting()


@pytest.mark.parametrize("service", ["discord", "google"])
def test_a_pause_that_a_chat_asks_for_is_kept_and_the_late_brief_says_its_date(
    services, tmp_path, monkeypatch, service
):
    monkeypatch.setattr(outbox, "time", lambda: 1_700_000_000)
    services.statuses, services.headers = [429], {"Retry-After": "7200"}
    courier = courier_of(tmp_path, chats=[ADDRESSES[service]], attempts=4)
    tell_of_run(run_in(tmp_path), courier)
    for later, arrived in ((7199, 0), (7201, 1)):
        monkeypatch.setattr(outbox, "time", lambda later=later: 1_700_000_000 + later)
        courier.retry(only_if_due=False)
        assert len(services.posts) == arrived
    assert "delayed. It is from 15 Nov 2023, 05:13 WIB" in str(services.posts[0])


def test_only_those_who_got_a_run_hear_that_it_is_withdrawn_and_they_get_it_anew(services, tmp_path):
    courier, run = courier_of(tmp_path, chats=[ADDRESSES["google"], ADDRESSES["telegram"]]), run_in(tmp_path)
    services.statuses = [200, 503]
    tell_of_run(run, courier)
    tell_of_withdrawal(run, courier)
    assert ["is withdrawn" in line for line in first_lines(services)] == [False, True]
    assert not courier.waiting() and not any("chat_id" in post for post in services.posts)
    tell_of_run(run_in(tmp_path), courier)
    assert [line.split()[0] for line in first_lines(services)[2:]] == ["This", "Brief"]


def test_the_test_message_is_in_the_offices_language(services, cli, tmp_path):
    assert cli("test-message", "--workdir", tmp_path)[0] == 2
    write(tmp_path / "denguecast.toml", f'chat.urls = ["{ADDRESSES["google"]}"]\nreport.language = "id"')
    assert cli("test-message", "--workdir", tmp_path)[0] == 0 and "pesan uji" in services.posts[0]["text"]
    services.status = 404
    status, output, _ = cli("test-message", "--workdir", tmp_path)
    assert status == 1 and "Google Chat" in output and SECRET not in output


def test_another_brief_for_a_week_that_was_sent_says_that_it_replaces_it(services, tmp_path):
    for brief, day in (("a", 2), ("b", 9), ("c", 9), ("c", 9)):
        assert send_brief(tmp_path, ADDRESSES["google"], brief, cutoff=f"2024-03-0{day}") == []
    assert [line.split()[:2] for line in first_lines(services)] == [["a"], ["b"], ["This", "replaces"]]
