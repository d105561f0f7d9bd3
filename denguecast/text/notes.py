"""What a run tells its reader of the data and of its results."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from denguecast.text.sentences import Text, some
from denguecast.time.periods import Period

Kind = Literal["read", "filled", "dropped", "assumed", "revised", "warning", "stale"]


@dataclass(frozen=True)
class Note:
    """Something that was done to the data, or that limits a result."""

    kind: Kind
    text: Text
    location: str | None = None

    def __str__(self) -> str:
        return f"{self.location}: {self.text}" if self.location else str(self.text)


def in_period(notes: Iterable[Note], period: Period) -> list[Note]:
    return [replace(note, text=note.text.of(period)) for note in notes]


def merged(notes: Iterable[Note]) -> list[Note]:
    """Say once what holds for several locations."""
    alike: dict[tuple[str, str], list[Note]] = {}
    for note in notes:
        alike.setdefault((note.kind, str(note.text)), []).append(note)
    return [
        Note(same[0].kind, same[0].text, some(n.location for n in same if n.location) or None)
        for same in alike.values()
    ]
