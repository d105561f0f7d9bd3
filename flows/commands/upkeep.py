"""`denguecast prune`, `withdraw` and `test-message`"""

from denguecast.errors import InputError
from denguecast.language import Language
from denguecast.request import Request
from denguecast.sentences import counted, text
from denguecast.services.notices import Notices
from denguecast.store import housekeeping
from flows.terminal import say


def prune(request: Request, keep: int) -> int:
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


def withdraw(request: Request, run_id: str) -> int:
    name = housekeeping.withdraw(request.folder, run_id)
    say(text("Run {name} no longer counts. It is kept in {path}.", name=name, path=request.folder.withdrawn))
    return 0


def send_test_message(request: Request) -> int:
    problems = Notices.of(request.settings_file, request.folder).test(Language.of(request.settings()))
    for line in problems or [text("The test message was sent.")]:
        say(line)
    return 1 if problems else 0
