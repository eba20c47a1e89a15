"""Joins the junctions to the round part of a feed, in one small linear system at each frequency."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.chain.plan import INNER
from hornsim.numerics.elimination import side_by_side
from hornsim.solver.system.port_modes import PortModes
from hornsim.solver.system.responses import Responses
from hornsim.waveguide.names import Harmonic


class JunctionSide(NamedTuple):
    """All that lies before z = 0, at F wavenumbers, with P modes in its ports and A accessible ones."""

    modes: PortModes  # (P,)
    accessible: list[tuple[int, str]]  # (A,) by their port among the sections' inputs, and their name
    scattering: ComplexArray  # (F, P + A, P + A) as `Junction.scattering`
    short_distances: RealArray  # (P,) NaN in a port that is not shorted
    line_reflections: ComplexArray  # (F, A) of any round guide from a junction's end to z = 0, which only loss causes
    line_transmissions: ComplexArray  # (F, A)

    def towards(self, other: "JunctionSide", share: float) -> "JunctionSide":
        """A share of the way to one that differs a little, and has the same modes."""
        if other is self:
            return self
        modes = self.modes._replace(
            cutoffs=self.modes.cutoffs + share * (other.modes.cutoffs - self.modes.cutoffs),
            eps_r=self.modes.eps_r + share * (other.modes.eps_r - self.modes.eps_r),
        )
        names = [name for name in self._fields if name not in ("modes", "accessible")]
        arrays = {name: getattr(self, name) + share * (getattr(other, name) - getattr(self, name)) for name in names}
        return JunctionSide(modes, self.accessible, **arrays)


class RoundSide(NamedTuple):
    """Some harmonics of the sections, at F wavenumbers, with all their W modes matched."""

    harmonics: Sequence[Harmonic]  # whose series its far field has, in turn
    modes: PortModes  # (W,)
    outer_ports: IntArray  # (W,) as `ChainPlan.outer_ports`
    sources: IntArray  # among the modes
    responses: Responses  # to the sources. Each further column is a source within it, which is always driven

    def absent(self, k: RealArray) -> "RoundSide":
        """A matched load on each mode, in its place."""
        nothing = self.responses.apply(np.zeros_like)
        nothing.ports[:, self.sources, np.arange(len(self.sources))] = 0.5 / self.modes.lines(k)[1][:, self.sources]
        return self._replace(responses=nothing)


class ChainSolution(NamedTuple):
    """For C sources: unit currents on some of a cascade's modes, and then any that are within its round sides."""

    responses: Responses
    entering: ComplexArray  # (F, P + A, C) the waves into the junctions
    currents: ComplexArray  # (F, S, C) on each round side's sources in turn, which give its field with matched ports


class Cascade:
    """The chain at some wavenumbers, with its ports matched. Its far field has the series of these `harmonics`.

    The unknown of a junction's port mode is its voltage. That of an accessible mode is the voltage of its wave as that
    leaves the junction.
    """

    def __init__(
        self, k: RealArray, side: JunctionSide, behind: Sequence[RoundSide], harmonics: Sequence[Harmonic]
    ) -> None:
        self.k = k
        self._side = side
        self._behind = behind
        self._harmonics = harmonics
        self._inputs = np.flatnonzero(np.isnan(side.short_distances))
        self._round = modes = PortModes.joined([each.modes for each in behind])
        outer_ports = np.concatenate([each.outer_ports for each in behind])
        self._outer = np.flatnonzero(outer_ports != INNER)
        outer = modes._replace(port=outer_ports).subset(self._outer)
        self.modes = PortModes.joined([side.modes.subset(self._inputs), outer])
        places = {pair: n for n, pair in enumerate(zip(modes.port.tolist(), modes.names, strict=True))}
        self._accessible = np.array([places[pair] for pair in side.accessible], int)

        # The round sides' modes follow one another, and so do their columns.
        self._rows = side_by_side(len(each.modes.names) for each in behind)
        self._columns = side_by_side(each.responses.ports.shape[2] for each in behind)
        self._column_of = np.full(len(modes.names), self._columns[-1].stop)  # out of range, for a mode that has none
        for each, rows, columns in zip(behind, self._rows, self._columns, strict=True):
            self._column_of[rows.start + each.sources] = columns.start + np.arange(len(each.sources))

    def solution(self, sources: IntArray) -> ChainSolution:
        """For sources among its `modes`."""
        ports = len(self._side.modes.names)
        size = ports + len(self._accessible)
        is_within = np.ones(self._columns[-1].stop + 1, bool)
        is_within[[*self._column_of, -1]] = False
        within = np.flatnonzero(is_within)
        count = len(sources) + len(within)
        is_input = sources < len(self._inputs)
        on_ports = np.zeros((ports, count))
        on_ports[self._inputs[sources[is_input]], np.flatnonzero(is_input)] = 1
        direct = np.zeros((self._columns[-1].stop, count))
        direct[self._column_of[self._outer[sources[~is_input] - len(self._inputs)]], np.flatnonzero(~is_input)] = 1
        direct[within, len(sources) + np.arange(len(within))] = 1

        entering, mismatch, fed = self._equations(on_ports, direct)
        unknowns = np.linalg.solve(mismatch[:, :, :size], -mismatch[:, :, size:])
        currents = np.broadcast_to(direct, (len(self.k), *direct.shape)).astype(complex)
        currents[:, self._column_of[self._accessible]] += fed[:, :, :-count] @ unknowns[:, ports:] + fed[:, :, -count:]
        responses = self._responses(currents)
        voltages = np.concatenate([unknowns[:, self._inputs], responses.ports[:, self._outer]], axis=1)
        return ChainSolution(
            responses._replace(ports=voltages),
            entering[:, :, :size] @ unknowns + entering[:, :, size:],
            currents[:, ~is_within[:-1]],
        )

    def echoes(self) -> ComplexArray:
        """(F, P + A) what the echoes of a unit wave into each of the junctions' modes add to it, on all their trips.

        A wave that is trapped beside a junction is plain in these, however little of it reaches a port.
        """
        no_sources = np.zeros((len(self._side.modes.names), 0)), np.zeros((self._columns[-1].stop, 0))
        entering, mismatch, _ = self._equations(*no_sources)
        return np.asarray(np.einsum("fnn->fn", entering @ np.linalg.solve(mismatch, self._side.scattering)))

    def _equations(self, on_ports: RealArray, direct: RealArray) -> tuple[ComplexArray, ComplexArray, ComplexArray]:
        """For currents on the junctions' ports and on the round sides' columns.

        It gives the waves that enter the junctions, how far those that leave are from S times them, and the currents
        on the accessible modes. Each is a matrix that multiplies the unknowns, with a further column for each source.
        """
        side, k = self._side, self.k
        ports, count = on_ports.shape
        line = self._round.subset(self._accessible)
        gamma, admittances = line.lines(k)
        passing = np.exp(-gamma * line.lengths)
        feeding = 2 * admittances * passing  # the current source that stands for a wave of unit voltage

        # For a wave y at z = 0, the sections send back Γy + c.
        unit = np.eye(len(line.names))
        own = self._at_face[:, :, self._column_of[self._accessible]]
        reflection = passing[:, :, None] * (own * feeding[:, None] - unit * passing[:, None])
        constant = np.concatenate([np.zeros_like(reflection), passing[:, :, None] * (self._at_face @ direct)], axis=2)

        leaving = np.eye(len(unit), len(unit) + count)
        echo, through = side.line_reflections[:, :, None], side.line_transmissions[:, :, None]
        forward = through * leaving + echo * constant
        if echo.any():
            forward = np.linalg.solve(unit - echo * reflection, forward)
        backward = echo * leaving + through * (reflection @ forward + constant)
        size = ports + len(unit)
        voltages, currents = np.zeros((2, len(k), size, size + count), complex)
        voltages[:, range(ports), range(ports)], currents[:, range(ports), range(ports)] = _port_conditions(side, k)
        currents[:, :ports, size:] = on_ports
        voltages[:, ports:, ports:] = backward + leaving
        currents[:, ports:, ports:] = admittances[:, :, None] * (backward - leaving)
        entering = (voltages + currents) / 2
        return entering, (voltages - currents) / 2 - side.scattering @ entering, feeding[:, :, None] * forward

    @cached_property
    def _at_face(self) -> ComplexArray:
        """(F, A, columns) the accessible modes' voltages at the sections' first face."""
        found = np.zeros((len(self.k), len(self._accessible), self._columns[-1].stop), complex)
        for each, rows, columns in zip(self._behind, self._rows, self._columns, strict=True):
            own = np.flatnonzero((self._accessible >= rows.start) & (self._accessible < rows.stop))
            found[:, own, columns] = each.responses.ports[:, self._accessible[own] - rows.start]
        return found

    def _responses(self, currents: ComplexArray) -> Responses:
        """Those of all the round sides, one after another, with each far field in its harmonics' place."""

        def driven(each: RoundSide, columns: slice) -> Responses:
            return each.responses.without_probes().apply(lambda values: values @ currents[:, columns])

        parts = [*map(driven, self._behind, self._columns)]
        count, _, sources = currents.shape
        series: dict[Harmonic, ComplexArray] = {}
        for each, part in zip(self._behind, parts, strict=True):
            if part.far_field.size:
                own = part.far_field.reshape(count, len(each.harmonics), 2, -1, sources)
                series |= dict(zip(each.harmonics, own.swapaxes(0, 1), strict=True))
        terms = max((each.shape[2] for each in series.values()), default=0)
        far_field = np.zeros((count, len(self._harmonics), 2, terms, sources), complex)
        for harmonic, own in series.items():
            far_field[:, self._harmonics.index(harmonic), :, : own.shape[2]] = own
        whole = parts[0].apply(lambda *rows: np.concatenate(rows, axis=1), *parts[1:])
        return whole._replace(far_field=far_field.reshape(count, -1, sources))


def _port_conditions(side: JunctionSide, k: RealArray) -> tuple[ComplexArray, ComplexArray]:
    """(F, P) each port mode's voltage and current for a unit unknown, which is the voltage unless it is shorted."""
    gamma, admittances = side.modes.lines(k)
    echo = np.exp(-2 * gamma * np.nan_to_num(side.short_distances)) * ~np.isnan(side.short_distances)
    return 1 - echo, -admittances * (1 + echo)
