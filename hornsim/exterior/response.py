"""What the inside of a feed needs to know of the outside."""

from typing import NamedTuple, Protocol

from hornsim.arrays import ComplexArray, RealArray


class ExteriorResponse(NamedTuple):
    """At one frequency, for the n functions of all the radiating apertures."""

    admittance: ComplexArray  # (n, n) relative to free space
    series: ComplexArray  # (2, terms, n) the far field of each function, as `FarField.series`
    dissipation: ComplexArray  # (n, n) Hermitian: the power that the outside metal takes


class Rings(NamedTuple):
    """Currents on Q rings about the axis, each times its radius and its width.

    A transverse vector a cos mφ r̂ + b sin mφ φ̂ is held as its even part a − b and its odd part a + b, whose
    Cartesian components are of orders m − 1 and m + 1.
    """

    z: RealArray  # (Q,) from the plane of the aperture
    r: RealArray  # (Q,)
    electric: ComplexArray  # (4, Q) the two transverse parts of J, J_z, and the divergence of J
    aperture: ComplexArray  # (2, Q) the two parts of the electric field e that the magnetic current e × ẑ stands for
    order: int


class PathLengths(NamedTuple):
    """The ways, in mm, that the waves which make up a load have gone: all that count are within `spread` of `delay`."""

    delay: float
    spread: float


class Exterior(Protocol):
    """The space that the apertures radiate into, for one band at one level."""

    terms: int
    seconds_each: float  # a rough time for one load
    bytes_each: int  # and the memory that it takes meanwhile
    nbytes: int  # and holds
    paths: PathLengths | None  # None if it could trap a wave, and so resonate sharply

    def response(self, k: float) -> ExteriorResponse: ...

    def rings(self, k: float, fields: ComplexArray, spacing: float) -> Rings:
        """The sources of the outside field in free space, about `spacing` apart, for given aperture unknowns."""
        ...
