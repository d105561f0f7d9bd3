import json
import os
import shutil
import subprocess
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pytest
from hypothesis import HealthCheck, settings

import tasks  # noqa: F401  It turns Prefect's analytics off.
from flows.prefect_internals import reread_settings, send_what_is_queued

for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(name, "1")
settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=15,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

COMMAND = str(Path(sys.executable).with_name("denguecast"))


def pytest_collection_modifyitems(items):
    """Files with whole runs go first and the quickest last, so that no worker is left to finish alone."""
    order = {"flows": 0, "app": 0, "outputs": 0, "pretraining": 1, "tests": 1, "ingest": 3, "time": 4}
    items.sort(key=lambda item: order.get(item.path.parent.name, 2))


def eventually(find, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.2)
    return found


@pytest.fixture
def browser():
    """Real Chromium. `.ci/run` sets REQUIRE_BROWSER, so that there its absence is a failure."""
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    if not chromium:
        (pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip)(
            "no Chromium on PATH or in CHROMIUM"
        )
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def start(tmp_path):
    """Start a command on `tmp_path` in the background; returns its process and its log."""
    started = []

    def launch(*words):
        log = tmp_path / f"log{len(started)}"
        with log.open("w") as output:
            started.append(
                subprocess.Popen([COMMAND, *words, "--workdir", tmp_path], stdout=output, stderr=output)
            )
        return started[-1], log

    yield launch
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the real benchmark data is not beside this checkout")
    return folder


@pytest.fixture(scope="session", autouse=True)
def private_prefect_home(tmp_path_factory):
    os.environ["PREFECT_HOME"] = str(tmp_path_factory.mktemp("prefect"))
    for name in ("PREFECT_API_URL", "DENGUECAST_DEBUG", "DENGUECAST_WEBHOOK_URL", "DENGUECAST_CHAT_URLS"):
        os.environ.pop(name, None)


@pytest.fixture(autouse=True)
def captured_streams_stay_open():
    """Optax brings a log handler that would close pytest's stderr when Prefect sets up its logging."""
    yield
    if absl := sys.modules.get("absl.logging"):
        absl.get_absl_handler().python_handler.stream = sys.__stderr__


@pytest.fixture(scope="session")
def installed():
    """Run the installed command in a process of its own."""

    def run(*words):
        return subprocess.run([COMMAND, *map(str, words)], capture_output=True, text=True, timeout=300)

    return run


@pytest.fixture
def cli(capsys):
    """Run a command in this process; returns its status, output and errors."""
    from flows.cli import main

    def run(*words):
        return main([str(word) for word in words]), *capsys.readouterr()

    return run


@pytest.fixture(scope="session")
def prefect_connection(private_prefect_home):
    """One Prefect server for the session, and the environment that names it. Other tests do not see it."""
    from flows.server import prefect_server

    with prefect_server() as wait:
        wait()
        connection = {name: os.environ.pop(name) for name in ("PREFECT_API_URL", "PREFECT_API_AUTH_STRING")}
        reread_settings()
        yield connection
        os.environ.update(connection)
        reread_settings()


@pytest.fixture(scope="module")
def prefect_api(prefect_connection):
    """The rest of the module runs its flows on that server, in this process and in those that it starts."""
    with pytest.MonkeyPatch.context() as patch:
        for name, value in prefect_connection.items():
            patch.setenv(name, value)
        reread_settings()
        yield prefect_connection["PREFECT_API_URL"]
        send_what_is_queued(10)
    reread_settings()


@pytest.fixture
def mock_service():
    """A web server on loopback. It answers with each of `statuses` in turn, then with `reply(request)`.

    A reply may be a pair of a status and a body.
    """
    service = SimpleNamespace(requests=[], statuses=[], reply=lambda request: {})

    class Handler(BaseHTTPRequestHandler):
        def answer(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            request = json.loads(body) if body else dict(parse_qsl(urlsplit(self.path).query))
            service.requests.append(request)
            status = service.statuses.pop(0) if service.statuses else 200
            reply = service.reply(request) if status == 200 else {"error": True}
            status, reply = reply if isinstance(reply, tuple) else (status, reply)
            self.send_response(status)
            self.end_headers()
            self.wfile.write(json.dumps(reply).encode())

        do_GET = do_POST = answer

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        service.url = f"http://127.0.0.1:{server.server_port}/secret-token"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield service
        server.shutdown()
