"""What the plots share. They are drawn on plain figures, so no screen and no global state is needed."""

import io
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.transforms import ScaledTranslation

from hornsim.arrays import IntArray, RealArray

COLOURS = ("#0b5fa5", "#d1495b", "#2a9d6f", "#e08e0b", "#7251b5", "#5c677d")
_DPI = 150
_GAP = 8.0  # times the usual step, and a twentieth of the frequency: what parts two bands
_MOST_BANDS = 3
_LONGEST_NAME = 90
_LABELS_POINTS = 30  # the height of an axis's numbers and its label


def image(figure: Figure, kind: str = "png") -> bytes:
    """The figure as a file's bytes."""
    buffer = io.BytesIO()
    with warnings.catch_warnings(), rc_context({"svg.hashsalt": "hornsim", "agg.path.chunksize": 10_000}):
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks shows as boxes
        figure.savefig(buffer, format=kind, dpi=_DPI, metadata={"Date": None} if kind == "svg" else None)
    return buffer.getvalue()


def save(figure: Figure, path: Path) -> None:
    """Writes a PNG into a stage."""
    path.write_bytes(image(figure))


def printable(name: str) -> str:
    """A user's text on one line, short enough for a title."""
    line = "".join(character if character.isprintable() else " " for character in name[: _LONGEST_NAME + 1])
    return line if len(line) <= _LONGEST_NAME else line[:_LONGEST_NAME] + "…"


def titled(name: str, subject: str, size: tuple[float, float]) -> Figure:
    """An empty figure. The design's name is never read as mathematics."""
    figure = Figure(figsize=size, layout="constrained")
    figure.suptitle(
        f"{printable(name)}: {subject}" if name else subject[0].upper() + subject[1:], parse_math=False, wrap=False
    )
    return figure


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
        under = axes.transAxes + ScaledTranslation(0, -_LABELS_POINTS / 72, axes.figure.dpi_scale_trans)
        axes.legend(
            loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=under, fontsize="small", frameon=False, ncols=2
        )
