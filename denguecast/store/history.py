"""What earlier runs knew and issued."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

import pandas as pd

from denguecast.errors import InputError
from denguecast.record.statements import KEYS, Record
from denguecast.store.runs import Run, open_run
from denguecast.store.versions import NewerFormatError
from denguecast.store.workdir import Workdir
from denguecast.time.periods import inner_columns, period_of

_RECALLED, _SETTLED = timedelta(weeks=116), timedelta(weeks=12)


@dataclass(frozen=True)
class History:
    """`record` has the runs' statements beside the files'. `previous` is the cases of the run before."""

    record: Record | None
    previous: pd.Series | None = None
    runs: list[Run] = field(default_factory=list)
    # The last bulletin for an earlier period than the newest.
    last_bulletin: Run | None = None
    damaged: list[str] = field(default_factory=list)
    newly_damaged: list[str] = field(default_factory=list)
    # The bulletins for the newest period itself, oldest first.
    same_period: list[Run] = field(default_factory=list)

    @property
    def levels(self) -> dict[str, str]:
        """That bulletin's. A pruned run may have none left, and a silent or unjudged location had none."""
        try:
            status = self.last_bulletin.table("status") if self.last_bulletin else pd.DataFrame()
        except InputError:
            return {}
        rows = (row for row in status.itertuples() if getattr(row, "has_recent_report", True))
        return {row.location: row.level for row in rows if is_judged(row)}


def is_judged(row: Any) -> bool:
    """For a row of `status` or `alerts`. With no threshold, its level `normal` says nothing."""
    return row.level != "normal" or pd.notna(getattr(row, "exceedance_probability", 0))


def cases_of(table: pd.DataFrame) -> pd.Series:
    return inner_columns(table).set_index(KEYS).cases.dropna()


def latest_run(folder: Workdir) -> Run | None:
    """None if there is none or it is damaged. One from a newer version is refused."""
    try:
        return open_run(folder.current)
    except NewerFormatError:
        raise
    except InputError:
        return None


def earlier_runs(folder: Workdir, table: pd.DataFrame, damaged: list[str]) -> Iterator[tuple[Run, pd.Series]]:
    """The recent runs on the same series as `table`, oldest first, each with its cases."""
    now, period = cases_of(table), period_of(table)
    oldest = str((period.end(inner_columns(table).period_start).max() - _RECALLED).date())
    paths = {path.name: path for parent in (folder.archive, folder.runs) for path in parent.glob("[!.]*/")}
    for name in sorted(paths):
        try:
            run = open_run(paths[name])
            is_recent = run.manifest["data_cutoff"] >= oldest and run.period == period
            if is_recent and _is_same_series(then := cases_of(run.table("weekly")), now):
                run.table("issued_alerts"), run.table("issued")
                yield run, then
        except NewerFormatError:
            raise
        except (InputError, KeyError):
            damaged.append(name)


def recall(folder: Workdir, table: pd.DataFrame, files: Record, day: date) -> History:
    """Only a run issued by `day` enters the record, and not a replay whose files reached further."""
    now, damaged, runs, previous, record = cases_of(table), list[str](), [], None, files
    earlier = list(earlier_runs(folder, table, damaged))
    cutoff = str(files.period.end(inner_columns(table).period_start).max().date())
    reached = {run.issued_on: run.manifest["data_cutoff"] for run, _ in earlier} | {day: cutoff}
    for run, then in earlier:
        runs.append(run)
        if run.issued_on <= day and not run.manifest.get("has_hindsight"):
            # Of several runs in a day, those on older counts are dated as exports are: by how far they reach.
            own = run.manifest["data_cutoff"]
            known = date.fromisoformat(own) if own < reached[run.issued_on] else run.issued_on
            record = record.restated(then, known, run.manifest["run_id"])
    for run, then in sorted(earlier, key=lambda pair: pair[0].issued_on):
        # Running again within the week, say in another language, must not hide that week's revisions.
        if run.issued_on <= day and not (then.equals(now) and run.issued_on > day - timedelta(days=7)):
            previous = then
    if record is not files and not files.has_hindsight(day):
        # A file may have been corrected where it lies, so today the files have the last word.
        record = record.restated(now, day, "files")
    before = [run for run in runs[::-1] if run.manifest["data_cutoff"] < cutoff and run.issued_on <= day]
    last = max(before, key=lambda run: run.manifest["data_cutoff"], default=None)
    told = latest.manifest.get("damaged_runs", []) if (latest := latest_run(folder)) else []
    same = [run for run in runs if run.manifest["data_cutoff"] == cutoff and run.issued_on <= day]
    return History(
        record, previous, runs, last, damaged, [name for name in damaged if name not in told], same
    )


def _is_same_series(then: pd.Series, now: pd.Series) -> bool:
    """Settled periods must roughly agree, or the folder was used for other data."""
    then, now = then.align(now, join="inner")
    if then.empty:
        return False
    starts = then.index.get_level_values("period_start")
    is_settled = starts < starts.max() - _SETTLED
    return bool((then - now)[is_settled].abs().sum() <= 0.25 * now[is_settled].sum())


def replaced_forecasts(runs: Iterable[Run]) -> set[tuple[str, pd.Timestamp]]:
    """The location and reference date of each forecast that was made from a count since corrected."""
    return {
        (name, pd.Timestamp(run.manifest["data_cutoff"]))
        for run in runs
        for name in (run.manifest.get("replaces") or {}).get("forecasts", ())
    }


def reported_counts(run: Run) -> pd.DataFrame:
    """Totals too, by each period's last day."""
    table = inner_columns(run.table("channel")).dropna(subset="cases")
    return table.assign(target_end_date=run.period.end(table.period_start))[
        ["location", "target_end_date", "cases"]
    ]


def beside_reported(forecasts: pd.DataFrame, counts: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Calendars that restart in January drift a day or two from a forecast's steps."""
    types = {"target_end_date": "datetime64[s]"} | dict.fromkeys(keys, "str")
    forecasts, counts = (rows.astype(types).sort_values("target_end_date") for rows in (forecasts, counts))
    return pd.merge_asof(
        forecasts, counts, on="target_end_date", by=keys, direction="nearest", tolerance=pd.Timedelta(days=2)
    )
