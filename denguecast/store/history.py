"""What earlier runs knew and issued."""

from dataclasses import dataclass, field
from datetime import date, timedelta

import pandas as pd

from denguecast.errors import InputError
from denguecast.store.runs import Run, open_run
from denguecast.store.versions import NewerFormatError
from denguecast.store.workdir import Workdir
from denguecast.text.notes import Note
from denguecast.text.sentences import text
from denguecast.time.periods import period_of, unnamed

_SNAPSHOTS, _ISSUED_WEEKS, _SETTLED_WEEKS = 26, 116, 12


@dataclass(frozen=True)
class History:
    """`snapshots` are cases by location and week, one for each earlier cut-off, oldest first.

    `previous` is the cases as the run before had them. `issuers` are the runs to score.
    """

    snapshots: list[pd.Series]
    previous: pd.Series | None
    issuers: list[Run]
    notes: list[Note]
    # Those of the last bulletin before this week's, and its cut-off.
    levels: dict[str, str] = field(default_factory=dict)
    previous_cutoff: str | None = None
    damaged: list[str] = field(default_factory=list)


def cases_of(weekly: pd.DataFrame) -> pd.Series:
    return unnamed(weekly).set_index(["location", "week_start"]).cases.dropna()


def latest_run(folder: Workdir) -> Run | None:
    """None if there is none or it is damaged. One from a newer version is refused."""
    try:
        return open_run(folder.current)
    except NewerFormatError:
        raise
    except InputError:
        return None


def read_history(folder: Workdir, weekly: pd.DataFrame, issued_on: date) -> History:
    """Only runs on the same series count, and as snapshots only those from up to `issued_on`."""
    now, period = cases_of(weekly), period_of(weekly)
    cutoff = period.end(unnamed(weekly).week_start).max().date()
    oldest = str(cutoff - timedelta(weeks=_ISSUED_WEEKS))
    paths = {path.name: path for parent in (folder.archive, folder.runs) for path in parent.glob("[!.]*/")}
    snapshots: dict[str, pd.Series] = {}
    previous, issuers, damaged = None, [], []
    for name in sorted(paths, reverse=True):
        try:
            run = open_run(paths[name])
            manifest = run.manifest
            if (
                manifest["data_cutoff"] < oldest
                or run.period != period
                or not _is_same_series(then := cases_of(run.table("weekly")), now)
            ):
                continue
            run.table("issued_alerts")
            run.table("issued")

        except NewerFormatError:
            raise
        except (InputError, KeyError):
            damaged.append(name)
            continue
        issuers.append(run)
        # Running again the same week, say in another language, must not hide that week's revisions.
        is_rerun = then.equals(now) and manifest["issued_on"] > str(issued_on - timedelta(days=7))
        if previous is None and not is_rerun:
            previous = then
        if manifest["data_cutoff"] < str(cutoff) and manifest["issued_on"] <= str(issued_on):
            # Going back in time, the first run on each cut-off replaces the later ones.
            weeks = then.index.get_level_values("week_start")
            snapshots[manifest["data_cutoff"]] = then[weeks > weeks.max() - pd.Timedelta(weeks=26)]
    before = [
        run
        for run in issuers
        if run.manifest["data_cutoff"] < str(cutoff) and run.manifest["issued_on"] <= str(issued_on)
    ]
    last = max(before, key=lambda run: run.manifest["data_cutoff"], default=None)
    levels = _levels(last) if last else {}
    told = latest.manifest.get("damaged_runs", []) if (latest := latest_run(folder)) else []
    notes = [
        Note("warning", text("Run {name} is damaged and was passed over.", name=name))
        for name in damaged
        if name not in told
    ]
    return History(
        [snapshots[key] for key in sorted(snapshots)[-_SNAPSHOTS:]],
        previous,
        issuers[::-1],
        notes,
        levels,
        last.manifest["data_cutoff"] if last and levels else None,
        damaged,
    )


def _levels(run: Run) -> dict[str, str]:
    """A pruned run may have none left, and a location that was silent had none."""
    try:
        status = run.table("status")
    except InputError:
        return {}
    status = status[status.get("has_recent_report", status.level.notna())]
    return dict(zip(status.location, status.level, strict=True))


def _is_same_series(then: pd.Series, now: pd.Series) -> bool:
    """Settled weeks must roughly agree, or the folder was used for other data."""
    then, now = then.align(now, join="inner")
    if then.empty:
        return False
    weeks = then.index.get_level_values("week_start")
    is_settled = weeks < weeks.max() - pd.Timedelta(weeks=_SETTLED_WEEKS)
    return bool((then - now)[is_settled].abs().sum() <= 0.25 * now[is_settled].sum())


def reported_counts(run: Run) -> pd.DataFrame:
    """Totals too, by each period's last day."""
    table = unnamed(run.table("channel")).dropna(subset="cases")
    return table.assign(target_end_date=run.period.end(table.week_start))[
        ["location", "target_end_date", "cases"]
    ]


def beside_reported(forecasts: pd.DataFrame, counts: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Calendars that restart in January drift a day or two from a forecast's steps."""
    types = {"target_end_date": "datetime64[s]"} | dict.fromkeys(keys, "str")
    forecasts, counts = (rows.astype(types).sort_values("target_end_date") for rows in (forecasts, counts))
    return pd.merge_asof(
        forecasts, counts, on="target_end_date", by=keys, direction="nearest", tolerance=pd.Timedelta(days=2)
    )
