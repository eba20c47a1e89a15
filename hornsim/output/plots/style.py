"""What the plots share. They are drawn on plain figures, so no screen and no global state is needed."""

import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure, FigureBase, SubFigure
from matplotlib.transforms import ScaledTranslation

from hornsim.arrays import IntArray, RealArray
from hornsim.errors import ignored_library_warnings
from hornsim.output.plots.plotting import temporary_settings
from hornsim.output.plots.png import png_bytes

COLOURS = ("#0b5fa5", "#d1495b", "#2a9d6f", "#e08e0b", "#7251b5", "#5c677d")
HORN_METAL, ROD_METAL, PART_METAL, FILLING, INK = "#b4bac2", "#d9a066", "#8a94a3", "#bfe0f2", "#2b2f36"  # of a drawing
EDGE_WIDTH = 0.6  # pt
_DPI = 150
# Two bands are apart by many of the usual steps and a small share of the frequency, or else by a large share of it.
_GAP_STEPS = 8.0
_SMALL_GAP = 0.05
_LARGE_GAP = 0.4
_FEW_POINTS = 25  # a curve with no more has them marked
_MOST_BANDS = 3
_LONGEST_NAME = 90
_LABELS_POINTS = 30  # the height of an axis's numbers and its label
# Sizes in inches, in matplotlib's default font.
_TICK = 0.13  # with its gaps
_DIGIT = 0.095
_LINE = 0.17  # of text
_PAD = 0.06  # at the page's edge
_KEY = 0.55  # a legend's sample of a line, with its gaps
_SMALL_LETTER = 0.07  # of a legend


def image(figure: Figure, kind: str = "png") -> bytes:
    """The figure as the bytes of a PNG, SVG or PDF file."""
    # A name in a script that the font lacks shows as boxes.
    with ignored_library_warnings(message="Glyph .* missing"):
        if kind == "png":  # `savefig` would draw it twice
            figure.set_dpi(_DPI)
            canvas = FigureCanvasAgg(figure)
            canvas.draw()
            return png_bytes(np.asarray(canvas.buffer_rgba()), _DPI)
        buffer = io.BytesIO()
        if kind == "svg":  # with no date and no random names, one design always gives the same file
            with temporary_settings({"svg.hashsalt": "hornsim"}):
                figure.savefig(buffer, format=kind, dpi=_DPI, metadata={"Date": None})
        else:
            figure.savefig(buffer, format=kind, dpi=_DPI)
        return buffer.getvalue()


def save(figure: Figure, path: Path) -> None:
    """Writes the figure as a PNG file."""
    path.write_bytes(image(figure))


def printable(name: str) -> str:
    """A user's text on one line, short enough for a title."""
    line = "".join(character if character.isprintable() else " " for character in name[: _LONGEST_NAME + 1])
    return line if len(line) <= _LONGEST_NAME else line[:_LONGEST_NAME] + "…"


def titled(name: str, subject: str, size: tuple[float, float], arranged: bool = True) -> Figure:
    """An empty figure. The design's name is never read as mathematics. Unless `arranged`, call `set_margins`."""
    figure = Figure(figsize=size, layout="constrained" if arranged else None)
    title = f"{printable(name)}: {subject}" if name else subject[0].upper() + subject[1:]
    figure.suptitle(title, y=None if arranged else 1 - _PAD / size[1], parse_math=False, wrap=False)
    return figure


def set_margins(figure: Figure | SubFigure, shape: tuple[int, int], top: float, bottom: float, between: float) -> None:
    """Places a grid of panels, with margins in inches, and room at their sides for their numbers and legends.

    The room follows from counts of characters. matplotlib's own layout takes longer than the drawing.
    """
    down, across = shape
    width, height = figure.dpi_scale_trans.inverted().transform(figure.bbox.size)
    each = (height - top - bottom - (down - 1) * between) / down
    figure.subplots_adjust(top=1 - top / height, bottom=bottom / height, hspace=between / each)
    numbers = _TICK + _DIGIT * max(len(text) for axes in figure.get_axes() for text in _numbers(axes))
    names = [text.get_text() for axes in figure.get_axes() if (key := axes.get_legend()) for text in key.get_texts()]
    left = numbers + _LINE + _PAD
    right = 3 * _DIGIT
    if names:
        right = _KEY + _SMALL_LETTER * max(len(line) for name in names for line in name.splitlines())
    gap = numbers + 2 * _DIGIT
    each = (width - left - right - (across - 1) * gap) / across
    figure.subplots_adjust(left=left / width, right=1 - right / width, wspace=gap / each)
    for axes in figure.get_axes():
        axes.yaxis.set_label_coords(-numbers / each, 0.5)
        axes.xaxis.set_label_coords(0.5, 0, axes.transAxes + _shifted(axes, -_TICK - _LINE))
        axes.set_title(axes.get_title(), y=1)


def _numbers(axes: Axes) -> list[str]:
    return axes.yaxis.get_major_formatter().format_ticks(list(axes.get_yticks()))


def _shifted(axes: Axes, inches: float) -> ScaledTranslation:
    return ScaledTranslation(0, inches, axes.figure.dpi_scale_trans)


def bands(frequencies: RealArray) -> list[IntArray]:
    """The rows of each band, so that a dual-band feed gets a panel for each."""
    steps = np.diff(frequencies)
    if not steps.size:
        return [np.arange(1)]
    parted = (steps > _SMALL_GAP * frequencies[1:]) & (steps > _GAP_STEPS * np.median(steps))
    parted |= steps > _LARGE_GAP * frequencies[1:]
    cuts = np.flatnonzero(parted) + 1
    return np.split(np.arange(len(frequencies)), cuts if len(cuts) < _MOST_BANDS else [])


def band_panels(figure: FigureBase, labels: Sequence[str], frequencies: RealArray) -> list[tuple[IntArray, list[Axes]]]:
    """A row of panels for each label, and a column for each band."""
    parts = bands(frequencies)
    grid = figure.subplots(len(labels), len(parts), sharex="col", squeeze=False)
    for axes in grid.ravel():
        axes.grid(alpha=0.3)
        axes.ticklabel_format(useOffset=False)
        axes.locator_params("x", nbins=8 if len(parts) == 1 else 4)
    for axes, label in zip(grid[:, 0], labels, strict=True):
        axes.set_ylabel(label)
    for axes, rows in zip(grid[-1], parts, strict=True):
        axes.set_xlabel("Frequency (GHz)")
        if len(rows) == 1:
            axes.set_xticks(frequencies[rows] / 1e9)
    return [(rows, list(column)) for rows, column in zip(parts, grid.T, strict=True)]


def trace(axes: Axes, frequencies: RealArray, values: RealArray, label: str, style: str = "-") -> None:
    """A curve over frequency, with its points marked if they are few. One with no values is left out."""
    if np.isfinite(values).any():
        colour = COLOURS[len(axes.lines) % len(COLOURS)]
        marker = "o" if len(frequencies) <= _FEW_POINTS else None
        axes.plot(
            frequencies / 1e9,
            values,
            linestyle=style,
            color=colour,
            linewidth=1.4,
            marker=marker,
            markersize=3.5,
            label=label,
        )


def legend(axes: Axes) -> None:
    """Puts a panel's legend under its labels, where it can hide no curve."""
    if axes.get_legend_handles_labels()[0]:
        under = axes.transAxes + _shifted(axes, -_LABELS_POINTS / 72)
        axes.legend(
            loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=under, fontsize="small", frameon=False, ncols=2
        )
