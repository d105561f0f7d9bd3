"""Completeness and timeliness of reports in words, and a reminder to copy."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from denguecast.text.language import Language


@dataclass(frozen=True)
class Returns:
    """`missing` and `reminder` are empty if all have reported."""

    missing: str
    figures: str
    reminder: str


def returns_words(found: Mapping[str, Any], t: Language, names: Mapping[str, str] | None = None) -> Returns:
    """`found` is from `quality.returns.returns`. `names` are those to show for locations."""
    late = ", ".join(t.location((names or {}).get(name, name)) for name in found["missing"])
    expected, due = found["expected"], date.fromisoformat(found["due"])
    when, reported = t.ending(found["end"]), expected - len(found["missing"])
    figures = [
        t("Complete: {k} of {n} ({share:.0%}).", k=reported, n=expected, share=reported / max(expected, 1))
    ]
    if found["on_time"] is not None:
        figures.append(
            t("On time, by {day}: {share:.0%}.", day=due, share=found["on_time"] / max(expected, 1))
        )
    if found["year_expected"]:
        figures.append(
            t("The year so far: {share:.0%} complete.", share=found["year_reported"] / found["year_expected"])
        )
    reminder = t(
        "To {names}: we do not have your dengue report for {when} yet. It is due on {day}. Please send it, "
        "also if there were no cases. Thank you.",
        names=late,
        when=when,
        day=due,
    )
    return Returns(
        late and t("No report for {when} from {names}.", when=when, names=late),
        " ".join(figures),
        late and reminder,
    )
