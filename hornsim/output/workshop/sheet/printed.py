"""Sheets as PDF and SVG, at their true size. Import and call it within `plotting.default_settings`."""

import cmath
import io
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, TransformedPath

from hornsim.errors import ignored_library_warnings
from hornsim.output.plots.plotting import temporary_settings
from hornsim.output.workshop.sheet.marks import (
    Arrowhead,
    Hatching,
    Lettering,
    LinearDimension,
    Mark,
    Pen,
    Sheet,
    Stroke,
)

_INCH = 25.4  # mm
_POINTS = 72 / _INCH  # in a mm
_CAPITAL = 0.729  # of the size of DejaVu Sans
_CENTRE_DASHES = (12, 1.5, 1.5, 1.5)  # mm
_BLACK = (0.0, 0.0, 0.0)
_TINT = (0.9, 0.9, 0.9)  # under hatching, so that a tooth which falls between two of its lines is still seen as solid
# Text stays text, which can be searched and copied, and one design always gives the same file.
_SETTINGS = {"pdf.fonttype": 42, "svg.fonttype": "none", "svg.hashsalt": "hornsim"}


def pdf_bytes(sheets: Sequence[Sheet]) -> bytes:
    """A PDF file with a page for each sheet."""
    buffer = io.BytesIO()
    with _printing(), PdfPages(buffer, metadata={"CreationDate": None}) as pages:
        for sheet in sheets:
            pages.savefig(_figure(sheet))
    return buffer.getvalue()


def svg_element(sheet: Sheet) -> str:
    """A sheet as an `<svg>` element with a `viewBox`."""
    buffer = io.StringIO()
    with _printing():
        _figure(sheet).savefig(buffer, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    text = buffer.getvalue()
    return text[text.index("<svg") :]


@contextmanager
def _printing() -> Iterator[None]:
    # A name in a script that the font lacks shows as boxes.
    with temporary_settings(_SETTINGS), ignored_library_warnings(message="Glyph .* missing"):
        yield


def _figure(sheet: Sheet) -> Figure:
    figure = Figure(figsize=(sheet.size.real / _INCH, sheet.size.imag / _INCH))
    figure.add_artist(_SheetArtist(sheet))
    return figure


class _SheetArtist(Artist):
    """Draws straight on a vector renderer, whose unit is the point. An artist for each cell would take seconds."""

    def __init__(self, sheet: Sheet) -> None:
        super().__init__()
        self._sheet = sheet

    def draw(self, renderer: RendererBase) -> None:
        for marks, origin in self._sheet.panels:
            to_points = Affine2D().translate(origin.real, origin.imag).scale(_POINTS)
            for mark in marks:
                _draw(mark, renderer, to_points)


def _draw(mark: Mark, renderer: RendererBase, to_points: Affine2D) -> None:
    context = renderer.new_gc()
    context.set_foreground(_BLACK)
    context.set_joinstyle("round")
    context.set_linewidth(0)
    match mark:
        case LinearDimension():
            for each in mark.marks:
                _draw(each, renderer, to_points)
        case Stroke():
            context.set_linewidth(mark.pen.value * _POINTS)
            if mark.pen is Pen.CENTRE:
                context.set_dashes(0, [length * _POINTS for length in _CENTRE_DASHES])
            renderer.draw_path(context, _path([mark.points]), to_points)
        case Arrowhead():
            renderer.draw_path(context, _path([mark.points]), to_points, _BLACK)
        case Hatching():
            area = _path(mark.loops)
            renderer.draw_path(context, area, to_points, _TINT)
            context.set_linewidth(Pen.THIN.value * _POINTS)
            context.set_clip_path(TransformedPath(area, to_points))
            renderer.draw_path(context, _path(list(_hatch_lines(mark))), to_points)
        case Lettering():
            font = FontProperties(size=mark.height / _CAPITAL * _POINTS)
            width, _, _ = renderer.get_text_width_height_descent(mark.text, font, ismath=False)
            start = mark.at - mark.share_before * width / _POINTS * (1j if mark.is_upright else 1)
            x, y = to_points.transform((start.real, start.imag))
            y = renderer.get_canvas_width_height()[1] - y if renderer.flipy() else y
            renderer.draw_text(context, x, y, mark.text, font, 90 if mark.is_upright else 0, ismath=False)
    context.restore()


def _path(lines: Sequence[Sequence[complex]]) -> Path:
    path = Path.make_compound_path(*(Path(np.array(line, complex).view(float).reshape(-1, 2)) for line in lines))
    path.should_simplify = False  # it would drop teeth that are under a ninth of a point
    return path


def _hatch_lines(hatching: Hatching) -> Iterator[tuple[complex, complex]]:
    points = np.concatenate(hatching.loops)
    for angle in hatching.angles:
        direction = cmath.rect(1, math.radians(angle))
        turned = points / direction
        for y in np.arange(turned.imag.min(), turned.imag.max(), hatching.pitch):
            yield direction * complex(turned.real.min(), y), direction * complex(turned.real.max(), y)
