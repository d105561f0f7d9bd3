"""Score forecasters, or the default with one tuned number changed, by an independent scorer.

SCORER is a script with `sites()`, `panel(period, query)`, `skill(protocol, series, backtest)`,
`seasons(backtest)`, `small(offices, backtest)` and its folder `DATA`.
A forecaster is a name, or a change to the default such as `local_odds=0.5` or `local.ridge=7`.
"""

import argparse
import ast
import runpy
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

import denguecast


def changed(forecaster: Any, path: list[str], value: Any) -> Any:
    first, *rest = path
    return replace(forecaster, **{first: changed(getattr(forecaster, first), rest, value) if rest else value})


def chosen(word: str) -> Any:
    if "=" not in word:
        return word
    path, value = word.split("=")
    return replace(
        changed(denguecast.get_forecaster("sir_uv"), path.split("."), ast.literal_eval(value)), name=word
    )


def backtest(forecaster: Any, table: pd.DataFrame, start: pd.Timestamp, horizon: int) -> pd.DataFrame:
    table = table.dropna(axis=1, how="all")
    return denguecast.run_backtest(table, start.date(), horizon=horizon, forecaster=forecaster).tables[
        "backtest"
    ]


def scored(scorer: dict[str, Any], protocol: str, is_wide: bool, backtest: Any) -> pd.DataFrame:
    """For months, the wide panel is the countries other than Indonesia."""
    if protocol == "seasons":
        return scorer["seasons"](backtest)
    if protocol == "small":
        return scorer["small"](pd.read_parquet(scorer["DATA"] / "panel/small_offices.parquet"), backtest)
    if protocol == "monthly":
        series = scorer["panel"]("month", "not is_scored" if is_wide else "is_scored")
    else:
        series = scorer["panel"]("week", "is_scored") if is_wide else scorer["sites"]()
    return scorer["skill"](protocol, series, backtest)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scorer", type=Path)
    parser.add_argument(
        "protocol", choices=["weekly", "short", "young", "long", "monthly", "small", "seasons"]
    )
    parser.add_argument("forecasters", nargs="+")
    parser.add_argument("--wide", action="store_true")
    arguments = parser.parse_args()
    sys.path.insert(0, str(arguments.scorer.parent))
    scorer = runpy.run_path(str(arguments.scorer))
    scores = {
        word: scored(scorer, arguments.protocol, arguments.wide, partial(backtest, chosen(word)))
        for word in arguments.forecasters
    }
    print(pd.concat(scores, axis=1).round(3).to_string())


if __name__ == "__main__":
    main()
