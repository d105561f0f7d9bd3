"""The first page, running, and the bulletins with their downloads and their record."""

import io
import mimetypes
import zipfile
from datetime import date
from functools import lru_cache

import pandas as pd
from fastapi import APIRouter, HTTPException, Response

from denguecast.office.past_reports import months_with_counts, past_report
from denguecast.outputs.charts.svg import record_chart
from denguecast.request import RunRequest
from denguecast.sample import REPLAYED_DAY
from denguecast.services.notices import tell_of_withdrawal
from denguecast.store.history import reported_counts
from denguecast.store.housekeeping import published_runs, withdraw
from denguecast.store.runs import Run, open_run, stale
from denguecast.store.workdir import FAILURE_FILE, Workdir
from denguecast.text.language import Language
from denguecast.text.sentences import text
from denguecast.view.first_screen import Overview
from denguecast.view.overview import overview_of
from denguecast.view.track_record import issued_forecasts
from flows.app.guards import Form
from flows.app.site import Published, Visit, Visiting, go_to

router = APIRouter()
_BULLETIN_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'none'"
_RECORD_ROWS, _CONTEXT_PERIODS = 26, 26


def _language(run: Run, code: str) -> Language:
    report = run.manifest["settings"].get("report", {})
    return Language(code, run.period, report.get("level_names", {}) if report.get("language") == code else {})


@lru_cache(maxsize=8)
def latest_overview(latest: Published, code: str) -> Overview | None:
    """A run from before the briefs lacks the columns for it."""
    run = latest.run
    return overview_of(run, _language(run, code)) if "name" in run.table("status") else None


def _staleness(run: Run, visit: Visit) -> str:
    """A bulletin that was fresh when made grows old where it stands."""
    cutoff, settings = date.fromisoformat(run.manifest["data_cutoff"]), visit.request.settings()
    age, allowed = (settings.schedule.today() - cutoff).days, settings.reporting.days_allowed(run.period)
    is_news = age > allowed >= run.manifest["data_age_days"] and not run.manifest.get("is_sample")
    return (
        _language(run, visit.t.code).say(stale(cutoff, age, run.period, run.has_forecast)) if is_news else ""
    )


def _is_delay_unknown(latest: Published, visit: Visit) -> bool:
    run = latest.run
    is_learned = "delays.parquet" in run.manifest["files"] and run.table("delays").is_learned.any()
    return run.has_forecast and not is_learned and visit.request.settings().reporting.lateness is None


@router.get("/")
def home(visit: Visiting, added: bool = False) -> Response:
    latest, request = visit.latest(), visit.request
    failure = request.folder.root / FAILURE_FILE
    return visit.page(
        "home.html",
        run=latest and latest.run,
        view=latest and latest_overview(latest, visit.t.code),
        stale=latest and _staleness(latest.run, visit),
        failure=failure.read_text(encoding="utf-8") if failure.exists() else "",
        has_failed=(progress := visit.runner.progress()) and progress.exit_status not in (None, 0, 3),
        has_cases=visit.has_cases,
        is_waiting=bool(visit.inbox.batches()),
        added=added,
        asks_lateness=latest and _is_delay_unknown(latest, visit),
    )


@router.post("/run")
def start_run(visit: Visiting, form: Form) -> Response:
    sample = RunRequest(str(visit.sample_folder.root), sample=True, as_of=REPLAYED_DAY, lang=visit.t.code)
    visit.runner.start(sample if form.get("sample") else visit.for_a_run())
    return go_to("/run")


@router.get("/run")
def show_progress(visit: Visiting) -> Response:
    if (progress := visit.runner.progress()) is None:
        return go_to("/")
    latest = visit.latest()
    return visit.page("run.html", progress=progress, run=latest and latest.run)


def _sent(run: Run, name: str) -> Response:
    """Only what a run lists as its own files can be asked for: never an input, nor the settings."""
    listed = [each for each in run.manifest["files"] if (run.folder / each).is_file()]
    if name == "tables.zip":
        with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
            for table in (each for each in listed if each.endswith(".parquet")):
                archive.write(run.folder / table, table)
        body = content.getvalue()
    elif name in listed:
        body = (run.folder / name).read_bytes()
    else:
        raise HTTPException(404, text("There is no file {name!r}.", name=name))
    if name == "report.html":
        return Response(body, headers={"Content-Security-Policy": _BULLETIN_POLICY}, media_type="text/html")
    return _attachment(body, name)


def _attachment(body: bytes, name: str) -> Response:
    saved_as = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(
        body, headers=saved_as, media_type=mimetypes.guess_type(name)[0] or "application/octet-stream"
    )


@router.get("/runs/{run_id}/{name}")
def file_of_a_run(visit: Visiting, run_id: str, name: str) -> Response:
    for path in (path for path in visit.folder.runs.glob("[!.]*/") if path.name == run_id):
        return _sent(open_run(path), name)
    raise HTTPException(404, text("There is no such page."))


@router.get("/bulletins")
def bulletins(
    visit: Visiting, location: str | None = None, horizon: int = 1, withdrawn: bool = False
) -> Response:
    runs, latest = published_runs(visit.folder)[::-1], visit.latest()
    months = months_with_counts(latest.run) if latest else []
    if latest is None or not latest.run.has_forecast:
        local = visit.request.schedule.local
        return visit.page(
            "bulletins.html", runs=runs, months=months, record=None, withdrawn=withdrawn, local=local
        )
    t = _language(latest.run, visit.t.code)
    issued, counts, names = _record(latest, visit.folder, tuple(run.folder.name for run in runs))
    location = location if location in names else next(iter(names))
    own = issued[(issued.location == location) & (issued.horizon == horizon)].set_index("target_end_date")
    reported = counts[counts.location == location].set_index("target_end_date").cases
    context = len(reported) - _CONTEXT_PERIODS - (reported.index >= own.index.min()).sum()
    record = {
        "names": names,
        "location": location,
        "horizon": horizon,
        "chart": record_chart(reported[max(context, 0) :], own[~own.is_replaced], t) if len(reported) else "",
        "rows": [
            [
                t.day(day),
                t.day(row.reference_date),
                f"{t.number(row['median'])} ({t.number(row.low)}–{t.number(row.high)})"
                + f" – {t('replaced: made from a count that was then corrected')}" * bool(row.is_replaced),
                t.number(row.cases),
            ]
            for day, row in own[::-1][:_RECORD_ROWS].iterrows()
        ],
    }
    return visit.page(
        "bulletins.html",
        t=t,
        runs=runs,
        record=record,
        months=months,
        withdrawn=withdrawn,
        local=visit.request.schedule.local,
    )


@lru_cache(maxsize=1)
def _record(
    latest: Published, folder: Workdir, _runs: tuple[str, ...]
) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, str]]:
    status = latest.run.table("status").sort_values(["is_total", "location"], ascending=[False, True])
    names = dict(zip(status.location, status.get("name", status.location), strict=True))
    return issued_forecasts(folder, latest.run), reported_counts(latest.run), names


@router.get("/report")
def report(visit: Visiting, period: str) -> Response:
    run = visit.required_run().run
    content = past_report(
        visit.request, visit.folder, run, period, _language(run, visit.for_a_run().language)
    )
    return _attachment(content, f"report-{period}.docx")


@router.post("/withdraw-run")
def withdraw_run(visit: Visiting, form: Form) -> Response:
    if visit.runner.is_running:
        raise HTTPException(409, text("A run is going. Wait for it to end, and try again."))
    courier = visit.for_a_run().courier().in_one_try
    withdraw(visit.folder, str(form.get("run")), lambda run: tell_of_withdrawal(run, courier))
    return go_to("/bulletins?withdrawn=1")


@router.post("/outbox")
def retry_or_discard(visit: Visiting, form: Form) -> Response:
    courier = visit.for_a_run().courier()
    if form.get("discard"):
        courier.discard()
    courier.retry(only_if_due=False)
    return go_to("/")


@router.get("/{name}")
def file_of_the_latest_run(visit: Visiting, name: str) -> Response:
    if "." not in name:
        raise HTTPException(404, text("There is no such page."))
    return _sent(visit.required_run().run, name)
