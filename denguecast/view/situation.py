"""The situation in sentences: cases now, cases ahead, and what has changed."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from denguecast.text.language import Language
from denguecast.view.completeness import is_late, newest_in_words
from denguecast.view.name_lists import NAMED, first_names
from denguecast.view.standing import Standing

# The headline mentions doubts that move its count by this share.
_NOTABLE_DOUBT = 0.1


def cases_in_words(now: pd.DataFrame, whole: pd.DataFrame, t: Language) -> str:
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


def cases_ahead(parts: pd.DataFrame, whole: Any, t: Language) -> str:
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


def thresholds_and_changes(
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
            names=first_names(above, NAMED, t),
        )
    else:
        said = t("No location is above its threshold now")
    if not manifest.get("previous_cutoff") and not manifest.get("replaces"):
        return said + t("; there is no earlier bulletin to compare levels with.")
    if (stopped := parts["name"][parts.previous_level.notna() & ~parts.has_recent_report]).size:
        said += t("; reports have stopped from {names}", names=first_names(stopped, NAMED, t))
    if manifest.get("replaces"):  # The correction says what has changed since the last bulletin.
        return said + "."
    if not any(row.risen for row in rows + sums):
        return said + t("; no level has changed since the last bulletin.")
    if len(rows + sums) == 1:
        return said + t(
            "; the level has changed since the last bulletin ({change}).",
            change=rows[0].change,
        )
    moved = ([row.name for row in rows + sums if row.risen * sign > 0] for sign in (1, -1))
    rose, fell = (first_names(names, NAMED, t) or t("none") for names in moved)
    return said + t(
        "; since the last bulletin the level rose in {rose}, and fell in {fell}.", rose=rose, fell=fell
    )
