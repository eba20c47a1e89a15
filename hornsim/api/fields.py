"""The field in and in front of a feed."""

from collections.abc import Sequence
from pathlib import Path

from hornsim.api.feed import Feed, PathLike, problem
from hornsim.arrays import ComplexArray, RealArray
from hornsim.figures.field_map import FieldMap, field_map
from hornsim.output.files import write_file
from hornsim.workers.base import one_blas_thread


class Fields:
    """The electric field at one frequency for 1 W incident, in peak V/m. It is NaN in the metal."""

    def __init__(self, found: FieldMap) -> None:
        self._map = found
        self.z: RealArray = found.z
        self.r: RealArray = found.r
        self.e: ComplexArray = found.field  # (3, Z, R): E is (e[0] cos φ, e[1] sin φ, e[2] cos φ) along r, φ and z

    def draw(self, path: PathLike = "fields.png") -> None:
        """Writes the picture as a PNG."""
        draw_together([self], Path(path))


def fields(feed: Feed | PathLike, frequency: float | str, *, port: int | None = None) -> Fields:
    """Does what `hornsim fields` does, at one frequency."""
    from hornsim.reading.quantities import parse_frequency

    structure, hertz = problem(feed, parse_frequency(frequency))
    with one_blas_thread():
        return Fields(field_map(structure, float(hertz[0]), port))


def draw_together(several: Sequence[Fields], path: Path) -> None:
    """One picture, with a row for each."""
    from hornsim.output.field_plot import fields_figure
    from hornsim.output.style import image

    write_file(path, image(fields_figure([found._map for found in several])))
