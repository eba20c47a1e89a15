"""The outside's loads at a few frequencies, linear in its shape. It traps no wave, so that is enough."""

from collections.abc import Sequence

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.exterior.response import ExteriorResponse
from hornsim.numerics.spanning import spanning_rows
from hornsim.solver.blocks.layout import Layout
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.blocks.perturbation import with_radii
from hornsim.solver.sensitivity.carried_bases import carried
from hornsim.solver.sensitivity.moved_outside import outside_dimensions
from hornsim.solver.sensitivity.stencils import Stencil, sizes_of
from hornsim.solver.system.network import Network
from hornsim.waveguide.basis import Basis
from hornsim.workers.base import Workers

_NEGLIGIBLE = 0.01  # of the greatest move: the corners of a wall that follows the inside are not quite linear in it


class LinearOutside:
    """Interpolates between a network's outside and those of a few `singles`, in each of which one dimension moved."""

    def __init__(self, network: Network, k: RealArray, stencils: list[Stencil], singles: Sequence[Layout]) -> None:
        self._network, self._k, layout = network, k, network.layout
        self._faces = {
            node: face
            for stencil in stencils
            for node, face in zip(layout.guides[stencil.guide].apertures, stencil.faces, strict=True)
            if node in layout.radiating
        }
        self._sizes = sizes_of(layout)
        self._drawn = self._numbers(layout)
        moves = np.array([self._numbers(single) for single in singles]) - self._drawn
        chosen = spanning_rows(moves, _NEGLIGIBLE * np.abs(moves).max()).chosen
        self._towards, self._shares = [singles[n] for n in chosen], np.linalg.pinv(moves[chosen])
        self.count = 1 + len(chosen)  # of the outsides that it takes
        self._values: list[ComplexArray] = []  # for each field of a load, (count, F, ...)

    def build(self, workers: Workers) -> None:
        """Solves the outsides."""
        assert self._network.exterior is not None  # whose mesh they all keep
        solved = list(workers.map(self._solved, range(self.count)))
        terms = solved[0][0].series.shape[1]

        def alike(load: ExteriorResponse) -> ExteriorResponse:
            return load._replace(series=np.pad(load.series, [(0, 0), (0, terms), (0, 0)])[:, :terms])

        fields = [zip(*map(alike, loads), strict=True) for loads in solved]
        self._values, self._towards = [np.array(field) for field in zip(*fields, strict=True)], []

    def loads(self, layout: Layout) -> dict[float, ExteriorResponse]:
        """The outside's responses for a nearby layout, by wavenumber."""
        shares = (self._numbers(layout) - self._drawn) @ self._shares
        fields = [np.tensordot([1 - shares.sum(), *shares], values, 1) for values in self._values]
        return {k: ExteriorResponse(*each) for k, *each in zip(self._k.tolist(), *fields, strict=True)}

    def _radii(self, layout: Layout) -> list[list[float]]:
        changes = [*(sizes_of(layout) - self._sizes).ravel().tolist(), 0.0]
        return [[radius + changes[place] for radius, place in self._faces[n]] for n in layout.radiating]

    def _numbers(self, layout: Layout) -> RealArray:
        return np.concatenate([*self._radii(layout), outside_dimensions(layout)])

    def _solved(self, number: int) -> list[ExteriorResponse]:
        network, bases = self._network, []
        layout, level = [network.layout, *self._towards][number], LEVELS[network.problem.accuracy.number - 1]
        for node, radii in zip(layout.radiating, self._radii(layout), strict=True):
            drawn = network.setup.plan.bases[node]
            moved = with_radii(drawn, radii)
            transform = network.transform(node) if drawn.is_round else carried(drawn, moved, level)
            bases.append(Basis(moved).mixed(transform))
        exterior = network.exterior_towards(layout.structure, 1.0, bases)
        return [exterior.response(k) for k in self._k.tolist()]
