"""The backtest's summary tables, plots and page."""

import math

import pandas as pd

from denguecast.alerts.levels import LEVELS
from denguecast.evaluation.as_known import Kind
from denguecast.evaluation.scores import pooled
from denguecast.outputs.charts.figure_style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    Picture,
    legend,
    literal,
    panels,
    picture,
)
from denguecast.outputs.charts.forecast_figures import draw_channel, draw_fan
from denguecast.outputs.charts.svg import by_level
from denguecast.outputs.page.rendering import render
from denguecast.results import Tables, by_location
from denguecast.settings import Settings
from denguecast.store.disk import safe_name
from denguecast.store.history import is_judged
from denguecast.text.language import Language
from denguecast.time.periods import Period
from denguecast.view.levels import level_word

_MOST_LOCATIONS, _MOST_OUTBREAKS = 3, 4
_LOOKS = [(BLUE, "o"), (ORANGE, "s"), (GREEN, "^"), (PURPLE, "v"), (GREY, "x"), (RED, "D"), (INK, "+")]
Summary = tuple[str, list[str], list[list[str]]]


def summaries(tables: Tables, period: Period, settings: Settings) -> list[Summary]:
    """Titles, headings and rows. Totals of other locations are left out of the means."""
    t, lead = settings.language(period), period.span(settings.alerts.lead_weeks)
    means = pooled(_parts(tables, "scores")).groupby("forecaster", sort=False).mean()
    alerts = _parts(tables, "alert_scores").query(f"horizon <= {lead}")
    above, below = alerts.steps_above, alerts.weeks - alerts.steps_above
    counted = alerts.assign(
        hits=alerts.sensitivity * above, false=alerts.false_alarm_rate * below, below=below
    )
    outbreaks = _parts(tables, "outbreaks")
    alert_rows = []
    for name, own in counted.groupby("forecaster", sort=False):
        leads = outbreaks[outbreaks.forecaster == name].warning_steps
        rates = [
            own.hits.sum() / (own.steps_above.sum() or math.nan),
            own.false.sum() / (own.below.sum() or math.nan),
        ]
        warned = t("{k} of {n}", k=(leads > 0).sum(), n=len(leads))
        alert_rows.append(
            [name, *(t.number(x, 3) for x in [*rates, own.auc.mean()]), warned, t.number(leads.mean(), 1)]
        )
    return [
        (
            t(
                "Forecasts, out-of-time: mean of horizons 1 to {n}",
                n=tables["scores"].horizon.max(),
            ),
            [
                t("Forecaster"),
                t("Relative WIS"),
                "WIS",
                "MAE",
                t("In 50% range"),
                t("In 90% range"),
                "Bias",
            ],
            [
                [name, t.number(s.relative_wis, 3), t.number(s.wis, 1), t.number(s.mae, 1)]
                + [f"{s.coverage_50:.0%}", f"{s.coverage_90:.0%}", f"{s.bias:+.2f}"]
                for name, s in means.iterrows()
            ],
        ),
        (
            t("Alerts (warning or alarm), out-of-time: horizons 1 to {lead}", lead=lead),
            [
                t("Forecaster"),
                t("Sensitivity"),
                t("False-alarm rate"),
                "AUC",
                t("Outbreaks warned of"),
                t("Mean weeks ahead"),
            ],
            alert_rows,
        ),
    ]


def _parts(tables: Tables, name: str) -> pd.DataFrame:
    totals = tables["channel"].location[tables["channel"].is_total]
    return tables[name][~tables[name].location.isin(totals)]


def backtest_files(
    tables: Tables, kind: Kind, notes: list[str], period: Period, settings: Settings
) -> dict[str, bytes]:
    """The page, and each of its plots as a file."""
    t = settings.language(period)
    pictures = {"skill": _skill(pooled(_parts(tables, "scores")), t)}
    largest = tables["channel"].groupby("location").cases.sum().nlargest(_MOST_LOCATIONS).index
    for name, own in by_location(
        {key: table[table.location.isin(largest)] for key, table in tables.items()}
    ).items():
        reference = own["alerts"].reference_date
        pictures[safe_name(name)] = _as_seen(
            name, own, (reference.min(), reference.max()), min(13, period.outlook_horizon), settings, t
        )
        outbreaks = own.get("outbreaks", tables["outbreaks"].head(0))
        outbreaks = outbreaks[outbreaks.forecaster == settings.forecast.forecaster]
        for start in (
            outbreaks.sort_values("peak_cases").tail(_MOST_OUTBREAKS).first_period_start.sort_values()
        ):
            span = start - pd.Timedelta(weeks=18), start + pd.Timedelta(weeks=26)
            pictures[f"{safe_name(name)}-{start:%Y-%m-%d}"] = _as_seen(
                name, own, span, max(period.span(6), 3), settings, t
            )
    page = render(
        "backtest.html",
        t,
        summaries=summaries(tables, period, settings),
        pictures=pictures.values(),
        notes=notes,
        kind=t.say(kind.sentence),
    )
    return {"backtest.html": page} | {f"plots/{key}.png": plot.png for key, plot in pictures.items()}


def _skill(scores: pd.DataFrame, t: Language) -> Picture:
    figure, (relative, coverage) = panels(2, 5, by_date=False)
    for (name, own), (colour, marker) in zip(scores.groupby("forecaster", sort=False), _LOOKS, strict=False):
        relative.plot(own.horizon, own.relative_wis, color=colour, marker=marker, markersize=4, label=name)
        coverage.plot(own.horizon, 100 * own.coverage_90, color=colour, marker=marker, markersize=4)
    relative.set(ylabel=t("Relative WIS"), ylim=(0.3, 1.7))
    coverage.axhline(90, color=INK, linewidth=0.8)
    coverage.set(xlabel=t("Weeks ahead"), ylabel=t("In the 90% range (%)"))
    legend(relative)
    return picture(
        figure, t("Out-of-time scores by horizon. Relative WIS is 1 for the flat line; lower is better.")
    )


def _as_seen(
    name: str,
    tables: Tables,
    span: tuple[pd.Timestamp, pd.Timestamp],
    every: int,
    settings: Settings,
    t: Language,
) -> Picture:
    figure, (cases, levels) = panels(2, 4.2, heights=[3, 1])
    channel, alerts = tables["channel"], tables["alerts"]
    draw_channel(cases, channel[channel.period_start.between(span[0], span[1] + pd.Timedelta(weeks=8))], t)
    alerts = alerts[
        alerts.reference_date.between(*span) & (alerts.horizon <= t.period.span(settings.alerts.lead_weeks))
    ]
    judged = alerts.level.map(LEVELS.index).where([is_judged(row) for row in alerts.itertuples()])
    shown = judged.groupby(alerts.reference_date).max()
    for position, origin in enumerate(shown.index[::every]):
        forecast = tables["backtest"]
        forecast = forecast[(forecast.reference_date == origin) & (forecast.horizon <= every)]
        draw_fan(cases, by_level(forecast), None if position else t("Forecast"))
    cases.set_ylim(0, None)
    levels.step(shown.index, shown, where="post", color=INK, linewidth=1.2)
    levels.set_yticks(range(len(LEVELS)), [literal(level_word(level, t)) for level in LEVELS])
    levels.set_ylim(-0.4, 3.4)
    legend(cases)
    figure.suptitle(literal(name), x=0.01, ha="left", fontsize=11)
    return picture(
        figure,
        t(
            "{name}, {first} to {last}, as seen at the time: a forecast every {every} weeks with its 50% "
            "and 90% ranges, and below it the alert level.",
            name=name,
            first=t.day(span[0]),
            last=t.day(span[1]),
            every=every,
        ),
    )
