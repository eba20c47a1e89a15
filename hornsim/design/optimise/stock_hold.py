"""Holds a search to plates of stock thicknesses, by projecting each of its points onto the nearest that has them."""

from dataclasses import replace

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from hornsim.arrays import RealArray
from hornsim.design.optimise.variables import Variables
from hornsim.errors import InputError, muted_warnings
from hornsim.geometry.manufacture.plates import horn_plates, transition_plates
from hornsim.geometry.manufacture.stock import STOCK_TOLERANCE, Stock
from hornsim.reading.horn.body import WallCuts
from hornsim.reading.horn.design import Assembly, Design
from hornsim.reading.yamlfile.scope import Overrides

_STILL = 1e-3  # mm over a variable's whole range: a thickness that moves by less is moved only by rounding
_SAME_ROW = 4  # decimals of a mm, to which two plates that move alike agree
_MOST_NODES = 10_000  # of the branch and bound: a few thicknesses take a few dozen
_MOST_CORRECTIONS = 20  # of the chord method, for thicknesses that are not linear in the variables
_SETTLED = STOCK_TOLERANCE / 100  # mm


def held_to_stock(variables: Variables, design: Design, overrides: Overrides, stock: Stock, where: str) -> Variables:
    """The variables, with every point moved to the nearest at which each plate is a stack of stock sheets."""
    try:
        projection = _StockProjection(variables, design, overrides, stock)
        return replace(variables, start=projection(variables.start), projection=projection)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


class _StockProjection:
    """A mixed-integer linear program in the moves of the variables, and the count of each sheet in each plate."""

    def __init__(self, variables: Variables, design: Design, overrides: Overrides, stock: Stock) -> None:
        self._variables = variables
        self._design = design
        self._overrides = overrides
        self._stock = stock
        self._known: dict[bytes, RealArray] = {}
        start = variables.start
        horn_plates(self._assembly(start).structure)  # refuses a wall that plates cannot make
        drawn = self._thicknesses(start)
        steps = variables.difference_steps(start)
        moved = [self._thicknesses(start + step) for step in np.diag(steps)]
        if any(len(each) != len(drawn) for each in moved):
            raise InputError("a variable changes the number of plates, which cannot be held to stock; fix that one")
        jacobian = ((np.array(moved) - drawn) / steps[:, None]).T
        jacobian[np.abs(jacobian) < _STILL] = 0
        fixed = drawn[~jacobian.any(axis=1)].tolist()
        if fixed and (misfit := stock.first_misfit(fixed)):
            raise InputError(
                f"a plate is {fixed[misfit[0]]:.7g} mm thick, which sheets of {stock} do not make, and no variable "
                f"moves it; make it {misfit[1]:g} mm, or make its length a variable"
            )
        self._moving = np.flatnonzero(jacobian.any(axis=0))
        distinct = np.unique(np.c_[drawn, jacobian].round(_SAME_ROW), axis=0, return_index=True)[1]
        self._plates = distinct[jacobian[distinct].any(axis=1)]
        self._jacobian = jacobian[np.ix_(self._plates, self._moving)]
        self._count = len(drawn)

    def __call__(self, x: RealArray) -> RealArray:
        """The nearest point whose plates are all of stock. Only the variables that set a thickness move."""
        if not self._moving.size:
            return x
        if (key := x[self._moving].tobytes()) not in self._known:
            self._known[key] = self._projected(x)[self._moving]
        held = x.copy()
        held[self._moving] = self._known[key]
        return held

    def _projected(self, x: RealArray) -> RealArray:
        x = x.copy()
        move, wanted = self._nearest_stacks(x)
        for _ in range(_MOST_CORRECTIONS):
            x[self._moving] += move
            miss = wanted - self._distinct_thicknesses(x)
            if np.abs(miss).max() < _SETTLED:
                break
            move = np.linalg.lstsq(self._jacobian, miss)[0]
        if self._stock.first_misfit(self._thicknesses(x).tolist()):
            raise self._refusal()
        return x

    def _nearest_stacks(self, x: RealArray) -> tuple[RealArray, RealArray]:
        """The move of least sum that makes each plate a stack, to first order, and the thicknesses of those stacks."""
        plates, moves = self._jacobian.shape
        stacks = np.kron(np.eye(plates), self._stock.sizes)
        sheets = stacks.shape[1]
        thicknesses = self._distinct_thicknesses(x)
        # The unknowns are each variable's rise, each one's fall, and the counts of sheets.
        equations = np.hstack([-self._jacobian, self._jacobian, stacks])
        counts = np.hstack([np.zeros((plates, 2 * moves)), stacks > 0])
        room = np.clip(np.r_[1 - x[self._moving], x[self._moving]], 0, None)
        found = milp(
            np.r_[np.ones(2 * moves), np.zeros(sheets)],
            integrality=np.r_[np.zeros(2 * moves), np.ones(sheets)],
            bounds=Bounds(0, np.r_[room, np.full(sheets, np.inf)]),
            constraints=[
                LinearConstraint(equations, thicknesses - STOCK_TOLERANCE, thicknesses + STOCK_TOLERANCE),
                LinearConstraint(counts, 1),
            ],
            options={"node_limit": _MOST_NODES},
        )
        if found.x is None:
            raise self._refusal()
        rises, falls, numbers = np.split(found.x, [moves, 2 * moves])
        return rises - falls, stacks @ numbers.round()

    def _refusal(self) -> InputError:
        return InputError(
            f"no values of the variables make every plate a stack of sheets of {self._stock}; "
            "widen their bounds, add a thickness to the stock, or give each plate's length a variable of its own"
        )

    def _distinct_thicknesses(self, x: RealArray) -> RealArray:
        thicknesses = self._thicknesses(x)
        if len(thicknesses) != self._count:
            raise self._refusal()
        return thicknesses[self._plates]

    def _thicknesses(self, x: RealArray) -> RealArray:
        """Every length that the file's blocks give. Unlike the plates, they do not merge when two radii are equal."""
        assembly = self._assembly(x)
        lengths = [prism.length for prism in transition_plates(assembly.structure)]
        return np.array(lengths + [piece.stop - piece.start for piece in assembly.bodies.horn.pieces])

    def _assembly(self, x: RealArray) -> Assembly:
        with muted_warnings():
            return Assembly(self._design, {**self._overrides, **self._variables.values(x)}, WallCuts())
