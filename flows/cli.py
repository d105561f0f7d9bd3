"""The entry point: it runs one command, and turns its outcome into a message and an exit status."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from denguecast.errors import InputError
from denguecast.text.sentences import Text, text
from flows.arguments import command_line
from flows.dispatch import request

Arguments = argparse.Namespace


def _language(arguments: Arguments) -> str:
    """The settings are read only if there are some, so that `run` can start its server first."""
    if "lang" not in arguments:
        return "en"
    has_settings = vars(arguments).get("config") or Path(arguments.workdir, "denguecast.toml").exists()
    return arguments.lang or (request(arguments).language if has_settings else "en")


def main(words: Sequence[str] | None = None) -> int:
    parser = command_line()
    arguments = parser.parse_args(words)
    if arguments.version:
        from importlib.metadata import version

        print(version("denguecast"))
        return 0
    if "action" not in arguments:
        parser.print_help()
        return 0
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # Windows consoles lack some characters.
    from flows.terminal import said, speak

    speak(_language(arguments))
    try:
        return arguments.action(arguments)
    except InputError as error:
        print(said(error.text), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(said(text("Stopped.")), file=sys.stderr)
    except Exception as error:
        if os.environ.get("DENGUECAST_DEBUG"):
            raise
        hint = "" if isinstance(error, OSError) else text(" Set DENGUECAST_DEBUG=1 to see where.")
        why = error.args[0] if error.args and isinstance(error.args[0], Text) else str(error)
        print(
            said(text("Failed: {kind}: {why}{hint}", kind=type(error).__name__, why=why, hint=hint)),
            file=sys.stderr,
        )
    return 1
