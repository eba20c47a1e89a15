"""The picture of an antenna's optics."""

from hornsim.geometry.antenna.system import ReflectorSystem
from hornsim.geometry.structure import Structure
from hornsim.output.plots.plotting import default_settings


def antenna_picture(system: ReflectorSystem, feed: Structure | None, kind: str) -> bytes:
    """The reflectors, the feed and the rays, as the bytes of a PNG or SVG file."""
    with default_settings():
        from hornsim.output.plots.antenna_drawing import antenna_figure
        from hornsim.output.plots.style import image

        return image(antenna_figure(system, feed), kind)
