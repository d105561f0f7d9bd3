"""Fans over the endemic channel, and the predicted R_eff."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from denguecast.outputs.charts.figure_style import BLUE, GREEN, INK, PALE, RED, Picture, panels, picture
from denguecast.results import Tables
from denguecast.text.language import Language
from denguecast.text.sentences import text
from denguecast.time.periods import WEEK

BITING_RATE = text("B (bites a week)").of(WEEK)


def draw_channel(panel: Axes, weeks: pd.DataFrame, t: Language) -> None:
    ends = t.period.end(weeks.period_start)
    panel.fill_between(ends, 0, weeks.threshold, color=PALE, linewidth=0)
    panel.plot(ends, weeks.threshold, "--", color=RED, linewidth=1.3, label=t("Alert threshold"))
    panel.plot(ends, weeks.cases, ".-", color=INK, linewidth=1, markersize=4, label=t("Reported"))
    panel.set_ylabel(t("Cases a week"))
    panel.margins(x=0.01)


def draw_fan(panel: Axes, quantiles: pd.DataFrame, label: str | None, colour: str = BLUE) -> None:
    """`quantiles` has a row for each date and a column for each level."""
    for low, high, strength in ((0.05, 0.95, 0.18), (0.25, 0.75, 0.3)):
        panel.fill_between(
            quantiles.index, quantiles[low], quantiles[high], color=colour, alpha=strength, linewidth=0
        )
    panel.plot(quantiles.index, quantiles[0.5], color=colour, linewidth=1.8, label=label)


def transmission_chart(tables: Tables, t: Language) -> Picture:
    figure, axes = panels(2, 3.4, is_fitted=False)
    columns = {"biting_rate": t.say(BITING_RATE), "r_effective": "R_eff"}
    for panel, (column, label), colour in zip(axes, columns.items(), (BLUE, GREEN), strict=True):
        quantiles = tables["forecast_transmission"].pivot(
            index="target_end_date", columns="quantile", values=column
        )
        draw_fan(panel, quantiles, None, colour)
        panel.set_ylabel(label)
    axes[1].plot(quantiles.index, np.ones(len(quantiles)), color=INK, linewidth=0.8)
    return picture(figure, t("The biting rate and R_eff that the forecast implies, with 50% and 90% ranges."))
