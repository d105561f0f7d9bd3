"""What all figures share: size, colours, date axes and compact encoding."""

import base64
import io
import warnings
from dataclasses import dataclass

import matplotlib.dates as mdates
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

# Okabe and Ito's colours, which stay distinct under every common kind of colour blindness.
BLUE, ORANGE, GREEN, RED, SKY, PURPLE = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#56B4E9",
    "#CC79A7",
)
INK, GREY, PALE = "#1c2630", "#7b858e", "#e4e8ec"


@dataclass(frozen=True)
class Picture:
    png: bytes
    caption: str

    @property
    def uri(self) -> str:
        return "data:image/png;base64," + base64.b64encode(self.png).decode()


def panels(
    rows: int = 1,
    height: float = 3.2,
    *,
    by_date: bool = True,
    heights: list[int] | None = None,
    is_fitted: bool = True,
) -> tuple[Figure, list[Axes]]:
    """Narrow enough to stay legible on a phone. Fitting the margins doubles the time to draw."""
    figure = Figure(figsize=(6.4, height), dpi=140, layout="constrained" if is_fitted else None)
    if not is_fitted:
        figure.subplots_adjust(0.16, (0.3 if by_date else 0.5) / height, 0.97, 1 - 0.32 / height, hspace=0.24)
    axes = list(figure.subplots(rows, 1, sharex=by_date, squeeze=False, height_ratios=heights)[:, 0])
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(axis="y", color=PALE, linewidth=0.6)
        panel.set_axisbelow(True)
    if by_date:
        locator = mdates.AutoDateLocator(minticks=3, maxticks=7)
        formatter = mdates.AutoDateFormatter(locator)
        formatter.scaled = {1: "%d/%m/%y", 30: "%m/%Y", 365: "%Y"}
        axes[-1].xaxis.set(major_locator=locator, major_formatter=formatter)
    return figure, axes


def legend(panel: Axes, columns: int = 3) -> None:
    panel.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        frameon=False,
        fontsize=9,
        borderaxespad=0,
        columnspacing=1.2,
    )


def literal(label: str) -> str:
    """Keep matplotlib from reading a user's text as mathematics."""
    return label.replace("$", r"\$")


def picture(figure: Figure, caption: str) -> Picture:
    canvas = FigureCanvasAgg(figure)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        canvas.draw()
    image = Image.frombuffer("RGBA", canvas.get_width_height(), bytes(canvas.buffer_rgba()))
    return Picture(as_palette(image), caption)


def as_palette(image: Image.Image) -> bytes:
    """A palette PNG is a quarter of the size of a full-colour one."""
    content = io.BytesIO()
    image.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE).save(
        content, "PNG"
    )
    return content.getvalue()
