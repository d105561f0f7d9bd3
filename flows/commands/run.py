"""`denguecast run`"""

from collections.abc import Callable
from dataclasses import asdict
from datetime import UTC, datetime

from denguecast.request import RunRequest
from denguecast.store.runs import Run, open_run
from denguecast.text.language import Language
from denguecast.text.sentences import text
from denguecast.view.first_screen import Overview
from denguecast.view.fit_scores import protocol_meanings, score_headings, score_rows
from denguecast.view.overview import overview_of
from flows.terminal import console, progress, say, say_caveats, say_waiting, show_table


def run(request: RunRequest, wait_for_server: Callable[[], str]) -> int:
    began = datetime.now(UTC).isoformat(timespec="seconds")
    with progress() as steps:
        from tasks.operations import reported_failures
        from tasks.reading import read_ahead

        steps.info(text("Reading the inputs"))
        with reported_failures(request), read_ahead(request, request.settings()):
            steps.info(text("Starting Prefect"))
            import skops.io  # noqa: F401  It is slow to import, and now there is time.

            from flows.weekly import weekly_run

            wait_for_server()
            published = open_run(weekly_run(**asdict(request)))
    settings = request.settings()
    t = settings.language(published.period)
    if published.manifest["created_at"] >= began and published.has_forecast:
        _show_fit(published, t.in_weeks)
    _show_levels(overview_of(published, t), t)
    status, latest = say_caveats(published.manifest), request.folder.current
    if latest != request.folder.latest:
        say(
            text(
                "A file in {path} is open in another program, so that folder still has the run before. "
                "Close it and run again.",
                path=request.folder.latest,
            ),
            "yellow",
        )
    say_waiting(request.courier().waiting())
    say("\n" + text("Bulletin: {path}", path=latest / "report.html"), "bold")
    say(text("Brief:    {path}, .png and .txt", path=latest / "brief.pdf"))
    say(text("Word:     {path}", path=latest / "report.docx"))
    say(text("Excel:    {path}", path=latest / "summary.xlsx"))
    say(text("Tables:   {path}", path=latest))
    if published.manifest["models"]:
        say(text("Models:   {path}", path=request.folder.models / published.manifest["run_id"]))
    return status


def _show_fit(published: Run, t: Language) -> None:
    metrics = published.table("metrics")
    if (count := metrics.location.nunique()) > 3:
        metrics = metrics.assign(location=t("median of {n} locations", n=count))
    for name, own in metrics.groupby("location", sort=False):
        show_table(score_headings(t), score_rows(own, t), t("Fit of the method: {name}", name=name))
    say()
    for meaning in protocol_meanings(t, is_tested="chronological" in set(metrics.protocol)):
        console().print(meaning)


def _show_levels(view: Overview, t: Language) -> None:
    say(f"\n{view.area}: {view.when}", "bold")
    for line in filter(None, (*view.banners, " ".join(view.sentences), view.deaths)):
        console().print(line)
    for row in view.listed:
        say(row.line(t))
    if view.rows and view.rows[-1] not in view.listed:
        say(", ".join(step.heading for step in view.steps))
    for place in view.too_short_listed:
        say(place.line(t))
    for line in [view.most_urgent] * (not view.rows) + view.not_yet:
        console().print(line)
    say()
