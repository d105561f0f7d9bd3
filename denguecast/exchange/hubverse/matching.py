"""Which of another hub's targets, rounds, horizons and locations are ours."""

import re
from collections.abc import Collection, Mapping
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import pandas as pd

from denguecast.errors import InputError
from denguecast.exchange.hubverse.tasks import Round, Target, Task
from denguecast.ingest.gazetteer import is_same_area
from denguecast.ingest.names import name_key, words
from denguecast.store.tables import inert
from denguecast.text.sentences import some
from denguecast.time.periods import MONTH, WEEK, Period

END_DATES = ("target_end_date", "target_date")
_NO_COUNT = re.compile(r"\b(rates?|per|proportion|prop|percent\w*|log|cum|cumulative)\b")
_OTHER_MATTER = re.compile(r"\b(deaths?|flu|influenza|ili|covid\w*|rsv|malaria|zika|chik\w*)\b")
# A round further than this many periods from the data is used only if it is asked for.
_FURTHEST_ROUND = 2


class Misfit(InputError):
    """The hub asks for something that the run does not have."""


def _targets(rounds: list[Round]) -> dict[str, Target]:
    return {
        target.target_id: target
        for each in rounds
        for task in each.model_tasks
        for target in task.target_metadata
    }


def wants_months(rounds: list[Round], asked: str | None) -> bool:
    """Whether the target asked for, or else any that may be dengue cases, is by month and not by week."""
    found = [
        target
        for target in _targets(rounds).values()
        if (target.is_called(asked) if asked else not is_other_matter(target))
    ]
    by_week, by_month = (any(_is_count(target, period) for target in found) for period in (WEEK, MONTH))
    return by_month and not by_week


def chosen_target(rounds: list[Round], period: Period, asked: str | None) -> Target:
    targets = _targets(rounds)
    counts = [target for target in targets.values() if _is_count(target, period)]
    if not counts:
        raise Misfit(
            f"it has no target that is a count of new cases by {period.name}. It has: {some(targets, 20)}"
        )
    if asked is None:
        if not (found := [target for target in counts if not is_other_matter(target)]):
            raise Misfit(f"none of its targets is dengue cases. It has: {some(targets, 20)}")
        counts = found
        for sign in (period.target.replace("_", " "), "dengue", "case"):
            found = [target for target in found if sign in _described(target)] or found
    else:
        found = [target for target in counts if target.is_called(asked)]
    if len(found) != 1:
        doubt = (
            f"{asked!r} is none of its counts by {period.name}"
            if asked
            else "it is not clear which target is dengue cases"
        )
        raise Misfit(f"{doubt}. Give --target with one of: {some((each.target_id for each in counts), 20)}")
    return found[0]


def is_other_matter(target: Target) -> bool:
    """Deaths, or another disease."""
    return bool(_OTHER_MATTER.search(_described(target)))


def _is_count(target: Target, period: Period) -> bool:
    said = " ".join(words(f"{target.target_id} {target.target_units}")).replace(f"per {period.name}", "")
    is_number = target.target_type in ("discrete", "continuous")
    return (
        target.is_step_ahead and target.time_unit == period.name and is_number and not _NO_COUNT.search(said)
    )


def _described(target: Target) -> str:
    return " ".join(words(f"{target.target_id} {target.target_name}"))


def tasks_for(each: Round, target: Target) -> list[Task]:
    return [
        task
        for task in each.model_tasks
        if any(own.target_id == target.target_id for own in task.target_metadata)
    ]


def steps(day: date, since: date, period: Period) -> float:
    """Periods from one date to another. Months count by the calendar, whatever the day."""
    if period == MONTH:
        return 12 * (day.year - since.year) + day.month - since.month
    return (day - since).days / 7


def chosen_round(
    rounds: list[Round], target: Target, newest: date, period: Period, asked: date | None
) -> tuple[Round, date]:
    """Of those still open after the newest count, the first whose horizons from 0 on are all ahead."""
    listed = sorted(
        ((each, day) for each in rounds if tasks_for(each, target) for day in each.dates),
        key=lambda pair: pair[1],
    )
    still_open = [(each, day) for each, day in listed if each.submissions_due.closes(day) > newest]
    days_listed = {day for _, day in listed}
    if asked is None:
        found = [pair for pair in still_open if 0 <= steps(pair[1], newest, period) <= _FURTHEST_ROUND]
    elif not (found := [pair for pair in still_open if pair[1] == asked]) and asked in days_listed:
        raise Misfit(f"its round of {asked} closed before the newest count, of {newest}, was known")
    if not found:
        if not still_open:
            raise Misfit(f"its last round, of {listed[-1][1]}, closed before the count of {newest} was known")
        days = {day for _, day in still_open}
        nearest = sorted(sorted(days, key=lambda day: abs(day - (asked or newest)))[:3])
        wanted = f"of {asked}" if asked else f"that is open soon after the newest count, of {newest}"
        raise Misfit(f"it has no round {wanted}. The nearest, for --reference-date: {some(nearest)}")

    # A month that is under way at the newest count is still ahead.
    first = steps(newest + timedelta(days=1), newest, period)

    def is_all_ahead(each: Round, day: date) -> bool:
        mapped = (horizons(task, each, day, newest, period) for task in tasks_for(each, target))
        return all(ours >= first for own in mapped for theirs, (ours, _) in own.items() if theirs >= 0)

    return next((pair for pair in found if is_all_ahead(*pair)), found[0])


def horizons(
    task: Task, each: Round, day: date, newest: date, period: Period
) -> dict[int, tuple[int, date | None]]:
    """For each of the hub's horizons: the periods after our newest count, and the hub's date for it."""
    try:
        theirs = [int(value) for value in task.values("horizon").allowed]
        ends = [date.fromisoformat(value) for name in END_DATES for value in task.values(name).allowed]
    except (TypeError, ValueError):
        raise Misfit("its horizons are not whole numbers, or its target dates are not dates") from None
    if not theirs:
        raise Misfit("its target has no task id `horizon`")
    start = steps(day, newest, period)
    if ends and period != MONTH and (days := (ends[0] - day).days % 7):
        # Horizon 0 does not end on the round's own date. The hub's first dates show where it does; failing
        # that, a round on one of a week's first two days counts from the week before.
        shift = steps(min(ends), each.dates[0], period) - min(theirs)
        start += shift if abs(shift) < 1 else days / 7 - (days > 4)
    if abs(start - round(start)) > 1e-9:
        raise Misfit(f"its weeks end on a {(ends or [day])[0]:%A}, and this run's on a {newest:%A}")
    dated = {steps(end, newest, period): end for end in ends}
    ours = {horizon: round(start) + horizon for horizon in theirs}
    return {horizon: (step, dated.get(step)) for horizon, step in ours.items() if step in dated or not ends}


def location_names(hub: Path) -> dict[str, list[str]]:
    """What a hub's table of locations calls each code."""
    for path in sorted(
        [*hub.glob("auxiliary-data/**/location*.csv"), *hub.glob("target-data/location*.csv")]
    ):
        try:
            table = pd.read_csv(path, dtype=str, keep_default_na=False).set_index("location")
        except (OSError, ValueError, KeyError):
            continue
        return dict(zip(table.index, table.filter(regex="name|abbrev").to_numpy().tolist(), strict=True))
    return {}


def locations(
    ours: Collection[str], theirs: list[Any], names: Mapping[str, list[str]], asked: Mapping[str, str]
) -> dict[str, Any]:
    """Each match is the only one from both sides. Closer spellings are matched first."""
    by_text, by_key = {str(each): each for each in theirs}, {name_key(name): name for name in ours}
    found = {
        by_key[name_key(name)]: by_text[code]
        for name, code in asked.items()
        if code in by_text and name_key(name) in by_key
    }
    for is_same in (
        lambda a, b: inert(a) == b,  # As in a hub that denguecast began.
        str.__eq__,
        lambda a, b: name_key(a) == name_key(b),
        is_same_area,
    ):
        pairs = [
            (name, each)
            for code, each in by_text.items()
            if each not in found.values()
            for name in ours
            if name not in found and any(is_same(name, label) for label in (code, *names.get(code, ())))
        ]
        left, right = [name for name, _ in pairs], [each for _, each in pairs]
        found |= {name: each for name, each in pairs if left.count(name) == right.count(each) == 1}
    # Files with no column of places give the one location `all`.
    return {"all": theirs[0]} if list(ours) == ["all"] and len(theirs) == 1 else found
