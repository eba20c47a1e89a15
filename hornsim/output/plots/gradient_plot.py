"""The parameters that matter most to each figure."""

from matplotlib.figure import Figure

from hornsim.output.plots.style import COLOURS, bands, printable, titled
from hornsim.output.tables.gradient_table import Sensitivities

_MOST_FIGURES, _MOST_BARS, _MOST_CURVES = 6, 12, 4


def gradient_figure(name: str, found: Sensitivities) -> Figure:
    """Bars, and over several frequencies the first few as curves of the same colours."""
    figures = list(found.derivatives)[:_MOST_FIGURES]
    parts = bands(found.frequencies) if len(found.frequencies) > 1 else []
    picture = titled(name, "what a rise of 1% in each parameter does", (10 if parts else 7, 0.6 + 3 * len(figures)))
    grid = picture.subplots(
        len(figures), 1 + len(parts), squeeze=False, width_ratios=[len(parts) or 1, *[1] * len(parts)]
    )
    for (bars, *panels), figure in zip(grid, figures, strict=True):
        (rows, at), effects = (each[:_MOST_BARS] for each in found.ranked(figure)), found.effects(figure)
        colours = [COLOURS[n] if n < _MOST_CURVES else "0.7" for n in range(len(rows))]
        bars.barh(range(len(rows)), effects[rows, at], color=colours if parts else COLOURS[0])
        bars.set_yticks(range(len(rows)), [printable(found.names[n]) for n in rows], parse_math=False, size="small")
        bars.invert_yaxis()
        bars.axvline(0, color="k", linewidth=0.8)
        bars.set_xlabel(f"Change in {figure}" + ", at its greatest" * bool(parts))
        bars.grid(alpha=0.3, axis="x")
        if not len(rows):
            bars.text(0.25, 0.5, "No derivative:\ngradient.csv says why", transform=bars.transAxes, ha="center")
            bars.set_xticks([])
        for axes, band in zip(panels, parts, strict=True):
            for row, colour in zip(rows[:_MOST_CURVES], colours, strict=False):
                axes.plot(
                    found.frequencies[band] / 1e9, effects[row, band], color=colour, marker="." * (len(band) <= 25)
                )
            axes.set(xlabel="Frequency (GHz)", ylabel=f"Change in {figure}" if axes is panels[0] else "")
            axes.ticklabel_format(useOffset=False)
            axes.locator_params("x", nbins=8 if len(parts) == 1 else 3)
            axes.grid(alpha=0.3)
    return picture
