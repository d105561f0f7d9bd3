"""Printing for people. Users' text is never read as markup."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.table import Table


def console(*, stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def say(line: str = "", style: str | None = None) -> None:
    console().print(line, style=style, soft_wrap=True)


def show_table(headings: Sequence[str], rows: Iterable[Sequence[str]], title: str = "") -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    for row in rows:
        table.add_row(*row)
    say()
    if title:
        say(title, "bold")
    output = console()
    if not output.is_terminal:
        output.width = 140
    output.print(table)


class _Progress(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        console(stderr=True).print(f"- {record.getMessage()}", style="dim")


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
