"""What a heading or a label says, word by word, and how well it fits each role."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

Senses = frozenset[str]
LEAST_POINTS, CLEAR_LEAD = 15, 3
DENGUE = ("dengue", "dbd", "dengue_fever", "severe_dengue", "shock")
WEATHER = ("rainfall", "precipitation", "rain", "temperature", "humidity")
# What a figure may be instead of a count of cases.
NO_COUNT = ("death", "rate", "estimate", "cumulative", "previous", "recovered", "discarded", "yearly")
_KEPT_IF_UNKNOWN, _LONGEST_PHRASE, _LONGEST_HEADING = 0.6, 5, 200
# A remark in brackets is mostly a unit or a format, so it rules out a measure only with these senses.
_MEASURES = ("cases", "rainfall_mm", "temperature_c", "humidity_pct")
_GRAVE = {*NO_COUNT, "extreme", "other", "other_disease", "other_weather"}
_SHORT_PIECES = {"of", "ke", "rh", "id", "no", "de", "mm"}
_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")


def _loaded(name: str) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(name).read_text(encoding="utf-8"))


@cache
def _lexicon() -> dict[str, tuple[Senses, ...]]:
    data, senses = _loaded("words.toml"), dict[str, set[str]]()
    for sense, listed in data["senses"].items():
        for word in listed.split():
            senses.setdefault("".join(_pieces(word)), set()).add(sense)
    return {word: (frozenset(found),) for word, found in senses.items()} | {
        word.replace("_", ""): tuple(frozenset([sense]) for sense in parts.split())
        for word, parts in data["compounds"].items()
    }


@cache
def roles() -> dict[str, dict[str, Any]]:
    rules = _loaded("roles.toml")
    for rule in rules.values():
        listed = (sense for part in ("is", "with", "at_most") for sense in rule.get(part, ()))
        rule["allowed"] = {"filler", *listed, *rule.get("beside", "").split()}
    return rules


@dataclass(frozen=True)
class Heading:
    """The senses of each known word, outside and inside brackets, and whether all outside are known."""

    words: tuple[Senses, ...] = ()
    remarks: tuple[Senses, ...] = ()
    is_plain: bool = False

    def says(self, *senses: str) -> bool:
        return any(not word.isdisjoint(senses) for word in self.words + self.remarks)

    def only_says(self, *senses: str) -> bool:
        return self.is_plain and self.says(*senses) and all(word & {"filler", *senses} for word in self.words)

    def without(self, *senses: str) -> "Heading":
        words, remarks = (tuple(filter(set(senses).isdisjoint, part)) for part in (self.words, self.remarks))
        return Heading(words, remarks, self.is_plain)

    def points(self, role: str) -> float:
        """0 if the heading cannot have the role."""
        return _points(self, role)


@lru_cache(maxsize=100_000)
def _points(heading: Heading, role: str) -> float:
    rule, words = roles()[role], heading.words
    if role in _MEASURES:
        words += tuple(word for word in heading.remarks if word & (_GRAVE | rule["allowed"]))
    usable = [word & rule["allowed"] for word in words]
    senses = frozenset().union(*usable)
    if not all(usable) or senses.isdisjoint(rule["is"]) or not (heading.is_plain or rule.get("is_open")):
        return 0

    def listed(part: str) -> list[float]:
        return [points for sense, points in rule.get(part, {}).items() if sense in senses]

    points = min([max(listed("is")) + sum(listed("with")), *listed("at_most")]) + max(
        listed("names"), default=0
    )
    return points if heading.is_plain else _KEPT_IF_UNKNOWN * points


@lru_cache(maxsize=100_000, typed=True)
def heading_of(label: object) -> Heading:
    if not isinstance(label, str) or len(label) > _LONGEST_HEADING:
        return Heading()
    typed = re.sub("[°º]", " ", label).replace("%", " pct ").replace("（", "(").replace("）", ")")
    typed = re.sub(r"(?i)\bs[./]?d\b", " sampai ", typed)
    # Last in a heading, `in` is inches.
    typed = re.sub(r"(?i)(?<=[\W_])in(?=[)\]]|\s*$)", "inch", typed)
    words, is_plain = _known(_BRACKETS.sub(" ", typed))
    return Heading(words, _known(" ".join(_BRACKETS.findall(typed)))[0], is_plain and bool(words))


def _pieces(typed: str) -> list[str]:
    """Words and numbers, in small letters and without accents."""
    typed = "".join(c for c in unicodedata.normalize("NFKD", typed) if unicodedata.category(c) != "Mn")
    return [piece.casefold() for piece in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_]+", typed)]


def _known(typed: str) -> tuple[tuple[Senses, ...], bool]:
    pieces = _pieces(typed)
    found: tuple[Senses, ...] = ()
    is_plain = True
    while pieces:
        for length in range(min(len(pieces), _LONGEST_PHRASE), 0, -1):
            if senses := _word("".join(pieces[:length])):
                break
        else:
            length, senses = 1, _run_together(pieces[0])
        found, is_plain, pieces = found + senses, is_plain and bool(senses), pieces[length:]
    return found, is_plain


def _word(word: str) -> tuple[Senses, ...]:
    forms = [word, *(word.removesuffix(plural) for plural in ("s", "es") if len(word) - len(plural) > 2)]
    return next((_lexicon()[form] for form in forms if form in _lexicon()), ())


@lru_cache(maxsize=100_000)
def _run_together(word: str) -> tuple[Senses, ...]:
    """As in `rhdailymean`. Short words are left out, or every name would fall into some."""
    for cut in range(min(len(word), 30), 0, -1):
        first, rest = word[:cut], word[cut:]
        if (cut > 2 or first in _SHORT_PIECES or not first.isascii()) and (senses := _word(first)):
            if not rest:
                return senses
            if more := _run_together(rest):
                return senses + more
    return ()


@lru_cache(maxsize=100_000, typed=True)
def role_of(label: object) -> str | None:
    """The first role that a heading fits with no unknown word."""
    heading = heading_of(label)
    return next((role for role in roles() if heading.is_plain and heading.points(role) >= LEAST_POINTS), None)


def spelled_out(header: list[Any]) -> list[Any]:
    """A letter means what those beside it show: `P` is perempuan beside `L`, but penderita beside `M`."""
    last = re.compile(r"(?i)(?:^|(?<=[ _(-]))([lpmf])(?=\)?\s*$)")
    found = {
        column: letter[1].lower()
        for column, cell in enumerate(header)
        if isinstance(cell, str) and (letter := last.search(cell))
        if not heading_of(cell).says(*WEATHER)
        if not re.search(r"(?i)\bl\W+p\W*$", cell)
    }
    meanings: dict[str, str] = {}
    for pair in (
        {"m": "male", "f": "female"},
        {"p": "penderita", "m": "death"},
        {"l": "male", "p": "female"},
    ):
        if set(pair) <= set(found.values()):
            meanings |= pair
    return [
        last.sub(meanings[found[c]], cell) if found.get(c) in meanings else cell
        for c, cell in enumerate(header)
    ]
