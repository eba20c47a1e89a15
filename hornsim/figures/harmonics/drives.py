"""The polarisation with which a feed is driven, and the far field that it then has.

A mode of a round port has a twin, turned by 90°/m towards y, and any polarisation is made of the two. A rectangular
port or a probe carries one wave, so its transition alone decides the polarisation.
"""

import math
from dataclasses import replace

import numpy as np

from hornsim.errors import InputError
from hornsim.figures.aperture import field_about_mouth, round_drive
from hornsim.figures.budget import dominant_drives, outgoing
from hornsim.figures.harmonics.summed_field import SummedField, superposed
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


def driven_together(scattering: Scattering, twin: Scattering, drive: str) -> Scattering:
    """The waves of a feed that is not round, with those of a drive in the place of its driven mode's.

    `twin` is the solve of `twin_mode`. The loss is the mean of the two, which leaves out their interference.
    At the driven port the mode and its twin give way to the drive and its opposite, so that S11 is the drive's own.
    """
    assert scattering.chain is not None
    mode = round_drive(scattering)
    along, across = DRIVES[drive]
    if mode is not None and mode.is_twin:
        across = -across  # a twin that is turned once more is minus the plain mode
    parts = (along, scattering), (across, twin)
    waves = sorted({wave[:2]: wave for wave in scattering.waves + twin.waves}.values(), key=lambda wave: wave.port)
    places = {wave[:2]: place for place, wave in enumerate(waves)}
    own, others = ([places[wave[:2]] for wave in each.waves] for _, each in parts)
    leaving = np.zeros((len(scattering.frequencies), len(waves)), complex)
    leaving[:, own] += along * outgoing(scattering)
    leaving[:, others] += across * outgoing(twin)
    rows = np.arange(len(leaving))[:, None]
    pair = [[places[port, each.options.mode] for _, each in parts] for port in scattering.port.tolist()]
    leaving[rows, pair] = leaving[rows, pair] @ [[np.conj(along), -across], [np.conj(across), along]]
    s = np.zeros((*leaving.shape, len(scattering.driven)), complex)
    s[:, own] = scattering.s
    s[np.arange(len(s)), :, dominant_drives(scattering)[scattering.port - 1]] = leaving
    harmonics = tuple(sorted({harmonic for share, each in parts if share for harmonic in each.harmonics}))
    radiation = None
    if scattering.radiation is not None:
        field = superposed((share, field_about_mouth(each)) for share, each in parts)
        radiation = np.concatenate([term.series for term in field.terms], axis=1)
    return replace(
        scattering,
        waves=tuple(waves),
        driven=tuple(own[index] for index in scattering.driven),
        s=s,
        error=np.maximum(scattering.error, twin.error),
        dissipated=abs(along) ** 2 * scattering.dissipated + abs(across) ** 2 * twin.dissipated,
        radiation=radiation,
        chain=scattering.chain._replace(harmonics=harmonics),
    )


def round_feed_field(field: SummedField, drive: str) -> SummedField:
    """The far field of a round feed for a drive, from that of its plain mode."""
    along, across = DRIVES[drive]
    if not across:
        return field
    return superposed([(along, field), (across, SummedField((replace(field.terms[0], is_twin=True),)))])
