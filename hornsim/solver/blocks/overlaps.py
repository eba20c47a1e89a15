"""The overlaps of each guide's modes with the orthonormal functions of its apertures.

Overlaps are pure numbers, so similar shapes have the same ones. Most apertures of a horn are similar to their
neighbours, and so are its teeth: each shape is worked out once, at a radius of 1.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.solver.blocks.plan import GuideSpec
from hornsim.waveguide.basis import Basis, BasisSpec
from hornsim.waveguide.spectrum import Spectrum
from hornsim.waveguide.tail import TailSpec

Made = TypeVar("Made")

_RECENT = 4  # of each kind: spectra and bases are large, and wanted only by a guide's neighbours


class GuideModes:
    """A guide's spectrum, sampled for the bases of its apertures."""

    def __init__(self, spec: GuideSpec) -> None:
        radii = np.array(sorted({radius for basis in spec.bases for radius in basis.radii} or {spec.outer}))
        self.spectrum = Spectrum(spec.inner, spec.outer, spec.extent, radii, spec.order)
        self._least_eigenvalue = spec.extent.least_eigenvalue if isinstance(spec.extent, TailSpec) else 0.0
        self._known: WeakKeyDictionary[Basis, tuple[RealArray, RealArray]] = WeakKeyDictionary()

    def overlaps(self, basis: Basis) -> tuple[RealArray, RealArray]:
        """A basis's overlaps (2, rows, functions) with the spectrum's plain rows, and with its weighted ones."""
        if basis not in self._known:
            plain = basis.overlaps(self.spectrum.plain, self.spectrum.listed)
            self._known[basis] = plain, self.spectrum.weigh(plain)
        return self._known[basis]

    def orthonormal(self, raw: Basis) -> tuple[Basis, RealArray]:
        """A basis with its modes as they are, and edge functions orthogonal to them and orthonormal in energy.

        Combinations that are nearly dependent are dropped. The transform from the raw functions comes with it.
        """
        if not raw.spec.edge_families:
            return raw, np.eye(raw.size)
        energy = np.sqrt((self.spectrum.cutoffs / raw.spec.cutoff) ** 2 + 1)
        energy[1] = 1 / energy[1]
        orthonormal = self._orthonormal_filling if self.is_filled_by(raw) else self._orthonormal_within
        basis, transform, overlaps = orthonormal(raw, energy.ravel())
        plain, weighted = (values.T.reshape(*energy.shape, -1) for values in overlaps)
        self._known[basis] = plain, weighted
        return basis, transform

    def _orthonormal_within(self, raw: Basis, energy: RealArray) -> tuple[Basis, RealArray, list[RealArray]]:
        """For an aperture that is narrower than the guide. With it come its overlaps (functions, rows)."""
        own, edges = _own_and_edges(raw.spec, raw.size)
        plain, weighted = (values.reshape(-1, raw.size).T for values in self.overlaps(raw))
        gram = (plain * energy) @ weighted.T
        gram = (gram + gram.T) / 2
        shares = np.linalg.solve(gram[own][:, own], gram[own, edges])
        mixtures = self._unit_mixtures(gram[edges, edges] - gram[edges, own] @ shares, gram.diagonal()[edges])
        transform = _transform(raw.spec, shares, mixtures)
        return raw.mixed(transform), transform, [transform.T @ plain, transform.T @ weighted]

    def _orthonormal_filling(self, raw: Basis, energy: RealArray) -> tuple[Basis, RealArray, list[RealArray]]:
        """The same for an aperture that fills the guide, so that each of its own modes meets only itself."""
        te, tm = raw.spec.mode_counts
        own_rows = np.append(np.arange(te), len(energy) // 2 + np.arange(tm))
        found = raw.edge_overlaps(self.spectrum.plain)
        plain, weighted = (values.reshape(len(energy), -1).T for values in (found, self.spectrum.weigh(found)))
        shares = plain[:, own_rows].T
        gram = (plain * energy) @ weighted.T
        left = gram - shares.T @ (energy[own_rows, None] * shares)
        te_size = None
        if raw.spec.radii <= {raw.inner, raw.outer}:  # the two types are then orthogonal too, and each can stay pure
            half = len(gram) // 2
            first, second = (
                self._unit_mixtures(left[n, n], gram.diagonal()[n]) for n in (slice(half), slice(half, None))
            )
            mixtures = np.zeros((len(gram), first.shape[1] + second.shape[1]))
            mixtures[:half, : first.shape[1]] = first
            mixtures[half:, first.shape[1] :] = second
            te_size = te + first.shape[1]
        else:
            mixtures = self._unit_mixtures(left, gram.diagonal())
        transform = _transform(raw.spec, shares, mixtures)
        own, edges = _own_and_edges(raw.spec, transform.shape[1])
        overlaps = np.zeros((2, transform.shape[1], len(energy)))
        for whole, values in zip(overlaps, (plain, weighted), strict=True):
            np.matmul(mixtures.T, values, out=whole[edges])
        overlaps[:, edges, own_rows] = 0
        overlaps[:, own, own_rows] = 1
        return raw.mixed(transform, True, te_size), transform, list(overlaps)

    def _unit_mixtures(self, gram: RealArray, energies: RealArray) -> RealArray:
        """Orthonormal combinations, without those that rounding hides in functions that had these `energies`."""
        scale = 1 / np.sqrt(energies)[:, None]
        values, vectors = np.linalg.eigh(gram * scale.T * scale)
        first = np.searchsorted(values, max(self._least_eigenvalue, -10 * values[0]))
        return np.asarray(scale * (vectors[:, first:] / np.sqrt(values[first:])))

    def is_filled_by(self, basis: Basis) -> bool:
        """Whether the aperture is the guide's whole cross-section, so that its own modes are the guide's lowest."""
        return (basis.inner, basis.outer) == (self.spectrum.listed.inner, self.spectrum.listed.outer)


def _own_and_edges(spec: BasisSpec, size: int) -> tuple[IntArray, slice]:
    """Where an aperture's own modes and its edge functions stand, among so many functions."""
    te, tm = spec.mode_counts
    return np.append(np.arange(te), np.arange(size - tm, size)), slice(te, size - tm)


def _transform(spec: BasisSpec, shares: RealArray, mixtures: RealArray) -> RealArray:
    """From raw functions to the own modes, and to `mixtures` of the edge functions less their `shares` of those."""
    transform = np.zeros((len(shares) + len(mixtures), len(shares) + mixtures.shape[1]))
    (own, edges), (new_own, new_edges) = (_own_and_edges(spec, size) for size in transform.shape)
    transform[own, new_own] = 1
    transform[edges, new_edges] = mixtures
    transform[own, new_edges] = -shares @ mixtures
    return transform


class GuideOverlaps(NamedTuple):
    """A guide's modes and its apertures' orthonormal functions, with every length divided by `scale`."""

    modes: GuideModes
    bases: list[Basis]
    transforms: list[RealArray]  # from each aperture's raw functions
    scale: float


class OverlapFactory:
    """Makes guides' modes and apertures' orthonormal functions, and remembers the last few of each."""

    def __init__(self) -> None:
        self._recent: dict[tuple[str, bool], dict[Hashable, Any]] = {}

    def modes(self, spec: GuideSpec) -> GuideModes:
        """A guide's modes, which are built if they are not among the recent ones."""
        return self._recall("modes", spec, spec.outer, lambda: GuideModes(spec))

    def overlaps(self, guide: GuideSpec, normalisers: tuple[GuideSpec, ...]) -> GuideOverlaps:
        """A guide's modes and its apertures' functions, each made orthonormal in its normalising guide."""
        whole = bool(guide.bases) and all(basis.is_round and basis.outer == guide.outer for basis in guide.bases)
        scale = guide.outer if whole and not guide.inner else 1.0
        guide = guide.at_unit_radius() if scale != 1 else guide
        bases, transforms = self.orthonormal_bases(normalisers, guide.bases)
        return GuideOverlaps(self.modes(guide), bases, transforms, scale)

    def orthonormal_bases(
        self, normalisers: Sequence[GuideSpec], specs: Sequence[BasisSpec]
    ) -> tuple[list[Basis], list[RealArray]]:
        """Several apertures' functions, each orthonormal in its normalising guide, and the transforms to them."""
        pairs = [self.orthonormal(*pair) for pair in zip(normalisers, specs, strict=True)]
        return [basis for basis, _ in pairs], [transform for _, transform in pairs]

    def orthonormal(self, normaliser: GuideSpec, spec: BasisSpec) -> tuple[Basis, RealArray]:
        """An aperture's functions, orthonormal in the guide `normaliser`, and the transform from its raw ones."""

        def make() -> tuple[Basis, RealArray]:
            if spec.is_round and spec.outer != 1:
                basis, transform = self.orthonormal(normaliser, normaliser.bases[0])
                return basis.stretched(spec), transform
            return self.modes(normaliser).orthonormal(Basis(spec))

        return self._recall("basis", (normaliser, spec), spec.outer, make)

    def _recall(self, kind: str, key: Hashable, radius: float, make: Callable[[], Made]) -> Made:
        recent = self._recent.setdefault((kind, radius == 1), {})
        if key not in recent:
            built = make()
            if len(recent) >= _RECENT:
                del recent[next(iter(recent))]
            recent[key] = built
        return recent[key]
