from denguecast.services import outbox
from denguecast.services.notices import tell_of_failure
from flows.commands import app
from tests.conftest import eventually
from tests.services.offices import courier_of
from tests.simulated import write


def leave_a_notice(folder, service):
    write(folder / "denguecast.toml", f'[webhook]\nurl = "{service.url}"')
    service.reply = lambda _: (503, {})
    tell_of_failure("bad file", courier_of(folder, service.url))


def test_the_app_shows_what_waits_and_sends_it_by_itself(launch, tmp_path, mock_service, monkeypatch, capsys):
    leave_a_notice(tmp_path, mock_service)
    monkeypatch.setattr(app, "_OUTBOX_SECONDS", 0.05)
    user = launch()
    assert "HTTP 503" in user.get("/").text and "secret-token" not in user.get("/").text
    eventually(lambda: "has not reached webhook" in capsys.readouterr().out, 10)
    assert len(mock_service.requests) == 1
    mock_service.reply = lambda _: {}
    monkeypatch.setattr(outbox, "time", lambda now=outbox.time: now() + 61)
    eventually(lambda: "HTTP 503" not in user.get("/").text, 10)
    assert len(mock_service.requests) == 2


def test_what_waits_can_be_tried_now_or_given_up(user, cli, tmp_path, mock_service):
    leave_a_notice(tmp_path, mock_service)
    assert cli("outbox", "--workdir", tmp_path)[0] == 1 and "HTTP 503" in user.submit("/outbox").text
    assert "HTTP 503" not in user.submit("/outbox", discard="1").text
    assert cli("outbox", "--workdir", tmp_path)[0] == 0 and len(mock_service.requests) == 3
