"""Printing for people. Users' text is never read as markup."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn
from rich.table import Table

from denguecast.text.sentences import at, text
from denguecast.text.terms import term


def console(*, stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


_spoken = ["en"]


def speak(code: str) -> None:
    """Choose the language of all that is printed."""
    _spoken[0] = code


def said(sentence: object) -> str:
    if _spoken[0] == "en":
        return str(sentence)
    from denguecast.text.language import Language

    return Language(_spoken[0]).say(sentence)


def say(line: str = "", style: str | None = None) -> None:
    console().print(said(line), style=style, soft_wrap=True)


def show_table(headings: Sequence[str], rows: Iterable[Sequence[str]], title: str = "") -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for heading in headings:
        table.add_column(said(heading), overflow="fold")
    for row in rows:
        table.add_row(*map(said, row))
    say()
    if title:
        say(title, "bold")
    output = console()
    if not output.is_terminal:
        output.width = 140
    output.print(table)


def say_caveats(manifest: dict[str, Any]) -> int:
    """Print a run's warnings and skipped locations, and return the exit status that they call for."""
    own = manifest["said"]
    for note in own["notes"]:
        say(note)
    for warning in own["warnings"][:10]:
        say(at(term("warning"), warning), "yellow")
    if len(own["warnings"]) > 10:
        say(text("More warnings are in run.json: {n}.", n=len(own["warnings"]) - 10))
    for name, why in own["skipped"].items():
        say(text("skipped {name}: {why}", name=name, why=why), "red")
    if manifest["skipped"]:
        say(text("Partial run. Locations skipped: {n}.", n=len(manifest["skipped"])), "red")
    return 3 if manifest["skipped"] else 0


def say_waiting(notices: list[str]) -> None:
    """What is in the outbox, for a command that ends now and so cannot try again."""
    for line in notices:
        say(line, "red")
    if notices:
        say(text("The app and `denguecast serve` try again by themselves. `denguecast outbox` does so now."))


def _new_bar() -> Progress:
    return Progress(BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), console=console(stderr=True))


class _Progress(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.bar = _new_bar()

    def emit(self, record: logging.LogRecord) -> None:
        if not hasattr(record, "bar"):
            self.bar.console.print(f"- {said(record.msg)}", style="dim")
            return
        done, total = record.bar
        if done == 0:
            self.bar = _new_bar()
            self.bar.start()
            self.bar.add_task("")
        self.bar.update(self.bar.task_ids[0], completed=done, total=total)
        if done == total:
            self.close()

    def close(self) -> None:
        if self.bar.live.is_started:
            self.bar.stop()


@contextmanager
def progress() -> Iterator[logging.Logger]:
    """Print the stages that a flow announces."""
    logger, handler = logging.getLogger("denguecast.progress"), _Progress()
    logger.setLevel(logging.INFO)
    logger.propagate = False
    logger.addHandler(handler)
    try:
        yield logger
    finally:
        logger.removeHandler(handler)
        handler.close()
