"""The min-max chart of the routine report."""

import numpy as np
from matplotlib.ticker import FuncFormatter, MaxNLocator

from denguecast.outputs.charts.figure_style import BLUE, GREY, INK, PALE, Picture, legend, panels, picture
from denguecast.text.language import Language
from denguecast.view.min_max import MinMax


def min_max_picture(chart: MinMax, t: Language) -> Picture:
    months, steps, years = chart.months, np.arange(len(chart.months)), chart.earlier_years
    figure, (panel,) = panels(height=3.3, by_date=False, is_fitted=False)
    figure.subplots_adjust(left=0.12, top=0.8, bottom=0.16)
    if years:
        span = "–".join(map(str, dict.fromkeys([years[0], years[-1]])))
        panel.fill_between(
            steps,
            months["min"],
            months["max"],
            color=PALE,
            edgecolor=GREY,
            linewidth=0.6,
            label=t("Lowest to highest, {years}", years=span),
        )
        panel.plot(steps, months["median"], "--", color=GREY, linewidth=1, label=t("Median"))
    panel.plot(
        steps, months.cases, "o-", color=INK, markersize=4.5, label=str(chart.year), clip_on=False, zorder=3
    )
    if months.is_partial.any():
        panel.plot(
            steps,
            months.cases.where(months.is_partial),
            "o",
            color=INK,
            markerfacecolor="white",
            markersize=5.5,
            label=t("Not complete"),
            zorder=4,
        )
    if months.middle.notna().any():
        errors = [months.middle - months.low, months.high - months.middle]
        panel.errorbar(
            steps + 0.08,
            months.middle,
            errors,
            fmt="s",
            color=BLUE,
            markersize=4.5,
            capsize=3,
            label=t("Forecast, 90% range"),
        )
    labels = [
        t.month(day).replace(" ", "\n") if day.month == 1 else t.month(day).split()[0] for day in months.index
    ]
    panel.set_xticks(steps, labels, fontsize=9)
    panel.set(
        ylabel=t.in_weeks("Cases a month"),
        ylim=(0, max(panel.get_ylim()[1], 4)),
        xlim=(-0.4, len(steps) - 0.6),
    )
    panel.yaxis.set(
        major_locator=MaxNLocator(6, integer=True), major_formatter=FuncFormatter(lambda n, _: t.number(n))
    )
    legend(panel, 2)
    return picture(figure, t.in_weeks("The area's cases by month."))
