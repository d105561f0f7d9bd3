"""Where one location stands: its level, its newest count and what is coming."""

from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import pandas as pd

from denguecast.alerts.levels import LEVELS, status_reason
from denguecast.settings import KlbSettings
from denguecast.text.language import Language
from denguecast.view.levels import (
    chance,
    klb_signs,
    level_change,
    level_name,
    level_of,
    level_step,
    trend_name,
)


class Range(NamedTuple):
    """A forecast's median and its 90% range."""

    middle: float
    low: float
    high: float

    @classmethod
    def of(cls, row: Any, name: str) -> "Range":
        return cls(*(float(getattr(row, name + end)) for end in ("", "_low", "_high")))


def ranges_ahead(forecast: pd.DataFrame) -> list[tuple[date, Range]]:
    middle, low, high = (forecast[forecast.output_type_id == level] for level in (0.5, 0.05, 0.95))
    return list(
        zip(middle.target_end_date.dt.date, map(Range, middle.value, low.value, high.value), strict=True)
    )


def ranged(figure: Range | None, t: Language) -> str:
    return "{} ({}–{})".format(*map(t.number, figure)) if figure else "–"


@dataclass(frozen=True)
class Standing:
    """None is a figure that is not known. A silent location has the level `silent`, and no forecast.

    One with no threshold has the level `unjudged`.
    """

    location: str
    name: str
    parent: str
    # Totals have none.
    rank: int | None
    level: str
    level_name: str
    # Levels risen since the last bulletin, and that in words.
    risen: int
    change: str
    reason: str
    recent_trend: str
    trend: str
    # The newest period that it has, which may be older than the bulletin's.
    last_day: date
    reported: float | None
    believed: float | None
    steps_without_report: int
    # In the bulletin's own period.
    cases: float | None
    incidence: float | None
    is_above: bool
    is_doubted: bool
    probability: float | None
    near_total: Range | None
    far_total: Range | None
    peak: Range | None
    # By letter, the meanings of the signs that are up.
    klb: dict[str, str]
    # The larva-free rate, if it is under its target in a location at watch or above.
    low_larva_free: float | None = None

    @property
    def chance(self) -> str:
        return chance(self.probability)

    @property
    def klb_words(self) -> list[str]:
        return [f"KLB: {'; '.join(self.klb.values())}."] * bool(self.klb)

    @property
    def fatality_sign(self) -> str:
        return self.klb.get("f", "")

    def line(self, t: Language) -> str:
        """For a message or a terminal."""
        cases = t.number(self.cases)
        if self.is_doubted:
            cases = t(
                "{reported} (about {believed} believed)", reported=cases, believed=t.number(self.believed)
            )
        return f"{self.rank}. " * bool(self.rank) + t(
            "{name}: {level}. Cases: {cases}; next {n} weeks: {ahead}",
            name=self.name,
            level=f"{self.level_name} {self.change}".strip(),
            cases=cases,
            n=t.period.totals[0],
            ahead=ranged(self.near_total, t),
        )


def known(value: Any) -> float | None:
    return None if pd.isna(value) else float(value)


def standing_of(
    status: Any, rank: int | None, area: str, cutoff: date, klb: KlbSettings, t: Language
) -> Standing:
    """From a row of `status.parquet`."""
    is_current, last_day = bool(status.has_recent_report), status.reference_date.date()
    # An older count would pass for that of the bulletin's period. Calendars differ by up to six days.
    has_count = is_current and pd.notna(status.cases) and (cutoff - last_day).days < 7
    level = level_of(status) if is_current else "silent"
    near, far, peak = (
        Range.of(status, n) if is_current else None for n in ("near_total", "far_total", "peak_cases")
    )
    return Standing(
        location=status.location,
        name=area if status.location == "all" else t("Total") if status.location == "Total" else status.name,
        parent=status.parent if pd.notna(status.parent) else "",
        rank=rank,
        level=level,
        level_name=level_name(level, t),
        risen=level_step(status),
        change=level_change(status, t),
        reason=t.say(status_reason(status)),
        recent_trend=trend_name(status.recent_trend if is_current else None, t),
        trend=trend_name(status.trend if is_current else None, t),
        last_day=last_day,
        reported=known(status.cases),
        believed=known(status.cases_believed),
        steps_without_report=int(status.steps_without_report),
        cases=known(status.cases if has_count else None),
        incidence=known(round(status.incidence, 1) if has_count else None),
        is_above=is_current and bool(known(status.is_above_threshold)),
        is_doubted=has_count and pd.notna(status.doubt),
        probability=known(status.exceedance_probability if is_current else None),
        near_total=near,
        far_total=far,
        peak=peak,
        low_larva_free=status.larva_free_pct
        if rank and level in LEVELS[1:] and getattr(status, "is_larva_free_low", False)
        else None,
        klb=dict(
            sign
            for name, sign in klb_signs(klb, t).items()
            if is_current and known(getattr(status, name, None))
        ),
    )
