"""Problems, notes and readings gathered on the way, so that all can be reported at once."""

from collections import Counter
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from itertools import takewhile

from denguecast.dataset import OwnTotal, Reading
from denguecast.errors import InputError
from denguecast.text.notes import Kind, Note
from denguecast.text.questions import Choice, Question
from denguecast.text.sentences import Text, at, joined, text

MOST_OF_ONE_KIND = 10


@dataclass(frozen=True)
class Problem:
    """`location` is set when the fault spoils that location alone."""

    message: str
    location: str | None = None
    kind: str = ""
    question: Question | None = field(default=None, compare=False)


@dataclass
class Findings:
    problems: list[Problem] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    own_totals: list[OwnTotal] = field(default_factory=list)
    open_questions: list[Problem] = field(default_factory=list)
    files: set[str] = field(default_factory=set)

    def problem(self, message: str, location: str | None = None, kind: str = "") -> None:
        self.problems.append(Problem(message, location, kind))

    def ask(self, question: Question, location: str | None = None) -> None:
        self.problems.append(Problem(question.text, location, question=question))

    def wonder(self, question: Question) -> None:
        """For a doubt whose cautious reading can stand until it is answered. Its text is a warning too."""
        self.open_questions.append(Problem(question.text, question=question))
        self.note("warning", joined("", [question.text]))

    def absorb(self, other: "Findings") -> None:
        for name in ("problems", "notes", "readings", "own_totals", "open_questions"):
            getattr(self, name).extend(getattr(other, name))

    def refuse(self, error: InputError) -> None:
        for question in error.questions:
            self.ask(question)
        if not error.questions:
            self.problem(error.text)

    def note(self, kind: Kind, text: Text, location: str | None = None) -> None:
        self.notes.append(Note(kind, text, location))

    def questions(self, problems: list[Problem]) -> list[Question]:
        """What many files or rows ask alike is asked once."""
        alike: dict[str, list[Question]] = {}
        for asked in (problem.question for problem in problems if problem.question):
            answers = [choice.settings for choice in asked.choices]
            alike.setdefault(repr((asked.section, asked.topic, answers, asked.headings)), []).append(asked)
        return [
            replace(same[0], match=self._pattern(sorted({name for each in same for name in each.match})))
            for same in alike.values()
        ]

    def _pattern(self, names: list[str]) -> tuple[str, ...]:
        pattern = f"{_shared_start(names)}*{_shared_start([name[::-1] for name in names])[::-1]}"
        is_exact = {name for name in self.files if fnmatchcase(name.casefold(), pattern.casefold())} == set(
            names
        )
        return (pattern,) if len(names) > 1 and is_exact else tuple(names)

    def error(self, problems: list[Problem] | None = None) -> InputError:
        problems = self.problems if problems is None else problems
        questions = self.questions(problems)
        plain = listed([problem for problem in problems if not problem.question])
        error = InputError(joined("\n", filter(None, [plain, *(each.said for each in questions)])))
        error.questions = tuple(questions)
        return error


def _shared_start(names: list[str]) -> str:
    return "".join(
        same[0] for same in takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    )


def question(
    sentence: str, topic: str, section: str, file: str | None, choices: dict[str, object]
) -> Question:
    """About one setting, whose values are given by their labels. With no `file` it is about all."""
    answers = tuple(Choice(label, {topic: value}) for label, value in choices.items())
    return Question(sentence, topic, section, (file,) if file else (), answers)


def listed(problems: list[Problem]) -> str:
    """One line a problem; a fault that repeats down a column is cut short."""
    seen: Counter[str] = Counter()
    lines = []
    for problem in dict.fromkeys(problems):
        seen[problem.kind] += 1
        if not problem.kind or seen[problem.kind] <= MOST_OF_ONE_KIND:
            lines.append(problem.message)
    lines += [
        at(kind.rpartition(", ")[0] or kind, text("{n} more like those above.", n=count - MOST_OF_ONE_KIND))
        for kind, count in seen.items()
        if kind and count > MOST_OF_ONE_KIND
    ]
    return joined("\n", lines)
