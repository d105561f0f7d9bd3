"""`denguecast scenario`"""

from pathlib import Path
from typing import Any

import pandas as pd

from denguecast.api import run_scenario, run_weather_scenario
from denguecast.errors import InputError
from denguecast.request import RunRequest
from denguecast.store.disk import replace_files
from denguecast.store.runs import open_run
from denguecast.store.tables import parquet_bytes, stamped_parquet_bytes
from denguecast.text.language import Language
from denguecast.text.sentences import some, text
from denguecast.view.weather import weather_what_if_words
from denguecast.view.what_if import plan_words, span, what_if_caveat, what_if_words
from flows.terminal import console, say, show_table

_SHOWN = 10


def scenario(
    request: RunRequest, plan: dict[str, Any], weather: dict[str, float], as_json: bool, out: Path | None
) -> int:
    folder = request.folder
    if out and (out.suffix != ".parquet" or out.resolve().is_relative_to(folder.runs.resolve())):
        raise InputError(
            text("--out {out}: give a file that ends in .parquet, outside the published runs.", out=out)
        )
    run = open_run(folder.current)
    if weather and any(value is not None for name, value in plan.items() if name != "location"):
        raise InputError(text("Give either a plan or a change in the weather, and not both."))
    table = (
        run_weather_scenario(run, location=plan["location"], **weather)
        if weather
        else run_scenario(run, **plan)
    )
    t = Language(request.language, run.period)
    if out:
        content = stamped_parquet_bytes(table) if weather else parquet_bytes("scenarios", table)
        replace_files(out.parent, {out.name: content})
    if as_json:
        print(table.to_json(orient="records"))
        return 0
    if not weather:
        console().print(what_if_caveat(t), style="bold")
        console().print("\n" + plan_words(table.iloc[0], t))
    status = run.table("status").set_index("location", drop=False)
    names = status.get("name", status.location)
    is_silent = ~status.get("has_recent_report", status.level.notna()) & status.location.isin(table.location)
    if is_silent.any():
        say(
            t(
                "No recent report from {names}: these figures rest on old counts.",
                names=some(names[is_silent]),
            ),
            "yellow",
        )
    if weather:
        _show_weather(table, names, t)
        if (
            len(left := names[~status.is_total & ~status.location.isin(table.location)])
            and not plan["location"]
        ):
            say(
                "\n"
                + t(
                    "Left out, because that weather's effect was not measured there: {names}.",
                    names=some(left),
                )
            )
    elif table.location.nunique() > 1:
        _show_ranking(table, names, status.is_total, t)
    else:
        words = what_if_words(table, t)
        show_table(words.headings, words.rows, names[table.location[0]])
        console().print(f"{words.baseline} {words.effort}")
    return 0


def _show_ranking(table: pd.DataFrame, names: pd.Series, is_total: pd.Series, t: Language) -> None:
    others = table.groupby("location").averted.agg(["min", "max"]).round()
    planned = table[table.variant == "as_planned"].assign(is_total=lambda rows: rows.location.map(is_total))
    planned = planned.sort_values(["is_total", "averted"], ascending=False, kind="stable")
    shown = pd.concat([planned[planned.is_total][:3], planned[~planned.is_total][:_SHOWN]])
    headings = [t("Location"), t("With no action"), t("Fewer cases, if so"), t("On other assumptions")]
    rows = [
        [
            names[row.location],
            t.number(row.baseline_cases),
            span(row, "averted", t),
            "–".join(map(t.number, others.loc[row.location])),
        ]
        for _, row in shown.iterrows()
    ]
    show_table(headings, rows, t("Next {n} weeks", n=t.period.forecast_horizon))
    _say_shown(len(rows), len(planned), t)


def _show_weather(table: pd.DataFrame, names: pd.Series, t: Language) -> None:
    for _, row in table.nlargest(_SHOWN, "baseline_cases").iterrows():
        say("\n" + t.location(names[row.location]), "bold")
        console().print(" ".join(weather_what_if_words(row, t)))
    if len(table) > _SHOWN:
        _say_shown(_SHOWN, len(table), t)


def _say_shown(shown: int, locations: int, t: Language) -> None:
    say(
        "\n"
        + t(
            "{shown} of {n} locations. --location shows one in full, and --out writes them all.",
            shown=shown,
            n=locations,
        )
    )
