"""From parsed arguments to a command. Its code is imported only when it runs, to start quickly."""

from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from denguecast.request import RunRequest


def request(arguments: Namespace) -> "RunRequest":
    from dataclasses import fields

    from denguecast.request import RunRequest

    given = vars(arguments)
    return RunRequest(**{f.name: given[f.name] for f in fields(RunRequest) if f.name in given})


def run_command(arguments: Namespace) -> int:
    from flows.server import prefect_server

    # The server starts while everything else is imported and read.
    with prefect_server() as wait_for_server:
        from flows.commands.run import run

        return run(request(arguments), wait_for_server)


def check_command(arguments: Namespace) -> int:
    from flows.commands.check import check

    return check(request(arguments), arguments.out)


def backtest_command(arguments: Namespace) -> int:
    from flows.commands.backtest import backtest

    return backtest(
        request(arguments), arguments.start, arguments.out, arguments.forecasters, arguments.horizon
    )


def pretrain_command(arguments: Namespace) -> int:
    from flows.commands.pretrain import pretrain

    return pretrain(
        arguments.out or Path(f"models/{arguments.period}{'_group' * arguments.group}.npz"),
        arguments.period,
        {name: vars(arguments)[name] for name in ("seed", "places", "steps", "members")},
        for_groups=arguments.group,
    )


def export_command(arguments: Namespace) -> int:
    from denguecast.exchange.hubverse.foreign_hub import Choices
    from flows.commands.export import export

    choices = Choices(arguments.format, arguments.target, arguments.reference_date, dict(arguments.location))
    return export(request(arguments).folder, arguments.backtest, arguments.hub, arguments.team, choices)


def chap_command(arguments: Namespace) -> int:
    from denguecast.exchange import chap

    if arguments.step == "train":
        chap.train(arguments.train_data, arguments.model, arguments.config)
    else:
        chap.predict(arguments.model, arguments.historic_data, arguments.future_data, arguments.out_file)
    return 0


def serve_command(arguments: Namespace) -> int:
    from flows.commands.serve import serve

    return serve(
        request(arguments),
        arguments.cron,
        arguments.port,
        arguments.run_now,
        arguments.host,
        arguments.app_port,
    )


def app_command(arguments: Namespace) -> int:
    from flows.commands.app import app

    return app(request(arguments), arguments.host, arguments.port, not arguments.no_browser)


def password_command(arguments: Namespace) -> int:
    from flows.commands.app import password

    return password(request(arguments))


def prune_command(arguments: Namespace) -> int:
    from flows.commands.upkeep import prune

    return prune(request(arguments), arguments.keep)


def withdraw_command(arguments: Namespace) -> int:
    from flows.commands.upkeep import withdraw

    return withdraw(request(arguments), arguments.run)


def enter_command(arguments: Namespace) -> int:
    from flows.commands.enter import enter

    given = {"cases": arguments.count, "deaths": arguments.deaths, "larva_free_pct": arguments.larva_free}
    typed = {measure: value for measure, value in given.items() if value is not None}
    return enter(request(arguments), arguments.location, arguments.period, typed, arguments.yes)


def backup_command(arguments: Namespace) -> int:
    from flows.commands.upkeep import backup

    return backup(request(arguments), arguments.out)


def restore_command(arguments: Namespace) -> int:
    from flows.commands.upkeep import restore

    return restore(request(arguments), arguments.file)


def outbox_command(arguments: Namespace) -> int:
    from flows.commands.upkeep import outbox

    return outbox(request(arguments), arguments.discard)


def test_message_command(arguments: Namespace) -> int:
    from flows.commands.upkeep import send_test_message

    return send_test_message(request(arguments))


def scenario_command(arguments: Namespace) -> int:
    from flows.commands.scenario import scenario

    names = "alpha fogging start_week weeks location fogging_cycles homes_reached mosquitoes_killed"
    plan = {name: getattr(arguments, name) for name in names.split()}
    weather = {
        "rainfall_mm": arguments.rain,
        "temperature_c": arguments.temperature,
        "humidity_pct": arguments.humidity,
    }
    changes = {name: change for name, change in weather.items() if change is not None}
    return scenario(request(arguments), plan, changes, arguments.json, arguments.out)


def brief_command(arguments: Namespace) -> int:
    from flows.commands.brief import brief

    return brief(request(arguments), arguments.area, arguments.out)


def model_command(arguments: Namespace) -> int:
    from flows.commands.model import model_command as command

    return command(arguments)
