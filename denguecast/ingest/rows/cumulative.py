"""Running totals: knowing them, and taking their differences."""

import numpy as np
import pandas as pd

from denguecast.errors import asking
from denguecast.ingest.rows.column_reader import ColumnReader
from denguecast.ingest.rows.steps import A_MONTH
from denguecast.text.sentences import some, text

# An epidemic can rise for months on end, so a series must do so for longer than any: so many days if it is
# by week, or by month. It must rise so often, or many locations together so often.
_LEAST_DAYS, _LEAST_DAYS_BY_MONTH, _LEAST_RISES, _LEAST_RISES_OF_ALL = 180, 320, 9, 60
# Corrections make a long running total fall now and then.
_RISES_PER_FALL = 40


def as_counts(reader: ColumnReader, records: pd.DataFrame, is_cumulative: bool | None) -> pd.DataFrame:
    """Refuse counts that never fall within a year, unless the settings say what they are."""
    if is_cumulative is False or records.value.count() < 2:
        return records
    if is_cumulative:
        return _differences(reader, records, _steps(records))
    is_too_short = len(records) < _LEAST_RISES_OF_ALL and np.ptp(records.date).days < _LEAST_DAYS
    if is_too_short or (records.value % 1 > 0).mean() > 0.5:
        return records
    steps = _steps(records)
    least = _LEAST_DAYS_BY_MONTH if records.days.max() >= A_MONTH else _LEAST_DAYS
    years = steps.groupby(["series", "run"])[["rises", "falls", "span"]].sum()
    whole = years.groupby("series").sum()
    is_running = (
        (whole.span >= least)
        & (whole.rises >= _LEAST_RISES)
        & (whole.falls <= whole.rises // _RISES_PER_FALL)
    )
    # One year of a weekly series may have been filled in that way.
    is_running |= ((years.rises >= 40) & (years.span >= 300) & (years.falls == 0)).groupby("series").any() & (
        whole.index.map(steps.groupby("series").run.nunique()) > 1
    )
    if (
        whole.rises.sum() >= _LEAST_RISES_OF_ALL
        and not whole.falls.any()
        and len(whole) > 5
        and whole.span.max() > 60
    ):
        is_running[:] = True
    if is_running.any():
        names = records.location[steps.index[steps.series.isin(whole.index[is_running])]].unique()
        whose = text(" of {names}", names=some(names)) if names[0] else ""
        sentence = text(
            "the counts{whose} never fall within a year, so they seem to be cumulative (`cumulative`).",
            whose=whose,
        )
        choices: dict[str, object] = {
            text("they are running totals, whose differences are the cases"): True,
            text("they are each period's own cases"): False,
        }
        raise asking(reader.question(sentence, "cumulative", choices))
    return records


def _steps(records: pd.DataFrame) -> pd.DataFrame:
    """Each known count against the one before it in its run, which is a year or the whole series."""
    rows = records.dropna(subset="value").drop_duplicates(["location", "parent", "date"])
    rows = rows.assign(series=rows.groupby(["location", "parent", "days"]).ngroup()).sort_values(
        ["series", "date"]
    )
    change, span = rows.value.diff(), rows.date.diff().dt.days
    is_same = rows.series.diff() == 0
    # The year of a week that straddles New Year is that of its middle, its first or its last day.
    options = [(rows.date + pd.to_timedelta((rows.days == 7) * shift, "D")).dt.year for shift in (3, 0, 6)]
    if options[0].nunique() > 1:
        options.insert(0, 0 * options[0])
    run = min(options, key=lambda years: int((is_same & (years.diff() == 0) & (change < 0)).sum()))
    is_inside = is_same & (run.diff() == 0)
    return rows[["series", "date", "days", "value"]].assign(
        run=run,
        change=change.where(is_inside),
        span=span.where(is_inside),
        rises=is_inside & (change > 0),
        falls=is_inside & (change < 0),
    )


def _differences(reader: ColumnReader, records: pd.DataFrame, steps: pd.DataFrame) -> pd.DataFrame:
    """A count is missing after a gap, after a fall, and at the start unless that is the start of a year."""
    step = np.where(steps.days >= A_MONTH, 31, np.where(steps.days == 1, 1, 10))
    day = (steps.date + pd.to_timedelta((steps.days == 7) * 6, "D")).dt.day_of_year
    is_first = steps.change.isna() & (day <= np.where(steps.days == 7, 13, step))
    if (steps.run == 0).all():
        is_first &= steps.value <= 5 * steps.change.shift(-1).fillna(np.inf) + 5
    values = steps.change.where((steps.span <= step) & (steps.change >= 0)).mask(is_first, steps.value)
    runs = steps.groupby(["series", "run"])
    is_running = 5 * runs.falls.transform("sum") <= np.maximum(runs.rises.transform("sum"), 5)
    sentence = text(
        "{file}: the differences of the running totals are read. {lost} of them are missing, after a gap "
        "or a fall, and {own} counts that rise and fall are left as they are.",
        file=reader.table.sheet.where,
        lost=int(values[is_running].isna().sum()),
        own=int((~is_running).sum()),
    )
    reader.findings.note("read" if is_running.all() else "warning", sentence)
    return (
        records.loc[steps.index]
        .assign(value=values.where(is_running, steps.value), deaths=np.nan)
        .sort_index()
    )
