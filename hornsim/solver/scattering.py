"""What a solve is asked for, and what it gives."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.geometry.structure import Structure
from hornsim.waveguide.names import DEFAULT_MODE, Harmonic, parse_mode

if TYPE_CHECKING:
    from hornsim.solver.blocks.protocol import BlockKind


@dataclass(frozen=True)
class Options:
    """How to solve."""

    tol: float = 1e-3
    port: int | None = None  # None: at each frequency, the innermost input port whose `mode` propagates
    method: str = "edge"
    modes: int | None = None  # in the widest guide, for the modal method; None: raised until `tol` is met
    all_modes: bool = False
    mode: str = DEFAULT_MODE  # the driven one, as `ModeName` spells it
    extra_kinds: "tuple[BlockKind, ...]" = ()  # of block, which are offered each guide before the package's own
    all_beams: bool = False  # with `all_modes`, a chain keeps the far field of every column
    # For the two solves whose difference is what small deviations do:
    is_uncoupled: bool = False  # the feed is discretised as its deviations need, but they do nothing
    is_weakly_coupled: bool = False  # the field of the harmonics that only they excite is then watched

    @property
    def order(self) -> int:
        """The azimuthal order m of every wave."""
        return parse_mode(self.mode).order


class Wave(NamedTuple):
    """A mode of a port. Ports count from 1: the first section's regions from the axis outward, then the last's."""

    port: int
    mode: str  # TE11, TM11, TE12, ...
    cutoff_hz: float


class SweepEnds(NamedTuple):
    """The ends of a sweep, in hertz or in wavenumber."""

    low: float
    high: float


class Resonance(NamedTuple):
    """A peak of the driven port's reflection."""

    hertz: float  # where the reflection is greatest
    q: float  # loaded; NaN for a peak that is a ripple, and has no pole of its own
    reflection: float  # |S11| there
    error_hz: float  # estimate, of `hertz`


class Between(NamedTuple):
    """What the search of the sweeps' bands has found, each kind in rising order."""

    resonances: tuple[Resonance, ...]  # those 3 dB over their background, or over the points on either side
    too_narrow: tuple[Resonance, ...]  # those that a solve at their own frequency does not show
    worst: Resonance | None  # the greatest reflection, if no point shows it; never one that is too narrow


class ChainPorts(NamedTuple):
    """The ports of a feed that couples azimuthal orders. Those of its transition come first."""

    inputs: int
    preferred: tuple[int, ...]  # the inputs that can be driven: with none named, the first whose drive propagates
    drives: tuple[str, ...]  # the driven mode of each port, such as TE10 or TEM
    harmonics: tuple[Harmonic, ...]  # all that can leave by the mouth
    tops_hz: tuple[float, ...]  # of each port's own band: above it, `error` leaves out its column unless it is driven


def covered_columns(
    driven: Sequence[Wave], frequencies: RealArray, ports: IntArray, chain: ChainPorts | None
) -> BoolArray:
    """(F, D) whether `error` covers the column of each of the `driven` waves, with these ports driven."""
    own = np.array([wave.port for wave in driven])
    tops = np.array(chain.tops_hz)[own - 1] if chain else np.inf
    return (own == ports[:, None]) | (frequencies[:, None] < tops)


@dataclass(frozen=True)
class Scattering:
    """The waves that leave a structure, at F frequencies in rising order.

    `waves` holds the driven mode of every port, and every other that propagates at the highest frequency, by port
    and then by cutoff. An entry of `s` is 0 where either of its waves is cut off.
    """

    structure: Structure
    options: Options
    frequencies: RealArray  # (F,) Hz; without those at which no input port propagates
    waves: tuple[Wave, ...]  # (W,)
    driven: tuple[int, ...]  # (D,) indices into `waves`: the driven mode of every port, or with `all_modes` every wave
    s: ComplexArray  # (F, W, D) power waves, with reference planes at the two outer ends
    port: IntArray  # (F,) the driven input port, to which the rest refers
    error: RealArray  # (F,) estimate of the largest absolute error in any entry of `s` or in the radiated wave
    dissipated: RealArray  # (F,) fraction of the incident power that metal and fillings take
    radiation: ComplexArray | None  # (F, 2H, N) `FarField.series` of each of the `harmonics`; None with no outside
    between: Between | None = None  # None unless some of the frequencies are a sweep, and it was searched
    chain: ChainPorts | None = None  # None for a round feed that is solved in one order
    second_order: RealArray | None = None  # (F,) the part of `error` that the first order in the deviations leaves
    faint_field: RealArray | None = None  # (F,) as `Responses.faint`, for a unit wave, if it is weakly coupled
    every_radiation: ComplexArray | None = None  # (F, D, 2H, N) the `radiation` of each column, with `all_beams`

    @property
    def harmonics(self) -> tuple[Harmonic, ...]:
        """The H azimuthal harmonics that leave by the mouth."""
        return self.chain.harmonics if self.chain else (Harmonic(self.options.order),)

    @property
    def inputs(self) -> int:
        """How many of the ports are inputs. They come first."""
        return self.chain.inputs if self.chain else len(self.structure.inlet)

    @property
    def port_drives(self) -> tuple[str, ...]:
        """The driven mode of each port."""
        return self.chain.drives if self.chain else (self.options.mode,) * self.waves[-1].port

    @property
    def reflections(self) -> RealArray:
        """(F,) |S11| of the driven port."""
        drives = self.port_drives
        columns = np.flatnonzero([self.waves[n].mode == drives[self.waves[n].port - 1] for n in self.driven])
        column = columns[self.port - 1]
        return np.abs(self.s[np.arange(len(column)), np.array(self.driven)[column], column])

    @property
    def is_covered(self) -> BoolArray:
        """(F, D) whether `error` covers a column of `s`. It does but for an idle flange far above its own band."""
        return covered_columns([self.waves[n] for n in self.driven], self.frequencies, self.port, self.chain)

    @property
    def propagating(self) -> BoolArray:
        """(F, W) whether each wave carries power."""
        return self.frequencies[:, None] > [wave.cutoff_hz for wave in self.waves]
