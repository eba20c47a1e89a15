"""A model's solve from end to end, and the memory that it takes."""

import math

from hornsim.arrays import ComplexArray, RealArray
from hornsim.chain.solid.elements.deformation import deform
from hornsim.chain.solid.elements.mesher import Mesh, coarse_mesh, graded_mesh, least_elements
from hornsim.chain.solid.elements.system import FieldSystem, element_space, sampled
from hornsim.chain.solid.levels import LEVELS, Level, MesherSettings
from hornsim.chain.solid.model import Model, Symmetry
from hornsim.chain.solid.reduced import Bases, CoarseMesh, Discretisation, ReducedSystem
from hornsim.errors import OutOfReach
from hornsim.fem.triangles.mesh import MAX_MESH_BYTES
from hornsim.workers.memory import TooLittleMemory, require_memory

_CURE = "check the units, or make the junction smaller beside the wavelength, or its thinnest parts thicker"
_UNKNOWNS_PER_ELEMENT = 0.5  # times (order + 1)³
_BYTES_PER_COUPLING = 26.0  # times the unknowns and (order + 1)³, for the elements' two matrices
_FACTOR_BYTES = 100.0  # times the unknowns to the power 4/3
_BASIS_BYTES = 10.0  # times the unknowns and the modes of one symmetry: most modes take one field, and the lowest more
_WORKING_BASES = 3  # arrays of that size, beside the bases themselves


def discretise(model: Model, settings: MesherSettings) -> tuple[Discretisation, Bases]:
    """Solves a model on a new mesh."""
    _check_memory(model, least_elements(model) * _UNKNOWNS_PER_ELEMENT * (_checked_level(model).order + 1) ** 3)
    return discretise_on(model, coarse_mesh(model, settings))


def discretise_on(model: Model, coarse: CoarseMesh) -> tuple[Discretisation, Bases]:
    """Solves a model on its own mesh or a nearby one's."""
    system = _field_system(model, coarse)
    bases = {symmetry: system.basis(symmetry) for symmetry in model.symmetries}
    return Discretisation(coarse, system.reduced(bases)), bases


def project(model: Model, coarse: CoarseMesh, bases: Bases) -> dict[Symmetry, ReducedSystem]:
    """A model's systems in the bases of a nearby one, on that one's mesh."""
    return _field_system(model, coarse).reduced(bases)


def sample(model: Model, coarse: CoarseMesh, fields: ComplexArray, points: RealArray) -> ComplexArray:
    """(F, 3, P) values of fields (F, N) of a model, at points (3, P) on the meshed side of its mirrors."""
    return sampled(_mesh_of(model, coarse), model.level.order, fields, points)


def _field_system(model: Model, coarse: CoarseMesh) -> FieldSystem:
    level = _checked_level(model)
    _check_memory(model, element_space(graded_mesh(coarse, level), level.order).ndof)
    return FieldSystem(model, _mesh_of(model, coarse))


def _mesh_of(model: Model, coarse: CoarseMesh) -> Mesh:
    mesh = graded_mesh(coarse, model.level)
    if coarse.bodies != model.bodies:
        deform(mesh, coarse, model)
    return mesh


def _checked_level(model: Model) -> Level:
    """The second level is always solved, so the first is not worth solving unless that fits."""
    return LEVELS[1]._replace(order=model.level.order + 1) if model.level.number == 1 else model.level


def _check_memory(model: Model, unknowns: float) -> None:
    count = len(model.symmetries)
    modes = sum(len(lead.modes) for lead in model.leads) / count
    bases = _BASIS_BYTES * modes * (count + _WORKING_BASES)
    each = _BYTES_PER_COUPLING * (_checked_level(model).order + 1) ** 3 + bases
    nbytes = unknowns * each + _FACTOR_BYTES * unknowns ** (4 / 3)
    if nbytes > MAX_MESH_BYTES:
        raise OutOfReach(
            f"the transition's mesh would have about {float(f'{unknowns:.2g}'):,.0f} unknowns and take "
            f"{math.ceil(nbytes / 1e9)} GB, and the limit is {MAX_MESH_BYTES / 1e9:g} GB; {_CURE}"
        )
    try:
        require_memory(nbytes, f"free some memory, or {_CURE}")
    except TooLittleMemory as problem:
        raise OutOfReach(str(problem)) from None
