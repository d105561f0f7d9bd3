"""All that we use of Prefect beyond its public interface, and the reason for the cap on its version.

`tests/flows/test_prefect_internals.py` says what has moved. Imports are late, since they take seconds.
"""

import asyncio
from typing import Any


def reread_settings() -> None:
    """After a change to the environment. The public `temporary_settings` does not reach other threads."""
    from prefect.context import refresh_global_settings_context

    refresh_global_settings_context()


def send_what_is_queued(seconds: float) -> None:
    """Logs and events."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all(timeout=seconds)
    EventsWorker.drain_all(timeout=seconds)


def server_app(*, is_temporary: bool) -> Any:
    """`prefect server start` cannot take our socket, and would outlive a killed command."""
    from prefect.server.api.server import create_app

    return create_app(ephemeral=is_temporary, final=True)


def create_database() -> None:
    from prefect.server.database import provide_database_interface

    asyncio.run(provide_database_interface().create_db())
