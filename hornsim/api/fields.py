"""The field in and in front of a feed."""

import base64
import math
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from hornsim.api.feed import Feed, PathLike, as_feed, source_of, structure_and_frequencies
from hornsim.api.provenance import Result, origin_stage, recorded
from hornsim.arrays import ComplexArray, RealArray
from hornsim.chain.solve import needs_chain
from hornsim.constants import LIGHT_SPEED
from hornsim.errors import InputError, warn
from hornsim.figures.fields.axial_plane import AxialPlaneMap, axial_plane_map, default_azimuth
from hornsim.figures.fields.grids import CrossSection, FieldPlane, axial_section, check_plane, cross_section, planes
from hornsim.figures.fields.map import FieldMap, field_map
from hornsim.output.files import staged, write_chunks, write_file
from hornsim.output.plots.plotting import default_settings, optional_plots
from hornsim.output.tables import field_data
from hornsim.reading.quantities import parse_angle, parse_frequency, parse_length
from hornsim.solver.fields import FieldSolution
from hornsim.waveguide.names import DEFAULT_MODE, parse_mode
from hornsim.workers.process_settings import one_blas_thread

if TYPE_CHECKING:
    from hornsim.chain.fields import ChainField

EXPORTS = ("csv", "grd")
PICTURE_ENDINGS = (".png", ".svg", ".pdf")
PICTURE = "fields.png"
_LEAST_WAVELENGTHS = 2.0  # across the mouth, for the aperture model

Length = float | str  # mm, or with its unit


class FieldExports(NamedTuple):
    """The data to write beside a picture."""

    kinds: tuple[str, ...]
    distance: float  # mm; 0 is the aperture alone
    width: float | None  # of the plane beyond the aperture, or of the aperture's if there is no other
    points: int | None


class Fields(Result):
    """The electric field at one frequency for 1 W incident, in peak V/m. It is NaN in the metal.

    `phi` is the azimuth in degrees of the plane through the axis that is shown, or None for a round feed's two halves.
    """

    def __init__(self, solution: "FieldSolution | ChainField", phi: float | None = None) -> None:
        self._solution = solution
        self.phi: float | None = phi

    @cached_property
    def _map(self) -> FieldMap | AxialPlaneMap:
        with one_blas_thread():
            if isinstance(self._solution, FieldSolution):
                return field_map(self._solution)
            return axial_plane_map(self._solution, self.phi or 0.0)

    @cached_property
    def z(self) -> RealArray:
        """(Z,) the picture's grid, in mm from the first section."""
        return self._map.z

    @cached_property
    def r(self) -> RealArray:
        """(R,) the picture's grid, in mm from the axis. In a plane at `phi`, it is negative on the far side."""
        return self._map.r

    @cached_property
    def e(self) -> ComplexArray:
        """(3, Z, R): E is (e[0] cos mφ, e[1] sin mφ, e[2] cos mφ) along r, φ and z, or just e for m = 0.

        In a plane at `phi`, it is E itself: towards `phi`, towards `phi` + 90°, and along z.
        """
        return self._map.field

    def plane(self, distance: Length = 0.0, *, width: Length | None = None, points: int | None = None) -> FieldPlane:
        """E_x, E_y and E_z on a square grid, across the aperture or at a distance beyond it."""
        exports = field_exports((), distance, width, points)
        with one_blas_thread():
            return _planes([self._solution], exports.distance, exports.width, exports.points)[0]

    def section(self) -> CrossSection:
        """The field in the cross-section, computed at every point of a grid that is coarser than the picture's."""
        with one_blas_thread():
            if isinstance(self._solution, FieldSolution):
                return cross_section(self._solution)
            return axial_section(self._solution, self.phi or 0.0)

    def draw(self, path: PathLike = PICTURE) -> None:
        """Writes the picture as a PNG, or as SVG or PDF if the name ends so."""
        write_file(Path(path), _picture([self], Path(path)))

    def save(
        self,
        folder: PathLike = "results",
        *,
        export: str | Iterable[str] = "csv",
        distance: Length = 0.0,
        width: Length | None = None,
        points: int | None = None,
        plot: bool = True,
    ) -> None:
        """Writes what `hornsim fields` writes with those options, whole or not at all."""
        exports = field_exports([export] if isinstance(export, str) else export, distance, width, points)
        save_together([self], Path(folder), PICTURE if plot else None, exports)

    def __str__(self) -> str:
        return f"The field of {self._solution.mode} at {self._solution.hertz / 1e9:.7g} GHz"

    def _repr_html_(self) -> str:
        picture = base64.b64encode(_picture([self], Path(PICTURE))).decode()
        return f'{super()._repr_html_()}<img src="data:image/png;base64,{picture}">'


@recorded
def fields(
    feed: Feed | PathLike,
    frequency: float | str,
    *,
    port: int | None = None,
    mode: str = DEFAULT_MODE,
    phi: float | str | None = None,
) -> Fields:
    """Does what `hornsim fields` does, at one frequency."""
    feed = as_feed(feed)
    mode = str(parse_mode(mode))
    structure, hertz = structure_and_frequencies(feed, parse_frequency(frequency), mode)
    azimuth = parse_angle(phi) if isinstance(phi, str) else phi
    if azimuth is not None and not math.isfinite(azimuth):
        raise InputError(f"phi is {azimuth:g}; give the plane's azimuth in degrees")
    try:
        with one_blas_thread():
            if azimuth is None and not needs_chain(structure, mode):
                return Fields(FieldSolution(structure, float(hertz[0]), port, mode))
            from hornsim.chain.fields import ChainField

            azimuth = default_azimuth(structure) if azimuth is None else azimuth
            return Fields(ChainField(structure, float(hertz[0]), port, mode), azimuth)
    except InputError as error:
        raise InputError(f"{source_of(feed).paths[0]}: {error}") from None


def field_exports(kinds: Iterable[str], distance: Length, width: Length | None, points: int | None) -> FieldExports:
    """The data that these options ask for, with the lengths in mm. What cannot be written is refused."""
    exports = FieldExports(tuple(kinds), parse_length(distance), None if width is None else parse_length(width), points)
    for kind in exports.kinds:
        if kind not in EXPORTS:
            raise InputError(f"the field cannot be exported as {kind!r}; choose from {', '.join(EXPORTS)}")
    check_plane(exports.distance, exports.width, exports.points)
    return exports


def save_together(several: Sequence[Fields], folder: Path, picture: str | None, exports: FieldExports) -> list[str]:
    """Writes one feed's frequencies into one set of files, and gives their names. New data replace all the old."""
    solutions = [found._solution for found in several]
    first = several[0]._solution
    obsolete = [r"(aperture|plane|section)_field\.(csv|grd)"] if exports.kinds else []
    options = {**several[0]._origin.options, "frequency": [each.hertz for each in solutions], **exports._asdict()}
    origin = several[0]._origin._replace(options=options)
    is_lone_picture = picture != PICTURE and not exports.kinds
    with staged(folder) if is_lone_picture else origin_stage(origin, folder, obsolete) as stage, one_blas_thread():
        grids = {}
        if exports.kinds:
            grids["aperture_field"] = _planes(
                solutions, 0.0, None if exports.distance else exports.width, exports.points
            )
            if exports.distance:
                grids["plane_field"] = _planes(solutions, exports.distance, exports.width, exports.points)
        for stem, found in grids.items():
            if "csv" in exports.kinds:
                write_chunks(stage / f"{stem}.csv", field_data.plane_chunks(found))
            if "grd" in exports.kinds:
                write_chunks(stage / f"{stem}.grd", field_data.grd_chunks(found, first.structure.name, str(first.mode)))
        if "csv" in exports.kinds:
            write_chunks(stage / "section_field.csv", field_data.section_chunks([each.section() for each in several]))
        if picture:
            with optional_plots() if exports.kinds else nullcontext():
                (stage / picture).write_bytes(_picture(several, Path(picture)))
        return sorted(path.name for path in stage.iterdir())


def _planes(
    solutions: "Sequence[FieldSolution | ChainField]", distance: float, width: float | None, points: int | None
) -> list[FieldPlane]:
    structure = solutions[0].structure
    across = 2 * structure.mouth[-1].outer * min(solution.hertz for solution in solutions) / LIGHT_SPEED
    if distance and structure.outside is None and across < _LEAST_WAVELENGTHS:
        message = (
            f"the aperture is {across:.2g} wavelengths across, and the field beyond it is the aperture model's, which "
            "is poor under about two; add outside: {wall: 2} to the horn file"
        )
        warn(message)
    return planes(solutions, distance, width, points)


def _picture(several: Sequence[Fields], path: Path) -> bytes:
    """The picture of the fields, with a row for each frequency, in the format that `path` names."""
    ending = path.suffix.lower() if path.suffix.lower() in PICTURE_ENDINGS else ".png"
    with default_settings():
        from hornsim.output.plots.field_plot import fields_figure
        from hornsim.output.plots.style import image

        return image(fields_figure([found._map for found in several]), ending[1:])
