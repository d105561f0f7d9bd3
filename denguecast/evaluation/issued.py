"""The record across runs: what was revised, what is newly issued, and how earlier issues fared."""

from dataclasses import replace

import numpy as np
import pandas as pd

from denguecast.evaluation.scores import measures
from denguecast.forecast.paths import QUANTILE_LEVELS
from denguecast.ingest.gazetteer import with_names
from denguecast.record.statements import differences
from denguecast.results import Results, combined, release_tables
from denguecast.store.history import History, cases_of, replaced_forecasts
from denguecast.store.runs import Run
from denguecast.text.notes import Note, in_period
from denguecast.text.sentences import counted, some, text
from denguecast.time.periods import MONTH, Period

_ISSUE = ["location", "reference_date"]


def with_track_record(
    parts: list[Results], history: History, totals: dict[str, list[str]], period: Period
) -> Results:
    """The first forecast from a location's period is the one on record; later ones do not replace it."""
    results = combined(parts)
    release_tables(parts)
    results.tables["status"] = with_names(results.tables["status"], history.levels)
    earlier = [run.table("issued_alerts")[_ISSUE] for run in history.runs]
    tables = {}
    for name, source in (("issued", "forecast"), ("issued_alerts", "alerts")):
        rows = results.tables[source]
        if earlier:
            rows = rows[
                ~pd.MultiIndex.from_frame(rows[_ISSUE]).isin(pd.MultiIndex.from_frame(pd.concat(earlier)))
            ]
        tables[name] = rows
    # A count that is not believed is no truth to score against.
    counts = results.tables["believed"]
    is_sound = counts.doubt.isna() | (counts.doubt == "redefined")
    truth = cases_of(counts[is_sound].rename(columns={"cases_reported": "cases"}))
    scores = [_scored(run, truth, totals, period) for run in history.runs]
    replaced = replaced_forecasts(history.runs)
    for table in (each.tables["issued_scores"] for each in scores):
        table["is_replaced"] = pd.MultiIndex.from_frame(table[_ISSUE]).isin(replaced)
    return with_revisions(combined([results, Results(tables), *scores]), history, period)


def with_revisions(results: Results, history: History, period: Period) -> Results:
    """What has become of the earlier runs and their counts. It needs no forecast."""
    damaged = [
        Note("warning", text("Run {name} is damaged and was passed over.", name=name))
        for name in history.newly_damaged
    ]
    revised = _revisions(history.previous, cases_of(results.tables["weekly"]))
    results = combined([results, Results(notes=damaged), revised])
    return replace(results, notes=in_period(results.notes, period))


def _scored(run: Run, truth: pd.Series, totals: dict[str, list[str]], period: Period) -> Results:
    issued = run.table("issued")
    # A total of other parts than today's is another quantity.
    issued = issued[
        ~issued.location.isin(
            [name for name, parts in run.manifest.get("totals", {}).items() if totals.get(name) != parts]
        )
    ]
    steps = issued.iloc[:: len(QUANTILE_LEVELS)][[*_ISSUE, "horizon", "target_end_date"]]
    quantiles = issued.value.to_numpy().reshape(-1, len(QUANTILE_LEVELS))
    # Calendars that restart in January drift a day or two from the seven-day steps of a forecast.
    observed = np.full(len(steps), np.nan)
    for drift in (2, 1, 0):
        starts = steps.target_end_date + pd.Timedelta(days=drift - 6)
        if period == MONTH:
            starts = steps.target_end_date - pd.offsets.MonthBegin()
        found = truth.reindex(pd.MultiIndex.from_arrays([steps.location, starts])).to_numpy()
        observed = np.where(np.isnan(found), observed, found)
    scored = steps.assign(observed=observed, **measures(quantiles, observed))
    return Results({"issued_scores": scored.dropna(subset="observed")})


def _revisions(previous: pd.Series | None, now: pd.Series) -> Results:
    if previous is None:
        return Results()
    changed = differences(previous, now).reset_index()
    reach = previous.reset_index().groupby("location").period_start.max()
    # Periods after this run's last are missing only because it looks at an earlier date.
    last = now.index.get_level_values("period_start").max()
    changed = changed[changed.period_start <= reach.reindex(changed.location).clip(upper=last).to_numpy()]
    lost, revised = changed[changed.cases_now.isna()], changed.dropna(subset="cases_now")
    notes = []
    if len(revised):
        sentence = counted(
            "Since the last run, {n} weekly count changed, by {change:+.0f} cases in all; the earliest is "
            "the week of {day}.",
            "Since the last run, {n} weekly counts changed, by {change:+.0f} cases in all; the earliest "
            "is the week of {day}.",
            n=len(revised),
            change=revised.cases_now.sum() - revised.cases_before.sum(),
            day=revised.period_start.min().date(),
        )
        notes.append(Note("revised", sentence))
    if len(lost):
        sentence = counted(
            "{n} weekly count that the last run had is gone.",
            "{n} weekly counts that the last run had are gone.",
            n=len(lost),
        )
        notes.append(Note("warning", sentence, some(lost.location.unique())))
    return Results({"revisions": changed}, notes)
