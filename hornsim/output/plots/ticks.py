"""An axis drawn with one tick, moved from place to place. matplotlib takes longer to make a tick than to draw it."""

from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure


class _Stamped(Artist):
    """Stands in for a linear axis whose label has been placed."""

    def __init__(self, axis: Axis) -> None:
        super().__init__()
        self._axis = axis
        self.set_zorder(axis.get_zorder())
        axis.set_visible(False)

    def draw(self, renderer: RendererBase) -> None:
        axis, formatter = self._axis, self._axis.get_major_formatter()
        places = list(axis.get_majorticklocs())
        texts = formatter.format_ticks(places)
        if formatter.get_offset():  # only the axis knows where a common factor goes
            axis.set_visible(True)
            axis.draw(renderer)
            axis.set_visible(False)
            return
        (tick,), (low, high) = axis.get_major_ticks(1), sorted(axis.get_view_interval())
        slack = 1e-10 * (high - low)
        for place, text in zip(places, texts, strict=True):
            if low - slack <= place <= high + slack:
                tick.update_position(place)
                tick.label1.set_text(text)
                tick.draw(renderer)
        axis.label.draw(renderer)


def stamp_ticks(figure: Figure) -> None:
    """For a figure whose margins are set, just before it is drawn. The picture is the same."""
    for axes in figure.get_axes():
        for axis in (axes.xaxis, axes.yaxis):
            if axis.get_visible() and axis.get_scale() == "linear":
                axes.add_artist(_Stamped(axis))
