"""The first screen: the whole area's situation, where each location stands, and what to do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd
from epiweeks import Week

from denguecast.alerts.levels import LEVELS, ranked
from denguecast.dataset import Outline
from denguecast.ingest.gazetteer import Known, known_areas, known_in
from denguecast.settings import Settings, validated
from denguecast.store.runs import Run, stale
from denguecast.text.language import Language
from denguecast.text.sentences import at, some
from denguecast.time.periods import WEEK, inner_columns
from denguecast.view.actions import actions
from denguecast.view.completeness import CHANGING, is_late, newest_in_words
from denguecast.view.levels import NO_LEVELS, level_name
from denguecast.view.map import Map, outline_map, tile_map
from denguecast.view.reported_counts import Reported, cases_so_far, reported_of, reporting_now, summed
from denguecast.view.short_history import SEASON_TAKES_A_YEAR, no_forecast_yet, not_known_yet
from denguecast.view.standing import Standing, standing_of

_NAMED, _NAMED_IN_ACTIONS, _MOST_URGENT, _LISTED = 3, 12, 3, 8
# The headline mentions doubts that move its count by this share.
_NOTABLE_DOUBT = 0.1
_COUNTS_LISTED = 12


@dataclass(frozen=True)
class Step:
    """What to do at one level, and where."""

    level: str
    heading: str
    actions: list[str]
    where: str


@dataclass(frozen=True)
class Overview:
    """If no location is long enough to forecast it has no `rows`, and shows `too_short` alone."""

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
    # What a short history cannot tell yet, and when it will.
    not_yet: list[str]
    too_short: list[Reported]
    # Their sum, if they are all that there is.
    too_short_total: Reported | None = None

    @property
    def too_short_listed(self) -> list[Reported]:
        return self.too_short[:_COUNTS_LISTED]

    @property
    def listed(self) -> list[Standing]:
        """Where there is room for a few only: the totals that have an alert, and the most urgent."""
        return [row for row in self.totals if row.level in LEVELS[1:]][:_LISTED] + self.rows[:_LISTED]


def overview_of(run: Run, t: Language) -> Overview:
    settings = validated(run.manifest["settings"], str(run.folder))
    weekly = run.table("weekly") if run.manifest.get("too_short") else None
    return overview(inner_columns(run.table("status")), run.manifest, settings, t, weekly=weekly)


def parents_of(status: pd.DataFrame, manifest: Mapping[str, Any]) -> list[str]:
    """The parent areas, whether or not their locations are forecast."""
    short = [each["parent"] for each in manifest.get("too_short", {}).values() if each["parent"]]
    return list(dict.fromkeys([*status.parent[~status.is_total].dropna(), *short]))


def overview(
    status: pd.DataFrame,
    manifest: Mapping[str, Any],
    settings: Settings,
    t: Language,
    outlines: Sequence[Outline] = (),
    parent: tuple[str, Any] | None = None,
    weekly: pd.DataFrame | None = None,
) -> Overview:
    """`parent` narrows it to one parent area: its name, and its forecast with the columns of `status`.

    `weekly` has the counts of the locations that are too short to forecast.
    """
    short = [] if weekly is None else reported_of(weekly, manifest.get("too_short", {}), t)
    short = [each for each in short if not parent or each.parent == parent[0]]
    if status.empty or (parent and not (status.parent[~status.is_total] == parent[0]).any()):
        return _counts_alone(short, parent[0] if parent else "", manifest, settings, t)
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
        reported=_reported(
            len(now),
            list(parts["name"][~parts.location.isin(now.location)]),
            0 if parent else len(manifest["skipped"]),
            t,
        )
        + _doubted(now, t),
        banners=_banners(manifest, settings, t),
        sentences=[
            _cases_now(now, totals[totals.location == getattr(whole, "location", None)], t),
            _ahead(parts, whole, t),
            _thresholds_and_changes(rows, sums, parts, manifest, t),
        ],
        most_urgent=_most_urgent(urgent, steps, t)
        if urgent and len(rows + sums) > 1
        else _no_alert(rows, bool(short), t)
        if len(rows + sums) > 1 or rows[0].level == "unjudged"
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
        legend=[(level, level_name(level, t)) for level in [*reversed(LEVELS), *_in_place_of_levels(rows)]],
        meaning=t(
            "A level is the highest chance that one of the next {n} weeks passes the location's alert "
            "threshold: {second} from {watch:.0%}, {third} from {warning:.0%}, {fourth} from {alarm:.0%}. "
            "The newest cases can move it, most of all in a small location, and the reason then says so. "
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
        not_yet=_not_yet(parts, short, manifest, t),
        too_short=short,
    )


def _counts_alone(
    short: list[Reported], parent: str, manifest: Mapping[str, Any], settings: Settings, t: Language
) -> Overview:
    cutoff = date.fromisoformat(manifest["data_cutoff"])
    now = reporting_now(short, cutoff)
    names = pd.DataFrame({"name": each.name, "parent": each.parent or None} for each in short)
    known = known_areas({each.location: each.parent or None for each in short})
    late = [each.name for each in short if each not in now]
    return Overview(
        area=parent or _area(names, short[0] if len(short) == 1 else None, known, settings, t),
        office=settings.report.office,
        when=_when(cutoff, t),
        reported=_reported(len(now), late, 0 if parent else len(manifest["skipped"]), t),
        banners=_banners(manifest, settings, t),
        sentences=cases_so_far(short, cutoff, t),
        most_urgent=t.say(no_forecast_yet([each.steps_with_count for each in short], t.period)),
        level="unjudged",
        map=None,
        steps=[],
        steps_note="",
        rows=[],
        totals=[],
        legend=[],
        meaning="",
        not_yet=[t.say(SEASON_TAKES_A_YEAR)],
        too_short=short,
        too_short_total=summed(short, t),
    )


def _not_yet(
    parts: pd.DataFrame, short: list[Reported], manifest: Mapping[str, Any], t: Language
) -> list[str]:
    """Runs of earlier releases did not record the length of a history."""
    steps = {
        key: own["periods_with_count"]
        for key, own in manifest["locations"].items()
        if "periods_with_count" in own
    }
    said = not_known_yet(parts, steps, t.period)
    if short:
        names = some(sorted(each.name for each in short), _NAMED)
        said.insert(0, at(names, no_forecast_yet([each.steps_with_count for each in short], t.period)))
    return [t.say(sentence) for sentence in said]


def _in_place_of_levels(rows: list[Standing]) -> list[str]:
    return [level for level in NO_LEVELS if any(row.level == level for row in rows)]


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


def _reported(now: int, late: list[str], skipped: int, t: Language) -> str:
    count = now + len(late) + skipped
    reported = t.counted("{k} of {n} location reported.", "{k} of {n} locations reported.", count, k=now)
    if late and now:
        reported += " " + t("Not yet: {names}.", names=some(sorted(late), _NAMED))
    return reported


def _doubted(now: pd.DataFrame, t: Language) -> str:
    doubted = int((now.doubt.notna() & ~now.doubt.isin(CHANGING)).sum())
    return " " + t.counted("{n} count is doubted.", "{n} counts are doubted.", doubted) if doubted else ""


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
        banners.append(t.say(stale(cutoff, age, t.period, manifest.get("has_forecast", True))))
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
    if parts.threshold_now.isna().all():
        said = t("There is no alert threshold for this week")
    elif len(parts) == 1:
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
    for level in [*reversed(LEVELS[: highest + 1]), *_in_place_of_levels(rows)]:
        names = [row.name for row in rows if row.level == level]
        count = sum(row.level == level and row.rank is not None for row in rows)
        heading = level_name(level, t) + (f" ({count})" if len(rows) > 1 and (count or not names) else "")
        where = _first(names, _NAMED_IN_ACTIONS, t) if len(rows) > 1 and level != "normal" else ""
        steps.append(Step(level, heading, actions(level, settings.report.actions, t), where))
    return steps


def _no_alert(rows: list[Standing], has_short: bool, t: Language) -> str:
    """A location that was not judged gets no all-clear."""
    levels = {row.level for row in rows}
    if "unjudged" in levels and "normal" not in levels:
        return t("With no alert threshold there is no level yet, which does not mean that all is well.")
    if "unjudged" in levels or has_short:
        return t("No alert is up in the locations that have a level.")
    return t("No alert is up.")


def _most_urgent(urgent: list[Standing], steps: list[Step], t: Language) -> str:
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
