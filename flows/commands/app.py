"""`denguecast app` and `denguecast password`"""

import getpass
import socket
import sys
import threading
import time
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import uvicorn

from denguecast.errors import InputError
from denguecast.request import RunRequest
from denguecast.text.sentences import text
from flows.app.password import set_password
from flows.terminal import said, say

DEFAULT_PORT = 8420
_OUTBOX_SECONDS = 10


def _listener(host: str, port: int | None) -> socket.socket:
    """With no port asked for, any free one will do when the usual one is taken."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for each in (DEFAULT_PORT, 0) if port is None else (port,):
        with suppress(OSError, OverflowError):
            return socket.create_server((host, each), family=family)
    raise InputError(
        text(
            "The app cannot listen on {host}, port {port}. Choose another address or port.",
            host=host,
            port=port or 0,
        )
    )


def _keep_delivering(request: RunRequest, stopped: threading.Event) -> None:
    """Try what is due in the outbox, and print what waits there whenever that changes."""
    shown: list[str] = []
    while not stopped.wait(_OUTBOX_SECONDS):
        try:
            request.courier().retry(only_if_due=True)
            waiting = request.courier().waiting()
        except Exception as error:  # Whatever it was, the next round may pass.
            waiting = [text("The outbox could not be read ({why}).", why=type(error).__name__)]
        for line in waiting or [text("No message is waiting.")] * bool(shown):
            if line not in shown:
                with suppress(OSError, ValueError):
                    say(line, "red" if waiting else None)
        shown = waiting


@contextmanager
def web_app(request: RunRequest, host: str, port: int | None) -> Iterator[str]:
    """Serve in one thread, empty the outbox in another, and yield the address."""
    from flows.app.assembly import make_app

    app = make_app(request, host)
    request.folder.create()
    with _listener(host, port) as listener:
        config = uvicorn.Config(
            app,
            log_config=None,
            access_log=False,
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=2,
        )
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        shown = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
        address = f"http://{shown}:{listener.getsockname()[1]}"
        thread.start()
        stopped = threading.Event()
        threading.Thread(target=_keep_delivering, args=(request, stopped), daemon=True).start()
        try:
            say(text("The app is at {url}", url=address), "bold")
            yield address
        finally:
            stopped.set()
            server.should_exit = True
            thread.join(5)


def app(request: RunRequest, host: str, port: int | None, opens_browser: bool) -> int:
    with suppress(KeyboardInterrupt), web_app(request.absolute(), host, port) as address:
        say(text("Keep this window open while you use it. Ctrl-C stops."))
        if opens_browser:
            webbrowser.open(address)
        while True:
            time.sleep(60)
    say(text("Stopped."))
    return 0


def password(request: RunRequest) -> int:
    if not sys.stdin.isatty():
        typed = sys.stdin.readline().rstrip("\r\n")
    elif (typed := getpass.getpass(said(text("New password: ")))) != getpass.getpass(
        said(text("Once more: "))
    ):
        raise InputError(text("The two passwords differ. Nothing was changed."))
    set_password(request.folder.root, typed)
    say(text("The password is set. It holds from the app's next start."))
    return 0
