"""What the inside of a feed needs to know of the exterior."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple, Protocol

from hornsim.arrays import ComplexArray, RealArray
from hornsim.geometry.structure import Structure
from hornsim.waveguide.basis import Basis, BasisSpec
from hornsim.waveguide.tail import TailSpec


class ExteriorResponse(NamedTuple):
    """The exterior's aperture admittance, far field and loss at one frequency.

    They are for the n basis functions of all the radiating apertures.
    """

    admittance: ComplexArray  # (n, n) the aperture admittance matrix, relative to free space
    series: ComplexArray  # (2, terms, n) the far field of each function, as `FarField.series`
    dissipation: ComplexArray  # (n, n) Hermitian: the power that the outside metal takes


class ElectricCurrent(NamedTuple):
    """The parts of an electric current J on Q rings, each (Q,). `Rings` says what the even and odd parts are."""

    even: ComplexArray
    odd: ComplexArray
    axial: ComplexArray
    divergence: ComplexArray


class ApertureField(NamedTuple):
    """The parts, each (Q,), of the electric field e that a magnetic current e × ẑ on Q rings stands for."""

    even: ComplexArray
    odd: ComplexArray


class Rings(NamedTuple):
    """Currents on Q rings about the axis, each times its radius and its width.

    A transverse vector a cos mφ r̂ + b sin mφ φ̂ is held as its even part a − b and its odd part a + b, whose
    Cartesian components are of orders m − 1 and m + 1.
    """

    z: RealArray  # (Q,) from the plane of the aperture
    r: RealArray  # (Q,)
    electric: ElectricCurrent
    aperture: ApertureField
    order: int


class Exterior(Protocol):
    """The space that the apertures radiate into, for one band at one level."""

    terms: int  # of a far field's cosine series
    seconds_each: float  # a rough time for one response
    bytes_each: int  # and the memory that it takes meanwhile
    nbytes: int  # the memory that it holds
    echo_path: float | None  # mm: half the longest way of an echo; None if it could trap a wave, and resonate sharply

    def response(self, k: float) -> ExteriorResponse:
        """Solves the exterior at one wavenumber."""
        ...

    def field(
        self, k: float, bases: Sequence[Basis], unknowns: ComplexArray, points: ComplexArray, spacing: float
    ) -> ComplexArray:
        """(3, P) e_r, e_φ and e_z at points z + jr, with z from the apertures' plane, for these aperture unknowns.

        Currents are lumped into rings about `spacing` apart, so no point may be within twice that of the surface.
        """
        ...


class UnmeshedExterior(Exterior, Protocol):
    """An exterior that is solved by currents on its surface, so that it can move with no mesh of the space."""

    def moved(self, towards: Structure, share: float, bases: list[Basis], tail: TailSpec) -> Exterior:
        """The exterior when it has gone a share of the way to that of a structure that differs little, as `bases` have.

        It keeps this one's mesh and rules. So it is a smooth function of the dimensions, for as long as the outline
        keeps its number of corners.
        """
        ...


class ExteriorSpec(Hashable, Protocol):
    """All that decides an `UnmeshedExterior`, beside its apertures. Equal specs are built once.

    `bases` are those of the last section's regions, from the axis out. `k_top` is the greatest wavenumber.
    """

    def build(self, bases: list[Basis], tail: TailSpec, k_top: float, level: int) -> UnmeshedExterior:
        """Sets up all that does not depend on the frequency."""
        ...

    def check_level(self, bases: list[BasisSpec], k_top: float, level: int) -> None:
        """Raises OutOfReach, at little cost, if it could not be built at this level of accuracy."""
        ...

    def peak_bytes(self, functions: int, k_top: float, level: int) -> float:
        """About the most memory that it takes, for so many basis functions in all the apertures."""
        ...
