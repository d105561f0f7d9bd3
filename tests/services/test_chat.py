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
from PIL import Image

from denguecast.services.chat import Chats
from denguecast.settings import ChatSettings
from denguecast.store.workdir import Workdir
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
        SimpleNamespace(posts=[], images=[], hosts=set(), status=200),
        requests.adapters.HTTPAdapter.send,
    )

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            mock.images.append(body) if b"\x89PNG" in body else mock.posts.append(json.loads(body))
            self.send_response(mock.status)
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


@pytest.fixture
def image(tmp_path):
    Image.new("RGB", (8, 8)).save(tmp_path / "brief.png")
    return tmp_path / "brief.png"


def chats(folder, *urls):
    return Chats(ChatSettings(urls=urls), Workdir(folder))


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
    services, tmp_path, image, caplog, service, host, words, most, images
):
    caplog.set_level(logging.DEBUG, "apprise")
    assert chats(tmp_path, ADDRESSES[service]).brief(BRIEF, image) == []
    parts = [words(post) for post in services.posts]
    assert services.hosts == {host} and len(services.images) == images and max(map(len, parts)) <= most
    assert all(f"Wilayah{n}x" in "".join(parts) for n in range(40))
    assert "@everyone" not in "".join(parts) and "<b>" not in "".join(parts) and "http" not in "".join(parts)
    assert SECRET not in caplog.text + (tmp_path / "data/notified.json").read_text()


def test_mail_has_a_subject_the_text_and_the_picture(tmp_path, image):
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
        assert chats(tmp_path, address).brief(BRIEF, image) == []
    (mail,) = mails
    assert (
        mail["Subject"] == "BULETIN DBD: DKI" and "39. Wilayah39x @everyone" in mail.get_body().get_content()
    )
    assert [part.get_content() for part in mail.iter_attachments()] == [image.read_bytes()]


def test_a_brief_goes_once_to_each_address_and_again_if_it_did_not_arrive(services, tmp_path, image):
    services.status = 500
    assert chats(tmp_path, ADDRESSES["google"], "nonsense").brief("one", image) == ["Google Chat", "?"]
    services.status, own = 200, chats(tmp_path, ADDRESSES["google"])
    for step in ("one", "one", "fault", "fault", "two", "fault"):
        assert (own.failure(step) if step == "fault" else own.brief(step, image)) == []
    assert [post["text"] for post in services.posts] == ["one", "one", "fault", "two", "fault"]


def test_the_test_message_is_in_the_offices_language(services, cli, tmp_path):
    assert cli("test-message", "--workdir", tmp_path)[0] == 2
    write(tmp_path / "denguecast.toml", f'chat.urls = ["{ADDRESSES["google"]}"]\nreport.language = "id"')
    assert cli("test-message", "--workdir", tmp_path)[0] == 0 and "pesan uji" in services.posts[0]["text"]
    services.status = 404
    status, output, _ = cli("test-message", "--workdir", tmp_path)
    assert status == 1 and "Google Chat" in output and SECRET not in output


def test_another_brief_for_a_week_that_was_sent_says_that_it_replaces_it(services, tmp_path, image):
    for message, cutoff in (
        ("a", "2024-03-02"),
        ("b", "2024-03-09"),
        ("c", "2024-03-09"),
        ("c", "2024-03-09"),
    ):
        assert chats(tmp_path, ADDRESSES["google"]).brief(message, image, cutoff, "Corrected.") == []
    assert [post["text"].split() for post in services.posts] == [["a"], ["b"], ["Corrected.", "c"]]
