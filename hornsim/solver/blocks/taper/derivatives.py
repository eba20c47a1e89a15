"""What a change of a smooth wall does, slab by slab.

However many parameters shape the wall, they move one slab in a few ways. With the field inside it known, each of those
takes the slab's matrices again, but not their reduction, which is most of the cost of a build.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, cached_property, partial

import numpy as np

from hornsim.arrays import Array, ComplexArray, RealArray
from hornsim.fem.slabs.chain import Link, link_at
from hornsim.fem.slabs.walls import WallCurves
from hornsim.numerics.spanning import SpanningRows, spanning_rows
from hornsim.solver.blocks.layout import Layout, permittivity
from hornsim.solver.blocks.lines import POLE_CLEARANCE
from hornsim.solver.blocks.metal import Metals
from hornsim.solver.blocks.perturbation import ROUNDING, FrozenFactory, GuideMotion, log_conductivities
from hornsim.solver.blocks.protocol import BlockDerivative, GuideFields
from hornsim.solver.blocks.taper.plan import taper_metal
from hornsim.solver.blocks.taper.slabs import SlabChain
from hornsim.waveguide.basis import Basis
from hornsim.waveguide.skin import surface_impedance


def wall_directions(motion: GuideMotion) -> SpanningRows:
    """The few perturbed structures whose changes of a guide with smooth walls span those of all."""

    def dimensions(layout: Layout) -> list[float]:
        guide = layout.guides[motion.number]
        walls = (value for part in guide.profile for value in np.ravel(part))
        return [*log_conductivities(layout.structure), guide.region.eps_r, guide.region.loss_tangent, *walls]

    return motion.directions(dimensions)


def slab_derivatives(
    chain: SlabChain,
    transforms: Sequence[RealArray],
    motion: GuideMotion,
    fields: GuideFields,
    on_slabs: Mapping[int, ComplexArray],
) -> Iterator[BlockDerivative]:
    """A derivative for each way in which some slabs move. `on_slabs` has their outer unknowns (F, N, S), by number."""
    directions = wall_directions(motion)
    drawn = _LazyChain(chain, transforms, motion.factory)
    others = [_LazyChain(_moved(chain, motion, other), transforms, motion.factory) for other in directions.chosen]
    for number, outer in on_slabs.items():
        here = drawn.dimensions(number)
        chosen, amounts = spanning_rows(np.array([other.dimensions(number) - here for other in others]), ROUNDING)
        if not chosen:
            continue
        field = _SlabField(chain, drawn.link(number), fields, outer)
        for other, column in zip(chosen, amounts.T, strict=True):
            change = field.change(others[other].link(number), others[other].chain.eps)
            yield BlockDerivative(directions.amounts @ column, 1j * change)


def _moved(chain: SlabChain, motion: GuideMotion, other: int) -> SlabChain:
    """The same mesh on the walls of one of the perturbed structures."""
    layout = motion.whole.others[other]
    guide = layout.guides[motion.number]
    metal = taper_metal(layout, guide, Metals(layout.structure))
    return chain._replace(profile=guide.profile, bases=motion.bases(other), eps=permittivity(guide.region), metal=metal)


class _LazyChain:
    """A chain whose slabs are made as they are asked for. Its apertures' functions are mixed by `transforms`."""

    def __init__(self, chain: SlabChain, transforms: Sequence[RealArray], factory: FrozenFactory) -> None:
        self.chain = chain
        self._transforms = transforms
        self._factory = factory
        self._slab = cache(partial(chain.slab, WallCurves(chain.profile)))

    def link(self, number: int) -> Link:
        """One slab, joined to its neighbours."""
        chain = self.chain
        bases = self._bases if number in (0, len(chain.slices) - 1) else []
        faces = bases[: chain.starts], bases[chain.starts :]
        return link_at(number, self._slab, len(chain.slices), faces, chain.metal)

    def dimensions(self, number: int) -> RealArray:
        """All the numbers that decide one slab's link."""
        chain = self.chain
        own = self._slab(number)
        metals = [chain.metal.inner, chain.metal.outer, *(ring.conductivity for ring in chain.metal.shoulders)]
        bases = [basis for face in chain.faces(number) for basis in face]
        return np.concatenate(
            [
                own.curves.ravel(),
                [own.length, chain.eps.real, chain.eps.imag, *(math.log(each) for each in metals if each < math.inf)],
                self._slab(number - 1).curves[:, -1] if number else [],
                self._slab(number + 1).curves[:, 0] if number < len(chain.slices) - 1 else [],
                *([basis.inner, basis.outer, *(family.radius for family in basis.edge_families)] for basis in bases),
            ]
        )

    @cached_property
    def _bases(self) -> list[Basis]:
        normalisers, bases = self.chain.normalisers, self.chain.bases
        return self._factory.freeze(normalisers, bases, self._transforms).orthonormal_bases(normalisers, bases)[0]


class _SlabField:
    """A slab's own unknowns, as coordinates in the reduced basis that its reduction keeps."""

    def __init__(self, chain: SlabChain, link: Link, fields: GuideFields, outer: ComplexArray) -> None:
        from hornsim.fem.slabs.reduction import reduce_interior

        self._link = link
        self._eps = chain.eps
        self._k = fields.k
        self._outer = outer
        self._driven_outer = outer[..., fields.driven]
        self._matrices = link.slab.matrices()
        top = chain.eps.real * chain.band.high**2
        reduced = reduce_interior(*self._matrices, link.slab.interior, link.boundary, top, chain.truncation, True)
        assert reduced.fields is not None
        offset = (chain.eps * fields.k**2 - reduced.centre)[:, None]
        gaps = 1 - offset * reduced.ritz_values
        factors = offset / np.where(np.abs(gaps) < POLE_CLEARANCE, POLE_CLEARANCE, gaps)
        self._fields = reduced.fields
        self._amounts = np.concatenate([outer, factors[..., None] * (reduced.couplings @ outer)], axis=1)
        self._driven = _times(self._fields, self._amounts[..., fields.driven])
        self._force = self._applied(self._matrices, self._eps, self._driven)

    def change(self, moved: Link, eps: complex) -> ComplexArray:
        """(F, S, D) uᵀ δB u towards a moved slab. The form is stationary, so the interior may stay as it is."""
        link, k = self._link, self._k
        outer, given = self._outer, self._driven_outer
        shift = moved.boundary - link.boundary
        inside = self._applied(moved.slab.matrices(), eps, self._driven) - self._force
        inside += self._applied(self._matrices, self._eps, _times(shift, given))
        faces = self._applied((moved.stiffness, moved.mass), eps, given) + _times(shift.T, self._force)
        faces -= self._applied((link.stiffness, link.mass), self._eps, given)
        change = -(self._amounts.mT @ _times(self._fields.T, inside) + outer.mT @ faces) / k[:, None, None]
        if link.surface is not None and moved.surface is not None:
            loss = outer.mT @ _times(moved.surface - link.surface, given)
            change -= 1j / surface_impedance(k, 1.0)[:, None, None] * loss
        return change

    def _applied(self, matrices: tuple[RealArray, RealArray], eps: complex, values: ComplexArray) -> ComplexArray:
        """(K − εk²M) times values (F, n, D)."""
        return _times(matrices[0], values) - (eps * self._k**2)[:, None, None] * _times(matrices[1], values)


def _times(matrix: RealArray, values: Array) -> ComplexArray:
    """A real matrix times (F, n, D) complex columns, as one real product."""
    columns = np.ascontiguousarray(values.transpose(1, 0, 2), complex)
    product = matrix @ columns.view(float).reshape(len(columns), 2 * columns.shape[1] * columns.shape[2])
    return product.view(complex).reshape(len(matrix), *columns.shape[1:]).transpose(1, 0, 2)
