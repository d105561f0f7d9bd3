"""`denguecast serve`"""

import asyncio
import os
import signal
from contextlib import suppress
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any
from zoneinfo import ZoneInfo

from denguecast.errors import InputError
from denguecast.request import RunRequest
from denguecast.settings import ScheduleSettings
from denguecast.store.schedule import missed_run
from denguecast.text.sentences import text
from flows.commands.app import web_app
from flows.server import CREDENTIAL_FILE, ServerError, prefect_server
from flows.terminal import progress, say

_HEALTH_SECONDS, _MOST_MISSED = 10, 6


def serve(
    request: RunRequest, cron: str | None, port: int, run_now: bool, host: str, app_port: int | None
) -> int:
    wanted = request.settings().schedule.model_copy(update={"cron": cron} if cron else {})
    os.environ.setdefault("PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS", "10")
    request, kept_in = request.absolute(), request.absolute().folder.root / ".prefect"
    with progress() as steps, prefect_server(kept_in, port) as wait_for_server:
        schedule = _schedule(wanted)
        with web_app(request, host, app_port):
            steps.info(text("Starting Prefect"))
            url = wait_for_server()
            if url.startswith("http://127.0.0.1:"):
                say(text("Prefect's UI: {url}", url=url.removesuffix("/api")))
                if (kept_in / CREDENTIAL_FILE).exists():
                    say(text("Its password is in {path}", path=kept_in / CREDENTIAL_FILE))
            if request.sample:
                say(text("Every run will publish the built-in sample, not your data."), "yellow")
            if missed := missed_run(request.folder, wanted, datetime.now(UTC)):
                say(text("The run of {day} was missed, and is made now.", day=missed.date()))
            with suppress(KeyboardInterrupt):
                asyncio.run(_serve(request, schedule, run_now or bool(missed)))
    say(text("Stopped."))
    return 0


def _schedule(wanted: ScheduleSettings) -> Any:
    from prefect.schedules import Cron

    try:
        return Cron(wanted.cron, timezone=ZoneInfo(wanted.timezone).key)
    except (KeyError, ValueError, OSError):
        raise InputError(
            text(
                'The schedule {cron!r} in {timezone!r} is not valid. Give five cron fields, such as "0 6 '
                '* * 1", and a time zone such as "Asia/Jakarta".',
                cron=wanted.cron,
                timezone=wanted.timezone,
            )
        ) from None


async def _serve(request: RunRequest, schedule: Any, run_now: bool) -> None:
    from prefect import get_client
    from prefect.runner import Runner
    from prefect.types.entrypoint import EntrypointType

    from denguecast.store.disk import safe_name
    from flows.weekly import weekly_run

    runner = Runner(name="denguecast", limit=1, query_seconds=5)
    # Two work folders may share a server, so the deployment is named after its folder.
    name = f"{safe_name(request.folder.root.name)[:-9]}-{safe_name(request.workdir)[-8:]}"
    deployment = await weekly_run.ato_deployment(
        name,
        schedules=[schedule],
        parameters=asdict(request),
        paused=False,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    deployment_id = await runner.aadd_deployment(deployment)
    async with get_client() as client:
        if run_now:
            await client.create_flow_run_from_deployment(deployment_id)
        say(
            text(
                "Runs on the schedule {cron!r}, {timezone}. Ctrl-C stops.",
                cron=schedule.cron,
                timezone=schedule.timezone,
            )
        )
        serving = asyncio.create_task(runner.start())
        await asyncio.sleep(0)
        if os.name == "posix":
            for stop in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
                asyncio.get_running_loop().add_signal_handler(stop, serving.cancel)
        missed = 0
        while not (await asyncio.wait([serving], timeout=_HEALTH_SECONDS))[0]:
            missed = missed + 1 if await client.api_healthcheck() else 0
            if missed >= _MOST_MISSED:
                raise ServerError(
                    text("Prefect's server has stopped answering. Start `denguecast serve` again.")
                )
        if not serving.cancelled():
            serving.result()
