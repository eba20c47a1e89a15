"""S-parameters."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from hornsim.api.cautions import warn_of_mouth, warn_of_resonances
from hornsim.api.feed import Feed, Frequencies, PathLike, as_feed, source_of, structure_and_frequencies
from hornsim.api.frequencies import frequency_entries, sweeps_among
from hornsim.api.provenance import Result, recorded
from hornsim.arrays import ComplexArray, RealArray
from hornsim.chain.solve import scatter
from hornsim.errors import InputError, warn
from hornsim.figures.budget import driven_mode
from hornsim.figures.catalogue.ports import sparams_columns
from hornsim.figures.resonances import resonance_columns, worst_return_loss
from hornsim.figures.sparams import ROOM_TEMPERATURE, port_matrix
from hornsim.geometry.structure import Structure
from hornsim.output.files import write_chunks
from hornsim.output.plots.plotting import optional_plots
from hornsim.output.tables import sparams
from hornsim.output.tables.csv_table import table_chunks
from hornsim.output.tables.reports import columns_text
from hornsim.output.tables.solve_table import other_resonances_table, solve_table
from hornsim.solver.scattering import Options, Scattering, SweepEnds
from hornsim.waveguide.names import parse_mode
from hornsim.wording import setting
from hornsim.workers.choice import open_workers

if TYPE_CHECKING:
    from hornsim.chain.deviations.resonances import OtherResonance

_MEANINGLESS = 0.1  # an error that is as large as a poor match


class Solution(Result):
    """What `hornsim.solve` found, at F frequencies. Printing it gives the command's table.

    `resonances` has the columns of resonances.csv, or is None if there was no sweep. `worst_return_loss_db` is over
    the frequencies and all that lies between those of a sweep. `other_resonances` has the columns of
    other_resonances.csv, or is None unless `other_orders` asked for them.
    """

    def __init__(
        self, scattering: Scattering, temperature: float, others: "Sequence[OtherResonance] | None" = None
    ) -> None:
        self._scattering = scattering
        self.frequencies: RealArray = scattering.frequencies
        self.columns: dict[str, RealArray] = sparams_columns(scattering, temperature)
        self.converged: bool = is_converged(scattering)
        self.resonances: dict[str, RealArray] | None = resonance_columns(scattering)
        self.other_resonances: dict[str, RealArray] | None = None
        if others is not None:
            self.other_resonances = dict(
                zip(("freq_hz", "order", "q", "z_mm"), np.reshape(others, (-1, 4)).T, strict=True)
            )
        self.worst_return_loss_db: float = worst_return_loss(scattering, self.columns["return_loss_db"]).return_loss_db

    @property
    def s(self) -> ComplexArray:
        """(F, ports, ports) the driven mode's S-parameters, from the last axis's port to the middle axis's."""
        return port_matrix(self._scattering)

    def wave(self, to_port: int, to_mode: str, from_port: int = 1, from_mode: str = "TE11") -> ComplexArray:
        """(F,) one entry of modes.csv. It is 0 where either mode is cut off.

        As for `solve`, TE11 stands for the dominant mode of a port that is not round.
        """
        found = self._scattering
        if found.chain and from_mode == found.options.mode and 1 <= from_port <= found.inputs:
            from_mode = found.port_drives[from_port - 1]
        to_mode = str(parse_mode(to_mode))
        from_mode = str(parse_mode(from_mode))
        names = [(wave.port, wave.mode) for wave in found.waves]
        if not found.chain and parse_mode(from_mode).order != found.options.order:
            raise InputError(f"{from_mode} was not driven; give from_mode={found.options.mode!r}")
        for port, mode in ((to_port, to_mode), (from_port, from_mode)):
            if (port, mode) not in names:
                raise InputError(
                    f"{mode} of port {port} does not propagate at any of these frequencies, or does not exist"
                )
        if names.index((from_port, from_mode)) not in found.driven:
            raise InputError(f"{from_mode} was not driven; solve with all_modes=True")
        return found.s[:, names.index((to_port, to_mode)), found.driven.index(names.index((from_port, from_mode)))]

    def save(self, folder: PathLike = "results", *, plot: bool = True) -> None:
        """Writes what `hornsim solve` writes, whole or not at all."""
        found = self._scattering
        obsolete = [r"sparams\.s\d+p", r"(sparams|cross_section)\.png", r"(other_)?resonances\.csv"]
        with self._staged(folder, obsolete) as stage:
            if self.resonances is not None:
                write_chunks(stage / "resonances.csv", table_chunks(self.resonances, plain=("q", "freq_error_hz")))
            if self.other_resonances is not None:
                (stage / "other_resonances.csv").write_text(columns_text(self.other_resonances), encoding="utf-8")
            write_chunks(stage / "sparams.csv", table_chunks(self.columns))
            write_chunks(stage / "modes.csv", sparams.modes_chunks(found))
            write_chunks(stage / sparams.touchstone_name(found), sparams.touchstone_chunks(found))
            if plot:
                with optional_plots():
                    from hornsim.output.plots.sparams_plot import sparams_figure
                    from hornsim.output.plots.style import save

                    save(
                        sparams_figure(found.structure.name, self.columns, self.resonances, driven_mode(found)),
                        stage / "sparams.png",
                    )
                    save_cross_section(found.structure, stage)

    def _findings(self) -> dict[str, object]:
        found = self._scattering
        worst = worst_return_loss(found, self.columns["return_loss_db"])
        sweeps = sweeps_among(frequency_entries(self._origin.options["frequencies"]), found.structure)
        return {"sweeps": sweeps, "worst_return_loss": [worst.return_loss_db, worst.hertz]}

    def __str__(self) -> str:
        text = solve_table(self._scattering, self.columns)
        return text if self.other_resonances is None else f"{text}\n{other_resonances_table(self.other_resonances)}"


@recorded
def solve(
    feed: Feed | PathLike,
    frequencies: Frequencies = None,
    *,
    tol: float = 1e-3,
    port: int | None = None,
    method: str = "edge",
    modes: int | None = None,
    all_modes: bool = False,
    temperature: float = ROOM_TEMPERATURE,
    jobs: int | None = 1,
    scheduler: str | None = None,
    mode: str = "TE11",
    other_orders: bool = False,
) -> Solution:
    """Does what `hornsim solve` does. A missed tolerance gives a warning, and `converged` is then false."""
    if not 0 <= temperature < math.inf:
        raise InputError(f"the temperature is {temperature:g}; give it in kelvin")
    feed = as_feed(feed)
    entries = frequency_entries(frequencies)
    options = Options(tol, port, method, modes, all_modes, str(parse_mode(mode)))
    structure, hertz = structure_and_frequencies(feed, entries, options.mode)
    sweeps = sweeps_among(entries, structure)
    if other_orders and not sweeps:
        raise InputError(f"{setting('other_orders')} searches a band; give a sweep, such as 10GHz:12GHz:21")
    found = solved(feed, structure, hertz, options, jobs, scheduler, sweeps)
    warn_of_resonances(found)
    warn_of_mouth(feed, found)
    if not other_orders:
        return Solution(found, temperature)
    from hornsim.chain.deviations.resonances import other_resonances

    return Solution(found, temperature, other_resonances(structure, sweeps, found.harmonics[0].order, tol))


def solved(
    feed: Feed,
    structure: Structure,
    hertz: RealArray,
    options: Options,
    jobs: int | None,
    scheduler: str | None,
    sweeps: Sequence[SweepEnds] = (),
) -> Scattering:
    """The solver's result, with the design's file named in a refusal and a warning if the tolerance is missed."""
    with open_workers(jobs, scheduler) as workers:
        try:
            found = scatter(structure, hertz, options, workers, sweeps)
        except InputError as error:
            raise InputError(f"{source_of(feed).paths[0]}: {error}") from None
    if structure.deviations and structure.transition:
        _warn_of_centred_tube(structure, options.tol)
    if not is_converged(found):
        missed = int((~(found.error <= options.tol)).sum())
        worst = int(np.argmax(found.error))
        cure = "raise --modes, or use the default method" if options.method == "modal" else "see the error column"
        if found.second_order is not None and found.second_order[worst] > found.error[worst] / 2:
            cure = (
                "the deviations are taken to first order, and their second order is that large: they are wide beside "
                "a gap or a wavelength, or another azimuthal order resonates; "
            )
            cure += "check their sizes" if found.error[worst] > _MEANINGLESS else "accept it with a larger tolerance"
        message = (
            f"the tolerance of {options.tol:g} was not reached at {missed:,} of {len(found.error):,} frequencies; the "
            f"error is estimated at up to {found.error[worst]:.1e}, at {found.frequencies[worst] / 1e9:.7g} GHz; {cure}"
        )
        warn(message)
    return found


def _warn_of_centred_tube(structure: Structure, tol: float) -> None:
    from hornsim.geometry.displacement.side_entry import eccentricity_left_out

    if (left_out := eccentricity_left_out(structure)) > tol / 2:
        warn(
            "the deviations move the tube at z = 0, but it stays centred where it passes the probe or side arm; that "
            f"port's reflection may be off by {left_out:.1g}, which error leaves out, so keep that much margin"
        )


def is_converged(scattering: Scattering) -> bool:
    """Whether the tolerance was met at every frequency."""
    return bool((scattering.error <= scattering.options.tol).all())


def save_cross_section(structure: Structure, stage: Path) -> None:
    """Writes the picture of the cross-section that goes with every set of plots."""
    from hornsim.output.plots.drawing import cross_section_figure
    from hornsim.output.plots.style import save

    save(cross_section_figure(structure), stage / "cross_section.png")
