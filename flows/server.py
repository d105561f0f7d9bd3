"""Giving a command a Prefect server: the user's own if there is one, or else ours."""

import os
import secrets
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from denguecast.errors import InputError
from denguecast.store.disk import replace_files
from denguecast.text.sentences import text
from flows.prefect_internals import reread_settings, send_what_is_queued
from flows.server_process import START_SECONDS

CREDENTIAL_FILE = "credential.txt"


class ServerError(RuntimeError):
    """Prefect's server did not start or does not answer."""


@contextmanager
def prefect_server(kept_in: Path | None = None, port: int = 0) -> Iterator[Callable[[], str]]:
    """Start a server in the background. The function yielded waits for it and returns its URL."""
    # The command reports failures itself; Prefect's own log still reaches its UI.
    if "PREFECT_LOGGING_LEVEL" not in os.environ:
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    from prefect.settings import get_current_settings

    if url := get_current_settings().api.url:
        yield lambda: _reachable(url)
        return
    for name in ("NO_PROXY", "no_proxy"):
        os.environ[name] = ",".join(filter(None, [os.environ.get(name), "127.0.0.1"]))
    command = [sys.executable, "-P", "-m", "flows.server_process", str(port)]
    with ExitStack() as stack:
        if kept_in:
            kept_in.mkdir(parents=True, exist_ok=True)
            command += [str(kept_in.resolve()), "kept"]
        else:
            # The server deletes it if this process is killed, and this process does if the server is.
            folder = tempfile.TemporaryDirectory(prefix="denguecast-prefect-", ignore_cleanup_errors=True)
            command += [stack.enter_context(folder), "temporary"]
        log = stack.enter_context(
            (kept_in / "server.log").open("w+b") if kept_in else tempfile.TemporaryFile()  # noqa: SIM115
        )
        pipe = subprocess.PIPE
        credential = _credential(kept_in)
        guarded = os.environ | {"PREFECT_SERVER_API_AUTH_STRING": credential}
        process = stack.enter_context(
            subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=log, env=guarded)
        )
        # A server that is still starting does not read its input, and the command need not wait for it.
        if_unused = stack.enter_context(ExitStack())
        if_unused.callback(process.kill)

        def wait() -> str:
            url = stack.enter_context(_connected(process, log, port, credential))
            if_unused.pop_all()
            return url

        yield wait


def _credential(kept_in: Path | None) -> str:
    """Whoever can use the server can change what the runner executes. A kept one is needed for the UI."""
    own = os.environ.get("PREFECT_SERVER_API_AUTH_STRING")
    credential = own or f"denguecast:{secrets.token_urlsafe(24)}"
    if kept_in and not own:
        with suppress(FileNotFoundError):
            credential = (kept_in / CREDENTIAL_FILE).read_text().strip() or credential
        replace_files(kept_in, {CREDENTIAL_FILE: credential.encode()}, is_private=True)
    return credential


def _reachable(url: str) -> str:
    from prefect import get_client

    with get_client(sync_client=True) as client:
        if client.api_healthcheck() is not None:
            raise ServerError(
                text(
                    "The Prefect server named by PREFECT_API_URL does not answer. Start it, or unset "
                    "PREFECT_API_URL to use a local one."
                )
            )
    return url


@contextmanager
def _connected(process: subprocess.Popen[bytes], log: IO[bytes], port: int, credential: str) -> Iterator[str]:
    import httpx

    assert process.stdout
    listening = process.stdout.readline().decode().strip()
    if not listening and port:
        raise InputError(text("Port {port} is in use or not allowed. Choose another with --port.", port=port))
    url = f"http://127.0.0.1:{listening}/api"
    deadline = time.monotonic() + START_SECONDS
    while True:
        if not listening or process.poll() is not None or time.monotonic() > deadline:
            log.seek(0)
            reason = log.read().decode(errors="replace").strip().splitlines()[-1:]
            raise ServerError(text("Prefect's local server did not start. {names}", names=" ".join(reason)))
        try:
            httpx.get(f"{url}/health", timeout=5, trust_env=False).raise_for_status()
            break
        except httpx.HTTPError:
            time.sleep(0.1)
    # Set for the whole process and its children: a thread or worker that found no server named would
    # start one of its own, and leave it running.
    before = os.environ.get("PREFECT_API_AUTH_STRING")
    os.environ.update(PREFECT_API_URL=url, PREFECT_API_AUTH_STRING=credential)
    reread_settings()
    try:
        yield url
    finally:
        # Send what is queued while the server is there, or the exit waits for it in vain.
        send_what_is_queued(10)
        del os.environ["PREFECT_API_URL"], os.environ["PREFECT_API_AUTH_STRING"]
        os.environ.update({"PREFECT_API_AUTH_STRING": before} if before else {})
        reread_settings()
