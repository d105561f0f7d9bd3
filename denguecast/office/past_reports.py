"""The routine report for any past month or year, from the counts as they stand now."""

import re
from datetime import date

import pandas as pd

from denguecast.errors import InputError
from denguecast.outputs.word import word_report
from denguecast.request import RunRequest
from denguecast.store.housekeeping import published_runs
from denguecast.store.runs import Run
from denguecast.store.workdir import Workdir
from denguecast.text.language import Language
from denguecast.text.sentences import text
from denguecast.time.periods import inner_columns
from denguecast.view.overview import overview_of
from denguecast.view.report import report_of


def months_with_counts(run: Run) -> list[date]:
    """Their first days, newest first. A run of an earlier release has too little for a report."""
    if not run.has("indicators"):
        return []
    starts = inner_columns(run.table("weekly")).dropna(subset="cases").period_start + pd.Timedelta(days=3)
    return sorted({day.date().replace(day=1) for day in starts.unique()}, reverse=True)


def past_report(request: RunRequest, folder: Workdir, latest: Run, period: str, t: Language) -> bytes:
    """`period` is like `2026-01` or `2026`. A month's alerts are those of the last bulletin made for it."""
    if not (
        months := [
            day
            for day in months_with_counts(latest)
            if re.fullmatch(r"\d{4}(-\d\d)?", period) and f"{day}".startswith(period)
        ]
    ):
        raise InputError(
            text(
                "The latest bulletin has no counts for {period!r}. Make a new one, or choose another.",
                period=period,
            )
        )
    settings = request.settings()
    outlines = request.read(settings).outlines if settings.report.geojson and folder == request.folder else ()
    then = [
        run
        for run in published_runs(folder)
        if run.has("indicators") and run.period == latest.period and not run.manifest["is_replay"]
        if f"{date.fromisoformat(run.manifest['data_cutoff']) - pd.Timedelta(days=3)}"[:7]
        == f"{months[0]}"[:7]
    ]
    tables = {
        name: inner_columns(latest.table(name))
        for name in ("weekly", "indicators", "forecast", "month_totals")
    }
    manifest = latest.manifest | {"issued_on": settings.schedule.today().isoformat()}
    until = months[0].year, months[0].month if "-" in period else None
    bulletin = overview_of(then[-1], t, outlines) if then else None
    report = report_of(tables, manifest, overview_of(latest, t, outlines), settings, t, until, bulletin)
    return word_report(report, t, settings.report.logo)
