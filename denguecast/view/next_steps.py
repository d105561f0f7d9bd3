"""What to do, level by level, and where it is most urgent."""

from dataclasses import dataclass, replace

from denguecast.alerts.levels import LEVELS
from denguecast.settings import Settings, TargetSettings
from denguecast.text.language import Language
from denguecast.view.actions import actions
from denguecast.view.levels import NO_LEVELS, level_name
from denguecast.view.name_lists import first_names
from denguecast.view.report_tables import against
from denguecast.view.standing import Standing

_NAMED_IN_ACTIONS = 12


@dataclass(frozen=True)
class Step:
    """What to do at one level, and where."""

    level: str
    heading: str
    actions: list[str]
    where: str


def in_place_of_levels(rows: list[Standing]) -> list[str]:
    return [level for level in NO_LEVELS if any(row.level == level for row in rows)]


def steps_for(rows: list[Standing], settings: Settings, t: Language) -> list[Step]:
    """From the highest level that is up down to normal, since each adds to those below."""
    highest = max((LEVELS.index(row.level) for row in rows if row.level in LEVELS), default=-1)
    steps = []
    # A location that is a week or two behind keeps its level, but the thing to do is to ask for its report.
    rows = [
        replace(row, level="silent") if row.rank and row.steps_without_report and row.cases is None else row
        for row in rows
    ]
    for level in [*reversed(LEVELS[: highest + 1]), *in_place_of_levels(rows)]:
        # A total is named only where no location stands for its level.
        own = [row for row in rows if row.level == level]
        names = [row.name for row in own if row.rank is not None] or [row.name for row in own]
        count = sum(row.level == level and row.rank is not None for row in rows)
        heading = level_name(level, t) + (f" ({count})" if len(rows) > 1 and count else "")
        where = first_names(names, _NAMED_IN_ACTIONS, t) if len(rows) > 1 and level != "normal" else ""
        steps.append(Step(level, heading, actions(level, settings.report.actions, t), where))
    return steps


def no_alert_words(rows: list[Standing], has_short: bool, t: Language) -> str:
    """A location that was not judged gets no all-clear."""
    levels = {row.level for row in rows}
    if "unjudged" in levels and "normal" not in levels:
        return t("With no alert threshold there is no level yet, which does not mean that all is well.")
    if "unjudged" in levels or has_short:
        return t("No alert is up in the locations that have a level.")
    return t("No alert is up.")


def most_urgent_words(urgent: list[Standing], steps: list[Step], t: Language) -> str:
    parts, shown = (
        [t("Most urgent:")],
        [step for step in steps if step.level in {row.level for row in urgent}],
    )
    for step in shown:
        own = [row for row in urgent if row.level == step.level]
        names = ", ".join(f"{row.rank}. {row.name}" for row in own if row.rank)
        totals = ", ".join(row.name for row in own if not row.rank)
        names = (
            t("{names}, and overall {totals}", names=names, totals=totals)
            if names and totals
            else names or totals
        )
        parts += [f"{names} ({level_name(step.level, t)}).", *step.actions[: 2 if len(shown) == 1 else 1]]
    return " ".join(parts)


def area_level(area: str, own: Standing | None, t: Language) -> str:
    return f"{area}: {own.level_name} {own.change}".strip() + "." if own else ""


def larvae_words(rows: list[Standing], targets: TargetSettings, t: Language) -> list[str]:
    low = [
        f"{row.name} ({against(row.low_larva_free, targets.larva_free_pct, t)}%)"
        for row in rows
        if row.low_larva_free is not None
    ]
    said = t(
        "Moved up within their level, because their larva-free rate (ABJ) is under {target:g}%: {names}.",
        target=targets.larva_free_pct,
        names=first_names(low, _NAMED_IN_ACTIONS, t),
    )
    return [said] * bool(low)
