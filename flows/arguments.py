"""Every command's flags and help."""

import argparse
from datetime import date
from pathlib import Path
from typing import Any

from denguecast.text.sentences import languages
from flows import dispatch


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


def command_line() -> argparse.ArgumentParser:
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

    app = command("app", dispatch.app_command, "Start the web app, and open it in a browser.")
    _add_folder(app)
    _add_address(app, "--port")
    app.add_argument("--no-browser", action="store_true", help="only print the address")
    run = command("run", dispatch.run_command, "Fit, forecast, and publish the tables and the bulletin.")
    _add_inputs(run)
    _add_bulletin(run)
    _add_timezone(run)
    check = command("check", dispatch.check_command, "Read and validate the inputs, and say what was found.")
    _add_inputs(check)
    check.add_argument("--out", type=Path, metavar="FILE.parquet", help="write the weekly table")

    backtest = command(
        "backtest",
        dispatch.backtest_command,
        "Forecast from every past week, and score the forecasts and alerts.",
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

    add = command(
        "pretrain", dispatch.pretrain_command, "Train the forecasting network on simulated epidemics."
    ).add_argument
    add("--out", type=Path, metavar="FILE.npz", help="(default: models/week.npz or month.npz)")
    add("--period", choices=["week", "month"], default="week", help="of the counts (default: week)")
    add("--group", action="store_true", help="train the group network, which forecasts a group's members")
    add("--seed", type=int, help="of all random numbers (default: that of the shipped weights)")
    add("--places", type=int, help="how many to simulate (default: as for the shipped weights)")
    add("--steps", type=int, help="of training, for each network")
    add("--members", type=int, help="how many networks are averaged")

    brief = command(
        "brief", dispatch.brief_command, "Write one-page briefs of the latest run, for each parent area too."
    )
    _add_folder(brief)
    brief.add_argument("--area", nargs="+", default=[], metavar="NAME", help="only these parent areas")
    brief.add_argument("--out", type=Path, metavar="DIR", help="(default: briefs/ in the work folder)")

    scenario = command(
        "scenario",
        dispatch.scenario_command,
        "What if: protection, fogging or other weather, on the latest forecast.",
    )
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
    add("--rain", type=float, metavar="MM", help="in place of a plan: this much more rain a week than usual")
    add("--temperature", type=float, metavar="DEGREES", help="this much warmer than usual, or -1 for cooler")
    add("--humidity", type=float, metavar="POINTS", help="this much more humid than usual")
    add("--location", help="one location (default: all)")
    add("--json", action="store_true", help="print JSON")
    add("--out", type=Path, metavar="FILE.parquet", help="write the table")
    add("--workdir", default=".", metavar="DIR")
    _add_model_steps(
        command("model", dispatch.model_command, "Analyse, simulate and control compartmental models.")
    )

    serve = command(
        "serve", dispatch.serve_command, "Run every week on a Prefect schedule, beside the web app."
    )
    _add_inputs(serve, with_as_of=False)
    _add_bulletin(serve)
    add = serve.add_argument
    add("--cron", help='when to run (default: "0 6 * * 1", Monday 06:00)')
    _add_timezone(serve)
    _add_address(serve, "--app-port")
    add("--port", type=int, default=4200, help="of the local Prefect server and its UI (default: 4200)")
    add("--run-now", action="store_true", help="also run once at the start")

    prune = command(
        "prune", dispatch.prune_command, "Remove old runs, keeping their snapshots and issued forecasts."
    )
    _add_language(prune)
    add = prune.add_argument
    add("--keep", type=int, required=True, metavar="N", help="how many of the newest runs stay whole")
    add("--workdir", default=".", metavar="DIR")

    withdraw = command(
        "withdraw", dispatch.withdraw_command, "Set a mistaken run aside, so that it no longer counts."
    )
    withdraw.add_argument("run", metavar="RUN", help="its folder's name in data/processed/runs, or latest")
    _add_folder(withdraw)
    enter = command("enter", dispatch.enter_command, "Type or correct one count.")
    add = enter.add_argument
    add("--location", required=True)
    add("--period", required=True, help="a month like 2026-01, a week like 2026-W05, or a date in it")
    add("--cases", dest="count", metavar="N", help='"" takes a count back')
    add("--deaths", metavar="N")
    add("--larva-free", metavar="PERCENT", help="the larva-free rate (ABJ)")
    add("--yes", action="store_true", help="confirm that an unusual value is right")
    _add_folder(enter)
    backup = command(
        "backup", dispatch.backup_command, "Write files, typed counts, settings and runs to a zip."
    )
    backup.add_argument("--out", type=Path, required=True, metavar="FILE.zip")
    _add_folder(backup)
    restore = command("restore", dispatch.restore_command, "Bring a backup into the work folder.")
    restore.add_argument("file", type=Path, metavar="FILE.zip")
    restore.add_argument("--workdir", default=".", metavar="DIR")
    _add_language(restore)
    outbox = command("outbox", dispatch.outbox_command, "Try again the messages that have not arrived.")
    outbox.add_argument("--discard", action="store_true", help="give them up instead")
    _add_folder(outbox)
    _add_folder(
        command("test-message", dispatch.test_message_command, "Send a test to the chats and the webhook.")
    )
    _add_folder(command("password", dispatch.password_command, "Set the web app's password."))

    add = command(
        "export", dispatch.export_command, "Write forecasts as a hubverse hub, or into one."
    ).add_argument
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

    steps = command("chap", dispatch.chap_command, "Train or predict for DHIS2 CHAP.").add_subparsers(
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
