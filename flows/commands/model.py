"""`denguecast model`: list, analyze, simulate, sweep and control."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp

from denguecast import compartmental
from denguecast.compartmental import Model
from denguecast.errors import InputError
from flows.terminal import say, show_table


def model_command(arguments: Namespace) -> int:
    if arguments.step == "list":
        return _list(arguments)
    model = compartmental.get_model(arguments.name)
    if arguments.preset and arguments.preset not in model.presets:
        raise InputError(
            f"{model.name} has no preset {arguments.preset!r}. Valid: {', '.join(model.presets) or 'none'}."
        )
    values = dict(model.presets.get(arguments.preset, {}))
    values |= {name: _number(typed) for name, typed in map(_pair, arguments.set)}
    steps = {"analyze": _analyze, "simulate": _simulate, "sweep": _sweep, "control": _control}
    return steps[arguments.step](model, values, arguments)


def _pair(typed: str, separator: str = "=") -> tuple[str, str]:
    left, found, right = typed.partition(separator)
    if not found:
        raise InputError(f"{typed!r} lacks its {separator!r}. See --help for the form.")
    return left.strip(), right


def _number(typed: str) -> float:
    """A decimal or a fraction. The text is never evaluated."""
    top, slash, bottom = typed.partition("/")
    try:
        return float(top) / float(bottom if slash else 1)
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{typed!r} is not a number. Valid forms: 0.25, 1e-3, 1/14.") from None


def _shown(value: complex | None) -> str:
    if value is None:
        return "none"
    return f"{value.real:.7g} {value.imag:+.7g}i" if value.imag else f"{value.real:.7g}"


def _spread_rows(table: pd.DataFrame, most: int) -> np.ndarray:
    """Evenly, from the first to the last."""
    return table.iloc[np.linspace(0, len(table) - 1, min(len(table), most)).round()].to_numpy()


def _deliver(
    arguments: Namespace, facts: dict[str, Any], tables: dict[str, pd.DataFrame], draw: Callable[[Any], Any]
) -> bool:
    """Write the files and the JSON that were asked for. True if the terminal is still to be filled."""
    if arguments.out:
        from denguecast.outputs.charts import model_figures
        from denguecast.store.disk import replace_files
        from denguecast.store.tables import stamped_parquet_bytes

        files = {f"{name}.parquet": stamped_parquet_bytes(table) for name, table in tables.items()}
        files[f"{arguments.step}.png"] = draw(model_figures).png
        replace_files(arguments.out, files)
        print(f"Wrote {', '.join(files)} to {arguments.out}", file=sys.stderr)
    if arguments.json:
        print(json.dumps(facts, default=lambda v: [v.real, v.imag] if isinstance(v, complex) else str(v)))
    return not arguments.json


def _list(arguments: Namespace) -> int:
    models = [compartmental.get_model(arguments.name)] if arguments.name else compartmental.list_models()
    if arguments.json:
        print(json.dumps([_described(model) for model in models]))
        return 0
    rows = [[m.name, m.title, m.time_unit, ", ".join(m.controls), ", ".join(m.presets)] for m in models]
    show_table(["Name", "Model", "Time", "Controls", "Presets"], rows)
    if arguments.name:
        model, about = models[0], _described(models[0])
        starts, values = about["compartments"], about["parameters"]
        rows = [[n, _shown(starts[n]), q.meaning] for n, q in model.compartments.items()]
        show_table(["Compartment", "Start", "Meaning"], rows)
        rows = [[n, _shown(values[n]), q.unit, q.valid_range, q.meaning] for n, q in model.parameters.items()]
        show_table(["Parameter", "Default", "Unit", "Valid", "Meaning"], rows)
        say()
        for name, equation in about["equations"].items():
            say(f"{name}' = {equation}")
    return 0


def _described(model: Model) -> dict[str, Any]:
    return {
        "name": model.name,
        "title": model.title,
        "time_unit": model.time_unit,
        "compartments": dict(zip(model.compartments, model.start(), strict=True)),
        "parameters": model.values(),
        "equations": dict(zip(model.compartments, map(str, model.equations), strict=True)),
        "controls": list(model.controls),
        "presets": model.presets,
    }


def _analyze(model: Model, values: dict[str, float], arguments: Namespace) -> int:
    found = compartmental.analyze(model, values)
    critical = found.critical_values | {
        name: compartmental.critical_value(model, name, values) for name in arguments.critical
    }
    latex = None if found.r0_formula is None else sp.latex(found.r0_formula)
    facts = vars(found) | {
        "model": model.name,
        "r0_latex": latex,
        "jacobian": [[str(entry) for entry in row] for row in found.jacobian.tolist()],
        "equilibria": [asdict(point) | {"stable": point.stable} for point in found.equilibria],
        "critical_values": critical,
    }
    tables = {
        "equilibria": pd.DataFrame(
            {"kind": p.kind, "verdict": p.verdict} | p.state for p in found.equilibria
        ),
        "elasticities": pd.DataFrame(found.elasticities.items(), columns=["parameter", "elasticity"]),
    }
    if not _deliver(arguments, facts, tables, lambda figures: figures.elasticities(model, found)):
        return 0
    say(f"R0 = {found.r0:.10g}; from person to person {found.r0_cycle:.10g}", "bold")
    say(f"R0 = {found.r0_formula}\nLaTeX: {latex}" if latex else "R0 has no short formula.")
    for point in found.equilibria:
        say(f"\n{point.kind.replace('_', '-').capitalize()} equilibrium: {point.verdict}", "bold")
        show_table(["", "State"], ([name, _shown(value)] for name, value in point.state.items()))
        rows = [[name, *map("{:.4g}".format, point.jacobian[n])] for n, name in enumerate(point.state)]
        show_table(["Jacobian", *point.state], rows)
        columns = point.eigenvalues, point.characteristic_polynomial[1:], point.hurwitz_determinants
        rows = [[str(k), *map(_shown, row)] for k, row in enumerate(zip(*columns, strict=True), 1)]
        show_table(["k", "Eigenvalue", "Coefficient a_k", "Hurwitz determinant"], rows)
        say(
            f"Routh-Hurwitz (every determinant above 0) "
            f"{'holds' if point.routh_hurwitz else 'does not hold'}."
        )
    if not found.is_search_complete:
        say("\nEndemic points were searched for numerically, so some may be missing.", "yellow")
    elif len(found.equilibria) == 1:
        say("\nThere is no endemic equilibrium.")
    show_table(
        ["Parameter", "Value", "Elasticity of R0"],
        ([n, _shown(found.parameters[n]), f"{e:+.4f}"] for n, e in found.elasticities.items()),
    )
    say()
    for name, value in critical.items():
        say(f"No valid {name} gives R0 = 1." if value is None else f"R0 = 1 at {name} = {value:.10g}")
    return 0


def _simulate(model: Model, values: dict[str, float], arguments: Namespace) -> int:
    varying: dict[str, dict[float, float]] = {}
    for name, change in map(_pair, arguments.change):
        value, time = map(_number, _pair(change, "@"))
        varying.setdefault(name, {})[time] = value
    cases = {"as set": values}
    if arguments.compare:
        name, listed = _pair(arguments.compare)
        cases = {f"{name}={value:g}": values | {name: value} for value in map(_number, listed.split(","))}
    runs = {
        label: compartmental.simulate(
            model, given, duration=arguments.duration, points=arguments.points, varying=varying
        )
        for label, given in cases.items()
    }
    table = pd.concat([run.assign(run=label) for label, run in runs.items()], ignore_index=True)
    facts = {
        "model": model.name,
        "time_unit": model.time_unit,
        "runs": {k: v.to_dict("list") for k, v in runs.items()},
    }
    if _deliver(
        arguments, facts, {"simulation": table}, lambda f: f.courses(model, runs, list(model.compartments))
    ):
        for label, run in runs.items():
            states = run.set_index("time")[list(model.compartments)]
            columns = states.iloc[0], states.iloc[-1], states.max(), states.idxmax()
            rows = [[name, *(_shown(column[name]) for column in columns)] for name in states]
            title = f"{model.name}, {label}: simulated for {run.time.iloc[-1]:g} {model.time_unit}s"
            show_table(["", "Start", "End", "Peak", f"At {model.time_unit}"], rows, title)
    return 0


def _sweep(model: Model, values: dict[str, float], arguments: Namespace) -> int:
    over = {}
    for name, span in map(_pair, arguments.over):
        parts = [_number(part) for part in span.split(":")]
        if len(parts) not in (2, 3) or not np.isfinite(parts).all() or not 2 <= [*parts, 100][2] <= 100_000:
            raise InputError(
                f"--over {name}={span}: the valid form is NAME=FROM:TO:COUNT, with 2 to 100,000 values."
            )
        over[name] = np.linspace(parts[0], parts[1], int([*parts, 100][2]))
    swept = compartmental.sweep(model, over, values)
    tables = {"sweep": swept.grid, "boundary": swept.boundary}
    facts = {"model": model.name} | {name: table.to_dict("list") for name, table in tables.items()}
    if _deliver(arguments, facts, tables, lambda figures: figures.surface(model, swept)):
        for title, table in (("R0", swept.grid), ("Where R0 = 1", swept.boundary)):
            some = _spread_rows(table, 10)
            rows = (list(map(_shown, row)) for row in some)
            show_table(list(table), rows, f"{title}: {len(some)} of {len(table)} points")
        say(f"\nR0 runs from {swept.grid.r0.min():.6g} to {swept.grid.r0.max():.6g}.")
    return 0


def _control(model: Model, values: dict[str, float], arguments: Namespace) -> int:
    found = compartmental.optimal_control(
        model, values, duration=arguments.duration, max_iterations=arguments.max_iterations
    )
    table = found.table
    facts = vars(found) | {"model": model.name, "table": table.to_dict("list")}
    without = {name: table[f"{name}_uncontrolled"] for name in model.compartments} | dict.fromkeys(
        model.controls, 0.0
    )
    runs = {"Optimal control": table, "No control": table.assign(**without)}
    columns = [*model.controls, *(c.name for c in model.infected)]
    if _deliver(arguments, facts, {"control": table}, lambda figures: figures.courses(model, runs, columns)):
        say(f"Minimising the integral of {model.running_cost}\n")
        for name, equation in found.costate_equations.items():
            say(f"{name}' = {equation}")
        for name, law in found.control_laws.items():
            say(f"{name} = {law}, kept within {model.controls[name]}")
        rows = (list(map("{:.4g}".format, row)) for row in _spread_rows(table[["time", *columns]], 11))
        show_table(["time", *columns], rows, "Simulated under control")
        say(
            f"\nCost {found.cost:.6g}; with no control {found.cost_uncontrolled:.6g}; with the set "
            f"constants {found.cost_constant:.6g}.",
            "bold",
        )
    if not found.converged:
        print(
            f"Did not converge in {found.iterations} iterations (residual {found.residual:.2g}): "
            "this is not the optimum. Raise --max-iterations or the weights of the controls.",
            file=sys.stderr,
        )
    return 0 if found.converged else 1
