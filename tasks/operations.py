"""What follows a run: notices, pruning, and word of a failure."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

from prefect import get_run_logger, runtime
from prefect.artifacts import create_markdown_artifact

from denguecast.errors import InputError
from denguecast.outputs.markdown import markdown_summary
from denguecast.request import RunRequest
from denguecast.services.notices import tell_of_failure, tell_of_run
from denguecast.store.disk import remove, replace_files
from denguecast.store.housekeeping import prune_while_locked
from denguecast.store.runs import open_run
from denguecast.store.schedule import mark_as_kept
from denguecast.store.workdir import FAILURE_FILE, Workdir
from denguecast.text.sentences import text
from tasks.stage import log, stage


@stage
def notify(run_folder: str, request: RunRequest) -> str:
    """The run is published by now, so a notice that waits does not fail it."""
    run, courier = open_run(run_folder), request.courier()
    if request.is_live:
        tell_of_run(run, courier)
    with suppress(PermissionError):
        remove(request.folder.root / FAILURE_FILE)
    for line in (waiting := courier.waiting()):
        get_run_logger().warning("%s", line)
    try:
        create_markdown_artifact(markdown_summary(run, waiting), key="denguecast-summary")
    except Exception as error:
        log.warning(text("Prefect did not take the summary ({why}).", why=type(error).__name__))
    if runtime.deployment.id:
        mark_as_kept(request.folder, datetime.now(UTC))
        path, day = request.folder.current / "report.html", run.manifest["data_cutoff"]
        for line in (text("{path} has the cases up to {day}.", path=path, day=day), *waiting):
            _print(courier.t.say(line))
    return run_folder


@stage
def prune_old_runs(folder: Workdir, keep: int) -> None:
    try:
        prune_while_locked(folder, keep)
    except OSError as error:
        log.warning(text("Old runs were not pruned ({why}).", why=error.strerror))


@contextmanager
def reported_failures(request: RunRequest) -> Iterator[None]:
    """Send word of a failure. A scheduled run, which nobody watches, also leaves a file."""
    try:
        yield
    except Exception as error:
        if hasattr(error, "is_reported"):
            raise
        vars(error)["is_reported"] = True
        why = error.text if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        courier = request.courier()
        if runtime.deployment.id:
            note = f"{request.schedule.today()}\n{courier.t.say(why)}\n".encode(errors="replace")
            with suppress(OSError):
                replace_files(request.folder.root, {FAILURE_FILE: note})
        with suppress(InputError, OSError):
            if request.is_live:
                tell_of_failure(why, courier)
                for line in courier.waiting():
                    log.warning(line)
        if runtime.deployment.id:
            _print(courier.t("The run failed: {why}", why=why))
        raise


def _print(line: str) -> None:
    """A scheduled run's output may be a pipe in a narrow code page, as on Windows, or be closed."""
    encoding = getattr(sys.stdout, "encoding", None) or "ascii"
    with suppress(OSError, ValueError):
        print(line.encode(encoding, "replace").decode(encoding), flush=True)
