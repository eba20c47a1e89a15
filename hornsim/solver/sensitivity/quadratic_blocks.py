"""A uniform guide's susceptances at a few frequencies, as quadratics in its own dimensions."""

from collections.abc import Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, RealArray
from hornsim.numerics.elimination import side_by_side
from hornsim.solver.blocks.levels import LEVELS, Level
from hornsim.solver.blocks.perturbation import FrozenFactory, with_radii
from hornsim.solver.blocks.uniform.block import uniform_spec
from hornsim.solver.blocks.uniform.derivatives import moved_spec
from hornsim.solver.blocks.uniform.runs import build_run
from hornsim.solver.blocks.uniform.sums import GuideSums, SumsSpec, low_factors, make_sums, susceptances
from hornsim.solver.sensitivity.carried_bases import carried
from hornsim.solver.sensitivity.poles import near_waves, places_of, put_back, set_apart, wave_parts
from hornsim.solver.sensitivity.stencils import FILLING, LENGTH, Stencil
from hornsim.solver.system.network import Network
from hornsim.solver.system.port_modes import close_port, kept_modes

Pair = tuple[int, int]


class QuadraticBlock(NamedTuple):
    """Values at a stencil's T points, for F frequencies. A port's last node stands for its kept modes."""

    stencil: Stencil
    nodes: list[int]
    spans: list[slice]  # of each node's functions
    pairs: dict[Pair, Array]  # (F, T, functions of p × functions of q), without the poles
    poles: dict[int, Array]  # by frequency, as `set_apart` gives them
    cutoffs: RealArray  # (T, kept) of a port

    def entries(self, changes: RealArray) -> Iterator[tuple[int, int, Array]]:
        """For each two nodes p ≤ q, (F × N, functions of p, functions of q) after the changes (N, places)."""
        weights = self.stencil.weights(changes)
        poles = {
            row: put_back(_mixed(weights, apart.reshape(len(apart), -1)).reshape(-1, *apart.shape[1:]))
            for row, apart in self.poles.items()
        }
        for (p, q), values in self.pairs.items():
            rows, columns = self.spans[p], self.spans[q]
            entry = _mixed(weights, values).reshape(len(values), len(weights), rows.stop - rows.start, -1)
            for row, (coupling, currents) in poles.items():
                left, right = coupling[..., rows].mT, currents[..., columns]
                entry[row] += left * right if left.shape[2] == 1 else left @ right  # numpy's is slow for an inner 1
            yield self.nodes[p], self.nodes[q], entry.reshape(-1, *entry.shape[2:])


def _mixed(weights: RealArray, values: Array) -> Array:
    return np.asarray(weights @ values.view(float)).view(values.dtype)


def quadratic_blocks(network: Network, k: RealArray, stencils: list[Stencil]) -> list[QuadraticBlock]:
    """The blocks of the stencils' guides, at wavenumbers of the network's band."""
    factory = FrozenFactory()
    found = []
    for stencil in stencils:
        drawn = uniform_spec(network.setup.discretisation, stencil.guide).sums
        specs = [_spec_at(network, drawn, stencil, point) for point in stencil.points]
        all_sums = _built(specs, LEVELS[network.problem.accuracy.number - 1], factory)
        weights = network.problem.band.weights(k)
        lines = low_factors(specs, all_sums, k)
        entries = [susceptances(s, b, k, weights, own) for s, b, own in zip(specs, all_sums, lines, strict=True)]
        nodes = network.layout.guides[stencil.guide].apertures
        sizes = [low.shape[1] for low in all_sums[0].low]
        cutoffs: RealArray = np.empty((len(specs), 0))
        if specs[0].length is None:
            cutoffs = _close(specs, all_sums, entries, k)
            nodes = [*nodes, network.port_node(stencil.guide)]
            sizes.append(cutoffs.shape[1])
        spans = side_by_side(sizes)
        pairs = {pair: np.stack([each[pair] for each in entries], axis=1) for pair in entries[0]}
        poles = {} if specs[0].length is None else _take_poles(specs, all_sums, lines, pairs, spans, k)
        flat = {pair: np.ascontiguousarray(each).reshape(len(k), len(specs), -1) for pair, each in pairs.items()}
        found.append(QuadraticBlock(stencil, nodes, spans, flat, poles, cutoffs))
    return found


def _spec_at(network: Network, spec: SumsSpec, stencil: Stencil, point: RealArray) -> SumsSpec:
    moves = dict(zip(stencil.places.tolist(), point.tolist(), strict=True))
    drawn = spec.guide.inner, spec.guide.outer
    walls = [radius + moves.get(place, 0.0) for radius, place in zip(drawn, stencil.walls, strict=True)]
    bases = tuple(
        with_radii(basis, [radius + moves.get(place, 0.0) for radius, place in face])
        for basis, face in zip(spec.guide.bases, stencil.faces, strict=True)
    )
    longer, denser = (moves.get(4 * stencil.guide + column, 0.0) for column in (LENGTH, FILLING))
    length = None if spec.length is None else spec.length + longer
    spec = spec._replace(length=length, eps=spec.eps * (1 + denser / spec.eps.real))
    return moved_spec(network.layout, stencil.guide, spec, walls, bases, network.setup.discretisation.metals)


def _built(specs: list[SumsSpec], level: Level, factory: FrozenFactory) -> list[GuideSums]:
    drawn = specs[0].guide.bases
    if all(basis.is_round for basis in drawn):  # these are made at unit radius, wherever they are
        return build_run(specs, factory.freeze((), (), ()))
    all_sums = []
    for spec in specs:
        faces = [face for face in zip(spec.normalisers, drawn, spec.guide.bases, strict=True) if not face[1].is_round]
        normalisers, old, new = zip(*faces, strict=True)
        factory.freeze(normalisers, new, [carried(*pair, level) for pair in zip(old, new, strict=True)])
        all_sums += make_sums([spec], factory.overlaps(spec.guide, spec.normalisers))
    return all_sums


def _close(
    specs: list[SumsSpec],
    all_sums: list[GuideSums],
    entries: list[dict[Pair, Array]],
    k: RealArray,
) -> RealArray:
    """Adds a port's modes to its entries, keeping those that the network keeps, and gives their cutoffs."""
    is_te = all_sums[0].is_te
    te = int(is_te.sum())
    kept = np.flatnonzero(kept_modes(specs[0], all_sums[0])).tolist()
    modes = [(n < te, n - te * (n >= te)) for n in kept]
    cutoffs = []
    for spec, sums, own in zip(specs, all_sums, entries, strict=True):
        places = places_of(sums, modes)
        close_port(own, spec, sums, np.isin(np.arange(len(sums.cutoffs)), places), k)
        own |= {(p, len(sums.low)): np.tile(low[places].T, (len(k), 1, 1)) for p, low in enumerate(sums.low)}
        cutoffs.append(sums.cutoffs[places])
    return np.array(cutoffs)


def _take_poles(
    specs: list[SumsSpec],
    all_sums: list[GuideSums],
    lines: list[Array],
    pairs: dict[Pair, Array],
    spans: list[slice],
    k: RealArray,
) -> dict[int, Array]:
    """Takes them out of the `pairs`, each (F, T, functions of p, functions of q)."""
    poles = {}
    near = {row: waves for row in range(len(k)) if (waves := near_waves(specs, all_sums[0], k[row]))}
    lossless = []
    if near and all_sums[0].loss is not None:
        weights = specs[0].band.weights(k)
        for spec, sums, own in zip(specs, all_sums, lines, strict=True):
            lossless.append(susceptances(spec, sums._replace(loss=None), k, weights, own))
    for row, waves in near.items():
        parts = [wave_parts(waves, s, b, own[:, row]) for s, b, own in zip(specs, all_sums, lines, strict=True)]
        steep = np.array([part for _, part in parts], pairs[0, 0].dtype)
        for p, q in combinations_with_replacement(range(len(spans)), 2) if lossless else ():
            loss = pairs[p, q][row] - [each[p, q][row] for each in lossless]  # it has the same poles
            steep[:, spans[p], spans[q]] += loss
            steep[:, spans[q], spans[p]] += loss.mT * (p != q)
        taken, poles[row] = set_apart(steep, parts[0][0])
        for (p, q), values in pairs.items():
            values[row] -= taken[:, spans[p], spans[q]]
    return poles
