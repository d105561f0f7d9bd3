"""Problems and notes gathered while reading, so that all can be reported at once."""

from collections import Counter
from dataclasses import dataclass, field

from denguecast.notes import Kind, Note, Text, text

MOST_OF_ONE_KIND = 10


@dataclass(frozen=True)
class Problem:
    """`location` is set when the fault spoils that location alone."""

    message: str
    location: str | None = None
    kind: str = ""


@dataclass
class Findings:
    problems: list[Problem] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def problem(self, message: str, location: str | None = None, kind: str = "") -> None:
        self.problems.append(Problem(message, location, kind))

    def note(self, kind: Kind, text: Text, location: str | None = None) -> None:
        self.notes.append(Note(kind, text, location))


def listed(problems: list[Problem]) -> str:
    """One line a problem; a fault that repeats down a column is cut short."""
    seen: Counter[str] = Counter()
    lines = []
    for problem in dict.fromkeys(problems):
        seen[problem.kind] += 1
        if not problem.kind or seen[problem.kind] <= MOST_OF_ONE_KIND:
            lines.append(problem.message)
    lines += [
        f"{kind}: {count - MOST_OF_ONE_KIND} more like those above."
        for kind, count in seen.items()
        if kind and count > MOST_OF_ONE_KIND
    ]
    return "\n".join(lines)


def role_name(role: str) -> Text:
    return text("cases") if role == "cases" else text("climate")
