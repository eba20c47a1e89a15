"""What the inside of a feed needs to know of the exterior."""

from typing import NamedTuple, Protocol

from hornsim.arrays import ComplexArray, RealArray


class ExteriorResponse(NamedTuple):
    """The exterior's aperture admittance, far field and loss at one frequency.

    They are for the n basis functions of all the radiating apertures.
    """

    admittance: ComplexArray  # (n, n) the aperture admittance matrix, relative to free space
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
    """The paths in mm of the echoes in a response: all that count are within `spread` of `delay`."""

    delay: float
    spread: float


class Exterior(Protocol):
    """The space that the apertures radiate into, for one band at one level."""

    terms: int  # of a far field's cosine series
    seconds_each: float  # a rough time for one response
    bytes_each: int  # and the memory that it takes meanwhile
    nbytes: int  # the memory that it holds
    paths: PathLengths | None  # None if it could trap a wave, and so resonate sharply

    def response(self, k: float) -> ExteriorResponse:
        """Solves the exterior at one wavenumber."""
        ...

    def rings(self, k: float, fields: ComplexArray, spacing: float) -> Rings:
        """The sources of the outside field in free space, about `spacing` apart, for given aperture unknowns."""
        ...
