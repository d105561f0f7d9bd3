"""Past forecasts beside what happened."""

import pandas as pd

from denguecast.store.history import beside_reported, earlier_runs, replaced_forecasts, reported_counts
from denguecast.store.runs import Run
from denguecast.store.workdir import Workdir

_LEVELS = {0.05: "low", 0.5: "median", 0.95: "high"}
_COLUMNS = ["location", "reference_date", "horizon", "target_end_date"]


def issued_forecasts(folder: Workdir, latest: Run) -> pd.DataFrame:
    """The forecasts on record, each with its 90% range and the count that was then reported."""
    parts, runs = [], [run for run, _ in earlier_runs(folder, latest.table("weekly"), [])]
    for run in runs:
        issued, totals = run.table("issued"), latest.manifest.get("totals", {})
        changed = [name for name, own in run.manifest.get("totals", {}).items() if totals.get(name) != own]
        parts.append(issued[issued.output_type_id.isin(_LEVELS) & ~issued.location.isin(changed)])
    rows = pd.concat(parts or [latest.table("issued")[:0]]).drop_duplicates([*_COLUMNS, "output_type_id"])
    wide = rows.pivot(index=_COLUMNS, columns="output_type_id", values="value").reindex(columns=list(_LEVELS))
    rows = wide.rename(columns=_LEVELS).reset_index()
    rows["is_replaced"] = pd.MultiIndex.from_frame(rows[["location", "reference_date"]]).isin(
        replaced_forecasts(runs)
    )
    return beside_reported(rows, reported_counts(latest), ["location"])
