"""The surface impedance of a guide's walls and flat faces, inside the linear system.

With h the magnetic field (over j) that the aperture functions drive in the closed, lossless guide, the walls add
−j Z_s ∮ h·h to its susceptance. That form takes power and never gives it. It fails only where h has a pole, at a
resonance of the closed guide, so there the resonant wave's current is kept as an unknown and eliminated with the
loss in place. A wave is the even or the odd part of a mode.
"""

import math
from functools import lru_cache, partial
from itertools import accumulate, combinations_with_replacement, pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, ComplexArray, IntArray, RealArray
from hornsim.solver.blocks.band import Band, make_band
from hornsim.solver.blocks.lines import decay_rates, wave_susceptances
from hornsim.solver.blocks.uniform.mode_sums import weighted_products
from hornsim.solver.blocks.uniform.wall_samples import WallCurrents
from hornsim.waveguide.skin import surface_impedance

# A pole this many band widths (in εk²) above the band leaves a smooth loss: each of the band's terms gains ten times.
_NEAR_MARGIN = 2.0
_LEAST_MARGIN = 1.2  # and no pole under this many times the band's top is passed over
_LEAST_TERMS = 2  # a sharp resonance feels even a narrow band's change of loss
_FOLDS = 40.0  # a mode that has died away by e to this power is gone
_HALF = math.sqrt(0.5)


class _Field(NamedTuple):
    """h at Q samples of the walls. That of M near modes is found at each frequency, and the rest is smooth in k."""

    cutoffs: RealArray  # (M,)
    is_te: BoolArray  # (M,)
    voltages: RealArray  # (2M, n) the even, then the odd, waves' from the n functions of both faces
    places: RealArray  # (Z,) along the guide
    rows: IntArray  # (Q,) each sample's among `_profiles`
    values: RealArray  # (Q, 2M) for a unit profile
    impedances: ComplexArray  # (Q,) over R_s
    far: RealArray  # (nodes, Q × n), at the nodes of `_loss_band`
    length: float
    eps_r: float

    def rates(self, k: RealArray) -> ComplexArray:
        return decay_rates(self.cutoffs, k[:, None], self.eps_r, self.length)

    def resonant(self, gamma: ComplexArray) -> BoolArray:
        """(F, 2M) whether each wave is nearer to a pole than to a zero. A TM mode's cutoff is a pole too."""
        quarters = np.round(gamma.imag * self.length / np.pi)
        even = quarters % 2 == 1
        return np.concatenate([even, ~even & ((quarters > 0) | ~self.is_te)], axis=1)

    def gram(self, k: RealArray, weights: RealArray, gamma: ComplexArray, resonant: BoolArray) -> ComplexArray:
        """(F, n + w, n + w) −j ∮ Z_s h·h over R_s at σ = 1, for n functions and a current 1/k in w waves."""
        endless = wave_susceptances(gamma, self.is_te, k[:, None], self.eps_r)
        half = np.tanh(gamma * self.length / 2)
        ends = np.concatenate([endless * half, endless / half], axis=1).real
        shapes = _profiles(gamma, endless, k, self.length, self.places).real[:, self.rows] * self.values
        field = (weights @ self.far).reshape(len(k), len(self.rows), -1)
        field += shapes @ (self.voltages * ~resonant[..., None])
        kept = np.flatnonzero(resonant.any(axis=0))
        field = np.concatenate([field, shapes[..., kept] * (resonant / (k[:, None] * ends))[:, None, kept]], axis=2)
        weighted = np.multiply(field, -1j * self.impedances[:, None], order="C")
        return np.asarray(field.mT @ weighted.view(float)).view(complex)


class _Grams(NamedTuple):
    """`_Field.gram` at F wavenumbers in pieces, each with its complex numbers as pairs of reals along one axis."""

    kept: IntArray  # (w,) the waves that are resonant at any of them
    shares: RealArray | float  # (F, w) 1 where they are, else 0
    waves: RealArray  # their rows
    pairs: dict[tuple[int, int], RealArray]  # between each two apertures


def _in_pieces(gram: ComplexArray, resonant: BoolArray, spans: list[slice], is_mirrored: bool) -> _Grams:
    kept = np.flatnonzero(resonant.any(axis=0))
    pairs = combinations_with_replacement(enumerate(spans), 2)
    pieces = {(p, q): _as_reals(gram[:, rows, columns]) for (p, rows), (q, columns) in pairs if not (p and is_mirrored)}
    return _Grams(
        kept, 1.0 if resonant[:, kept].all() else 1.0 * resonant[:, kept], _as_reals(gram[:, spans[-1].stop :]), pieces
    )


def _as_reals(values: ComplexArray) -> RealArray:
    return np.ascontiguousarray(values).reshape(len(values), -1).view(float)


class WallLoss(NamedTuple):
    """What a guide's walls add to its block.

    In a guide that is well under half a wave long, the same waves are always resonant and the gram is smooth. The
    `source` is then the gram at the nodes of `_loss_band`, each times its k.
    """

    modes: IntArray  # (2M,) of the even, then the odd, waves, among the block's low modes
    signs: RealArray  # (2M,) 1, then −1
    voltages: RealArray  # as in `_Field`
    spans: list[slice]  # of each aperture's functions
    source: _Field | _Grams
    is_mirrored: bool  # as a tooth is: its second aperture's own entry is then the first's, and is left out
    resampling: RealArray  # (band nodes, nodes) from the weights of the guide's band to those of `_loss_band`

    @property
    def nbytes(self) -> int:
        """The memory that it holds."""
        source = self.source
        arrays = [source.far, source.values] if isinstance(source, _Field) else [source.waves, *source.pairs.values()]
        return sum(array.nbytes for array in (self.voltages, *arrays))

    def split(
        self, k: RealArray, weights: RealArray, lines: Array
    ) -> tuple[Array, dict[tuple[int, int], ComplexArray]]:
        """The low modes' `lines` without the resonant waves; and those waves and the walls, for each two apertures."""
        resistance = surface_impedance(k, 1.0).real[:, None]
        weights = weights @ self.resampling
        source = self.source
        n = self.voltages.shape[1]
        if isinstance(source, _Field):
            gamma = source.rates(k)
            resonant = source.resonant(gamma)
            source = _in_pieces(source.gram(k, weights, gamma, resonant), resonant, self.spans, self.is_mirrored)
            scaled = partial(np.multiply, resistance)
        else:
            scaled = partial(np.matmul, weights * (resistance / k[:, None]))
        modes = self.modes[source.kept]
        signs = self.signs[source.kept]
        count = len(source.kept)
        own = (lines[0][:, modes] + lines[1][:, modes] * signs) * source.shares
        halves = (modes[:, None] == np.arange(lines.shape[2])) / 2
        lines = lines - np.array([own, own * signs]) @ halves
        walls = (scaled(source.waves) * k[:, None]).view(complex).reshape(len(k), count, n + count)
        coupling = self.voltages[source.kept] + walls[..., :n]
        damped = np.linalg.inv(np.eye(count) - (own * k[:, None])[..., None] * walls[..., n:]) * own[:, None]
        currents = damped @ coupling
        entries = {}
        for (p, q), piece in source.pairs.items():
            entries[p, q] = entry = coupling[..., self.spans[p]].mT @ currents[..., self.spans[q]]
            entry += scaled(piece).view(complex).reshape(entry.shape)
        return lines, entries


def wall_loss(
    samples: WallCurrents,
    cutoffs: RealArray,
    overlaps: list[RealArray],
    is_low: BoolArray,
    starts: int,
    length: float,
    eps_r: float,
    band: Band,
) -> WallLoss:
    """A guide's wall loss. `overlaps` are those of each aperture with a spectrum's plain rows, of these `cutoffs`."""
    limit = math.sqrt(eps_r * _nearest_pole(band))
    nodes, resampling = _loss_band(band)
    sizes = [x.shape[2] for x in overlaps]
    is_te = np.arange(cutoffs.size) < cutoffs.shape[1]
    cutoffs = cutoffs.ravel()
    is_low = is_low.ravel()
    near = is_low & (cutoffs < limit)
    split = sum(sizes[:starts])
    plain = np.concatenate([x.reshape(len(cutoffs), -1).T for x in overlaps])
    even = plain.T[near] * _HALF
    voltages = np.concatenate([even, np.where(np.arange(sum(sizes)) < split, even, -even)])
    plain[:, near] = 0
    far = _far_field(samples, np.where(near, 2 * limit, cutoffs), is_te, plain, split, nodes, length, eps_r)

    count, cylinders = len(samples.z), len(samples.roots)
    places = np.concatenate([samples.z, [0.0, length]])
    along = np.arange(count * cylinders) % count
    on_faces = np.repeat([count, count + 1], [len(face) for face in samples.faces])
    rows = np.concatenate([len(places) + on_faces, len(places) + along, along])
    values = [face[:, near] for face in samples.faces]
    for part in (samples.around, samples.along):
        values.append((samples.roots[..., None] * part[:, None, near]).reshape(len(along), len(even)))
    both = np.concatenate([np.concatenate(values)] * 2, axis=1)
    field = _Field(cutoffs[near], is_te[near], voltages, places, rows, both, samples.impedances, far, length, eps_r)
    spans = [slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))]
    modes = np.flatnonzero(near[is_low])
    signs = np.repeat([1.0, -1.0], len(even))
    is_mirrored = len(overlaps) == 2 and starts == 1 and overlaps[0] is overlaps[1] and not any(map(len, samples.faces))
    loss = WallLoss(np.concatenate([modes, modes]), signs, voltages, spans, field, is_mirrored, resampling)
    if limit * length >= math.pi:
        return loss
    resonant = np.concatenate([np.zeros(len(even), bool), ~field.is_te])[None]
    grams = field.gram(nodes, np.eye(len(nodes)), field.rates(nodes), resonant) * nodes[:, None, None]
    return loss._replace(source=_in_pieces(grams, resonant, spans, is_mirrored))


def _nearest_pole(band: Band) -> float:
    """The k² above which a pole counts as smooth across the band."""
    return max(band.high**2 + _NEAR_MARGIN * (band.high**2 - band.low**2), (_LEAST_MARGIN * band.high) ** 2)


@lru_cache(maxsize=16)
def _loss_band(band: Band) -> tuple[RealArray, RealArray]:
    """The nodes at which the smooth part of the loss is tabulated, and their weights at the band's own nodes.

    A narrow band is many of its widths from any pole, so fewer Chebyshev terms hold its loss as well.
    """
    if band.is_points:
        return np.array(band.nodes), np.eye(len(band.nodes))
    margin = (_nearest_pole(band) - band.high**2) / (band.high**2 - band.low**2)
    gain, least_gain = (math.acosh(2 * widths + 1) for widths in (margin, _NEAR_MARGIN))  # nepers for each term
    terms = min(len(band.nodes), max(_LEAST_TERMS, math.ceil(len(band.nodes) * least_gain / gain)))
    fewer = make_band(np.linspace(band.low, band.high, terms + 1), terms)
    return np.array(fewer.nodes), fewer.weights(np.array(band.nodes))


def _far_field(
    samples: WallCurrents,
    cutoffs: RealArray,
    is_te: BoolArray,
    overlaps: RealArray,
    split: int,
    nodes: RealArray,
    length: float,
    eps_r: float,
) -> RealArray:
    """(nodes, Q × n) h from M modes that all die away. Of the `overlaps` (n, M), `split` are on the first face."""
    # Many of the tail's rows share a cutoff, and so a profile along the guide.
    is_first = np.concatenate([[True], (cutoffs[1:] != cutoffs[:-1]) | (is_te[1:] != is_te[:-1])])
    firsts = np.flatnonzero(is_first)
    runs = np.cumsum(is_first) - 1
    k = nodes[:, None]
    gamma = np.sqrt(cutoffs[firsts] ** 2 - eps_r * k**2)
    endless = wave_susceptances(gamma, is_te[firsts], k, eps_r)
    change = np.expm1(-gamma * length)
    passing, bounces = 1 + change, -1 / (change * (2 + change))
    currents = endless * bounces * np.array([1 + passing * passing, 2 * passing])  # at the driven face, and the other
    currents = currents.take(runs, 2)
    felt = np.flatnonzero(cutoffs * length < _FOLDS + k.max() * length)
    parts = []
    sides = (slice(split), slice(split, None))
    for side, face in enumerate(samples.faces):
        part = np.empty((len(k), len(overlaps), len(face)))
        own = sides[side]
        other = sides[1 - side]
        if len(face):
            part[:, own] = weighted_products(currents[0], overlaps[own], face)
            part[:, other] = weighted_products(
                *(values.take(felt, 1) for values in (currents[1], overlaps[other], face))
            )
        parts.append(part.mT)
    forward = np.exp(-np.minimum(gamma[:, None] * samples.z[:, None], _FOLDS)) * bounces[:, None]
    backward = forward[:, ::-1] * passing[:, None]
    around, along = (forward + backward) * endless[:, None], (forward - backward) / k[..., None]
    for profiles, values, modes in ((around, samples.around, slice(None)), (along, samples.along, slice(is_te.sum()))):
        each = profiles.reshape(-1, len(firsts)).take(runs[modes], 1)
        for roots, row in zip(samples.roots, values, strict=True):
            part = ((each * row[modes]) @ overlaps[:, modes].T).reshape(len(k), len(roots), -1)
            part[..., split:] = part[:, ::-1, split:]
            parts.append(part * roots[:, None])
    field = np.concatenate(parts, axis=1)
    field[:, : field.shape[1] - samples.roots.size, split:] *= -1  # from the second face, a current runs backward
    return field.reshape(len(k), -1)


def _profiles(gamma: ComplexArray, endless: ComplexArray, k: RealArray, length: float, z: RealArray) -> ComplexArray:
    """(F, 2Z, 2M) voltage/k, then current/j, at Z places, for a unit even, then odd, voltage on each of M modes.

    The places are in mirrored pairs, from the outside in, but for the last two, which are the ends.
    """
    forward = np.exp(-gamma[:, None] * z[:, None])
    backward, change = forward[:, [*range(len(z) - 3, -1, -1), -1, -2]], np.expm1(-gamma * length)[:, None]
    total = forward + backward
    difference = forward - backward
    even = _HALF / (2 + change)
    odd = -_HALF / change
    voltage = np.concatenate([total * even, difference * odd], axis=2) / k[:, None, None]
    current = np.concatenate([difference * (even * endless[:, None]), total * (odd * endless[:, None])], axis=2)
    return np.concatenate([voltage, current], axis=1)
