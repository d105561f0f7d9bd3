"""Putting sentences, numbers and dates into the reader's language."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from denguecast.notes import Note, Text


@dataclass(frozen=True)
class Language:
    code: str = "en"

    def __call__(self, template: str, /, **values: object) -> str:
        return template.format(**values)

    def say(self, sentence: Text | Note) -> str:
        return str(sentence)

    def number(self, value: float | None, decimals: int = 0) -> str:
        if value is None or not math.isfinite(value):
            return "–"
        return f"{value:,.{decimals}f}"

    def day(self, value: Any) -> str:
        day = pd.Timestamp(value)
        return f"{day.day} {day:%b} {day.year}"
