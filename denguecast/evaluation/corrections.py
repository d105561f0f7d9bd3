"""What a run changes in the bulletin that was already issued for its period."""

from contextlib import suppress
from typing import Any

import pandas as pd

from denguecast.errors import InputError
from denguecast.record.statements import differences
from denguecast.results import Tables
from denguecast.store.history import History, cases_of


def correction(history: History, tables: Tables, totals: dict[str, list[str]]) -> dict[str, Any] | None:
    """For `replaces` in `run.json`. None if there is no such bulletin, or no count differs from its counts.

    A count that fell, or that was queried and has changed, was a slip: forecasts made from it are replaced.
    One that rose is a late report, and the forecast made without it stays on record.
    """
    if not (earlier := history.same_period):
        return None
    now, last = cases_of(tables["weekly"]), earlier[-1]
    changed = differences(cases_of(last.table("weekly")), now).reset_index()
    if changed.empty:
        return last.manifest.get("replaces")
    newest = changed[changed.period_start == now.index.get_level_values("period_start").max()]
    queried = {name for each in last.manifest.get("unconfirmed", ()) for name in each["locations"]}
    is_slip = newest.cases_before.notna() & (
        ~(newest.cases_now >= newest.cases_before) | newest.location.isin(queried)
    )
    slips = set(newest.location[is_slip])
    slips |= {name for name, parts in totals.items() if slips & set(parts)}
    levels = []
    with suppress(InputError, KeyError):
        both = _levels(last.table("status")).to_frame("before").assign(now=_levels(tables["status"])).dropna()
        levels = both[both.before != both.now].reset_index().values.tolist()
    return {
        "run_id": last.manifest["run_id"],
        "issued_on": last.manifest["issued_on"],
        "counts": [
            [name, f"{start:%Y-%m-%d}", *(None if pd.isna(each) else each for each in values)]
            for name, start, *values in changed.sort_values(
                "period_start", ascending=False, kind="stable"
            ).itertuples(index=False)
        ],
        "levels": levels,
        "forecasts": sorted(slips),
    }


def _levels(status: pd.DataFrame) -> pd.Series:
    return status.set_index("location").pipe(lambda rows: rows.level.where(rows.has_recent_report, "silent"))
