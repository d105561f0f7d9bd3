"""One location's data, smoothing, B(t), SVR and re-simulation as figures."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from denguecast.outputs.charts.figure_style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE,
    RED,
    SKY,
    Picture,
    legend,
    panels,
    picture,
)
from denguecast.outputs.charts.forecast_figures import BITING_RATE
from denguecast.results import Tables
from denguecast.text.language import Language
from denguecast.view.weather import SHOWN_CHANGE, change_words


def method_pictures(tables: Tables, t: Language) -> list[Picture]:
    """`tables` hold the rows of one location."""
    pictures = [_data(tables, t), _inversion(tables, t)]
    if tables["biting_rate"].biting_rate_svr.notna().any():
        pictures.append(_svr(tables, t))
    pictures.append(_fits(tables, t))
    if "importance" in tables:
        pictures.append(_importance(tables["importance"], t))
    if "weather_effects" in tables:
        pictures.append(_weather_effects(tables["weather_effects"], t))
    return pictures


def _labels(t: Language) -> dict[str, str]:
    return {
        "cases": t("Cases a week"),
        "rainfall_mm": t("Rain (mm)"),
        "temperature_c": t("Temp. (°C)"),
        "humidity_pct": t("Humidity (%)"),
    }


def _data(tables: Tables, t: Language) -> Picture:
    weekly = tables["weekly"]
    labels = {column: label for column, label in _labels(t).items() if weekly[column].notna().any()}
    figure, axes = panels(len(labels), 0.8 + 1.15 * len(labels), is_fitted=False)
    for panel, (column, label), colour in zip(axes, labels.items(), (INK, BLUE, ORANGE, GREEN), strict=False):
        panel.plot(weekly.period_start, weekly[column], color=colour, linewidth=0.9)
        gaps = weekly.period_start[weekly[column].isna()]
        panel.plot(gaps, np.full(len(gaps), 0.06), "x", color=RED, transform=panel.get_xaxis_transform())
        panel.set_ylabel(label)
    figure.align_ylabels()
    return picture(figure, t("The data as read. A cross marks a week with no value."))


def _inversion(tables: Tables, t: Language) -> Picture:
    weekly, rates = tables["weekly"], tables["biting_rate"]
    figure, (cases, biting, reproduction) = panels(3, 5.2, is_fitted=False)
    cases.plot(weekly.period_start, weekly.cases, ".", color=GREY, markersize=3, label=t("Reported"))
    cases.plot(rates.period_start, rates.cases_smoothed, color=BLUE, label=t("Smoothed"))
    cases.set_ylabel(t("Cases a week"))
    biting.plot(rates.period_start, rates.biting_rate, color=BLUE, label=t("Reduced system"))
    biting.plot(rates.period_start, rates.biting_rate_full, "--", color=ORANGE, label=t("Five compartments"))
    flagged = rates[rates.is_floored | rates.is_clipped | rates.is_long_gap]
    if len(flagged):
        biting.plot(flagged.period_start, flagged.biting_rate, "x", color=RED, label=t("Not informative"))
    biting.set_ylabel(t.say(BITING_RATE))
    reproduction.plot(rates.period_start, rates.r_effective, color=GREEN)
    reproduction.axhline(1, color=INK, linewidth=0.8)
    reproduction.set_ylabel("R_eff")
    legend(cases)
    legend(biting)
    figure.align_ylabels()
    return picture(
        figure,
        t("The smoothed cases, the biting rate B(t) that reproduces them, and R_eff: above 1, cases grow."),
    )


def _held_out(panel: Axes, tables: Tables, column: str, t: Language) -> None:
    if "held_out" in tables:
        weeks = tables["held_out"]
        panel.axvspan(weeks.period_start.min(), weeks.period_start.max(), color=PALE, alpha=0.6, linewidth=0)
        scale, steadier = (
            t.period.weeks if column == "I" else 1,
            f"{column.removesuffix('_svr')}_season_and_climate",
        )
        panel.plot(weeks.period_start, scale * weeks[column], color=RED, label=t("SVR, held out"))
        panel.plot(
            weeks.period_start,
            scale * weeks[steadier],
            "-.",
            color=GREEN,
            label=t("Season and weather, held out"),
        )


def _svr(tables: Tables, t: Language) -> Picture:
    rates = tables["biting_rate"]
    figure, (panel,) = panels(is_fitted=False)
    figure.subplots_adjust(top=0.84)
    panel.plot(rates.period_start, rates.biting_rate, color=SKY, linewidth=3, label=t("Inverted B"))
    panel.plot(
        rates.period_start,
        rates.biting_rate_svr,
        "--",
        color=INK,
        linewidth=1,
        label=t("SVR, in-sample"),
    )
    _held_out(panel, tables, "biting_rate_svr", t)
    panel.set_ylabel(t.say(BITING_RATE))
    legend(panel, 2)
    return picture(
        figure,
        t("B(t) from climate. The held-out lines come from links that never saw the shaded weeks' cases."),
    )


def _fits(tables: Tables, t: Language) -> Picture:
    rates, simulation = tables["biting_rate"], tables["simulation"]
    figure, axes = panels(2, 4.6)
    styles = {"inverted": (":", BLUE, t("Inverted B")), "svr": ("--", INK, t("SVR, in-sample"))}
    names = {"reduced": t("Reduced system"), "full": t("Five compartments")}
    for panel, (system, name) in zip(axes, names.items(), strict=True):
        panel.plot(rates.period_start, rates.cases_smoothed, color=SKY, linewidth=3, label=t("Smoothed"))
        for driver, run in simulation[simulation.system == system].groupby("driver"):
            line, colour, label = styles[driver]
            panel.plot(
                run.period_start, run.I * t.period.weeks, line, color=colour, linewidth=1.1, label=label
            )
        panel.set_ylabel(f"{name}\n{t('Cases a week')}")
    _held_out(axes[0], tables, "I", t)
    axes[0].set_ylim(0, min(axes[0].get_ylim()[1], 2 * rates.cases_smoothed.max()))
    legend(axes[0], 2)
    return picture(
        figure,
        t("The epidemic simulated again. The held-out run starts from the last training week.")
        if "held_out" in tables
        else t("The epidemic simulated again."),
    )


def _importance(importance: pd.DataFrame, t: Language) -> Picture:
    bands = importance.dropna().pivot(index="lag_from_weeks", columns="variable", values="rmse_increase")
    ends = importance.dropna().groupby("lag_from_weeks").lag_to_weeks.first()
    figure, (panel,) = panels(height=2.9, by_date=False, is_fitted=False)
    looks = {
        "rainfall_mm": (BLUE, ""),
        "temperature_c": (ORANGE, "//"),
        "humidity_pct": (GREEN, ".."),
    }
    for position, variable in enumerate(bands):
        colour, hatch = looks[variable]
        centres = np.arange(len(bands)) + 0.27 * (position - (len(bands.columns) - 1) / 2)
        panel.bar(
            centres,
            bands[variable],
            0.27,
            color=colour,
            hatch=hatch,
            edgecolor="white",
            label=_labels(t)[variable],
        )
    panel.axhline(0, color=INK, linewidth=0.8)
    panel.set_xticks(range(len(bands)), [f"{start:.0f}–{end:.0f}" for start, end in ends.items()])
    panel.set(xlabel=t.in_weeks("Lag (weeks)"), ylabel=t("Added RMSE of B"))
    legend(panel)
    return picture(
        figure,
        t(
            "Which climate matters on the held-out weeks: the error added when one variable and band "
            "of lags is shuffled. At or below zero it did not help. This shows association, not cause."
        ),
    )


def _weather_effects(effects: pd.DataFrame, t: Language) -> Picture:
    variables = list(effects.groupby("variable", sort=False))
    figure, axes = panels(len(variables), 0.9 + 1.3 * len(variables), by_date=False, is_fitted=False)
    figure.subplots_adjust(hspace=0.4)
    for panel, (variable, own) in zip(axes, variables, strict=True):
        change, lags = SHOWN_CHANGE[variable], (own.lag_from_weeks + own.lag_to_weeks) / 2
        panel.errorbar(
            lags, change * own.effect, change * (own.effect_high - own.effect), fmt="o", color=BLUE, capsize=3
        )
        panel.axhline(0, color=INK, linewidth=0.8)
        panel.set_title(change_words(variable, change, t), loc="left", fontsize=10, pad=3)
        bands = own.lag_from_weeks.astype(str) + "–" + own.lag_to_weeks.astype(str)
        panel.set_xticks(lags, bands if panel is axes[-1] else [""] * len(own))
    axes[len(axes) // 2].set_ylabel(t.in_weeks("Change in B (bites a week)"))
    axes[-1].set_xlabel(t.in_weeks("Lag (weeks)"))
    return picture(
        figure,
        t("The effect of unusual weather on B, by lag, with 90% ranges. This shows association, not cause."),
    )
