"""A Prefect server that cannot outlive the command that started it.

Run as `python -m flows.server_process PORT [FOLDER]`. It listens on loopback and prints its port.
With no FOLDER it is temporary: no UI, no scheduler, and a database that goes when it does. It stops
when its standard input closes, which the operating system sees to even if the parent is killed.
"""

import os
import shutil
import signal
import socket
import sqlite3
import sys
import tempfile
import threading
from contextlib import closing, suppress
from pathlib import Path

from flows.prefect_internals import create_database, server_app


def main(port: int, kept_in: str | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle.
    listener = socket.create_server(("127.0.0.1", port))
    port = listener.getsockname()[1]
    folder = Path(kept_in or tempfile.mkdtemp(prefix="denguecast-prefect-"))
    print(port, flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    os.environ["PREFECT_UI_API_URL"] = f"http://127.0.0.1:{port}/api"
    is_new = not kept_in and "PREFECT_SERVER_DATABASE_CONNECTION_URL" not in os.environ
    for name, value in {
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{folder / 'prefect.db'}",
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        "PREFECT_SERVER_UI_ENABLED": str(bool(kept_in)),
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(folder / "ui"),
    }.items():
        os.environ.setdefault(name, value)

    threading.Thread(
        target=_serve, args=(listener, not kept_in, folder / "prefect.db" if is_new else None), daemon=True
    ).start()
    try:
        while os.read(sys.stdin.fileno(), 1):
            pass
    finally:
        if not kept_in:
            shutil.rmtree(folder, ignore_errors=True)
        # SQLite's journal makes this safe, and an orderly stop only adds seconds and tracebacks.
        os._exit(0)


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


def _serve(listener: socket.socket, is_temporary: bool, new_database: Path | None) -> None:
    try:
        import uvicorn

        if new_database:
            _prepare(new_database)
        app = server_app(is_temporary=is_temporary)
        uvicorn.Server(uvicorn.Config(app, log_level="warning", lifespan="on")).run([listener])
    except BaseException:
        sys.excepthook(*sys.exc_info())
    finally:
        os._exit(1)


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2] if len(sys.argv) > 2 else None)
