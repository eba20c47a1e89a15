"""What a network gives for its sources."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, ComplexArray, IntArray
from hornsim.numerics.elimination import side_by_side

Index = slice | IntArray | BoolArray


class Responses(NamedTuple):
    """The linear responses to each of C sources, at F wavenumbers. One that does not apply has no rows."""

    ports: ComplexArray  # (F, W, C) the port modes' voltages
    far_field: ComplexArray  # (F, 2N, C) the two series of `FarField.series` in turn, with an outside
    # The next three give the power that leaves a lossy structure with an outside, whose mouth has n functions.
    mouth_voltages: ComplexArray  # (F, n, C)
    mouth_currents: ComplexArray  # (F, n, C)
    metal_currents: ComplexArray  # (F, n, C) the part of the mouth's currents that the outside metal takes
    second_order: ComplexArray  # (F, J, C) with deviations: its squared norm is about what their first order leaves out
    faint: ComplexArray  # (F, K, C) its norm is the rms field, inside, of the harmonics that only deviations excite
    probes: ComplexArray  # (F, Q, C) the field at the internal probes

    @classmethod
    def at_ports(cls, voltages: ComplexArray) -> "Responses":
        """The port modes' voltages, and nothing else."""
        return cls(voltages, *[voltages[:, :0]] * (len(cls._fields) - 1))

    def apply(self, function: Callable[..., Array], *others: "Responses") -> "Responses":
        """Calls a function on each array in turn, together with the same array of any `others`."""
        return Responses(*map(function, self, *others))

    def plus(self, other: "Responses", share: float = 1.0) -> "Responses":
        """These responses, and a share of some others."""
        return self.apply(lambda own, more: own + share * more, other)

    def take(self, frequencies: Index = slice(None), sources: Index = slice(None)) -> "Responses":
        """The responses at some of the wavenumbers, to some of the sources."""
        return self.apply(lambda values: values[frequencies][..., sources])

    def without_probes(self) -> "Responses":
        """These responses, with no rows for the internal probes."""
        return self._replace(probes=self.probes[:, :0])

    def stacked(self) -> ComplexArray:
        """(F, rows, C) all of them in one array, for a method that treats them alike. The ports' rows come first."""
        return np.concatenate(self, axis=1)

    def unstacked(self, values: ComplexArray) -> "Responses":
        """Names the rows of an array that is `stacked` as these responses are. It may lack the probes' rows."""
        return Responses(*(values[:, rows] for rows in side_by_side(each.shape[1] for each in self)))


class ProbedResponses(NamedTuple):
    """A network's responses to sources on its port modes, and to those on its driven internal probes, if it has any."""

    to_ports: Responses
    to_probes: Responses

    @classmethod
    def joined(cls, parts: "list[ProbedResponses]") -> "ProbedResponses":
        """The wavenumbers of several, one after another."""
        return cls(*(Responses(*map(np.concatenate, zip(*kind, strict=True))) for kind in zip(*parts, strict=True)))

    def take(self, frequencies: Index) -> "ProbedResponses":
        """The responses at some of the wavenumbers."""
        return ProbedResponses(self.to_ports.take(frequencies), self.to_probes.take(frequencies))

    def without_probes(self) -> "ProbedResponses":
        """These responses, as if no internal probe had been read or driven."""
        to_ports = self.to_ports.without_probes()
        return ProbedResponses(to_ports, to_ports.take(sources=slice(0)))
