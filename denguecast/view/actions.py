"""What to do at each level. `docs/bulletin.md` has the sources of the defaults."""

from collections.abc import Mapping, Sequence
from typing import Any

from denguecast.text.language import Language


def actions(level: str, own: Mapping[Any, Sequence[str]], t: Language) -> list[str]:
    """The office's own, or else the usual measures. Each level adds to those below it."""
    t = t.in_weeks
    defaults = {
        "alarm": [
            t("Ready hospitals and puskesmas: beds, fluids and tests."),
            t("Fog around each positive PE, in two cycles."),
            t("Check the KLB criteria now in force."),
        ],
        "warning": [
            t("Investigate every case (PE) at once, and fog only after a positive PE."),
            t("Hold a community clean-up (PSN 3M Plus) now."),
        ],
        "watch": [t("Step up jumantik larva checks, and larvicide water that cannot be drained.")],
        "normal": [t("Keep up weekly PSN 3M Plus, larva checks and PE.")],
        "silent": [t("Ask for the missing reports.")],
    }
    level = "normal" if level == "unjudged" else level  # The routine goes on.
    # They are shown one after another, so each must end as a sentence does.
    typed = filter(None, map(str.strip, own.get(level, defaults[level])))
    return [action if action[-1] in ".!?;" else f"{action}." for action in typed]
