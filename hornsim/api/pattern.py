"""Far fields."""

import warnings
from pathlib import Path

import numpy as np

from hornsim.api.feed import Feed, Frequencies, PathLike, as_feed, problem
from hornsim.api.solve import is_converged, save_cross_section, solved
from hornsim.arrays import ComplexArray, RealArray
from hornsim.constants import LIGHT_SPEED
from hornsim.errors import HornsimWarning, InputError
from hornsim.figures.aperture import far_field, warn_if_small
from hornsim.figures.metrics import metrics_columns
from hornsim.figures.reflector import Reflector, make_reflector
from hornsim.geometry.structure import Outline, Wall
from hornsim.output import patterns
from hornsim.output.csv_table import table_chunks
from hornsim.output.files import staged, write_chunks
from hornsim.output.pattern_table import pattern_table
from hornsim.solver.scattering import Options, Scattering


class Pattern:
    """What `hornsim.pattern` found, at F frequencies and T angles. Printing it gives the command's table."""

    def __init__(self, scattering: Scattering, theta: RealArray, reflector: Reflector) -> None:
        self._structure, self._field = scattering.structure, far_field(scattering)
        self.frequencies: RealArray = scattering.frequencies
        self.theta: RealArray = theta
        self.columns: dict[str, RealArray] = metrics_columns(scattering, self._field, reflector)
        self.converged: bool = is_converged(scattering)

    @property
    def e_plane(self) -> ComplexArray:
        """(F, T), scaled so that its squared magnitude is the realised gain."""
        return self._field.planes(np.radians(self.theta))[:, 0]

    @property
    def h_plane(self) -> ComplexArray:
        """(F, T), as `e_plane`."""
        return self._field.planes(np.radians(self.theta))[:, 1]

    def save(self, folder: PathLike = "results", *, plot: bool = True, polarisation: str = "linear") -> None:
        """Writes what `hornsim pattern` writes, whole or not at all. `polarisation` is that of pattern.cut."""
        if polarisation not in patterns.POLARISATIONS:
            raise InputError(f"the polarisation is {polarisation!r}; use one of {', '.join(patterns.POLARISATIONS)}")
        name = self._structure.name
        with staged(Path(folder), obsolete=[r"(pattern|metrics)\.png"]) as stage:
            write_chunks(stage / "metrics.csv", table_chunks(self.columns))
            write_chunks(stage / "pattern.csv", patterns.pattern_chunks(self._field, self.theta))
            write_chunks(stage / "pattern.cut", patterns.cut_chunks(self._field, self.theta, polarisation, name))
            if plot:
                from hornsim.output.pattern_plots import metrics_figure, pattern_figure
                from hornsim.output.style import save

                save(pattern_figure(name, self._field, self.theta), stage / "pattern.png")
                if len(self.frequencies) > 1:
                    save(metrics_figure(name, self.columns), stage / "metrics.png")
                save_cross_section(self._structure, stage)

    def __str__(self) -> str:
        return pattern_table(self.columns)


def pattern(
    feed: Feed | PathLike,
    frequencies: Frequencies = None,
    *,
    theta: str | None = None,
    half_angle: float | None = None,
    f_over_d: float | None = None,
    phase_angle: float | None = None,
    focus: float | None = None,
    tol: float = 1e-3,
    port: int | None = None,
    method: str = "edge",
    modes: int | None = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
) -> Pattern:
    """Does what `hornsim pattern` does. `theta` is START:STOP:STEP, and every angle is in degrees."""
    feed, reflector = as_feed(feed), make_reflector(half_angle, f_over_d, phase_angle, focus)
    structure, hertz = problem(feed, frequencies)
    across = 2 * structure.mouth[-1].outer * hertz[-1] / LIGHT_SPEED
    behind = isinstance(structure.outside, Wall | Outline)
    degrees = patterns.default_angles(across, behind) if theta is None else patterns.parse_angles(str(theta))
    patterns.check_size(len(hertz), len(degrees))
    if structure.outside is None and np.abs(degrees).max() > 90:
        message = "the aperture model does not know the field beyond 90 degrees; give the horn an outside wall for that"
        warnings.warn(message, HornsimWarning, stacklevel=2)
    found = solved(feed, structure, hertz, Options(tol, port, method, modes), jobs, scheduler)
    warn_if_small(found)
    return Pattern(found, degrees, reflector)
