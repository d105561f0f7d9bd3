"""What the reader asks when a file leaves doubt. A page can offer the choices, and a terminal print them."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from denguecast.text.sentences import Text, joined, text


@dataclass(frozen=True)
class Choice:
    """An answer in words, the settings that give it, and a few `rows` as it would read them."""

    label: str
    settings: Mapping[str, Any]
    rows: tuple[tuple[str, ...], ...] = ()

    @property
    def preview(self) -> str:
        rows = "; ".join(f"{name} {day}: {value}".strip() for name, day, value in self.rows)
        return rows and text("Read so, it begins: {rows}", rows=rows)


@dataclass(frozen=True)
class Question:
    """`topic` is the role or the setting in doubt, and the first choice is the best guess.

    The answer belongs in `section`, for the files that `match` names. With none, it is for all of them.
    """

    text: str
    topic: str
    section: str
    match: tuple[str, ...]
    choices: tuple[Choice, ...]
    headings: tuple[str, ...] = ()

    def toml(self, choice: Choice) -> str:
        """The lines to add to `denguecast.toml`."""
        files = self.match[0] if len(self.match) == 1 else self.match
        head = (
            [f"[[{self.section}.files]]", f"match = {_value(files)}"] if self.match else [f"[{self.section}]"]
        )
        return "\n".join([*head, *_lines(choice.settings)])

    @property
    def said(self) -> Text:
        """The question with its remedies, for a terminal."""
        first, *others = self.choices
        lines: list[str] = [self.text]
        if self.headings:
            lines.append("  " + text("Headings found: {names}.", names=joined(", ", self.headings)))
        if self.match:
            lines.append("  " + text("If {answer}, add this to denguecast.toml:", answer=first.label))
        else:
            lines.append(
                "  "
                + text(
                    "If {answer}, add this to denguecast.toml, which may have its first line only once:",
                    answer=first.label,
                )
            )
        lines += ["", *(f"    {line}" for line in self.toml(first).splitlines()), ""]
        lines += ["  " + first.preview] * bool(first.rows)
        for choice in others:
            lines.append("  " + text("If {answer}, end it with this instead:", answer=choice.label))
            lines += [f"    {line}" for line in _lines(choice.settings)]
            lines += ["  " + choice.preview] * bool(choice.rows)
        return joined("\n", lines)

    def __str__(self) -> str:
        return str(self.said)


def _lines(settings: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for name, value in settings.items():
        key = prefix + (name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _value(name))
        if isinstance(value, Mapping):
            yield from _lines(value, f"{key}.")
        else:
            yield f"{key} = {_value(value)}"


def _value(value: object) -> str:
    """JSON's strings, numbers and lists are TOML's too."""
    return json.dumps(value, ensure_ascii=False)
