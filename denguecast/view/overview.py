"""The first screen: the whole area's situation, where each location stands, and what to do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd
from epiweeks import Week

from denguecast.alerts.levels import LEVELS, ranked
from denguecast.dataset import Outline
from denguecast.ingest.gazetteer import Known, known_in
from denguecast.settings import Settings, validated
from denguecast.store.runs import Run, stale
from denguecast.text.language import Language
from denguecast.text.sentences import some
from denguecast.time.periods import WEEK, inner_columns
from denguecast.view.actions import actions
from denguecast.view.completeness import CHANGING, is_late, newest_in_words
from denguecast.view.levels import level_name
from denguecast.view.map import Map, outline_map, tile_map
from denguecast.view.standing import Standing, standing_of

_NAMED, _NAMED_IN_ACTIONS, _MOST_URGENT, _LISTED = 3, 12, 3, 8
# The headline mentions doubts that move its count by this share.
_NOTABLE_DOUBT = 0.1


@dataclass(frozen=True)
class Step:
    """What to do at one level, and where."""

    level: str
    heading: str
    actions: list[str]
    where: str


@dataclass(frozen=True)
class Overview:
    area: str
    office: str
    when: str
    reported: str
    banners: list[str]
    sentences: list[str]
    most_urgent: str
    # The highest, of locations and totals alike.
    level: str
    map: Map | None
    steps: list[Step]
    steps_note: str
    rows: list[Standing]
    totals: list[Standing]
    legend: list[tuple[str, str]]
    meaning: str

    @property
    def listed(self) -> list[Standing]:
        """Where there is room for a few only: the totals that have an alert, and the most urgent."""
        return [row for row in self.totals if row.level in LEVELS[1:]][:_LISTED] + self.rows[:_LISTED]


def overview_of(run: Run, t: Language) -> Overview:
    settings = validated(run.manifest["settings"], str(run.folder))
    return overview(inner_columns(run.table("status")), run.manifest, settings, t)


def overview(
    status: pd.DataFrame,
    manifest: Mapping[str, Any],
    settings: Settings,
    t: Language,
    outlines: Sequence[Outline] = (),
    parent: tuple[str, Any] | None = None,
) -> Overview:
    """`parent` narrows it to one parent area: its name, and its forecast with the columns of `status`."""
    known, status = known_in(status), ranked(status)
    parts, totals = status[~status.is_total], status[status.is_total]
    if parent:
        parts, whole = parts[parts.parent == parent[0]], parent[1]
        totals = totals[totals.location == parent[0]]
    else:
        covering = [
            row
            for row in totals.itertuples()
            if set(manifest["totals"].get(row.location, ())) >= set(parts.location)
        ]
        whole = next(iter(covering or (parts.itertuples() if len(parts) == 1 else ())), None)
    area = parent[0] if parent else _area(parts, whole, known, settings, t)
    cutoff = date.fromisoformat(manifest["data_cutoff"])
    rows = [
        standing_of(each, n, area, cutoff, settings.klb, t) for n, each in enumerate(parts.itertuples(), 1)
    ]
    sums = [standing_of(each, None, area, cutoff, settings.klb, t) for each in totals.itertuples()]
    now = parts[(parts.reference_date == pd.Timestamp(cutoff)) & parts.cases.notna()]
    alerted = [row for row in sums if row.level in LEVELS[1:]]
    steps = _steps(alerted + rows, settings, t)
    urgent = [row for row in alerted[:_MOST_URGENT] + rows[:_MOST_URGENT] if row.level in LEVELS[1:]]
    levels = {row.location: (row.name, row.level) for row in rows}
    alerts = settings.alerts
    return Overview(
        area=area,
        office=settings.report.office,
        when=_when(cutoff, t),
        reported=_reported(now, parts, 0 if parent else len(manifest["skipped"]), t),
        banners=_banners(manifest, settings, t),
        sentences=[
            _cases_now(now, totals[totals.location == getattr(whole, "location", None)], t),
            _ahead(parts, whole, t),
            _thresholds_and_changes(rows, sums, parts, manifest, t),
        ],
        most_urgent=_most_urgent(urgent, steps, t)
        if len(rows + sums) > 1
        else " ".join([t("Level: {level}.", level=rows[0].level_name), *steps[0].actions[:2]]),
        level=max((row.level for row in urgent), key=LEVELS.index, default=rows[0].level),
        map=outline_map(outlines, levels, is_whole=not parent)
        if outlines
        else tile_map(known, levels)
        if known
        else None,
        steps=steps,
        steps_note=t("Each level adds to those below it.")
        + (
            ""
            if {step.level for step in steps} <= set(settings.report.actions)
            else " " + t("These are suggestions for the office to confirm.")
        ),
        rows=rows,
        totals=sums,
        legend=[
            (level, level_name(level, t))
            for level in [*reversed(LEVELS), *{"silent"} & {row.level for row in rows}]
        ],
        meaning=t(
            "A level is the highest chance that one of the next {n} weeks passes the location's alert "
            "threshold: {second} from {watch:.0%}, {third} from {warning:.0%}, {fourth} from {alarm:.0%}. "
            "It is a forecast, not a declaration of an outbreak (KLB).",
            n=t.period.span(alerts.lead_weeks),
            **{
                key: level_name(level, t)
                for key, level in zip(("second", "third", "fourth"), LEVELS[1:], strict=True)
            },
            watch=alerts.watch,
            warning=alerts.warning,
            alarm=alerts.alarm,
        ),
    )


def _area(parts: pd.DataFrame, whole: Any, known: Known | None, settings: Settings, t: Language) -> str:
    if settings.report.area:
        return settings.report.area
    if whole is not None and whole.location not in ("all", "Total"):
        return whole.name
    if parts.parent.notna().all() and parts.parent.nunique() == 1:
        return parts.parent.iloc[0]
    if known and sum(not area.is_new for area in known.areas) > 2 * len(parts):
        return some(parts["name"].sort_values(), _NAMED)
    return known.name if known else t("Whole area")


def _when(last: date, t: Language) -> str:
    if t.period != WEEK:
        return t.month(last)
    first = last - pd.Timedelta(days=6)
    week = Week.fromdate(last - pd.Timedelta(days=3), "iso" if first.weekday() == 0 else "cdc")
    return t(
        "Epidemiological week {week}, {year} ({first} – {last})",
        week=week.week,
        year=week.year,
        first=first,
        last=last,
    )


def _reported(now: pd.DataFrame, parts: pd.DataFrame, skipped: int, t: Language) -> str:
    count, late = len(parts) + skipped, parts["name"][~parts.location.isin(now.location)]
    reported = t.counted("{k} of {n} location reported.", "{k} of {n} locations reported.", count, k=len(now))
    if len(late) and len(now):
        reported += " " + t("Not yet: {names}.", names=some(late.sort_values(), _NAMED))
    if doubted := int((now.doubt.notna() & ~now.doubt.isin(CHANGING)).sum()):
        reported += " " + t.counted("{n} count is doubted.", "{n} counts are doubted.", doubted)
    return reported


def _banners(manifest: Mapping[str, Any], settings: Settings, t: Language) -> list[str]:
    issued = date.fromisoformat(manifest["issued_on"])
    cutoff, age = date.fromisoformat(manifest["data_cutoff"]), manifest["data_age_days"]
    if manifest.get("is_sample"):
        return [
            t(
                "This is a replay of the built-in sample, as it stood on {day}. It is not today's situation.",
                day=issued if manifest["as_of"] else cutoff,
            )
        ]
    banners = []
    if manifest["as_of"] and manifest.get("is_replay", manifest["as_of"] < manifest["created_at"][:10]):
        banners.append(t("This is a replay, with only the data known on {day}.", day=issued))
    if age > settings.reporting.days_allowed(t.period):
        banners.append(t.say(stale(cutoff, age, t.period)))
    return banners


def _cases_now(now: pd.DataFrame, whole: pd.DataFrame, t: Language) -> str:
    """Each comparison needs all who reported now."""
    if now.empty:
        return t("No location has reported for this week.")
    count, before, year = (
        now[name].sum(skipna=False) for name in ("cases", "cases_before", "cases_last_year")
    )
    said = t.counted(
        "{cases} case was reported this week",
        "{cases} cases were reported this week",
        round(count),
        cases=t.number(count),
    )
    believed = now.cases_believed.where(now.doubt.notna(), now.cases).sum()
    is_notable = abs(believed - count) > _NOTABLE_DOUBT * max(count, believed)
    may_be_late = is_late(whole).any() or now.cases_believed[is_late(now)].sum() > believed / 2
    may_be_late |= is_notable and (now.doubt == "arriving").any() and "may_be_late" in now
    if pd.notna(before):
        is_telling = before >= 10 and abs(count / before - 1) >= 0.005 and not may_be_late
        change = f" ({count / before - 1:+.0%})" if is_telling else ""
        said += t(", against {cases} the week before", cases=t.number(before)) + change
    if pd.notna(year):
        said += (
            t(" and {cases} a year ago", cases=t.number(year))
            if pd.notna(before)
            else t(", against {cases} a year ago", cases=t.number(year))
        )
    if may_be_late:
        return f"{said}. {newest_in_words(now, whole, t)}"
    if is_notable:
        said += t("; this is doubted, and taken to be about {cases}", cases=t.number(believed))
    return said + "."


def _ahead(parts: pd.DataFrame, whole: Any, t: Language) -> str:
    if whole is None:
        rising = int(((parts.trend == "rising") & parts.has_recent_report).sum())
        return t.counted(
            "Cases are forecast to rise in {n} location.",
            "Cases are forecast to rise in {n} locations.",
            rising,
        )
    low, middle, high = (t.number(getattr(whole, f"near_total{end}")) for end in ("_low", "", "_high"))
    said = t(
        "The next {n} weeks should bring about {middle} cases (90% range {low}–{high})",
        n=t.period.totals[0],
        middle=middle,
        low=low,
        high=high,
    )
    return said + {"rising": t(", and the trend is up."), "falling": t(", and the trend is down.")}.get(
        whole.trend, "."
    )


def _thresholds_and_changes(
    rows: list[Standing], sums: list[Standing], parts: pd.DataFrame, manifest: Mapping[str, Any], t: Language
) -> str:
    above = [row.name for row in rows if row.is_above]
    if len(parts) == 1:
        said = (
            t("Cases are above the alert threshold now")
            if len(above)
            else t("Cases are not above the alert threshold now")
        )
    elif len(above):
        said = t.counted(
            "{n} location is above its threshold now ({names})",
            "{n} locations are above their thresholds now ({names})",
            len(above),
            names=_first(above, _NAMED, t),
        )
    else:
        said = t("No location is above its threshold now")
    if not manifest.get("previous_cutoff"):
        return said + t("; there is no earlier bulletin to compare levels with.")
    if (stopped := parts["name"][parts.previous_level.notna() & ~parts.has_recent_report]).size:
        said += t("; reports have stopped from {names}", names=_first(stopped, _NAMED, t))
    if not any(row.risen for row in rows + sums):
        return said + t("; no level has changed since the last bulletin.")
    if len(rows + sums) == 1:
        return said + t(
            "; the level has changed since the last bulletin ({change}).",
            change=rows[0].change,
        )
    moved = ([row.name for row in rows + sums if row.risen * sign > 0] for sign in (1, -1))
    rose, fell = (_first(names, _NAMED, t) or t("none") for names in moved)
    return said + t(
        "; since the last bulletin the level rose in {rose}, and fell in {fell}.", rose=rose, fell=fell
    )


def _first(names: Sequence[str], most: int, t: Language) -> str:
    shown = ", ".join(list(names)[:most])
    return t("{names} and {n} more", names=shown, n=len(names) - most) if len(names) > most else shown


def _steps(rows: list[Standing], settings: Settings, t: Language) -> list[Step]:
    """From the highest level that is up down to normal, since each adds to those below."""
    highest = max((LEVELS.index(row.level) for row in rows if row.level in LEVELS), default=-1)
    steps = []
    for level in [*reversed(LEVELS[: highest + 1]), *{"silent"} & {row.level for row in rows}]:
        names = [row.name for row in rows if row.level == level]
        count = sum(row.level == level and row.rank is not None for row in rows)
        heading = level_name(level, t) + (f" ({count})" if len(rows) > 1 and (count or not names) else "")
        where = _first(names, _NAMED_IN_ACTIONS, t) if len(rows) > 1 and level != "normal" else ""
        steps.append(Step(level, heading, actions(level, settings.report.actions, t), where))
    return steps


def _most_urgent(urgent: list[Standing], steps: list[Step], t: Language) -> str:
    if not urgent:
        return t("No alert is up.")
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
