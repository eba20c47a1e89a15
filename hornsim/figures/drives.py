"""The polarisation with which a feed is driven, and the far field that it then has.

A mode of a round port has a twin, turned by 90°/m towards y, and any polarisation is made of the two. A rectangular
port or a probe carries one wave, so its transition alone decides the polarisation.
"""

import math
from dataclasses import replace

from hornsim.errors import InputError
from hornsim.figures.aperture import radiated_field, round_drive
from hornsim.figures.summed_field import SummedField, superposed
from hornsim.solver.scattering import Scattering
from hornsim.wording import shown

_HALF_POWER = math.sqrt(0.5)
# The amplitudes of the driven mode, and of that mode turned by 90°/m towards y.
DRIVES: dict[str, tuple[complex, complex]] = {
    "linear": (1, 0),
    "x": (1, 0),
    "y": (0, 1),
    "rhcp": (_HALF_POWER, -1j * _HALF_POWER),
    "lhcp": (_HALF_POWER, 1j * _HALF_POWER),
}


def check_drive(drive: str, order: int) -> None:
    """Refuses a polarisation that is unknown, or that a mode of this azimuthal order cannot have."""
    if drive not in DRIVES:
        raise InputError(f"the polarisation is {shown(drive)}; use one of {', '.join(DRIVES)}")
    if DRIVES[drive][1] and not order:
        raise InputError(f"a mode of order 0 has no twin to make the drive {drive} with; leave out --polarisation")


def twin_mode(scattering: Scattering, drive: str) -> str | None:
    """The mode that must be solved too, for this drive; or None. Refuses a drive that the port cannot take."""
    mode = round_drive(scattering)
    check_drive(drive, 1 if mode is None else mode.order)
    if scattering.chain is None or not DRIVES[drive][1]:
        return None
    if mode is None:
        raise InputError(
            f"the transition fixes the polarisation, so the feed cannot be driven as {drive}; leave out "
            "--polarisation, and turn the transition, or choose a polariser's other hand with --port"
        )
    return str(mode._replace(is_twin=not mode.is_twin))


def driven_field(scattering: Scattering, drive: str = "linear", twin: Scattering | None = None) -> SummedField:
    """The far field for one of the `DRIVES`. `twin` is the solve of `twin_mode`, if that names one."""
    other = twin_mode(scattering, drive)
    field = radiated_field(scattering)
    if other is None:
        return round_feed_field(field, drive)
    assert twin is not None
    along, across = DRIVES[drive]
    sign = 1 if other.endswith("s") else -1  # a twin that is turned once more is minus the plain mode
    return superposed([(along, field), (sign * across, radiated_field(twin))])


def round_feed_field(field: SummedField, drive: str) -> SummedField:
    """The far field of a round feed for a drive, from that of its plain mode."""
    along, across = DRIVES[drive]
    if not across:
        return field
    return superposed([(along, field), (across, SummedField((replace(field.terms[0], is_twin=True),)))])
