"""A model's solve from end to end, and the memory that it takes."""

import math

from hornsim.arrays import ComplexArray, RealArray
from hornsim.chain.junction import Parity
from hornsim.chain.solid.elements.deformation import deform
from hornsim.chain.solid.elements.mesher import Mesh, coarse_mesh, graded_mesh, least_elements
from hornsim.chain.solid.elements.system import FieldSystem, element_space, sampled
from hornsim.chain.solid.levels import LEVELS, Level, MesherSettings
from hornsim.chain.solid.model import Model
from hornsim.chain.solid.reduced import CoarseMesh, Discretisation
from hornsim.errors import OutOfReach
from hornsim.fem.triangles.mesh import MAX_MESH_BYTES
from hornsim.workers.memory import TooLittleMemory, require_memory

_CURE = "check the units, or make the junction smaller beside the wavelength, or its thinnest parts thicker"
_UNKNOWNS_PER_ELEMENT = 0.5  # times (order + 1)³
_BYTES_PER_COUPLING = 8.0  # times the unknowns and (order + 1)³, for each matrix
_FACTOR_BYTES = 70.0  # times the unknowns to the power 4/3
_BASIS_BYTES = 120.0  # times the unknowns and the modes: five fields to a mode, in three arrays


def discretise(model: Model, settings: MesherSettings) -> Discretisation:
    """Solves a model on a new mesh."""
    _check_memory(model, least_elements(model) * _UNKNOWNS_PER_ELEMENT * (_checked_level(model).order + 1) ** 3)
    return discretise_on(model, coarse_mesh(model, settings), None)


def discretise_on(model: Model, coarse: CoarseMesh, bases: dict[Parity, RealArray] | None) -> Discretisation:
    """Solves a model on its own mesh or a nearby one's. Bases that are given are not sent back."""
    level = _checked_level(model)
    _check_memory(model, element_space(graded_mesh(coarse, level), level.order).ndof)
    system = FieldSystem(model, _mesh_of(model, coarse))
    found = bases or {parity: system.basis(parity) for parity in model.classes}
    systems = {parity: system.reduced(parity, basis) for parity, basis in found.items()}
    return Discretisation(coarse, {} if bases else found, systems)


def sample(model: Model, coarse: CoarseMesh, fields: ComplexArray, points: RealArray) -> ComplexArray:
    """(F, 3, P) values of fields (F, N) of a model, at points (3, P) on the meshed side of its mirrors."""
    return sampled(_mesh_of(model, coarse), model.level.order, fields, points)


def _mesh_of(model: Model, coarse: CoarseMesh) -> Mesh:
    mesh = graded_mesh(coarse, model.level)
    if coarse.bodies != model.bodies:
        deform(mesh, coarse, model)
    return mesh


def _checked_level(model: Model) -> Level:
    """The second level is always solved, so the first is not worth solving unless that fits."""
    return max(model.level, LEVELS[1])


def _check_memory(model: Model, unknowns: float) -> None:
    matrices = 2 + any(model.conductors) + any(body.loss_tangent for body in model.bodies)
    modes = sum(len(lead.modes) for lead in model.leads)
    each = matrices * _BYTES_PER_COUPLING * (_checked_level(model).order + 1) ** 3 + _BASIS_BYTES * modes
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
