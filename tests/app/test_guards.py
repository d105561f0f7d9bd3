import io
import re
import shutil
import sys
from pathlib import Path

import httpx
import pytest

from denguecast.request import RunRequest
from flows.app import assembly, password
from flows.app.guards import Access
from flows.app.password import MOST_GUESSES, MOST_GUESSES_IN_ALL, set_password
from tests.simulated import write

PASSWORD = "kuda makan rumput"
WRITES = [route.path for router in assembly.ROUTERS for route in router.routes if route.methods != {"GET"}]


def stored(folder):
    return [
        path
        for path in folder.rglob("*")
        if path.is_file() and path.suffix != ".lock" and path.name != ".lock"
    ]


def test_every_write_needs_the_token_and_our_own_origin(user, tmp_path):
    token, file = user.token(), {"cases": ("a.csv", b"1")}
    for path in WRITES:
        more = {"files": file} if path == "/upload" else {}
        for data, origin in [
            ({}, None),
            ({"csrf": "é"}, None),
            ({"csrf": token}, "http://evil.example"),
            ({"csrf": token}, "null"),
            ({"csrf": token}, "http://127.0.0.1:1"),
        ]:
            headers = {"Origin": origin} if origin else {}
            assert user.post(path, data=data | {"office": "x"}, headers=headers, **more).status_code == 403, (
                path
            )
    assert len(WRITES) > 12 and not stored(tmp_path)
    assert user.post(
        "/settings/office", data={"csrf": token, "office": "x"}, headers={"Origin": str(user.base_url)}
    ).is_success


def test_a_foreign_host_is_refused_and_pages_cannot_be_framed(user):
    for host in ("evil.example", "127.0.0.1.evil.example", "evil.example@127.0.0.1", "192.0.2.1", "["):
        assert user.get("/healthz", headers={"Host": host}).status_code == 400
    page = user.get("/", headers={"Host": "localhost:8420"})
    assert page.is_success and "frame-ancestors 'none'" in page.headers["Content-Security-Policy"]
    shared = Access("0.0.0.0", ["dbd.example"], None)
    assert shared.knows("192.0.2.1:8420") and shared.knows("DBD.example") and not shared.knows("evil.example")


def test_another_address_or_a_proxy_needs_a_password(cli, tmp_path, monkeypatch):
    status, _, errors = cli("app", "--workdir", tmp_path, "--host", "0.0.0.0", "--no-browser")
    assert status == 2 and "needs a password" in errors
    write(tmp_path / "denguecast.toml", 'app.hosts = ["dbd.example"]')
    with pytest.raises(ValueError, match="needs a password"):
        assembly.make_app(RunRequest(str(tmp_path)))
    for typed, expected in (("short", 2), (PASSWORD, 0)):
        monkeypatch.setattr(sys, "stdin", io.StringIO(typed + "\n"))
        assert cli("password", "--workdir", tmp_path)[0] == expected
    kept = tmp_path / ".app/password.json"
    assert PASSWORD not in kept.read_text() and kept.stat().st_mode & 0o077 == 0
    assert assembly.make_app(RunRequest(str(tmp_path)), "0.0.0.0").state.access.knows("dbd.example")


def test_a_password_guards_everything_and_guesses_are_limited(launch, tmp_path):
    set_password(tmp_path, PASSWORD)
    user = launch()

    def sign_in(password):
        return user.post("/login", data={"csrf": user.token("/login"), "password": password})

    for page in ("/", "/files", "/report.html", "/openapi.json", "/runs/a/b", "/static/../settings"):
        assert user.get(page).url.path == "/login"
    strangers_token = user.token("/login")
    assert user.post("/settings/office", data={"csrf": strangers_token, "office": "x"}).url.path == "/login"
    assert user.get("/api/status").status_code == 401 and user.get("/healthz").is_success
    assert user.get("/api/status", auth=("", PASSWORD)).json() == []
    signed_in = sign_in(PASSWORD)
    assert signed_in.url.path == "/" and "HttpOnly" in signed_in.history[0].headers["Set-Cookie"]
    assert user.post("/settings/office", data={"csrf": strangers_token}).status_code == 403
    assert user.submit("/logout").url.path == "/login" and user.get("/").url.path == "/login"
    assert [sign_in("wrong").status_code for _ in range(MOST_GUESSES + 1)] == [401] * MOST_GUESSES + [429]
    assert sign_in(PASSWORD).status_code == user.get("/api/status", auth=("", PASSWORD)).status_code == 429


def test_a_chats_address_is_kept_privately_and_never_shown(user, tmp_path):
    for bad in ("nonsense", "json://127.0.0.1/x", "tgram://123456:Secret/7?template=denguecast.toml"):
        refusal = user.submit("/settings/chats", address=bad)
        assert refusal.status_code == 400 and bad not in refusal.text
    page = user.submit("/settings/chats", address="tgram://123456:Secret/7").text
    assert "<span>Telegram" in page and "Secret" not in page
    assert (tmp_path / "denguecast.toml").stat().st_mode & 0o077 == 0
    user.submit("/settings/chats", remove=re.search(r'name="remove" value="(\w+)"', page)[1])
    assert "Secret" not in (tmp_path / "denguecast.toml").read_text()


@pytest.mark.parametrize(
    "header", ["X-Forwarded-For", "Forwarded", "X-Real-IP", "Via", "X-Forwarded-Host", "CF-Connecting-IP"]
)
def test_a_forwarded_request_is_refused_until_a_password_is_set(launch, tmp_path, header):
    refusal = launch().get("/settings", headers={header: "192.0.2.7"})
    assert refusal.status_code == 403 and "denguecast password" in refusal.text
    assert "Set one before you put a proxy" in launch().get("/settings").text
    set_password(tmp_path, PASSWORD)
    assert launch().get("/settings", headers={header: "192.0.2.7"}, auth=("", PASSWORD)).status_code == 200


def test_a_client_that_is_no_browser_gets_its_download_or_401(launch, tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "store/version_1", tmp_path, dirs_exist_ok=True)
    set_password(tmp_path, PASSWORD)
    (run,) = (tmp_path / "data/processed/runs").iterdir()
    with httpx.Client(base_url=launch().base_url, follow_redirects=True, trust_env=False) as curl:
        for path in ("/tables.zip", f"/runs/{run.name}/status.parquet"):
            assert curl.get(path).status_code == curl.get(path, auth=("", "wrong")).status_code == 401
            assert curl.get(path, auth=("", PASSWORD)).content[:2] in (b"PK", b"PA")
        assert (curl.head("/healthz").status_code, curl.head("/healthz").content) == (200, b"")


@pytest.mark.parametrize(("settings", "others_get"), [('app.hosts = ["dbd.example"]', 200), ("", 429)])
def test_behind_a_configured_proxy_wrong_passwords_lock_out_their_author_alone(
    launch, tmp_path, monkeypatch, settings, others_get
):
    monkeypatch.setitem(password._COST, "n", 2)
    write(tmp_path / "denguecast.toml", settings)
    set_password(tmp_path, PASSWORD)
    user = launch()

    def status(guess, through):
        return user.get("/api/runs", auth=("", guess), headers={"X-Forwarded-For": through}).status_code

    # What stands before the proxy's own entry is the guesser's invention.
    guesses = [status("wrong", f"198.51.100.{n}, 192.0.2.7") for n in range(MOST_GUESSES + 1)]
    assert guesses == [401] * MOST_GUESSES + [429]
    for n in range(MOST_GUESSES_IN_ALL):
        status("wrong", f"[2001:db8:{n}::1]:4000")
    assert status("wrong", "2001:db8:1::2") == 429 and status(PASSWORD, "192.0.2.8:1234") == others_get


def test_the_what_if_page_of_an_empty_folder_says_what_to_do(user):
    page = user.get("/what-if")
    assert page.status_code == 200 and "There is no bulletin yet" in page.text
