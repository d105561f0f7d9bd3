"""Putting sentences, numbers and dates into the reader's language."""

import math
from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

from denguecast.notes import Note, Text


@dataclass(frozen=True)
class Language:
    code: str = "en"

    def __call__(self, template: str, /, **values: object) -> str:
        return template.format(**{k: self.day(v) if isinstance(v, date) else v for k, v in values.items()})

    def say(self, sentence: Text | Note) -> str:
        if isinstance(sentence, Note):
            return (f"{sentence.location}: " if sentence.location else "") + self.say(sentence.text)
        return self(sentence.template, **sentence.values)

    def number(self, value: float | None, decimals: int = 0) -> str:
        if value is None or not math.isfinite(value):
            return "–"
        return f"{value:,.{decimals}f}"

    def day(self, value: Any) -> str:
        day = pd.Timestamp(value)
        return f"{day.day} {day:%b} {day.year}"
