"""Putting sentences, numbers and dates into the reader's language.

English templates are the keys of the gettext catalogues in `locale/`, which are read as they are, uncompiled.
"""

import gettext
import io
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache
from string import Formatter
from typing import Any

import numpy as np
import pandas as pd

from denguecast.text.notes import Note
from denguecast.text.sentences import CATALOGUES, Text, counted, text
from denguecast.time.periods import WEEK, Period

_ENGLISH_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905
# Values under these names say where in a file something stands. They pass through tables as plain text.
_PLACES = re.compile("(where|place|file)(_[0-9])?")
_PLACE_WORDS = {"sheet": text("sheet"), "row": text("row"), "column": text("column")}


@dataclass(frozen=True)
class _Catalogue:
    messages: gettext.NullTranslations = field(default_factory=gettext.NullTranslations)
    marks: Mapping[int, str] = field(default_factory=dict)
    months: list[str] = field(default_factory=lambda: _ENGLISH_MONTHS)


@cache
def _catalogue(code: str) -> _Catalogue:
    if code == "en":
        return _Catalogue()
    from babel import dates, numbers
    from babel.messages import mofile, pofile

    compiled = io.BytesIO()
    with (CATALOGUES / code / "LC_MESSAGES/messages.po").open("rb") as file:
        mofile.write_mo(compiled, pofile.read_po(file, code))
    compiled.seek(0)
    marks = {ord(","): numbers.get_group_symbol(code), ord("."): numbers.get_decimal_symbol(code)}
    months = dates.get_month_names("abbreviated", locale=code)
    return _Catalogue(gettext.GNUTranslations(compiled), marks, [months[number] for number in range(1, 13)])


@dataclass(frozen=True)
class Language(Formatter):
    """Its sentences speak of `period` where their templates say "week"."""

    code: str = "en"
    period: Period = WEEK
    level_names: Mapping[Any, str] = field(default_factory=dict)

    def __call__(self, template: str, /, **values: object) -> str:
        return self._said(template, None, values)

    def counted(self, one: str, many: str, /, n: int, **values: object) -> str:
        return self.say(counted(one, many, n, **values))

    def say(self, sentence: object) -> str:
        """Anything but a Text or a Note is left as it is."""
        if isinstance(sentence, Note):
            return (f"{sentence.location}: " if sentence.location else "") + self.say(sentence.text)
        if not isinstance(sentence, Text):
            return str(sentence)
        t = replace(self, period=sentence.period) if sentence.period else self
        return t._said(sentence.template, sentence.plural, sentence.values)

    def _said(self, template: str, plural: str | None, values: Mapping[str, Any]) -> str:
        messages = _catalogue(self.code).messages
        found = (
            messages.ngettext(template, plural, int(values["n"]))
            if plural
            else template and messages.gettext(template)
        )
        if self.period != WEEK:
            # A catalogue may word a sentence for months. Otherwise its word for a week is exchanged.
            own = messages.pgettext("month", template)
            found = (
                own
                if own != template
                else self.period.worded(found, messages.gettext("week"), messages.gettext("month"))
            )
        if self.code != "en":
            values = {
                key: self._place(value) if _PLACES.fullmatch(key) else value for key, value in values.items()
            }
        return self.vformat(found, (), values)

    def _place(self, where: object) -> str:
        return re.sub(
            r", (sheet|row|column) ", lambda word: f", {self.say(_PLACE_WORDS[word[1]])} ", self.say(where)
        )

    @property
    def in_weeks(self) -> "Language":
        """For what is in weeks whatever the data: rates, lags, plans and the study's fit."""
        return replace(self, period=WEEK)

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, date | np.datetime64) and not format_spec:
            return self.day(value)
        if isinstance(value, Text):
            return self.say(value)
        shown = format(value, format_spec)
        return shown.translate(_catalogue(self.code).marks) if format_spec else shown

    def number(self, value: float | None, decimals: int = 0) -> str:
        return (
            "–" if value is None or not math.isfinite(value) else self.format_field(value, f",.{decimals}f")
        )

    def location(self, name: str) -> str:
        """Files with no column of places give the one location `all`."""
        return self.say(
            {"all": text("Whole area"), "(no location)": text("No known location")}.get(name, name)
        )

    def month(self, value: Any) -> str:
        return self.day(value).partition(" ")[2]

    def long_month(self, day: date) -> str:
        from babel.dates import format_date

        return format_date(day, "MMMM y", self.code)

    def start(self, value: Any) -> str:
        """A period by its first day."""
        return self.day(value) if self.period == WEEK else self.month(value)

    def ending(self, value: Any) -> str:
        """A period by its last day."""
        return self("week ending {day}", day=value) if self.period == WEEK else self.month(value)

    def day(self, value: Any) -> str:
        day = pd.Timestamp(value)
        return f"{day.day} {_catalogue(self.code).months[day.month - 1]} {day.year}"
