"""English sentences that stay translatable until they are shown."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Protocol, Self, SupportsIndex

CATALOGUES = Path(__file__).parents[1] / "locale"


class Wording(Protocol):
    def worded(self, template: str) -> str: ...


class Text(str):
    """The English, with the template and values that made it. `period` is what its "week" stands for.

    With `plural`, the value `n` chooses between the two. Added texts stay translatable, unlike f-strings.
    """

    template: str
    values: Mapping[str, Any]
    period: Any
    plural: str | None

    def __new__(
        cls,
        template: str,
        values: Mapping[str, Any],
        period: Wording | None = None,
        plural: str | None = None,
    ) -> Self:
        chosen = plural if plural and values["n"] != 1 else template
        if period:
            values = {
                key: each.of(period) if isinstance(each, Text) else each for key, each in values.items()
            }
        self = super().__new__(cls, (period.worded(chosen) if period else chosen).format(**values))
        self.template, self.values, self.period, self.plural = template, values, period, plural
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Text, (self.template, self.values, self.period, self.plural)

    def of(self, period: Wording) -> "Text":
        return self if self.period else Text(self.template, self.values, period, self.plural)

    def __add__(self, other: str) -> "Text":
        return joined("", [self, other])

    def __radd__(self, other: str) -> "Text":
        return joined("", [other, self])

    def __mul__(self, times: SupportsIndex) -> "Text":
        return joined("", [self] * int(times))

    __rmul__ = __mul__


def text(template: str, /, **values: object) -> Text:
    """Mark a sentence for translation."""
    return Text(template, values)


def counted(one: str, many: str, /, n: int, **values: object) -> Text:
    """The same, for a sentence that changes with `n`."""
    return Text(one, values | {"n": n}, plural=many)


def joined(separator: str, parts: Iterable[object]) -> Text:
    values = {f"part_{number}": part for number, part in enumerate(parts)}
    return Text(separator.join(f"{{{name}}}" for name in values), values)


def lines_of(sentences: str) -> list[str]:
    """The parts that were `joined` by line breaks; anything else is one part."""
    if isinstance(sentences, Text) and sentences.template == joined("\n", sentences.values).template != "":
        return list(sentences.values.values())
    return [sentences]


def at(where: object, sentence: str) -> Text:
    """A sentence about a file, or a row of it."""
    return Text("{where}: {sentence}", {"where": where, "sentence": sentence})


def some(items: Iterable[object], most: int = 5) -> str:
    """List the first few items and count the rest."""
    names = [item if isinstance(item, Text) else str(item) for item in items]
    rest = f" (+{len(names) - most})" if len(names) > most else ""
    is_translatable = any(isinstance(name, Text) for name in names[:most])
    return (joined(", ", names[:most]) if is_translatable else ", ".join(names[:most])) + rest


def languages() -> list[str]:
    """English, and each that has a catalogue."""
    return ["en", *sorted(path.parts[-3] for path in CATALOGUES.glob("*/LC_MESSAGES/messages.po"))]
