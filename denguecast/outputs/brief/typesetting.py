"""Setting text, tables and a map down a page, for a PDF or a PNG, with no browser."""

import io
import warnings
from collections.abc import Callable, Sequence
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.path import Path as Outline
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from PIL import Image, ImageFont

from denguecast.dataset import Floats
from denguecast.outputs.charts.figure_style import BLUE, INK, RED, as_palette
from denguecast.text.language import Language
from denguecast.view.area import Curve
from denguecast.view.levels import LEVEL_COLOURS
from denguecast.view.map import Map
from denguecast.view.reported_counts import Reported

MARGIN, _LEADING = 16, 1.32
GREY, _GUTTER = "#505b65", 12


@cache
def _font(is_bold: bool) -> ImageFont.FreeTypeFont:
    name = "DejaVuSans-Bold.ttf" if is_bold else "DejaVuSans.ttf"
    return ImageFont.truetype(
        Path(matplotlib.get_data_path(), "fonts/ttf", name), 100, layout_engine=ImageFont.Layout.BASIC
    )


def wrapped(words: str, size: float, width: float, *, is_bold: bool = False) -> list[str]:
    def fits(line: str) -> bool:
        return _font(is_bold).getlength(line) * size / 100 <= width

    lines = [""]
    for word in words.split():
        if fits(longer := f"{lines[-1]} {word}".lstrip()):
            lines[-1] = longer
            continue
        lines += [""] * bool(lines[-1])
        for letter in word:
            lines += [""] * (not fits(lines[-1] + letter))
            lines[-1] += letter
    return lines


class Sheet:
    """Measured from the top left. Nothing is drawn until its height, and so its scale, is known."""

    def __init__(self, width: float) -> None:
        self.width, self.y = width, float(MARGIN)
        self._steps: list[Callable[[Axes, float], object]] = []

    def _write(self, line: str, x: float, y: float, size: float, colour: str = INK, **look: Any) -> None:
        self._steps.append(
            lambda axes, scale: axes.text(
                x, y, line, size=size * scale, color=colour, family="DejaVu Sans", parse_math=False, **look
            )
        )

    def _fill(self, x: float, width: float, height: float, colour: str) -> None:
        box = (x, self.y), width, height
        self._steps.append(lambda axes, _: axes.add_artist(Rectangle(*box, color=colour, linewidth=0)))

    def paragraph(
        self,
        words: str,
        size: float,
        *,
        is_bold: bool = False,
        level: str = "",
        indent: float = 0,
        colour: str = INK,
    ) -> None:
        """With a `level`, it stands on that level's colour."""
        pad = 4 * bool(level)
        lines = (
            wrapped(words, size, self.width - 2 * (MARGIN + pad) - indent, is_bold=is_bold) if words else []
        )
        if level and lines:
            self._fill(
                MARGIN, self.width - 2 * MARGIN, _LEADING * size * len(lines) + pad, LEVEL_COLOURS[level][0]
            )
        for line in lines:
            self.y += _LEADING * size
            self._write(
                line,
                MARGIN + pad + indent,
                self.y - 0.15 * size,
                size,
                LEVEL_COLOURS[level][1] if level else colour,
                weight="bold" if is_bold else "normal",
            )
        self.y += (pad + 0.3 * size) * bool(lines)

    def row(self, cells: Sequence[str], shares: Sequence[float], size: float, *, level: str = "") -> None:
        """A row of a table. Its second cell has the colour of `level`; with none it is a header."""
        widths = np.array(shares) * (self.width - 2 * MARGIN)
        lines = [
            wrapped(cell, size, width - 6, is_bold=not level)
            for cell, width in zip(cells, widths, strict=True)
        ]
        lines = [[*own[:2], own[2][:-1] + "…"] if len(own) > 3 else own for own in lines]
        height = _LEADING * size * max(map(len, lines)) + 3
        for column, (own, x) in enumerate(zip(lines, MARGIN + np.cumsum(widths) - widths, strict=True)):
            fill, ink = LEVEL_COLOURS[level] if level and column == 1 else ("", INK)
            if fill:
                self._fill(x, widths[column], height - 1, fill)
            for number, line in enumerate(own, 1):
                self._write(
                    line,
                    x + 3,
                    self.y + (_LEADING * number - 0.2) * size,
                    size,
                    ink,
                    weight="normal" if level else "bold",
                )
        self.y += height

    def map(self, drawn: Map, most_height: float) -> None:
        zoom = min((self.width - 2 * MARGIN) / drawn.width, most_height / drawn.height)
        corner = np.array([(self.width - zoom * drawn.width) / 2, self.y + 4])
        outlines = [
            Outline.make_compound_path(*(Outline(zoom * ring + corner) for ring in shape.rings))
            for shape in drawn.shapes
        ]
        fills = [LEVEL_COLOURS[shape.level][0] for shape in drawn.shapes]
        borders = zoom * np.reshape(drawn.borders, (-1, 2, 2)) + corner

        def draw(axes: Axes, scale: float) -> None:
            axes.add_collection(
                PathCollection(outlines, facecolors=fills, edgecolors="#9aa4ad", linewidths=0.4 * scale)
            )
            blanks = [
                outline for outline, shape in zip(outlines, drawn.shapes, strict=True) if not shape.location
            ]
            axes.add_collection(
                PathCollection(blanks, facecolors="none", edgecolors="#b4bcc3", linewidths=0, hatch="////")
            )
            axes.add_collection(
                LineCollection(list(borders), colors=INK, linewidths=1.3 * scale, capstyle="projecting")
            )

        self._steps.append(draw)
        for label in drawn.labels:
            fill, ink = LEVEL_COLOURS[label.level]
            halo = [] if drawn.is_tiles else [withStroke(linewidth=1.5, foreground=fill)]

            (x, y), size = zoom * np.array([label.x, label.y]) + corner, 0.95 * zoom * label.size
            self._write("\n".join(label.lines), x, y, size, ink, ha="center", va="center", path_effects=halo)
        self.y += zoom * drawn.height + 10

    def curve(self, curve: Curve, height: float, t: Language) -> None:
        """The counts as bars, the forecast as a line in its 90% range, and the threshold as dashes."""
        days = sorted({day for day, _ in (*curve.reported, *curve.ahead)})
        left, top = MARGIN + 26, self.y + 6
        room, bottom = (self.width - MARGIN - left) / len(days), top + height
        highest = max(
            4,
            *(n or 0 for _, n in (*curve.reported, *curve.thresholds)),
            *(each.middle for _, each in curve.ahead),
        )
        # A wide range may run off the top, so that it does not flatten the counts.
        ticks = MaxNLocator(3, integer=True).tick_values(
            0, min(max(highest, *(each.high for _, each in curve.ahead)), 1.6 * highest)
        )

        def x(dated: Sequence[tuple[date, object]]) -> Floats:
            return left + room * (
                0.5
                + np.interp(
                    [day.toordinal() for day, _ in dated], [day.toordinal() for day in days], range(len(days))
                )
            )

        def y(values: object) -> Floats:
            return bottom - height * np.minimum(np.array(values, float) / ticks[-1], 1)

        def draw(axes: Axes, scale: float) -> None:
            axes.hlines(y(ticks), left, self.width - MARGIN, "#d5dbe0", linewidth=0.5 * scale, zorder=0)
            fills = ["white" if is_partial else GREY for is_partial in curve.is_partial]
            bars = [
                Rectangle((at - 0.36 * room, to), 0.72 * room, bottom - to)
                for at, to in zip(x(curve.reported), y([n or 0 for _, n in curve.reported]), strict=True)
            ]
            axes.add_collection(
                PatchCollection(bars, facecolors=fills, edgecolors=GREY, linewidths=0.4 * scale)
            )
            middle, low, high = y([each for _, each in curve.ahead]).T
            axes.fill_between(x(curve.ahead), low, high, color="#bcdcf0", linewidth=0)
            axes.plot(x(curve.ahead), middle, color=BLUE, linewidth=1.6 * scale)
            axes.plot(
                x(curve.thresholds),
                y([n for _, n in curve.thresholds]),
                "--",
                color=RED,
                linewidth=0.9 * scale,
            )

        self._steps.append(draw)
        for tick, at in zip(ticks, y(ticks), strict=True):
            self._write(t.number(tick), left - 3, at + 2.5, 7, GREY, ha="right")
        for pair, side in (
            (curve.reported[0], "left"),
            (curve.reported[len(curve.reported) // 2], "center"),
            (curve.ahead[-1], "right"),
        ):
            self._write(t.month(pair[0]), x([pair])[0], bottom + 10, 7, GREY, ha=side)
        self.y = bottom + 12
        key = t(
            "Cases a week: bars are reported, blue is the forecast and its 90% range, dashes are the alert "
            "threshold."
        )
        more = [t("An empty bar lacks some locations.")] * any(curve.is_partial)
        more += [t("The range runs off the top.")] * any(each.high > ticks[-1] for _, each in curve.ahead)
        self.paragraph(" ".join([key, *more]), 7.5, colour=GREY)

    def charts(self, places: Sequence[Reported], across: int, height: float, t: Language) -> None:
        """Bars of counts, so many charts side by side, each under its name and its newest count."""
        width = (self.width - 2 * MARGIN + _GUTTER) / across - _GUTTER
        for first in range(0, len(places), across):
            top = self.y
            for column, place in enumerate(places[first : first + across]):
                x = MARGIN + column * (width + _GUTTER)
                name, *rest = wrapped(place.name, 9, width - 9, is_bold=True)
                self._write(name + "…" * bool(rest), x, top + 10, 9, weight="bold")
                self._write(place.newest_in_words(t), x, top + 20, 6.5 if across > 1 else 8, GREY)
                self._bars(place, (x, top + 32, width, height), 6 if across > 1 else 8, t)
            self.y += height + 48

    def _bars(self, place: Reported, box: tuple[float, ...], size: float, t: Language) -> None:
        """Figures stand above the bars if they fit, and otherwise above the highest alone."""
        (left, top, width, height), counts = box, place.charted
        room, bottom = width / len(counts), top + height
        highest = max(counts[::-1], key=lambda count: count.cases or 0)
        has_room = _font(False).getlength(t.number(highest.cases)) * size / 100 < room - 1
        shapes = [Rectangle((left, bottom), width, 0.4, color=GREY, linewidth=0)]
        for step, count in enumerate(counts):
            x, wide = left + room * (step + 0.5), min(0.75 * room, 40)
            y = bottom - height * (count.cases or 0) / max(highest.cases or 0, 4)
            if count.cases is None or has_room or count is highest:
                self._write(
                    "×" if count.cases is None else t.number(count.cases), x, y - 2, size, ha="center"
                )
            if count.cases is not None:
                fill = "white" if count.is_partial else GREY
                shapes.append(
                    Rectangle(
                        (x - wide / 2, y), wide, bottom - y, facecolor=fill, edgecolor=GREY, linewidth=0.5
                    )
                )
        self._steps.append(lambda axes, _: axes.add_collection(PatchCollection(shapes, match_original=True)))
        if len(counts) > 1:
            for count, x, side in ((counts[0], left, "left"), (counts[-1], left + width, "right")):
                self._write(t.start(count.last_day), x, bottom + size + 2, size, GREY, ha=side)

    def saved(self, kind: str, inches: tuple[float, float], dpi: int = 72) -> bytes:
        figure, content = Figure(figsize=inches, dpi=dpi), io.BytesIO()
        axes = figure.add_axes(
            (0, 0, 1, 1), xlim=(0, self.width), ylim=(self.width * inches[1] / inches[0], 0)
        )
        axes.set_axis_off()
        for step in self._steps:
            step(axes, 72 * inches[0] / self.width)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure.savefig(content, format=kind, metadata={"CreationDate": None} if kind == "pdf" else None)
        return as_palette(Image.open(content)) if kind == "png" else content.getvalue()
