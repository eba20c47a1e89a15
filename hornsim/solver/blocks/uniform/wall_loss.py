"""The surface impedance of a guide's walls and flat faces, inside the linear system.

With h the magnetic field (over j) that the aperture functions drive in the closed, lossless guide, the walls add
−j Z_s ∮ h·h to its susceptance. That form takes power and never gives it. It fails only where h has a pole, at a
resonance of the closed guide, so there the resonant wave's current is kept as an unknown and eliminated with the
loss in place. A wave is the even or the odd part of a mode.
"""

import math
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, ComplexArray, IntArray, RealArray
from hornsim.numerics.elimination import side_by_side
from hornsim.solver.blocks.band import Band, make_band
from hornsim.solver.blocks.lines import decay_rates, wave_susceptances
from hornsim.solver.blocks.uniform.mode_sums import weighted_products
from hornsim.solver.blocks.uniform.wall_samples import WallCurrents
from hornsim.waveguide.skin import surface_impedance

# A pole this many band widths (in εk²) from the band leaves a smooth loss: each of the band's terms gains ten times.
_NEAR_MARGIN = 2.0
_LEAST_MARGIN = 1.2  # and no pole under this many times the band's top is passed over
_LEAST_TERMS = 2  # a sharp resonance feels even a narrow band's change of loss
_THIN = 500.0  # skin depths: in a shorter guide, the walls' impedance is no small part of any TM wave's
_FOLDS = 40.0  # a mode that has died away by e to this power is gone
_HALF = math.sqrt(0.5)
_UNIT_RESISTANCE = surface_impedance(1.0, 1.0).real  # R_s goes as √k


class _Field(NamedTuple):
    """h at Q samples of G guides' walls. That of M near modes is found at each frequency, and the rest is smooth."""

    cutoffs: RealArray  # (G, 1, M)
    is_te: BoolArray  # (M,)
    voltages: RealArray  # (G, 1, 2M, n) the even, then the odd, waves' from the n functions of both faces
    places: RealArray  # (G, 1, Z, 1) along the guide
    rows: IntArray  # (Q,) each sample's among `_profiles`
    values: RealArray  # (G, 1, Q, 2M) for a unit profile
    impedances: ComplexArray  # (G, 1, Q) over R_s
    far: RealArray  # (G, nodes, Q × n), at the nodes of `_loss_band`
    lengths: RealArray  # (G, 1, 1)
    eps_r: float

    def rates(self, k: RealArray) -> ComplexArray:
        """(G, F, M) γ."""
        return decay_rates(self.cutoffs, k[:, None], self.eps_r, self.lengths)

    def resonant(self, gamma: ComplexArray) -> BoolArray:
        """(G, F, 2M) whether each wave is nearer to a pole than to a zero. A TM mode's cutoff is a pole too."""
        quarters = np.round(gamma.imag * self.lengths / np.pi)
        even = quarters % 2 == 1
        return np.concatenate([even, ~even & ((quarters > 0) | ~self.is_te)], axis=2)

    def samples(
        self, k: RealArray, weights: RealArray, gamma: ComplexArray, resonant: BoolArray, kept: IntArray
    ) -> RealArray:
        """(G, F, Q, n + w) h for n functions, and for a current 1/k in each of w `kept` waves where it is resonant."""
        endless = wave_susceptances(gamma, self.is_te, k[:, None], self.eps_r)
        half = np.tanh(gamma * (self.lengths / 2))
        ends = np.concatenate([endless * half, endless / half], axis=2).real
        shapes = self._profiles(gamma, endless, k).take(self.rows, 2) * self.values
        functions = self.voltages.shape[3]
        drives = np.zeros((*ends.shape, functions + len(kept)))
        np.multiply(self.voltages, ~resonant[..., None], out=drives[..., :functions])
        drives[..., kept, functions + np.arange(len(kept))] = (resonant / (k[:, None] * ends))[..., kept]
        field = shapes @ drives
        field[..., :functions] += (weights @ self.far).reshape(*field.shape[:3], -1)
        return np.asarray(field)

    def _profiles(self, gamma: ComplexArray, endless: ComplexArray, k: RealArray) -> RealArray:
        """(G, F, 2Z, 2M) current/j, then voltage/k, at the places, for a unit voltage on each wave."""
        gamma, endless, lengths = gamma[:, :, None], endless[:, :, None], self.lengths[..., None]
        forward = np.exp(-gamma * self.places)
        backward = np.exp(gamma * (self.places - lengths))
        change = np.expm1(-gamma * lengths)
        even = _HALF / (2 + change)
        odd = -_HALF / change
        total = forward + backward
        difference = forward - backward
        currents = np.concatenate([difference * (even * endless), total * (odd * endless)], axis=3)
        voltages = np.concatenate([total * even, difference * odd], axis=3)
        return np.concatenate([currents.real, voltages.real / k[:, None, None]], axis=2)


class _Waves(NamedTuple):
    """Some w of a guide's waves."""

    modes: IntArray  # (w,) among the block's low modes
    signs: RealArray  # (w,) 1 for an even one, and −1 for an odd one
    voltages: RealArray  # (w, n) from the functions of both faces

    def take(self, which: IntArray) -> "_Waves":
        return _Waves(self.modes[which], self.signs[which], self.voltages[which])


class _Grams(NamedTuple):
    """−j ∮ Z_s h·h over R_s at σ = 1, at F wavenumbers. Each piece has its numbers as pairs of reals on one axis."""

    waves: RealArray  # the rows of the resonant waves: against the functions, and then one another
    pairs: dict[tuple[int, int], RealArray]  # between each two apertures


def _grams(
    field: RealArray, impedances: ComplexArray, spans: list[slice], is_mirrored: bool, resonant: BoolArray
) -> Iterator[_Grams]:
    """Each guide's, from `_Field.samples`, their impedances, and (G, w) which of their waves it keeps."""
    weighted = (field * (-1j * impedances)[..., None]).view(float)
    functions = spans[-1].stop
    pieces = {
        (p, q): field[..., rows].mT @ weighted[..., 2 * columns.start : 2 * columns.stop]
        for (p, rows), (q, columns) in combinations_with_replacement(enumerate(spans), 2)
        if not (p and is_mirrored)
    }
    waves = field[..., functions:].mT @ weighted
    count = field.shape[1]
    for number, kept in enumerate(resonant):
        own = waves[number]
        if not kept.all():
            own = own.compress(kept, 1).compress(np.append([True] * 2 * functions, kept.repeat(2)), 2)
        yield _Grams(own.reshape(count, -1), {pair: each[number].reshape(count, -1) for pair, each in pieces.items()})


class WallLoss(NamedTuple):
    """What a guide's walls add to its block.

    In a guide that is well under half a wave long, the only poles are TM cutoffs. Those near the band are always taken
    as resonant, and the gram is then smooth. The `source` is that gram at the nodes of `_loss_band`, times k.
    """

    waves: _Waves  # those that can be resonant
    spans: list[slice]  # of each aperture's functions
    source: _Field | _Grams
    is_mirrored: bool  # as a tooth is: its second aperture's own entry is then the first's, and is left out
    resampling: RealArray  # (band nodes, nodes) from the weights of the guide's band to those of `_loss_band`

    @property
    def nbytes(self) -> int:
        """The memory that it holds."""
        source = self.source
        arrays = [source.far, source.values] if isinstance(source, _Field) else [source.waves, *source.pairs.values()]
        return sum(array.nbytes for array in (self.waves.voltages, *arrays))

    def driven_by(self, low: list[RealArray], starts: int) -> "WallLoss":
        """The same wall currents, in a guide that has moved a little and has these overlaps with its low modes."""
        modes, signs, _ = self.waves
        faces = [each[modes] * (1 if p < starts else signs[:, None]) for p, each in enumerate(low)]
        return self._replace(waves=_Waves(modes, signs, _HALF * np.concatenate(faces, axis=1)))

    def split(
        self, k: RealArray, weights: RealArray, lines: Array
    ) -> tuple[Array, dict[tuple[int, int], ComplexArray]]:
        """The low modes' `lines` without the resonant waves; and those waves and the walls, for each two apertures."""
        resistance = _UNIT_RESISTANCE * np.sqrt(k)[:, None]
        weights = weights @ self.resampling
        source = self.source
        waves = self.waves
        own = lines[0].take(waves.modes, 1) + lines[1].take(waves.modes, 1) * waves.signs
        if isinstance(source, _Field):
            gamma = source.rates(k)
            resonant = source.resonant(gamma)
            kept = np.flatnonzero(resonant[0].any(axis=0))
            field = source.samples(k, weights, gamma, resonant, kept)
            (source,) = _grams(field, source.impedances, self.spans, self.is_mirrored, np.ones((1, len(kept)), bool))
            waves = waves.take(kept)
            own = (own * resonant[0])[:, kept]
            scaled = partial(np.multiply, resistance)
        else:
            scaled = partial(np.matmul, weights * (resistance / k[:, None]))
        count, n = waves.voltages.shape
        halves = (waves.modes[:, None] == np.arange(lines.shape[2])) / 2
        lines = lines - np.array([own, own * waves.signs]) @ halves
        walls = (scaled(source.waves) * k[:, None]).view(complex).reshape(len(k), count, n + count)
        coupling = waves.voltages + walls[..., :n]
        damped = np.linalg.inv(np.eye(count) - (own * k[:, None])[..., None] * walls[..., n:]) * own[:, None]
        currents = damped @ coupling
        entries = {}
        for (p, q), piece in source.pairs.items():
            entries[p, q] = entry = coupling[..., self.spans[p]].mT @ currents[..., self.spans[q]]
            entry += scaled(piece).view(complex).reshape(entry.shape)
        return lines, entries


def is_short(length: float, eps_r: float, band: Band) -> bool:
    """Whether a guide has no half-wave resonance near the band. Only such guides can have their loss found together."""
    return eps_r * (band.high**2 + _pole_clearance(band)) * length**2 < math.pi**2


def wall_losses(
    samples: WallCurrents,
    cutoffs: RealArray,
    overlaps: list[RealArray],
    is_low: BoolArray,
    starts: int,
    lengths: RealArray,
    eps_r: float,
    band: Band,
) -> list[WallLoss]:
    """The wall loss of one guide, or of G that are short.

    `overlaps` (G or 1, functions, M) are each aperture's with the plain rows, of these `cutoffs` (G, type, M/2).
    """
    clearance = _pole_clearance(band)
    nodes, resampling = _loss_band(band)
    spans = side_by_side(each.shape[1] for each in overlaps)
    is_mirrored = len(overlaps) == 2 and starts == 1 and overlaps[0] is overlaps[1] and not any(samples.faces)
    ends = [_joined(some, overlaps[0]) for some in (overlaps[:starts], overlaps[starts:])]
    is_te = np.arange(cutoffs[0].size) < cutoffs.shape[2]
    cutoffs, is_low = cutoffs.reshape(len(lengths), -1), is_low.reshape(len(lengths), -1)
    are_short = is_short(lengths[0], eps_r, band)
    is_near = (is_low | is_te & are_short) & (cutoffs**2 < eps_r * (band.high**2 + clearance))
    far = _far_field(samples, cutoffs, is_near, ends, nodes, lengths[:, None, None], eps_r)

    near = np.flatnonzero(is_near.any(axis=0))  # in any of the guides
    is_near = is_near[:, near]
    first, second = (each.take(near, 2).mT * (_HALF * is_near[..., None]) for each in ends)
    voltages = np.concatenate([np.concatenate([first, sign * second], axis=2) for sign in (1, -1)], axis=1)
    places = np.concatenate([lengths[:, None] * [0, 1], samples.z], axis=1)
    on_cylinders = np.arange(2, places.shape[1])[:, None] + [0, places.shape[1]]
    field = _Field(
        cutoffs=cutoffs[:, None, near],
        is_te=is_te[near],
        voltages=voltages[:, None],
        places=places[:, None, :, None],
        rows=np.append(np.repeat([0, 1], samples.faces), on_cylinders),
        values=samples.values[0].take(np.tile(near, 2), 2)[:, None],
        impedances=samples.impedances[:, None],
        far=far,
        lengths=lengths[:, None, None],
        eps_r=eps_r,
    )
    modes = np.tile(is_low.cumsum(axis=1)[:, near] - 1, 2)
    signs = np.repeat([1.0, -1.0], len(near))
    if not are_short:
        return [WallLoss(_Waves(modes[0], signs, voltages[0]), spans, field, is_mirrored, resampling)]

    is_thin = lengths < _THIN * samples.skin_depths
    has_pole = (
        is_near & ~field.is_te & (is_thin[:, None] | (field.cutoffs[:, 0] ** 2 > eps_r * (band.low**2 - clearance)))
    )
    resonant = np.concatenate([np.zeros_like(has_pole), has_pole], axis=1)
    kept = np.flatnonzero(resonant.any(axis=0))
    at_nodes = field.samples(nodes, np.eye(len(nodes)), field.rates(nodes), resonant[:, None], kept)
    grams = _grams(at_nodes, field.impedances * nodes[:, None], spans, is_mirrored, resonant[:, kept])
    return [
        WallLoss(_Waves(modes[n, own], signs[own], voltages[n, own]), spans, gram, is_mirrored, resampling)
        for n, (own, gram) in enumerate(zip(resonant, grams, strict=True))
    ]


def _joined(overlaps: list[RealArray], like: RealArray) -> RealArray:
    return overlaps[0] if len(overlaps) == 1 else np.concatenate([like[:, :0], *overlaps], axis=1)


def _pole_clearance(band: Band) -> float:
    """How far from the band, in k², a pole counts as smooth across it."""
    return max(_NEAR_MARGIN * (band.high**2 - band.low**2), (_LEAST_MARGIN**2 - 1) * band.high**2)


@lru_cache(maxsize=16)
def _loss_band(band: Band) -> tuple[RealArray, RealArray]:
    """The nodes at which the smooth part of the loss is tabulated, and their weights at the band's own nodes.

    A narrow band is many of its widths from any pole, so fewer Chebyshev terms hold its loss as well.
    """
    if band.is_points:
        return np.array(band.nodes), np.eye(len(band.nodes))
    margin = _pole_clearance(band) / (band.high**2 - band.low**2)
    gain, least_gain = (math.acosh(2 * widths + 1) for widths in (margin, _NEAR_MARGIN))  # nepers for each term
    terms = min(len(band.nodes), max(_LEAST_TERMS, math.ceil(len(band.nodes) * least_gain / gain)))
    fewer = make_band(np.linspace(band.low, band.high, terms + 1), terms)
    return np.array(fewer.nodes), fewer.weights(np.array(band.nodes))


def _far_field(
    samples: WallCurrents,
    cutoffs: RealArray,
    is_near: BoolArray,
    overlaps: list[RealArray],
    nodes: RealArray,
    lengths: RealArray,
    eps_r: float,
) -> RealArray:
    """(G, nodes, Q × n) h from the modes that are not near, which all die away. `overlaps` are those of each end."""
    # Many of the tail's rows share a cutoff, and so a profile along the guide.
    te = cutoffs.shape[1] // 2
    is_first = np.append(True, (cutoffs[:, 1:] != cutoffs[:, :-1]).any(axis=0))
    is_first[te] = True
    firsts = np.flatnonzero(is_first)
    runs = np.cumsum(is_first) - 1
    k = nodes[:, None]
    is_near = is_near[:, None, firsts]
    gamma = np.sqrt(np.where(is_near, 1.0, cutoffs[:, None, firsts] ** 2 - eps_r * k**2))
    change = np.expm1(-gamma * lengths)
    passing = 1 + change
    bounces = ~is_near / -(change * (2 + change))
    currents = wave_susceptances(gamma, firsts < te, k, eps_r) * bounces
    on_faces = (currents * np.array([1 + passing * passing, 2 * passing])).take(
        runs, 3
    )  # the driven one, and the other
    z = samples.z[:, None, :, None]
    waves = [np.exp(-np.minimum(gamma[:, :, None] * way, _FOLDS)) for way in (z, lengths[..., None] - z)]

    rings = sum(samples.faces)
    spans = side_by_side(each.shape[1] for each in overlaps)
    field = np.empty((len(cutoffs), len(k), samples.values.shape[2], spans[1].stop))
    for end, sign in enumerate((1, -1)):  # from the second end, a current runs backward
        values = samples.values[-end]
        part = field[..., spans[end]]
        for face, rows in enumerate(side_by_side(samples.faces)):
            if samples.faces[face]:
                part[:, :, rows] = weighted_products(sign * on_faces[face ^ end], values[:, rows], overlaps[end])
        echo = waves[1 - end] * passing[:, :, None]
        around = (waves[end] + echo) * (sign * currents[:, :, None])
        along = (waves[end] - echo) * (bounces / k)[:, :, None]
        for first, profiles, modes in (rings, around, slice(None)), (rings + 1, along, slice(te)):
            each = profiles.take(runs[modes], 3)
            each *= values[:, None, first::2, modes]
            products = each.reshape(len(each), -1, each.shape[3]) @ overlaps[end][..., modes].mT
            part[:, :, first::2] = products.reshape(*each.shape[:3], part.shape[3])
    return field.reshape(len(cutoffs), len(k), -1)
