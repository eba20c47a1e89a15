"""What the plots share. They are drawn on plain figures, so no screen and no global state is needed."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure, FigureBase, SubFigure
from matplotlib.transforms import ScaledTranslation

from hornsim.arrays import IntArray, RealArray
from hornsim.errors import ignored_library_warnings
from hornsim.output.plots.png import png_bytes
from hornsim.output.plots.ticks import stamp_ticks

COLOURS = ("#0b5fa5", "#d1495b", "#2a9d6f", "#e08e0b", "#7251b5", "#5c677d")
_DPI = 150
# Fitting letters to the pixels takes a tenth of the time to draw, and at this resolution it hardly shows.
_SETTINGS: dict[Any, Any] = {"svg.hashsalt": "hornsim", "agg.path.chunksize": 10_000, "text.hinting": "no_hinting"}
_GAP = 8.0  # times the usual step, and a twentieth of the frequency: what parts two bands
_MOST_BANDS = 3
_LONGEST_NAME = 90
_LABELS_POINTS = 30  # the height of an axis's numbers and its label
# Inches, in matplotlib's default font: a tick with its gaps, a digit, a line of text, and the page's edge.
_TICK, _DIGIT, _LINE, _PAD = 0.13, 0.095, 0.17, 0.06
_KEY, _SMALL_LETTER = 0.55, 0.07  # of a legend


def image(figure: Figure, kind: str = "png") -> bytes:
    """The figure as a file's bytes."""
    buffer = io.BytesIO()
    # A name in a script that the font lacks shows as boxes.
    with ignored_library_warnings(message="Glyph .* missing"), rc_context(_SETTINGS):
        if kind == "png":  # `savefig` would draw it twice
            figure.set_dpi(_DPI)
            if figure.get_layout_engine() is None:
                stamp_ticks(figure)
            canvas = FigureCanvasAgg(figure)
            canvas.draw()
            return png_bytes(np.asarray(canvas.buffer_rgba()), _DPI)
        figure.savefig(buffer, format=kind, dpi=_DPI, metadata={"Date": None} if kind == "svg" else None)
    return buffer.getvalue()


def save(figure: Figure, path: Path) -> None:
    """Writes a PNG into a stage."""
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
    (down, across), (width, height) = shape, figure.dpi_scale_trans.inverted().transform(figure.bbox.size)
    each = (height - top - bottom - (down - 1) * between) / down
    figure.subplots_adjust(top=1 - top / height, bottom=bottom / height, hspace=between / each)
    numbers = _TICK + _DIGIT * max(len(text) for axes in figure.get_axes() for text in _numbers(axes))
    names = [text.get_text() for axes in figure.get_axes() if (key := axes.get_legend()) for text in key.get_texts()]
    left, right = numbers + _LINE + _PAD, 3 * _DIGIT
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
    parted = (steps > 0.05 * frequencies[1:]) & (steps > _GAP * np.median(steps))
    parted |= steps > 0.4 * frequencies[1:]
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
        marker = "o" if len(frequencies) <= 25 else None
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
    """Under the panel's labels, where it can hide no curve."""
    if axes.get_legend_handles_labels()[0]:
        under = axes.transAxes + _shifted(axes, -_LABELS_POINTS / 72)
        axes.legend(
            loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=under, fontsize="small", frameon=False, ncols=2
        )
