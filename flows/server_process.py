"""A Prefect server that cannot outlive the command that started it.

Run as `python -m flows.server_process PORT [FOLDER]`. It listens on loopback and prints its port.
With no FOLDER it is temporary: no UI, no scheduler, and a database that goes when it does. It stops
when its standard input closes, which the operating system sees to even if the parent is killed.
"""

import os
import shutil
import signal
import socket
import sys
import tempfile
import threading
from pathlib import Path


def main(port: int, kept_in: str | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle.
    listener = socket.create_server(("127.0.0.1", port))
    port = listener.getsockname()[1]
    folder = Path(kept_in or tempfile.mkdtemp(prefix="denguecast-prefect-"))
    print(port, flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    os.environ["PREFECT_UI_API_URL"] = f"http://127.0.0.1:{port}/api"
    for name, value in {
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{folder / 'prefect.db'}",
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        "PREFECT_SERVER_UI_ENABLED": str(bool(kept_in)),
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(folder / "ui"),
    }.items():
        os.environ.setdefault(name, value)

    threading.Thread(target=_serve, args=(listener, not kept_in), daemon=True).start()
    try:
        while os.read(sys.stdin.fileno(), 1):
            pass
    finally:
        if not kept_in:
            shutil.rmtree(folder, ignore_errors=True)
        # SQLite's journal makes this safe, and an orderly stop only adds seconds and tracebacks.
        os._exit(0)


def _serve(listener: socket.socket, is_temporary: bool) -> None:
    try:
        import uvicorn
        from prefect.server.api.server import create_app

        app = create_app(ephemeral=is_temporary, final=True)
        uvicorn.Server(uvicorn.Config(app, log_level="warning", lifespan="on")).run([listener])
    except BaseException:
        sys.excepthook(*sys.exc_info())
    finally:
        os._exit(1)


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2] if len(sys.argv) > 2 else None)
