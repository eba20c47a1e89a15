"""The overlaps of each guide's modes with the orthonormal functions of its apertures.

Overlaps are pure numbers, so similar shapes have the same ones. Most apertures of a horn are similar to their
neighbours, and so are its teeth: each shape is worked out once, at a radius of 1.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from hornsim.arrays import RealArray
from hornsim.solver.blocks.plan import GuideSpec
from hornsim.waveguide.basis import Basis, BasisSpec
from hornsim.waveguide.spectrum import Spectrum

Made = TypeVar("Made")

_LEAST_EIGENVALUE = 1e-11  # of a Gram matrix of unit diagonal; what lies under it is rounding
_RECENT = 4  # of each kind: spectra and bases are large, and wanted only by a guide's neighbours


class GuideModes:
    """A guide's spectrum, sampled for the bases of its apertures."""

    def __init__(self, spec: GuideSpec) -> None:
        radii = np.array(sorted({radius for basis in spec.bases for radius in basis.radii} or {spec.outer}))
        self.spectrum = Spectrum(spec.inner, spec.outer, spec.extent, radii, spec.order)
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
        plain, weighted = (values.reshape(-1, raw.size).T for values in self.overlaps(raw))
        (te, tm), size = raw.spec.mode_counts, raw.size
        edges = slice(te, size - tm)
        own = np.array([*range(te), *range(size - tm, size)])
        if self.is_filled_by(raw):
            rows = [*range(te), *range(energy.shape[1], energy.shape[1] + tm)]
            shares = plain[edges, rows].T
            gram = (plain[edges] * energy.ravel()) @ weighted[edges].T
            left = gram - shares.T @ (energy.ravel()[rows, None] * shares)
        else:
            whole = (plain * energy.ravel()) @ weighted.T
            whole = (whole + whole.T) / 2
            shares = np.linalg.solve(whole[own][:, own], whole[own, edges])
            gram = whole[edges, edges]
            left = gram - whole[edges, own] @ shares
        # With edge functions only at the walls, the two types are orthogonal too, and each can stay pure.
        is_pure = self.is_filled_by(raw) and raw.spec.radii <= {raw.inner, raw.outer}
        half, scale = len(gram) // 2, 1 / np.sqrt(gram.diagonal())
        parts = (slice(half), slice(half, None)) if is_pure else (slice(None),)
        pure = [
            scale[part, None] * _unit_mixtures(left[part, part] * scale[part] * scale[part, None]) for part in parts
        ]
        dropped = len(gram) - sum(each.shape[1] for each in pure)
        transform = np.zeros((size, size - dropped))
        kept = slice(te, size - dropped - tm)
        mixtures = transform[edges, kept]
        mixtures[parts[0], : pure[0].shape[1]] = pure[0]
        mixtures[parts[-1], mixtures.shape[1] - pure[-1].shape[1] :] = pure[-1]
        transform[own, kept] = -shares @ mixtures
        transform[own, own - dropped * (own >= te)] = 1
        basis = raw.mixed(transform, self.is_filled_by(raw), te + pure[0].shape[1] if is_pure else None)
        shape = (*energy.shape, -1)
        self._known[basis] = (transform.T @ plain).T.reshape(shape), (transform.T @ weighted).T.reshape(shape)
        return basis, transform

    def is_filled_by(self, basis: Basis) -> bool:
        """Whether the aperture is the guide's whole cross-section, so that its own modes are the guide's lowest."""
        return (basis.inner, basis.outer) == (self.spectrum.listed.inner, self.spectrum.listed.outer)


def _unit_mixtures(gram: RealArray) -> RealArray:
    """Orthonormal combinations, without those that rounding hides."""
    values, vectors = np.linalg.eigh(gram)
    first = np.searchsorted(values, max(_LEAST_EIGENVALUE, -10 * values[0]))
    return np.asarray(vectors[:, first:] / np.sqrt(values[first:]))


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
