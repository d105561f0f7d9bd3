"""A Prefect server that cannot outlive the command that started it.

Run as `python -m flows.server_process PORT FOLDER kept|temporary`. It listens on loopback and prints its
port. A temporary one has no UI, no scheduler, and a folder that goes when it does. It stops when its
standard input closes, which the operating system sees to even if the parent is killed.
"""

import os
import shutil
import signal
import socket
import sqlite3
import sys
import threading
import time
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from flows.prefect_internals import create_database, server_app

START_SECONDS, _STOP_SECONDS = 300, 5


def main(port: int, folder: Path, *, is_temporary: bool) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle.
    parent, deadline = os.getppid(), time.monotonic() + START_SECONDS
    listener = socket.create_server(("127.0.0.1", port))
    port = listener.getsockname()[1]
    with suppress(OSError):  # If the parent is gone already, the folder must still go.
        os.write(sys.stdout.fileno(), f"{port}\n".encode())
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    os.environ["PREFECT_UI_API_URL"] = f"http://127.0.0.1:{port}/api"
    is_new = is_temporary and "PREFECT_SERVER_DATABASE_CONNECTION_URL" not in os.environ
    for name, value in {
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{folder / 'prefect.db'}",
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        "PREFECT_SERVER_UI_ENABLED": str(not is_temporary),
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(folder / "ui"),
    }.items():
        os.environ.setdefault(name, value)

    server = _ServerThread(listener, folder / "prefect.db" if is_new else None, is_temporary=is_temporary)
    server.start()
    try:
        # On Windows, importing numpy can hang while another thread waits on a piped standard input.
        while not server.is_up and os.getppid() == parent and time.monotonic() < deadline:
            time.sleep(0.05)
        while os.read(sys.stdin.fileno(), 1):
            pass
    finally:
        if is_temporary:
            server.stop()  # Windows cannot delete a database that is open.
            shutil.rmtree(folder, ignore_errors=True)
        # SQLite's journal makes this safe, and an orderly stop only adds seconds and tracebacks.
        os._exit(0)


class _ServerThread(threading.Thread):
    """Imports Prefect and serves it. If that fails, it ends the process."""

    def __init__(self, listener: socket.socket, new_database: Path | None, *, is_temporary: bool) -> None:
        super().__init__(daemon=True)
        self.listener, self.new_database, self.is_temporary = listener, new_database, is_temporary
        self.server: Any = None

    @property
    def is_up(self) -> bool:
        return bool(self.server and self.server.started)

    def run(self) -> None:
        try:
            import uvicorn

            if self.new_database:
                _prepare(self.new_database)
            app = server_app(is_temporary=self.is_temporary)
            self.server = uvicorn.Server(uvicorn.Config(app, log_level="warning", lifespan="on"))
            self.server.run([self.listener])
        except BaseException:
            sys.excepthook(*sys.exc_info())
        finally:
            if not (self.is_up and self.server.should_exit):
                os._exit(1)

    def stop(self) -> None:
        """Prefect closes its database when the event loop ends."""
        if self.is_up:
            self.server.should_exit = self.server.force_exit = True
            self.join(_STOP_SECONDS)


def _prepare(database: Path) -> None:
    """Prefect's migrations take seconds, so an empty, migrated database is kept in its home folder."""
    import prefect
    from prefect.settings import get_current_settings

    from denguecast.store.disk import replace_files

    kept = get_current_settings().home / "denguecast" / f"empty-{prefect.__version__}.db"
    with suppress(OSError):
        shutil.copyfile(kept, database)
        return
    create_database()
    with suppress(OSError), closing(sqlite3.connect(database)) as connection:
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        replace_files(kept.parent, {kept.name: database.read_bytes()})


if __name__ == "__main__":
    main(int(sys.argv[1]), Path(sys.argv[2]), is_temporary=sys.argv[3] == "temporary")
