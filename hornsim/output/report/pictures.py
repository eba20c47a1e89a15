"""The page's pictures, as `<svg>` elements that can stand side by side in one HTML document."""

from xml.etree import ElementTree

from matplotlib.figure import Figure

from hornsim.geometry.antenna.system import ReflectorSystem
from hornsim.geometry.structure import Structure
from hornsim.output.plots.drawing import cross_section_figure
from hornsim.output.plots.style import image

_OPTICS_INCHES = (6.0, 4.6)


def cross_section(structure: Structure) -> str:
    """The feed's cross-section, without a title."""
    figure = cross_section_figure(structure)
    figure.axes[0].set_title("", loc="left")
    return embedded(image(figure, "svg"), "feed", "The cross-section of the feed")


def optics(system: ReflectorSystem, structure: Structure) -> str:
    """The reflectors, the feed and the rays."""
    from hornsim.output.plots.antenna_drawing import draw_optics

    figure = Figure(figsize=_OPTICS_INCHES, layout="constrained")
    draw_optics(figure.add_subplot(), system, structure)
    return embedded(image(figure, "svg"), "optics", "The reflectors, the feed and the rays")


def embedded(svg: str | bytes, name: str, description: str) -> str:
    """One of matplotlib's pictures, at any width. Its ids start with `name`, and its style sheet is the page's."""
    root = ElementTree.fromstring(svg)
    for element in root.iter():
        element.tag = _local(element.tag)
        element.attrib = {_local(key): _prefixed(_local(key), value, name) for key, value in element.items()}
    for parent in list(root.iter()):
        parent[:] = [child for child in parent if child.tag not in ("metadata", "style")]
    root.attrib = {"viewBox": root.attrib["viewBox"], "class": "picture", "role": "img", "aria-label": description}
    return ElementTree.tostring(root, encoding="unicode")


def _local(name: str) -> str:
    """A name without its namespace, which HTML implies."""
    return name.rpartition("}")[2]


def _prefixed(key: str, value: str, name: str) -> str:
    if key == "id":
        return f"{name}-{value}"
    return value.replace("#", f"#{name}-") if key == "href" else value.replace("url(#", f"url(#{name}-")
