"""The top of the first screen: which area and period, who has reported, and any banner."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import pandas as pd
from epiweeks import Week

from denguecast.ingest.gazetteer import Known
from denguecast.settings import Settings
from denguecast.store.runs import stale
from denguecast.text.language import Language
from denguecast.text.sentences import some
from denguecast.time.periods import WEEK
from denguecast.view.completeness import CHANGING
from denguecast.view.corrections import correction_words, unconfirmed_words
from denguecast.view.name_lists import NAMED


def area_name(parts: pd.DataFrame, whole: Any, known: Known | None, settings: Settings, t: Language) -> str:
    if settings.report.area:
        return settings.report.area
    if whole is not None and whole.location not in ("all", "Total"):
        return whole.name
    if parts.parent.notna().all() and parts.parent.nunique() == 1:
        return parts.parent.iloc[0]
    if known and sum(not area.is_new for area in known.areas) > 2 * len(parts):
        return some(parts["name"].sort_values(), NAMED)
    return known.name if known else t("Whole area")


def period_in_words(last: date, t: Language) -> str:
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


def who_reported(now: int, late: list[str], skipped: int, t: Language) -> str:
    count = now + len(late) + skipped
    reported = t.counted("{k} of {n} location reported.", "{k} of {n} locations reported.", count, k=now)
    if late and now:
        reported += " " + t("Not yet: {names}.", names=some(sorted(late), NAMED))
    return reported


def doubted_counts(now: pd.DataFrame, t: Language) -> str:
    doubted = int((now.doubt.notna() & ~now.doubt.isin(CHANGING)).sum())
    return " " + t.counted("{n} count is doubted.", "{n} counts are doubted.", doubted) if doubted else ""


def banners_of(manifest: Mapping[str, Any], settings: Settings, t: Language) -> list[str]:
    issued = date.fromisoformat(manifest["issued_on"])
    cutoff, age = date.fromisoformat(manifest["data_cutoff"]), manifest["data_age_days"]
    if manifest.get("is_sample"):
        return [
            t(
                "This is a replay of the built-in sample, as it stood on {day}. It is not today's situation.",
                day=issued if manifest["as_of"] else cutoff,
            )
        ]
    banners = correction_words(manifest, t) + unconfirmed_words(manifest, t)
    if manifest["as_of"] and manifest.get("is_replay", manifest["as_of"] < manifest["created_at"][:10]):
        banners.append(t("This is a replay, with only the data known on {day}.", day=issued))
    if age > settings.reporting.days_allowed(t.period):
        banners.append(t.say(stale(cutoff, age, t.period, manifest.get("has_forecast", True))))
    return banners
