"""The record and the networks with which a derivative or a field of a chain is found."""

from hornsim.arrays import RealArray
from hornsim.chain.circuits import warn_of_unlike_line
from hornsim.chain.network import ChainNetwork, has_ports_of
from hornsim.chain.plan import ChainPlan
from hornsim.chain.record import ChainResults
from hornsim.chain.sweep.refinement import fixed_levels
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.errors import InputError, OutOfReach
from hornsim.geometry.structure import Structure
from hornsim.solver.record import RunningResults
from hornsim.solver.scattering import Options
from hornsim.solver.setup import Problem
from hornsim.solver.solve import FeedModel
from hornsim.wording import setting


class ChainModel(FeedModel):
    """For frequencies up to `highest_hz`. It takes the modes that `sized_as` would have, if that has the same ports."""

    def __init__(self, structure: Structure, highest_hz: float, options: Options, sized_as: Structure | None) -> None:
        if options.method == "modal":
            raise InputError(
                f"{setting('method', 'modal')} solves only a round feed with matched ports, in a plain mode; "
                f"leave it out, or take {setting('method', 'fem')} for a second opinion"
            )
        drawn = sized_as if sized_as is not None and has_ports_of(structure, sized_as) else structure
        self.plan = ChainPlan(drawn, highest_hz * WAVENUMBER_PER_HZ, options)
        warn_of_unlike_line(structure, self.plan.ports.drives)

    def record(self, structure: Structure, frequencies: RealArray, options: Options) -> RunningResults:
        return ChainResults(self.plan, structure, frequencies, options)

    def network(self, problem: Problem) -> ChainNetwork:
        try:
            return ChainNetwork(self.plan, problem, fixed_levels(self.plan, problem.band, problem.accuracy.number))
        except OutOfReach as fault:
            raise InputError(str(fault)) from None
