"""Charts of counts, as SVG: matplotlib would take most of a large bulletin's time."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from markupsafe import Markup

from denguecast.results import Tables
from denguecast.text.language import Language
from denguecast.view.completeness import CHANGING
from denguecast.view.reported_counts import Reported

_SHOWN_WEEKS, _LEAST_SHOWN, _SMALL_SHOWN = 40, 30, 12
# A chart of counts has room for so many figures above its bars, and so many dates below them.
_MOST_FIGURES, _MOST_DATES = 13, 3


@dataclass(frozen=True)
class _Axes:
    """From dates and counts to a box of left, top, right and bottom."""

    first: pd.Timestamp
    last: pd.Timestamp
    highest: float
    box: tuple[float, float, float, float]
    step: float = 1

    def x(self, days: pd.Index) -> np.ndarray:
        return np.interp((days - self.first).days, [0, (self.last - self.first).days], self.box[::2])

    def y(self, counts: object) -> np.ndarray:
        return self.box[3] + (self.box[1] - self.box[3]) * np.asarray(counts, float) / self.highest

    def line(self, counts: pd.Series) -> str:
        """It breaks at a missing value."""
        starts = counts.isna().shift(fill_value=True)
        points = zip(starts, self.x(counts.index), self.y(counts), strict=True)
        return "".join(
            f"M{x:.0f} {y:.0f}h0" if is_start else f"L{x:.0f} {y:.0f}" for is_start, x, y in points if y == y
        )

    def bars(self, low: pd.Series, high: pd.Series) -> str:
        ends = zip(self.x(low.index), self.y(low), self.y(high), strict=True)
        return "".join(f"M{x:.0f} {start:.0f}V{end:.0f}" for x, start, end in ends if start > end)

    def band(self, low: pd.Series, high: pd.Series) -> str:
        return self.line(pd.concat([high, low[::-1]]).dropna()) + "z" * bool(high.notna().any())


def by_level(forecast: pd.DataFrame) -> pd.DataFrame:
    return forecast.pivot(index="target_end_date", columns="output_type_id", values="value")


def _by_end(table: pd.DataFrame, t: Language) -> pd.DataFrame:
    return table.set_index(pd.DatetimeIndex(t.period.end(table.period_start)))


def _paths(**paths: str) -> Markup:
    return Markup().join(
        Markup('<path class="{}" d="{}"/>').format(name, d) for name, d in paths.items() if d
    )


def small_line(tables: Tables, quantiles: pd.DataFrame, t: Language) -> Markup:
    """Recent counts, the threshold, and the median for as long as the ranking's total."""
    ahead = t.period.totals[0]
    channel = _by_end(tables["channel"].tail(_SMALL_SHOWN + len(quantiles)), t)[: _SMALL_SHOWN + ahead]
    # A line this small has no room to say that its last counts are not complete.
    believed = _by_end(tables["believed"].tail(_SMALL_SHOWN), t)
    channel.update(believed.cases_believed[believed.doubt.isin(CHANGING)].rename("cases"))
    median = pd.concat([channel.cases[:-ahead].tail(1), quantiles[0.5][:ahead]])
    highest = np.nanmax([channel.cases.max(), channel.threshold.max(), median.max(), 1])
    axes = _Axes(channel.index[0], median.index[-1], highest, (2, 3, 178, 41))
    paths = _paths(
        threshold=axes.line(channel.threshold), reported=axes.line(channel.cases), median=axes.line(median)
    )
    return Markup('<svg class="small-line" viewBox="0 0 180 44" aria-hidden="true">{}</svg>').format(paths)


def fan_chart(tables: Tables, quantiles: pd.DataFrame, t: Language) -> Markup:
    shown = max(t.period.span(_SHOWN_WEEKS), _LEAST_SHOWN)
    channel, believed = (
        _by_end(tables["channel"].tail(shown + len(quantiles)), t),
        _by_end(tables["believed"].tail(shown), t),
    )
    is_shown = believed.doubt.notna()
    is_shown.iloc[-1] |= bool(tables["status"].may_be_late.iloc[0])
    doubted = believed[is_shown]
    highest = np.nanmax(
        [
            channel.cases.max(),
            channel.threshold.max(),
            quantiles[0.95].max(),
            doubted.cases_believed_high.max(),
            4,
        ]
    )
    axes = _axes(channel.index[0], quantiles.index[-1], highest)
    rings = [
        Markup('<circle cx="{:.0f}" cy="{:.0f}" r="3"/>').format(x, y)
        for x, y in zip(axes.x(doubted.index), axes.y(doubted.cases_believed), strict=True)
        if y == y
    ]
    paths = _paths(
        channel=axes.band(0 * channel.threshold, channel.threshold),
        grid=_grid(axes),
        wide=axes.band(quantiles[0.05], quantiles[0.95]),
        narrow=axes.band(quantiles[0.25], quantiles[0.75]),
        threshold=axes.line(channel.threshold),
        reported=axes.line(channel.cases),
        expected=axes.bars(doubted.cases_believed_low, doubted.cases_believed_high)
        + axes.line(_expected(believed)),
        median=axes.line(quantiles[0.5]),
    )
    keys = {"reported": t("Reported"), "threshold": t("Alert threshold"), "median": t("Forecast")}
    if channel.threshold.isna().all():
        del keys["threshold"]
    if _expected(believed).notna().any():
        keys["expected"] = t("With reports still expected")
    return _framed(axes, [paths, *rings], keys, t("The forecast"), t("Cases a week"), t)


def _expected(believed: pd.DataFrame) -> pd.Series:
    """The believed counts, from the last period before those that are still changing."""
    is_open = believed.cases_believed_low < believed.cases_believed_high
    is_changing = (is_open & believed.doubt.notna()).shift(-1, fill_value=False).cummax()
    return believed.cases_believed.where(is_changing)


def series_chart(values: pd.Series, unit: str, t: Language) -> Markup:
    """One line through time. `values` is indexed by date."""
    axes = _axes(values.index[0], values.index[-1], values.max())
    return _framed(axes, [_paths(grid=_grid(axes), reported=axes.line(values))], {}, unit, unit, t)


def counts_chart(place: Reported, t: Language) -> Markup:
    """A bar for each period, so that even a single count can be seen."""
    counts = place.charted
    days = pd.DatetimeIndex([count.last_day for count in counts])
    axes = _axes(days[0], days[-1], max(count.cases or 0 for count in counts))
    left, _, right, bottom = axes.box
    room, word = (right - left) / len(counts), Markup('<text x="{:.0f}" y="{:.0f}" class="{}">{}</text>')
    width, ticks = min(0.75 * room, 60), _ticks(axes)[0]
    marks = [_paths(grid="".join(f"M{left} {y:.0f}H{right}" for y in axes.y(ticks)))]
    marks += [word.format(48, y + 4, "end", t.number(n)) for n, y in zip(ticks, axes.y(ticks), strict=True)]
    for step, count in enumerate(counts):
        x, y = left + room * (step + 0.5), float(axes.y(count.cases or 0))
        if count.cases is None or len(counts) <= _MOST_FIGURES:
            marks.append(
                word.format(x, y - 4, "middle", "×" if count.cases is None else t.number(count.cases))
            )
        if count.cases is not None:
            outline = f"M{x - width / 2:.1f} {bottom}V{y:.0f}h{width:.1f}V{bottom}z"
            marks.append(_paths(**{"bar partial" if count.is_partial else "bar": outline}))
        if (len(counts) - 1 - step) % math.ceil(len(counts) / _MOST_DATES) == 0:
            marks.append(_paths(grid=f"M{x:.0f} {bottom}v5"))
            marks.append(word.format(min(x, 430), 244, "middle", t.start(count.last_day)))
    return Markup('<svg class="chart" viewBox="0 0 480 250" role="img" aria-label="{}">{}</svg>').format(
        f"{place.name}: {t('Cases a week')}",
        Markup().join([*marks, word.format(2, 18, "", t("Cases a week"))]),
    )


def record_chart(reported: pd.Series, issued: pd.DataFrame, t: Language) -> Markup:
    """Each forecast is a ring on a bar of its 90% range. Both tables are indexed by a period's last day."""
    days = reported.index.union(issued.index)
    axes = _axes(days[0], days[-1], np.nanmax([reported.max(), issued.high.max()]))
    xs = axes.x(issued.index)
    rings = [
        Markup('<circle cx="{:.0f}" cy="{:.0f}" r="3"/>').format(x, y)
        for x, y in zip(xs, axes.y(issued["median"]), strict=True)
    ]
    paths = _paths(grid=_grid(axes), median=axes.bars(issued.low, issued.high), reported=axes.line(reported))
    keys = {"reported": t("Reported"), "median": t("Forecast, with its 90% range")}
    return _framed(axes, [paths, *rings], keys, t("Past forecasts"), t("Cases a week"), t)


def _step(highest: float) -> float:
    sizes = np.array([1, 2, 5, 10]) * 10 ** math.floor(math.log10(highest / 4))
    return next(size for size in sizes if 5 * size >= highest)


def _axes(first: pd.Timestamp, last: pd.Timestamp, highest: float) -> _Axes:
    step = _step(highest := np.nanmax([highest, 4]))
    return _Axes(first, last, step * math.ceil(highest / step), (54, 44, 470, 226), step)


def _ticks(axes: _Axes) -> tuple[np.ndarray, pd.DatetimeIndex]:
    months = pd.date_range(axes.first, axes.last, freq="MS")
    every = 3 if len(months) < 15 else 6 if len(months) < 31 else 12 * math.ceil(len(months) / 60)
    return np.arange(0, axes.highest + 1, axes.step), months[
        (12 * months.year + months.month - 1) % every == 0
    ]


def _grid(axes: _Axes) -> str:
    counts, months = _ticks(axes)
    return "".join(f"M54 {y:.0f}H470" for y in axes.y(counts)) + "".join(
        f"M{x:.0f} 226v5" for x in axes.x(months)
    )


def _framed(
    axes: _Axes, marks: list[Markup], keys: dict[str, str], title: str, unit: str, t: Language
) -> Markup:
    (counts, months), word = _ticks(axes), Markup('<text x="{:.0f}" y="{:.0f}" class="{}">{}</text>')
    words = [
        word.format(48, y + 4, "end", t.number(count))
        for count, y in zip(counts, axes.y(counts), strict=True)
    ]
    words += [
        word.format(min(x, 450), 244, "middle", t.month(month))
        for month, x in zip(months, axes.x(months), strict=True)
    ]
    for (name, label), (x, y) in zip(keys.items(), ((54, 10), (176, 10), (356, 10), (176, 29)), strict=False):
        words += [_paths(**{name: f"M{x} {y}h20"}), word.format(x + 25, y + 4, "", label)]
    return Markup('<svg class="chart" viewBox="0 0 480 250" role="img" aria-label="{}">{}</svg>').format(
        title, Markup().join([*marks, *words, word.format(2, 34, "", unit)])
    )
