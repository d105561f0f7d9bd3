"""Figures of the compartmental models. All show simulated values."""

from itertools import cycle

import numpy as np
import pandas as pd

from denguecast.compartmental.analysis import Analysis
from denguecast.compartmental.declaration import Model
from denguecast.compartmental.sweeps import Sweep
from denguecast.outputs.charts.figure_style import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    PURPLE,
    RED,
    Picture,
    legend,
    panels,
    picture,
)

_LINES = [(BLUE, "-"), (RED, "--"), (GREEN, "-."), (PURPLE, ":"), (ORANGE, "-"), (INK, "--")]


def _label(model: Model, name: str) -> str:
    return f"{name} ({model.parameters[name].unit})"


def courses(model: Model, runs: dict[str, pd.DataFrame], columns: list[str]) -> Picture:
    """A panel for each column, with a line for each run that has it."""
    figure, axes = panels(len(columns), 0.9 + 1.25 * len(columns), by_date=False)
    for panel, column in zip(axes, columns, strict=True):
        for (label, run), (colour, style) in zip(runs.items(), cycle(_LINES)):
            panel.plot(run.time, run[column], style, color=colour, label=label)
        panel.set_ylabel(column)
        panel.set_title((model.compartments | model.parameters)[column].meaning, loc="right", fontsize=9)
    axes[-1].set_xlabel(f"Time ({model.time_unit}s); {model.name}, simulated")
    if len(runs) > 1:
        figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper left", ncols=4, frameon=False)
    figure.align_ylabels()
    return picture(figure, model.title)


def surface(model: Model, swept: Sweep) -> Picture:
    figure, (panel,) = panels(height=4.2, by_date=False)
    first, *second = swept.boundary.columns
    panel.set_xlabel(_label(model, first))
    if second:
        grid = swept.grid.pivot(index=second[0], columns=first, values="r0")
        figure.colorbar(panel.contourf(grid.columns, grid.index, grid, 12, cmap="cividis"), label="R0")
        if grid.min().min() < 1 < grid.max().max():
            panel.contour(grid.columns, grid.index, grid, [1], colors="white").clabel(fmt="R0 = %g")
        panel.set_ylabel(_label(model, second[0]))
    else:
        panel.plot(swept.grid[first], swept.grid.r0, color=BLUE, label="R0")
        panel.axhline(1, color=INK, linewidth=0.8)
        panel.plot(swept.boundary[first], np.ones(len(swept.boundary)), "o", color=RED, label="R0 = 1")
        panel.set_ylabel("R0")
        legend(panel)
    return picture(figure, model.title)


def elasticities(model: Model, analysis: Analysis) -> Picture:
    ordered = dict(sorted(analysis.elasticities.items(), key=lambda item: item[1]))
    figure, (panel,) = panels(height=1.2 + 0.28 * len(ordered), by_date=False)
    panel.barh(list(ordered), list(ordered.values()), color=BLUE)
    panel.axvline(0, color=INK, linewidth=0.8)
    panel.set_xlabel(f"Per cent change in R0 of {model.name} for 1% more")
    return picture(figure, model.title)
