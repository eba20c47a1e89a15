"""The multiports of several harmonics, joined by the coupling of deviations in one small linear system.

The deviations change the multiports' matrix X by K, to first order. Near a pole of X that is no small change, so K is
applied as a rotation of the waves at the terminals (a Cayley transform), which is small everywhere: X gains
K (1 − NK)⁻¹, with N = X/(1 + X²). Without loss that is real and symmetric, so the result conserves power and is
reciprocal. It holds what a resonance of one order does to another.

The unknowns are the amounts x of the multiports' fields. The terminals' free variables are then x − NKx, and their
dependent ones are X times those, plus Kx.
"""

import math
from collections.abc import Container, Hashable, Mapping, Sequence
from itertools import combinations_with_replacement, product

import numpy as np

from hornsim.arrays import Array, ComplexArray
from hornsim.chain.deviations.coupling import Coupling
from hornsim.chain.deviations.multiport import Multiport, stacked
from hornsim.chain.deviations.strained_blocks import SKETCH_ROWS, OrderFields
from hornsim.chain.deviations.stress import harmonic_block, mixed_product
from hornsim.numerics.elimination import side_by_side
from hornsim.solver.system.network import Excitation
from hornsim.solver.system.responses import Responses
from hornsim.waveguide.names import Harmonic

_ROTATION_SHARE = 0.1  # of the square of the waves that the rotation makes: about how far it may be off
_LEAST_REACH = 1e-4  # of the waves at the terminals: a voltage that they move less would take a false resonance to set


class CoupledSystem:
    """The solution for C sources: an excitation's on the harmonics' port modes, then on the first one's probes."""

    def __init__(
        self,
        harmonics: Sequence[Harmonic],
        multiports: Mapping[int, Multiport],
        coupling: Coupling,
        excitation: Excitation,
    ) -> None:
        """`multiports` are by order. The excitation's port modes are those of each of the harmonics in turn."""
        self._multiports = multiports
        sizes = [multiports[order].matrix.shape[1] for order, _ in harmonics]
        self._spans = dict(zip(harmonics, side_by_side(sizes), strict=True))  # of each one's terminals among all N
        self._unit = np.eye(sum(sizes))
        self._rotations = {order: each.rotation() for order, each in multiports.items()}
        fields: dict[Hashable, OrderFields] = {order: each.fields for order, each in multiports.items()}
        self._kernels = coupling.kernels(excitation.k, fields, [*combinations_with_replacement(multiports, 2)])
        self._change = self._coupling_matrix(len(excitation.k))
        self._amounts = np.linalg.solve(self._conditions(excitation.terminations), self._sources(excitation)[None])

    def responses(self, faint: Container[Harmonic]) -> Responses:
        """What leaves the feed, the sketch of its error, and the field in the `faint` harmonics."""
        parts = []
        second_order = np.zeros((len(self._amounts), SKETCH_ROWS, self._amounts.shape[2]), complex)
        for number, (harmonic, span) in enumerate(self._spans.items()):
            drawn, free, dependent = self._variables(harmonic)
            parts.append(self._multiports[harmonic.order].responses(free, dependent))
            sketch = mixed_product(self._kernels.sketches[harmonic.order], self._amounts[:, span])
            folding = _ROTATION_SHARE**0.5 * np.eye(SKETCH_ROWS)[:, np.arange(drawn.shape[1]) % SKETCH_ROWS]
            sketch += mixed_product(folding, self._rotations[harmonic.order].resolvent @ drawn)
            if harmonic in faint:
                inside = parts[-1].probes
                parts[-1] = parts[-1]._replace(faint=inside / math.sqrt(max(inside.shape[1], 1)))
            shift = number * SKETCH_ROWS // len(self._spans)  # since twins have the same signs in their sketches
            second_order += np.roll(sketch, shift, axis=1)
        return stacked(parts)._replace(second_order=second_order)

    def aperture_fields(self, harmonic: Harmonic) -> list[ComplexArray]:
        """(F, n, C) one harmonic's unknowns on each aperture, as `OrderFields` lists them.

        The probes' currents stand in for the sources that the deviations spread along the feed. They take the least
        change that gives the true voltages at the ports and the mouth, so that the field beyond those is true.
        """
        known = self._multiports[harmonic.order]
        amounts = self._amounts[:, self._spans[harmonic]]
        _, free, dependent = self._variables(harmonic)
        resolvent = self._rotations[harmonic.order].resolvent
        at_mouth = np.broadcast_to(np.eye(amounts.shape[1]), resolvent.shape)[:, known.mouth]
        to_voltages = np.concatenate([known.matrix[:, known.ports], at_mouth], axis=1)
        missing = np.concatenate([dependent[:, known.ports], free[:, known.mouth]], axis=1) - to_voltages @ amounts
        amounts = amounts + resolvent @ np.linalg.pinv(to_voltages @ resolvent, _LEAST_REACH) @ missing
        return [values @ amounts for values in known.fields.apertures]

    def _variables(self, harmonic: Harmonic) -> tuple[ComplexArray, ComplexArray, ComplexArray]:
        """(F, S, C) at one harmonic's terminals: Kx, the free variables and the dependent ones."""
        span = self._spans[harmonic]
        drawn = mixed_product(self._change[:, span], self._amounts)
        free = self._amounts[:, span] - mixed_product(self._rotations[harmonic.order].matrix, drawn)
        return drawn, free, mixed_product(self._multiports[harmonic.order].matrix, free) + drawn

    def _coupling_matrix(self, count: int) -> Array:
        """(F, N, N) K."""
        kernels = self._kernels.pairs
        change = np.zeros((count, *self._unit.shape), np.result_type(float, *kernels.values()))
        for (first, second, order), kernel in kernels.items():
            for (a, rows), (b, columns) in product(self._spans.items(), repeat=2):
                if (a.order, b.order) == (first, second):
                    block = harmonic_block(kernel, a, b, order)[0]
                    change[:, rows, columns] = block
                    change[:, columns, rows] = block.mT
        return change

    def _conditions(self, terminations: ComplexArray) -> ComplexArray:
        """(F, N, N) the source that each terminal needs, with its load on, for a unit of each amount."""
        rows = []
        port_modes = side_by_side(self._multiports[order].ports.stop for order, _ in self._spans)
        for ((order, _), span), modes in zip(self._spans.items(), port_modes, strict=True):
            known = self._multiports[order]
            free = self._unit[span] - self._rotations[order].matrix @ self._change[:, span]
            rows.append(known.conditions(terminations[:, modes], free, known.matrix @ free + self._change[:, span]))
        return np.concatenate(rows, axis=1)

    def _sources(self, excitation: Excitation) -> ComplexArray:
        """(N, C) with the signs that `Network` gives them."""
        terminals = [(self._unit[span], self._multiports[order]) for (order, _), span in self._spans.items()]
        on_ports = np.concatenate([unit[known.ports] for unit, known in terminals])
        unit, first = terminals[0]
        return np.concatenate([1j * on_ports[excitation.sources], -1j * unit[first.probes][excitation.probes.driven]]).T
