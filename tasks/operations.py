"""The stages that make a run one of a series: history, late reports, outside weather and notices."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import UTC, date, datetime

from prefect import get_run_logger, runtime
from prefect.artifacts import create_markdown_artifact

from denguecast.dataset import Dataset
from denguecast.errors import InputError
from denguecast.evaluation.issued import ledger
from denguecast.forecast.groups import Groups
from denguecast.forecast.preparing import believed_groups
from denguecast.outputs.markdown import markdown_summary
from denguecast.request import Request
from denguecast.results import Results, combined, emptied
from denguecast.services.notices import tell_of_failure, tell_of_run
from denguecast.services.open_meteo import fill_climate
from denguecast.settings import Settings
from denguecast.store.disk import remove, replace_files
from denguecast.store.history import History, read_history
from denguecast.store.housekeeping import prune_while_locked
from denguecast.store.runs import open_run
from denguecast.store.schedule import mark_as_kept
from denguecast.store.workdir import FAILURE_FILE, Workdir
from denguecast.text.notes import in_period
from denguecast.text.sentences import text
from denguecast.time.periods import Period
from denguecast.view.overview import with_names
from tasks.stage import announce, log, stage


@stage
def fill_weather(dataset: Dataset, folder: Workdir, settings: Settings) -> Dataset:
    if settings.open_meteo.enabled:
        announce(text("Fetching missing weather from Open-Meteo"))
    return fill_climate(dataset, settings, folder.root / "data" / "cache" / "open-meteo")


@stage
def recall_earlier_runs(folder: Workdir, dataset: Dataset, issued_on: date) -> History:
    return read_history(folder, dataset.weekly, issued_on)


@stage
def judge_the_reports(dataset: Dataset, history: History, settings: Settings) -> Groups:
    return believed_groups(dataset, settings, history.snapshots)


@stage
def keep_the_record(parts: list[Results], history: History, groups: Groups, period: Period) -> Results:
    results = combined(parts)
    emptied(parts)
    results = combined([results, ledger(results, history, groups.parts, period)])
    results.tables["status"] = with_names(results.tables["status"], history.levels)
    return replace(results, notes=in_period(results.notes, period))


@stage
def notify(run_folder: str, request: Request) -> str:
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
def reported_failures(request: Request) -> Iterator[None]:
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
