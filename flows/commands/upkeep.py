"""`denguecast prune`, `withdraw`, `outbox`, `test-message`, `backup` and `restore`"""

from pathlib import Path

from denguecast.errors import InputError
from denguecast.request import RunRequest
from denguecast.services.notices import tell_of_withdrawal
from denguecast.store import housekeeping
from denguecast.text.sentences import counted, text
from flows.terminal import say, say_waiting


def prune(request: RunRequest, keep: int) -> int:
    if keep < 1:
        raise InputError(text("--keep {keep}: keep at least 1 run.", keep=keep))
    if not request.folder.root.is_dir():
        raise InputError(
            text("{folder}: there is no run here. Start one with `denguecast run`.", folder=request.workdir)
        )
    count = len(housekeeping.prune(request.folder, keep))
    say(
        counted(
            "Pruned {n} run. Its snapshots and forecasts are in {path}.",
            "Pruned {n} runs. Their snapshots and forecasts are in {path}.",
            count,
            path=request.folder.archive,
        )
    )
    return 0


def withdraw(request: RunRequest, run_id: str) -> int:
    name = housekeeping.withdraw(
        request.folder, run_id, lambda run: tell_of_withdrawal(run, request.courier())
    )
    say(text("Run {name} no longer counts. It is kept in {path}.", name=name, path=request.folder.withdrawn))
    say_waiting(request.courier().waiting())
    return 0


def outbox(request: RunRequest, discard: bool) -> int:
    courier = request.courier()
    if discard:
        courier.discard()
    courier.retry(only_if_due=False)
    for line in courier.waiting() or [text("No message is waiting.")]:
        say(line)
    return 1 if courier.waiting() else 0


def send_test_message(request: RunRequest) -> int:
    request.settings()  # A fault in them is named.
    problems = request.courier().test()
    for line in problems or [text("The test message was sent.")]:
        say(line)
    return 1 if problems else 0


def backup(request: RunRequest, out: Path) -> int:
    from denguecast.office.backup import back_up

    say(text("Wrote {path}, with {n} files.", n=back_up(request, out), path=out))
    return 0


def restore(request: RunRequest, path: Path) -> int:
    from denguecast.office import restoring

    found = restoring.restore(request.folder, path)
    say(text("The backup was restored.") + " " + text("Files added or replaced: {n}.", n=found.added))
    if found.set_aside:
        say(text("The files that it replaced are kept in {path}.", path=found.set_aside))
    return 0
