"""What a workshop can make, and whether a starting design is within that. Lengths are in mm."""

import math
from dataclasses import dataclass

from hornsim.errors import InputError, warn
from hornsim.geometry.manufacture.features import FeatureKind, features
from hornsim.geometry.manufacture.stock import STOCK_TOLERANCE, Stock
from hornsim.geometry.structure import Structure
from hornsim.geometry.workshop import Workpiece

_ORDINARY_METAL = 0.1  # a thinner tooth bends under a tool, and is hard to handle as a shim
_ORDINARY_SLOT = 0.1  # about the narrowest grooving tool
_ORDINARY_UNDERCUT_BORE = 10.0  # in diameter: a hooked tool hardly enters a narrower one
_SHRINKING = 0.7  # of a first design's tooth or slot: what a search may make of it, if the shop gave no limit
_ROUNDING = 1e-4  # the share by which a dimension that is written to five figures may pass a limit


@dataclass(frozen=True)
class Shop:
    """The limits that were given. The first three and `stock` are the keys of a goal file's `workshop`."""

    thinnest_metal: float | None = None
    narrowest_slot: float | None = None
    deepest_slot: float | None = None
    stock: Stock | None = None
    no_undercuts: bool = False
    cutter: float | None = None  # the radius that milling leaves in the corners of a rectangular guide

    @property
    def makes_undercuts(self) -> bool:
        """Whether a slot may be ring-loaded. In plates its ring would lie loose."""
        return not self.no_undercuts and self.stock is None

    def metal(self, wanted: float) -> float:
        """That thickness of metal, or the thinnest that the shop makes."""
        return max(wanted, self.thinnest_metal or 0.0)

    def thickness(self, wanted: float, least: float | None = None) -> float:
        """That length along the axis, or with a stock the nearest stack of its sheets that is not under `least`."""
        if self.stock is None:
            return wanted
        # Some stack lies within one thinnest sheet over any length.
        tried = [wanted + quarters * self.stock.sizes[-1] / 4 for quarters in range(5)]
        stacks = map(math.fsum, self.stock.nearest_stacks(tried))
        return next(stack for stack in stacks if stack > (least or 0.0) - STOCK_TOLERANCE)

    def limits_for(self, structure: Structure) -> dict[str, float]:
        """A goal file's limits: those that were given, and else ordinary practice or what the design already has."""
        thinnest, narrowest, _ = _extremes(structure)
        limits = {
            "thinnest_metal": self.thinnest_metal or _held(thinnest, _ORDINARY_METAL),
            "narrowest_slot": self.narrowest_slot or _held(narrowest, _ORDINARY_SLOT),
            "deepest_slot": self.deepest_slot,
        }
        return {key: size for key, size in limits.items() if size}

    def check(self, structure: Structure) -> None:
        """Refuses a design that is past a limit. Where none is given, it warns of one past ordinary practice."""
        thinnest, narrowest, deepest = _extremes(structure)
        for option, size, is_past in (
            ("--thinnest-metal", thinnest, thinnest < (1 - _ROUNDING) * (self.thinnest_metal or 0.0)),
            ("--narrowest-slot", narrowest, narrowest < (1 - _ROUNDING) * (self.narrowest_slot or 0.0)),
            ("--deepest-slot", deepest, deepest > (1 + _ROUNDING) * (self.deepest_slot or math.inf)),
        ):
            if is_past:
                raise InputError(
                    f"{option} cannot be kept to: this horn needs {size:.4g} mm; "
                    "ease it, or take --kind spline or potter, which have no slots"
                )
        faults = {}
        if self.thinnest_metal is None and self.stock is None and thinnest < _ORDINARY_METAL:
            faults[f"metal {thinnest:.2g} mm thick"] = f"--thinnest-metal {_ORDINARY_METAL}mm"
        if self.narrowest_slot is None and self.stock is None and narrowest < _ORDINARY_SLOT:
            faults[f"a slot {narrowest:.2g} mm wide"] = f"--narrowest-slot {_ORDINARY_SLOT}mm"
        bore = 2 * structure.narrowest
        if bore < _ORDINARY_UNDERCUT_BORE and any(each.kind is FeatureKind.UNDERCUT for each in features(structure)):
            faults[f"undercuts behind a bore of {bore:.2g} mm"] = "--no-undercuts"
        if faults:
            warn(
                f"this design is past ordinary machining, with {' and '.join(faults)}; "
                f"give your shop's limits, as in {' '.join(faults.values())}"
            )


def _extremes(structure: Structure) -> tuple[float, float, float]:
    """The thinnest metal, the narrowest slot and the deepest slot."""
    piece = Workpiece(structure)
    return (
        piece.thicknesses.min(initial=math.inf),
        piece.slot_widths.min(initial=math.inf),
        piece.slot_depths.max(initial=0.0),
    )


def _held(size: float, ordinary: float) -> float | None:
    """A limit a little under a design's least size, but not under ordinary practice unless that size is."""
    if math.isinf(size):
        return None
    limit = float(f"{_SHRINKING * size:.2g}")
    return max(limit, ordinary) if size >= ordinary else limit
