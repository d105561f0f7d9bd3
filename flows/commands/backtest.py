"""`denguecast backtest`"""

from datetime import date
from pathlib import Path

from denguecast.errors import InputError
from denguecast.request import RunRequest
from denguecast.text.sentences import text
from denguecast.time.periods import inner_columns
from flows.server import prefect_server
from flows.terminal import progress, say, say_caveats, show_table


def backtest(
    request: RunRequest, start: date, out: Path, forecasters: list[str] | None, horizon: int | None = None
) -> int:
    settings = request.settings()
    if out.is_file() or (out / "report.html").exists():
        raise InputError(
            text("--out {out}: this is a file or a published run. Give a folder of its own.", out=out)
        )
    with progress() as steps, prefect_server() as wait_for_server:
        from denguecast.evaluation.as_known import Kind
        from denguecast.evaluation.backtest import check_start
        from denguecast.forecast.forecasters import check_period, checked_horizon, with_reference
        from denguecast.ingest.inputs import long_enough
        from denguecast.outputs.page.backtest import summaries
        from denguecast.store.runs import open_run
        from tasks.reading import read_ahead

        scored = with_reference(settings.forecast.forecaster, forecasters or ())
        steps.info(text("Reading the inputs"))
        with read_ahead(request, settings) as dataset:
            check_start(long_enough(dataset).places, start)
            checked_horizon(horizon, dataset.period)
            check_period(scored, dataset.period)
            steps.info(text("Starting Prefect"))
            from flows.backtest import backtest_run

            wait_for_server()
            written = open_run(backtest_run(request, start, str(out), forecasters, horizon))
    tables = {
        name: inner_columns(written.table(name))
        for name in ("scores", "alert_scores", "outbreaks", "channel")
    }
    for title, headings, rows in summaries(tables, written.period, settings):
        show_table(headings, rows, title)
    say("\n" + text("Relative WIS is 1 for the flat line; lower is better."))
    say(Kind(**written.manifest["origins"]).sentence.of(written.period))
    status = say_caveats(written.manifest)
    say("\n" + text("Plots and scores: {out}", out=out / "backtest.html"), "bold")
    return status
