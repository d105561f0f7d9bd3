"""The command line. It imports a command's code only when that command runs, to start quickly."""

import argparse
import os
import sys
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from denguecast.errors import InputError
from denguecast.sentences import Text, languages, text

if TYPE_CHECKING:
    from denguecast.request import Request

Arguments = argparse.Namespace


def _day(typed: str) -> date:
    try:
        return date.fromisoformat(typed)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{typed!r} is not a date like 2024-01-31") from None


def _share(typed: str) -> float:
    return float(typed.rstrip("%").replace(",", ".")) / (100 if typed.endswith("%") else 1)


def _pair(typed: str) -> tuple[str, str]:
    ours, sign, theirs = typed.rpartition("=")
    if not (ours and sign and theirs):
        raise argparse.ArgumentTypeError(f"{typed!r} is not a pair like Koja=3172030")
    return ours, theirs


def _add_language(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--lang", choices=languages(), help="id for Bahasa Indonesia (default: en)")


def _add_folder(parser: argparse.ArgumentParser) -> None:
    _add_language(parser)
    parser.add_argument(
        "--workdir", default=".", metavar="DIR", help="holds data/ and models/ (default: here)"
    )
    parser.add_argument(
        "--config", metavar="FILE", help="settings (default: denguecast.toml in the work folder)"
    )


def _add_inputs(parser: argparse.ArgumentParser, *, with_as_of: bool = True) -> None:
    add = parser.add_argument
    add("--sample", action="store_true", help="use the built-in Jakarta figures")
    add("--cases", metavar="PATH", help="a file or folder (default: data/raw/cases)")
    add("--climate", metavar="PATH", help="a file or folder (default: data/raw/climate)")
    add("--population", metavar="NUMBER_OR_FILE", help="residents; a file for several locations")
    if with_as_of:
        add("--as-of", type=_day, metavar="DATE", help="use nothing dated after DATE")
    _add_folder(parser)


def _add_dask(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--dask", metavar="ADDRESS", help="run on this Dask scheduler (default: this machine's cores)"
    )


def _add_bulletin(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--geojson", metavar="FILE", help="the locations' outlines, for a map")
    _add_dask(parser)


def _add_address(parser: argparse.ArgumentParser, port_flag: str) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="of the app; any but loopback needs a password")
    parser.add_argument(port_flag, type=int, metavar="N", help="of the app (default: 8420, or any free one)")


def _add_timezone(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--timezone", help="of the schedule, and of today's date (default: Asia/Jakarta)")


def _request(arguments: Arguments) -> "Request":
    from dataclasses import fields

    from denguecast.request import Request

    given = vars(arguments)
    return Request(**{f.name: given[f.name] for f in fields(Request) if f.name in given})


def _run(arguments: Arguments) -> int:
    from flows.server import prefect_server

    # The server starts while everything else is imported and read.
    with prefect_server() as wait_for_server:
        from flows.commands.run import run

        return run(_request(arguments), wait_for_server)


def _check(arguments: Arguments) -> int:
    from flows.commands.check import check

    return check(_request(arguments), arguments.out)


def _backtest(arguments: Arguments) -> int:
    from flows.commands.backtest import backtest

    return backtest(
        _request(arguments), arguments.start, arguments.out, arguments.forecasters, arguments.horizon
    )


def _pretrain(arguments: Arguments) -> int:
    from flows.commands.pretrain import pretrain

    return pretrain(
        arguments.out or Path(f"models/{arguments.period}.npz"),
        arguments.period,
        {name: vars(arguments)[name] for name in ("seed", "places", "steps", "members")},
    )


def _export(arguments: Arguments) -> int:
    from denguecast.exchange.hubverse.other import Choices
    from flows.commands.export import export

    choices = Choices(arguments.format, arguments.target, arguments.reference_date, dict(arguments.location))
    return export(_request(arguments).folder, arguments.backtest, arguments.hub, arguments.team, choices)


def _chap(arguments: Arguments) -> int:
    from denguecast.exchange import chap

    if arguments.step == "train":
        chap.train(arguments.train_data, arguments.model, arguments.config)
    else:
        chap.predict(arguments.model, arguments.historic_data, arguments.future_data, arguments.out_file)
    return 0


def _serve(arguments: Arguments) -> int:
    from flows.commands.serve import serve

    return serve(
        _request(arguments),
        arguments.cron,
        arguments.port,
        arguments.run_now,
        arguments.host,
        arguments.app_port,
    )


def _app(arguments: Arguments) -> int:
    from flows.commands.app import app

    return app(_request(arguments), arguments.host, arguments.port, not arguments.no_browser)


def _password(arguments: Arguments) -> int:
    from flows.commands.app import password

    return password(_request(arguments))


def _prune(arguments: Arguments) -> int:
    from flows.commands.upkeep import prune

    return prune(_request(arguments), arguments.keep)


def _withdraw(arguments: Arguments) -> int:
    from flows.commands.upkeep import withdraw

    return withdraw(_request(arguments), arguments.run)


def _test_message(arguments: Arguments) -> int:
    from flows.commands.upkeep import send_test_message

    return send_test_message(_request(arguments))


def _scenario(arguments: Arguments) -> int:
    from flows.commands.scenario import scenario

    names = "alpha fogging start_week weeks location fogging_cycles homes_reached mosquitoes_killed"
    plan = {name: getattr(arguments, name) for name in names.split()}
    return scenario(_request(arguments), plan, arguments.json, arguments.out)


def _brief(arguments: Arguments) -> int:
    from flows.commands.brief import brief

    return brief(_request(arguments), arguments.area, arguments.out)


def _model(arguments: Arguments) -> int:
    from flows.commands.model import model_command

    return model_command(arguments)


def _add_model_steps(parser: argparse.ArgumentParser) -> None:
    steps = parser.add_subparsers(dest="step", required=True)
    add = steps.add_parser("list", help="the models, or one model's parameters and equations").add_argument
    add("name", nargs="?", metavar="NAME")
    add("--json", action="store_true", help="print JSON")
    for step, about in {
        "analyze": "R0, equilibria, stability and elasticities",
        "simulate": "the course through time",
        "sweep": "R0 over one or two parameters",
        "control": "optimal control",
    }.items():
        add = steps.add_parser(step, help=about, description=about, allow_abbrev=False).add_argument
        many: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
        add("name", metavar="NAME")
        add("--set", metavar="KEY=VALUE", help="a parameter, or a compartment's start", **many)
        add("--preset", help="a named set of values; see `model list`")
        add("--json", action="store_true", help="print JSON")
        add("--out", type=Path, metavar="DIR", help="write parquet tables and a figure")
        if step in ("simulate", "control"):
            add("--duration", type=float, help="in the model's unit of time")
        if step == "analyze":
            add("--critical", metavar="KEY", help="also find the value at which R0 = 1", **many)
        elif step == "simulate":
            add("--points", type=int, default=501, help="how many times to report")
            add("--change", metavar="KEY=VALUE@TIME", help="change a parameter from a time on", **many)
            add("--compare", metavar="KEY=A,B,...", help="one run for each value")
        elif step == "sweep":
            add("--over", metavar="KEY=FROM:TO:COUNT", required=True, help="one or two parameters", **many)
        else:
            add("--max-iterations", type=int, default=300)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="denguecast",
        description="Dengue early warning from weekly cases and climate. Try: denguecast app",
        epilog="Exit status: 0 done, 2 bad input or settings, 3 some locations skipped, 1 anything else.",
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")

    def command(name: str, action: object, about: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=about, description=about, allow_abbrev=False)
        added.set_defaults(action=action)
        return added

    app = command("app", _app, "Start the web app, and open it in a browser.")
    _add_folder(app)
    _add_address(app, "--port")
    app.add_argument("--no-browser", action="store_true", help="only print the address")
    run = command("run", _run, "Fit, forecast, and publish the tables and the bulletin.")
    _add_inputs(run)
    _add_bulletin(run)
    _add_timezone(run)
    check = command("check", _check, "Read and validate the inputs, and say what was found.")
    _add_inputs(check)
    check.add_argument("--out", type=Path, metavar="FILE.parquet", help="write the weekly table")

    backtest = command(
        "backtest", _backtest, "Forecast from every past week, and score the forecasts and alerts."
    )
    _add_inputs(backtest)
    _add_dask(backtest)
    add = backtest.add_argument
    add("--start", type=_day, required=True, metavar="DATE", help="the first origin starts on or after DATE")
    add("--out", type=Path, required=True, metavar="DIR", help="for the tables and plots")
    add("--horizon", type=int, metavar="N", help="up to 68 weeks (default: 12) or 15 months (default: 6)")
    add(
        "--forecasters",
        nargs="+",
        metavar="NAME",
        help="those to score beside the default and flat (default: all)",
    )

    add = command("pretrain", _pretrain, "Train the forecasting network on simulated epidemics.").add_argument
    add("--out", type=Path, metavar="FILE.npz", help="(default: models/week.npz or month.npz)")
    add("--period", choices=["week", "month"], default="week", help="of the counts (default: week)")
    add("--seed", type=int, help="of all random numbers (default: that of the shipped weights)")
    add("--places", type=int, help="how many to simulate (default: as for the shipped weights)")
    add("--steps", type=int, help="of training, for each network")
    add("--members", type=int, help="how many networks are averaged")

    brief = command("brief", _brief, "Write one-page briefs of the latest run, for each parent area too.")
    _add_folder(brief)
    brief.add_argument("--area", nargs="+", default=[], metavar="NAME", help="only these parent areas")
    brief.add_argument("--out", type=Path, metavar="DIR", help="(default: briefs/ in the work folder)")

    scenario = command("scenario", _scenario, "What if: protection or fogging, on the latest forecast.")
    _add_language(scenario)
    add = scenario.add_argument
    add("--fogging-cycles", type=int, metavar="N", help="a week apart (default with the next two: 2)")
    add(
        "--homes-reached",
        type=_share,
        metavar="SHARE",
        help="by each cycle, such as 0.8 or 80%% (default: 0.8)",
    )
    add("--mosquitoes-killed", type=_share, metavar="SHARE", help="in the homes reached (default: 0.5)")
    add("--alpha", type=float, help="the further share of infections that protection prevents, 0 to 1")
    add("--fogging", type=float, help="extra mosquito deaths a week (the natural rate is 0.7)")
    add("--start-week", type=int, help="the forecast week in which it starts (default: 1)")
    add("--weeks", type=int, help="how long it lasts (default: 12)")
    add("--location", help="one location (default: all)")
    add("--json", action="store_true", help="print JSON")
    add("--out", type=Path, metavar="FILE.parquet", help="write the table")
    add("--workdir", default=".", metavar="DIR")
    _add_model_steps(command("model", _model, "Analyse, simulate and control compartmental models."))

    serve = command("serve", _serve, "Run every week on a Prefect schedule, beside the web app.")
    _add_inputs(serve, with_as_of=False)
    _add_bulletin(serve)
    add = serve.add_argument
    add("--cron", help='when to run (default: "0 6 * * 1", Monday 06:00)')
    _add_timezone(serve)
    _add_address(serve, "--app-port")
    add("--port", type=int, default=4200, help="of the local Prefect server and its UI (default: 4200)")
    add("--run-now", action="store_true", help="also run once at the start")

    prune = command("prune", _prune, "Remove old runs, keeping their snapshots and issued forecasts.")
    _add_language(prune)
    add = prune.add_argument
    add("--keep", type=int, required=True, metavar="N", help="how many of the newest runs stay whole")
    add("--workdir", default=".", metavar="DIR")

    withdraw = command("withdraw", _withdraw, "Set a mistaken run aside, so that it no longer counts.")
    withdraw.add_argument("run", metavar="RUN", help="its folder's name in data/processed/runs, or latest")
    _add_folder(withdraw)
    _add_folder(command("test-message", _test_message, "Send a test to the chats and the webhook."))
    _add_folder(command("password", _password, "Set the web app's password."))

    add = command("export", _export, "Write forecasts as a hubverse hub, or into one.").add_argument
    add("--hub", type=Path, required=True, metavar="DIR", help="the hub's folder")
    add("--workdir", default=".", metavar="DIR", help="export its latest run (default: here)")
    add("--backtest", type=Path, metavar="DIR", help="export this backtest instead")
    add("--team", default="denguecast", help="the first half of the model's id")
    add("--format", choices=["parquet", "csv"], help="default: parquet, or what the hub takes")
    add("--target", help="in someone else's hub: its target for dengue cases")
    add("--reference-date", type=_day, metavar="DATE", help="in someone else's hub: the round")
    add(
        "--location",
        type=_pair,
        action="append",
        default=[],
        metavar="OURS=THEIRS",
        help="in someone else's hub: its name for a location; may be repeated",
    )

    steps = command("chap", _chap, "Train or predict for DHIS2 CHAP.").add_subparsers(
        dest="step", required=True
    )
    for step, files in (
        ("train", "train_data model"),
        ("predict", "model historic_data future_data out_file"),
    ):
        step_parser = steps.add_parser(step)
        for file in files.split():
            step_parser.add_argument(file, type=Path)
        if step == "train":
            step_parser.add_argument("--config", type=Path, help="CHAP's YAML file of `user_option_values`")
    return parser


def _language(arguments: Arguments) -> str:
    """The settings are read only if there are some, so that `run` can start its server first."""
    if "lang" not in arguments:
        return "en"
    has_settings = vars(arguments).get("config") or Path(arguments.workdir, "denguecast.toml").exists()
    return arguments.lang or (_request(arguments).language if has_settings else "en")


def main(words: Sequence[str] | None = None) -> int:
    parser = _parser()
    arguments = parser.parse_args(words)
    if arguments.version:
        from importlib.metadata import version

        print(version("denguecast"))
        return 0
    if "action" not in arguments:
        parser.print_help()
        return 0
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # Windows consoles lack some characters.
    from flows.terminal import said, speak

    speak(_language(arguments))
    try:
        return arguments.action(arguments)
    except InputError as error:
        print(said(error.text), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(said(text("Stopped.")), file=sys.stderr)
    except Exception as error:
        if os.environ.get("DENGUECAST_DEBUG"):
            raise
        hint = "" if isinstance(error, OSError) else text(" Set DENGUECAST_DEBUG=1 to see where.")
        why = error.args[0] if error.args and isinstance(error.args[0], Text) else str(error)
        print(
            said(text("Failed: {kind}: {why}{hint}", kind=type(error).__name__, why=why, hint=hint)),
            file=sys.stderr,
        )
    return 1
