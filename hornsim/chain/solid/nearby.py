"""A junction on the mesh of a nearby one, so that its S-matrix varies smoothly with its dimensions.

A move as small as a machining error takes the nearby reduced bases too. The reduced matrices of a probe or a side arm
are then linear in its dimensions, so that any number of such moves costs one projection for each dimension.
"""

from dataclasses import replace
from operator import attrgetter
from typing import Any

import numpy as np

from hornsim.cad.primitives import Body, body_surfaces
from hornsim.chain.junction import JunctionSpec
from hornsim.chain.solid.isolated import discretise, discretise_on, project
from hornsim.chain.solid.layout import Layout, lay_out
from hornsim.chain.solid.model import Model
from hornsim.chain.solid.reduced import CoarseMesh, Discretisation, Distorted
from hornsim.errors import InputError
from hornsim.geometry.transition.blocks import Probe, SideArm
from hornsim.wording import setting

# Of the mesh's shortest edge, of a radian, or of a permittivity. S is then off by up to 2% of its change.
_SMALL_CHANGE = 0.025
_TINY_CHANGE = 2e-3  # of that edge: only a derivative asks for so little
_STEP = 5e-4  # mm for each mm of that edge, or of a permittivity: a forward difference is off by about this share
_MOST_EXTRA_GROWTH = 1.0  # nepers: with more, a short or a reference plane has moved too far into the nearby mesh
_BLOCK_DIMENSIONS: dict[type, tuple[str, ...]] = {
    Probe: ("back", "front", "radius", "depth", "hole", "eps_r"),
    SideArm: ("back", "front", "shape.broad", "shape.narrow", "shape.corner"),
}
_GUIDE_DIMENSIONS = "inner", "outer", "eps_r"


def solved_near(spec: JunctionSpec, nearby_spec: JunctionSpec) -> tuple[Layout, Discretisation]:
    """A junction's layout and its systems. Raises Distorted if it is too unlike the nearby one."""
    nearby = lay_out(nearby_spec)
    layout = lay_out(spec, nearby)
    model = layout.model
    if layout.growth > nearby.growth + _MOST_EXTRA_GROWTH or model.imported != nearby.model.imported:
        raise Distorted
    solved = discretise(nearby.model)
    if model == nearby.model:
        return layout, solved
    move = _move(solved.mesh, nearby.model.bodies, model.bodies)
    if model.mirrors != nearby.model.mirrors:
        if move < _TINY_CHANGE * solved.mesh.shortest_edge:  # the difference from a new mesh would be noise
            raise InputError(
                "finite elements give no derivative for a change that breaks the transition's symmetry; "
                f"leave out {setting('method', 'fem')}"
            )
        raise Distorted
    fillings = [abs(a.eps_r / b.eps_r - 1) for a, b in zip(model.bodies, nearby.model.bodies, strict=True)]
    change = max(move / solved.mesh.shortest_edge, move * model.high, *fillings)
    if change > _SMALL_CHANGE or _sources(model) != _sources(nearby.model):
        return layout, discretise_on(model, nearby.model)
    if type(spec.blocks[-1]) in _BLOCK_DIMENSIONS and _losses(model) == _losses(nearby.model):
        return layout, _linearised(spec, nearby_spec, nearby)
    return layout, project(model, nearby.model)


def _linearised(spec: JunctionSpec, nearby_spec: JunctionSpec, nearby: Layout) -> Discretisation:
    """A side entry's systems, to first order in the change of each of its dimensions."""
    solved = discretise(nearby.model)
    systems = solved.systems
    (block,) = nearby_spec.blocks
    for field, paths in (("blocks", _BLOCK_DIMENSIONS[type(block)]), ("regions", _GUIDE_DIMENSIONS)):
        (old,), (new,) = getattr(nearby_spec, field), getattr(spec, field)
        for path in paths:
            if change := attrgetter(path)(new) - attrgetter(path)(old):
                step = _STEP * (1.0 if path == "eps_r" else solved.mesh.shortest_edge)
                changed: dict[str, Any] = {field: (_increased(old, path, step),)}
                model = lay_out(nearby_spec._replace(**changed), nearby).model
                stepped = solved if model == nearby.model else project(model, nearby.model)
                systems = {
                    symmetry: system.plus(change / step, stepped.systems[symmetry], solved.systems[symmetry])
                    for symmetry, system in systems.items()
                }
    return Discretisation(solved.mesh, systems, nearby.model)


def _increased(holder: Any, path: str, step: float) -> Any:
    """A frozen dataclass with more of one attribute, whose dotted name is `path`."""
    name, _, rest = path.partition(".")
    value = getattr(holder, name)
    return replace(holder, **{name: _increased(value, rest, step) if rest else value + step})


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
    modes = [[(mode.name, mode.parity) for mode in lead.modes] for lead in model.leads]
    return modes, model.low, model.high, model.level


def _losses(model: Model) -> object:
    return model.conductors, [body.loss_tangent for body in model.bodies]
