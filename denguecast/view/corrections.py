"""What a bulletin says of the one that it replaces, and of counts that nobody has confirmed."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from denguecast.text.language import Language
from denguecast.text.sentences import some
from denguecast.view.levels import level_word

_NAMED = 6


def correction_words(manifest: Mapping[str, Any], t: Language) -> list[str]:
    if not (replaced := manifest.get("replaces")):
        return []
    counts = (
        f"{t.location(name)} {t.start(start)}: {t.number(before)} → {t.number(now)}"
        for name, start, before, now in replaced["counts"]
    )
    levels = some(
        (
            f"{t.location(name)}: {level_word(before, t)} → {level_word(now, t)}"
            for name, before, now in replaced["levels"]
        ),
        _NAMED,
    )
    said = t(
        "Correction: this replaces the bulletin of {day} for the same week. Counts that changed: {counts}.",
        day=date.fromisoformat(replaced["issued_on"]),
        counts=some(counts, _NAMED),
    )
    return [
        f"{said} "
        + (t("Levels that changed: {levels}.", levels=levels) if levels else t("No level changed."))
    ]


def unconfirmed_words(manifest: Mapping[str, Any], t: Language) -> list[str]:
    found = manifest.get("unconfirmed", ())
    labels = {"deaths": f"{t('Deaths')}: ", "larva_free_pct": "ABJ: "}
    counts = [
        f"{t.location(name)} ({labels.get(each.get('measure'), '')}"
        f"{t.number(value, 2 * bool(value and value % 1))})"
        for each in found
        for name, value in zip(each["locations"], each["values"], strict=True)
    ]
    return (
        [t("Unconfirmed, and unusual enough to check: {counts}.", counts=some(counts, _NAMED))]
        if counts
        else []
    )
