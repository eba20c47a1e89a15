"""The `chain.junction.JunctionMethod` of finite elements in three dimensions."""

from contextlib import suppress

import numpy as np

from hornsim.cad.primitives import Body, body_surfaces
from hornsim.chain.junction import JunctionSpec
from hornsim.chain.solid.isolated import discretise, discretise_near
from hornsim.chain.solid.junction import SolidJunction
from hornsim.chain.solid.layout import Layout, lay_out
from hornsim.chain.solid.levels import LEVELS
from hornsim.chain.solid.model import Model
from hornsim.chain.solid.ports import port_modes
from hornsim.chain.solid.reduced import CoarseMesh, Discretisation, Distorted
from hornsim.errors import InputError, OutOfReach
from hornsim.wording import setting

__all__ = ["build", "port_modes"]

_SMALL_CHANGE = 2e-3  # a reduced basis serves a model whose elements or fillings differ by this, to about its square
_MOST_EXTRA_GROWTH = 1.0  # nepers: with more, a short or a reference plane has moved too far into the nearby mesh


def build(spec: JunctionSpec) -> SolidJunction:
    """Meshes a junction and reduces its system for the band. Raises OutOfReach if that would take too much memory."""
    if spec.level > len(LEVELS):
        raise OutOfReach(f"the transition's finite elements go no higher than level {len(LEVELS)}")
    return SolidJunction(*_solved(spec))


def _solved(spec: JunctionSpec) -> tuple[Layout, Discretisation]:
    if spec.sized_as is not None:
        with suppress(Distorted):
            return _moved(spec, lay_out(spec.sized_as))
    layout = lay_out(spec)
    return layout, discretise(layout.model)


def _moved(spec: JunctionSpec, nearby: Layout) -> tuple[Layout, Discretisation]:
    """A junction on a nearby one's mesh. Raises Distorted if they are too unlike."""
    layout = lay_out(spec, nearby)
    model = layout.model
    if layout.growth > nearby.growth + _MOST_EXTRA_GROWTH or model.imported != nearby.model.imported:
        raise Distorted
    solved = discretise(nearby.model)
    if model == nearby.model:
        return layout, solved
    move = _move(solved.mesh, nearby.model.bodies, model.bodies) / solved.mesh.shortest_edge
    if model.mirrors != nearby.model.mirrors:
        if move < _SMALL_CHANGE:  # the difference from a new mesh would be noise
            raise InputError(
                "finite elements give no derivative for a change that breaks the transition's symmetry; "
                f"leave out {setting('method', 'fem')}"
            )
        raise Distorted
    fillings = [abs(a.eps_r / b.eps_r - 1) for a, b in zip(model.bodies, nearby.model.bodies, strict=True)]
    keeps_bases = max(move, *fillings) < _SMALL_CHANGE and _sources(model) == _sources(nearby.model)
    return layout, discretise_near(model, nearby.model, keeps_bases)


def _move(mesh: CoarseMesh, old: tuple[Body, ...], new: tuple[Body, ...]) -> float:
    """The furthest that a mesh's faces move between two sets of bodies. Raises Distorted if they have other faces."""
    before, after = body_surfaces(old), body_surfaces(new)
    if before.keys() != after.keys():
        raise Distorted
    return max(
        float(np.abs(after[name](*points) - before[name](*points)).max())
        for name, points in mesh.vertices.items()
        if name in before
    )


def _sources(model: Model) -> object:
    """All but the shape and the materials that decides a reduced basis."""
    modes = [{(mode.name, mode.parity) for mode in lead.modes} for lead in model.leads]
    return modes, model.low, model.high, model.level
