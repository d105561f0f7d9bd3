"""The buttons for making a backup and for restoring one."""

from contextlib import ExitStack

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import FileResponse
from starlette.background import BackgroundTask
from starlette.concurrency import run_in_threadpool

from denguecast.errors import InputError
from denguecast.office.backup import back_up
from denguecast.office.inbox import Arrival
from denguecast.office.restoring import restore
from denguecast.text.sentences import text
from flows.app.guards import Form
from flows.app.site import Visit, Visiting, go_to
from flows.app.uploading import receive

router = APIRouter()


def _require_no_run(visit: Visit) -> None:
    if visit.runner.is_running:
        raise HTTPException(409, text("A run is going. Wait for it to end, and try again."))


@router.post("/backup")
def send_backup(visit: Visiting, _: Form) -> Response:
    _require_no_run(visit)
    with ExitStack() as stack:
        out = stack.enter_context(visit.inbox.scratch()) / f"denguecast-{visit.request.schedule.today()}.zip"
        back_up(visit.request, out)
        return FileResponse(out, filename=out.name, background=BackgroundTask(stack.pop_all().close))


@router.post("/restore")
async def restore_backup(visit: Visiting) -> Response:
    with visit.inbox.scratch() as draft:
        await receive(visit.http, arrival := Arrival(draft), ("backup",))
        _require_no_run(visit)
        if len(arrival.files) != 1:
            raise InputError(
                text(
                    "Choose one backup, a zip of at most 200 MB. For a larger one, use `denguecast restore`."
                )
            )
        found = await run_in_threadpool(restore, visit.request.folder, arrival.files[0][2])
    return go_to(f"/settings?done={'restored-aside' if found.set_aside else 'restored'}")
