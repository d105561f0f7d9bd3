"""Whether a dash, a blank or an absent row means no cases, or no report."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from denguecast.ingest.evidence import chance_of_zero, in_runs
from denguecast.ingest.findings import Findings, question
from denguecast.ingest.rows.additions import every_period
from denguecast.settings import CaseSettings
from denguecast.text.sentences import counted, some, text

# Holes are zeros if that is this much likelier, in nats, than reports that are missing at random.
_CLEAR, _CLEAR_FOR_DASHES = 4, -2
# A run of holes is no run of zeros if it would be rarer than the first, and not worth a question under the
# second.
_RAREST_RUN, _RAREST_ASKED = 1e-5, 5e-3
_RAREST_DASHES = 1e-9
# A table with so many cases in every period has none without.
_BUSY = 10


@dataclass(frozen=True)
class _Grid:
    """One table, by period and location. `rows` are its records."""

    rows: pd.DataFrame
    counts: pd.DataFrame
    holes: pd.DataFrame
    has_dashes: bool

    @property
    def inner(self) -> pd.DataFrame:
        """A place may have begun late, or not have reported yet, so holes at its ends show nothing."""
        return self.holes & self.counts.ffill().notna() & self.counts.bfill().notna()


def with_zeros(records: pd.DataFrame, settings: CaseSettings, findings: Findings) -> pd.DataFrame:
    """A table that never writes 0, and has its holes just where counts are small, has left its zeros out."""
    added, grids = [], list[_Grid]()
    plain = records[~records.is_line_list & records.reported_by.isna() & (records.days > 0)]
    for (file, _, days), rows in plain.groupby(["file", "where", "days"]):
        meaning = settings.for_file(file).blanks
        if meaning == "zero" and (grid := _grid(rows)):
            added.append(_zeros(grid, grid.holes, findings))
        elif meaning == "auto" and not (days == 1 and settings.absent_days_are_zero):
            grids += filter(None, [None if (rows.value == 0).any() else _grid(rows)])
    holed = [grid for grid in grids if grid.holes.any(axis=None)]
    evidence = _evidence(grids) if holed else 0
    for grid in holed:
        if evidence >= (_CLEAR_FOR_DASHES if grid.has_dashes else _CLEAR) and grid.inner.any(axis=None):
            added.append(_zeros(grid, _plausible(grid), findings))
        else:
            _ask(grid, findings)
    return pd.concat([records, *added], ignore_index=True) if added else records


def _grid(rows: pd.DataFrame) -> _Grid | None:
    """From the table's first count to its last. Where a table has dashes, a blank means something else."""
    known = rows.dropna(subset="value")
    if known.date.nunique() < 2:
        return None
    counts = known.groupby(["date", "location"]).value.last().unstack()
    counts = counts.reindex(every_period(known), columns=rows.location.unique())
    dashes = rows[rows.is_dash & rows.date.isin(counts.index)]
    marked = (
        dashes.groupby(["date", "location"]).size().unstack().reindex_like(counts).notna()
        if len(dashes)
        else True
    )
    return _Grid(rows, counts, counts.isna() & marked, bool(len(dashes)))


def _evidence(grids: list[_Grid]) -> float:
    chances = [chance_of_zero(g.counts.mask(g.inner, 0)).to_numpy()[g.inner.to_numpy(bool)] for g in grids]
    holes, filled = sum(map(len, chances)), sum(int(grid.counts.count().sum()) for grid in grids)
    if not holes:
        return -np.inf
    rate = holes / (holes + filled)
    return float(np.log(np.concatenate(chances) / rate).sum() - filled * np.log1p(-rate))


def _plausible(grid: _Grid) -> pd.DataFrame:
    """The holes, less runs too long for the counts beside them. One place's hole is never all places'."""
    holes, filled = grid.holes.to_numpy(bool).copy(), grid.counts.mask(grid.inner, 0)
    before, after = (chance_of_zero(filled, side).to_numpy() for side in ("before", "after"))
    for column, own in enumerate(holes.T):
        for run in in_runs(own):
            chance = np.fmax(before[run.start, column], after[run.stop - 1, column])
            chance **= run.stop - run.start
            if chance < _RAREST_DASHES if grid.has_dashes else not chance >= _RAREST_RUN:
                own[run] = False
    return pd.DataFrame(holes, grid.holes.index, grid.holes.columns)


def _zeros(grid: _Grid, holes: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    cells = holes.rename_axis(index="date", columns="location").stack()
    cells = cells[cells].index.to_frame(index=False)
    if len(cells):
        sentence = counted(
            "{file}: {n} week with no count is taken to have had no cases (`blanks`).",
            "{file}: {n} weeks with no count are taken to have had no cases (`blanks`).",
            file=grid.rows["where"].iloc[0],
            n=len(cells),
        )
        findings.note("assumed", sentence)
    like = grid.rows.drop_duplicates("location").drop(columns=["date", "deaths", "larva_free_pct"])
    return cells.merge(like).assign(value=0.0, is_blank=False)


def _ask(grid: _Grid, findings: Findings) -> None:
    chances = chance_of_zero(grid.counts, "before").bfill().ffill()
    could_be_zero = (grid.holes & grid.counts.ffill().notna() & (chances >= _RAREST_ASKED)).any()
    if could_be_zero.any():
        sentence = text(
            "{where}: no count is 0, and some weeks of {names} have none. They are taken as not reported "
            "(`blanks`).",
            where=grid.rows["where"].iloc[0],
            names=some(could_be_zero.index[could_be_zero]),
        )
        choices: dict[str, object] = {
            text("there were no cases"): "zero",
            text("they were not reported"): "unknown",
        }
        findings.wonder(question(sentence, "blanks", "cases", grid.rows.file.iloc[0], choices))


def without_zeros_ahead(records: pd.DataFrame) -> pd.DataFrame:
    """A 0 for a period that had not ended when its file was saved is a form's. So are those just before."""
    ends = records.date.to_numpy("datetime64[s]").astype(float) + 86_400 * (records.days - 2)
    if not (is_ahead := (records.value == 0) & (ends > records.modified)).any():
        return records
    is_zero = (records.value == 0) & ~records.is_line_list & records.reported_by.isna()
    last_case = records.date.where(records.value > 0).groupby(records["where"]).transform("max")
    # A time of saving before the last case is no true one.
    is_ahead &= is_zero & (pd.to_datetime(records.modified + 86_400, unit="s") > last_case)
    is_idle = is_zero & (records.date > last_case) & is_ahead.groupby(records["where"]).transform("any")
    # A single such period is asked about later, and a run of them may be true of a small area.
    idle = records.date.where(is_idle & ~is_ahead).groupby(records["where"]).transform("nunique")
    usual = (
        records.value.where(records.date <= last_case)
        .groupby([records["where"], records.date])
        .sum(min_count=1)
    )
    is_busy = records["where"].map(usual.dropna().groupby(level=0).min() >= _BUSY)
    return records[~((is_ahead & (records.date > last_case)) | (is_idle & (idle > 1) & (is_busy == 1)))]
