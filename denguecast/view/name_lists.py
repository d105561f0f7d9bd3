"""Naming the first few locations of a list."""

from collections.abc import Sequence

from denguecast.text.language import Language

NAMED = 3


def first_names(names: Sequence[str], most: int, t: Language) -> str:
    shown = ", ".join(list(names)[:most])
    return t("{names} and {n} more", names=shown, n=len(names) - most) if len(names) > most else shown
