"""What a change of a smooth wall does, slab by slab.

However many parameters shape the wall, they move one slab in a few ways. With the field inside it known, each of those
takes the slab's matrices again, but not their reduction, which is most of the cost of a build.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, ComplexArray, IntArray, RealArray
from hornsim.fem.slabs.chain import Link, link_at
from hornsim.fem.slabs.reduction import reduce_interior
from hornsim.fem.slabs.slab import Slab
from hornsim.fem.slabs.walls import WallCurves
from hornsim.solver.blocks.lines import POLE_CLEARANCE
from hornsim.solver.blocks.taper.block import TaperSpec
from hornsim.solver.slopes.moved_blocks import spanning
from hornsim.waveguide.basis import Basis
from hornsim.waveguide.skin import surface_impedance


class Taper:
    """One structure's guide, whose slabs are made as they are asked for. `bases` makes its apertures' functions."""

    def __init__(self, spec: TaperSpec, bases: Callable[[], list[Basis]]) -> None:
        self.spec, self._bases = spec, cache(bases)
        self.slab: Callable[[int], Slab] = cache(partial(spec.slab, WallCurves(spec.profile)))

    def link(self, number: int) -> Link:
        """Of one slab."""
        spec = self.spec
        bases = self._bases() if number in (0, len(spec.slices) - 1) else []
        return link_at(number, self.slab, len(spec.slices), (bases[: spec.starts], bases[spec.starts :]), spec.metal)

    def numbers(self, number: int) -> RealArray:
        """All that decides that link."""
        spec, own, last = self.spec, self.slab(number), len(self.spec.slices) - 1
        metals = [spec.metal.inner, spec.metal.outer, *(ring.conductivity for ring in spec.metal.shoulders)]
        faces = spec.bases[: spec.starts] * (number == 0) + spec.bases[spec.starts :] * (number == last)
        return np.concatenate(
            [
                own.curves.ravel(),
                [own.length, spec.eps.real, spec.eps.imag, *(math.log(each) for each in metals if each < math.inf)],
                self.slab(number - 1).curves[:, -1] if number else [],
                self.slab(number + 1).curves[:, 0] if number < last else [],
                *([basis.inner, basis.outer, *(family.radius for family in basis.edge_families)] for basis in faces),
            ]
        )


class Waves(NamedTuple):
    """At F wavenumbers, S sources are solved for, of which D are driven."""

    k: RealArray
    driven: IntArray
    outer: ComplexArray  # (F, N, S) a link's outer unknowns


def slab_changes(
    taper: Taper, others: Sequence[Taper], number: int, waves: Waves, noise: float
) -> Iterator[tuple[RealArray, ComplexArray]]:
    """For each way that the slab moves: how much each of the P others has of it, and (F, S, D) uᵀ δB u."""
    here = taper.numbers(number)
    chosen, shares = spanning(np.array([other.numbers(number) - here for other in others]), noise)
    if chosen:
        field = _Field(taper, taper.link(number), waves)
        for other, row in zip(chosen, shares.T, strict=True):
            yield row, field.change(others[other].link(number), others[other].spec.eps)


class _Field:
    """A slab's own unknowns, as the amounts of the few fields that its reduction keeps."""

    def __init__(self, taper: Taper, link: Link, waves: Waves) -> None:
        spec, self._link, self._waves, self._eps = taper.spec, link, waves, taper.spec.eps
        self._matrices, top = link.slab.matrices(), spec.eps.real * spec.band.high**2
        reduced = reduce_interior(*self._matrices, link.slab.interior, link.boundary, top, spec.neglect, True)
        assert reduced.fields is not None
        offset = (spec.eps * waves.k**2 - reduced.centre)[:, None]
        gaps = 1 - offset * reduced.ritz_values
        factors = offset / np.where(np.abs(gaps) < POLE_CLEARANCE, POLE_CLEARANCE, gaps)
        self._fields = reduced.fields
        self._amounts = np.concatenate([waves.outer, factors[..., None] * (reduced.couplings @ waves.outer)], axis=1)
        self._driven = _times(self._fields, self._amounts[..., waves.driven])
        self._force = self._pushed(self._matrices, self._eps, self._driven)

    def change(self, moved: Link, eps: complex) -> ComplexArray:
        """The form is stationary, so the interior unknowns may stay as they are."""
        link, (k, driven, outer) = self._link, self._waves
        given, shift = outer[..., driven], moved.boundary - link.boundary
        inside = self._pushed(moved.slab.matrices(), eps, self._driven) - self._force
        inside += self._pushed(self._matrices, self._eps, _times(shift, given))
        faces = self._pushed((moved.stiffness, moved.mass), eps, given) + _times(shift.T, self._force)
        faces -= self._pushed((link.stiffness, link.mass), self._eps, given)
        change = -(self._amounts.mT @ _times(self._fields.T, inside) + outer.mT @ faces) / k[:, None, None]
        if link.surface is not None and moved.surface is not None:
            loss = outer.mT @ _times(moved.surface - link.surface, given)
            change -= 1j / surface_impedance(k, 1.0)[:, None, None] * loss
        return change

    def _pushed(self, matrices: tuple[RealArray, RealArray], eps: complex, values: ComplexArray) -> ComplexArray:
        """(K − εk²M) times values (F, n, D)."""
        return _times(matrices[0], values) - (eps * self._waves.k**2)[:, None, None] * _times(matrices[1], values)


def _times(matrix: RealArray, values: Array) -> ComplexArray:
    """A real matrix times (F, n, D) complex columns, as one real product."""
    columns = np.ascontiguousarray(values.transpose(1, 0, 2), complex)
    product = matrix @ columns.view(float).reshape(len(columns), 2 * columns.shape[1] * columns.shape[2])
    return product.view(complex).reshape(len(matrix), *columns.shape[1:]).transpose(1, 0, 2)
