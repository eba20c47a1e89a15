"""The far field of a solved feed. With no outside, the propagating modes radiate their own E and H (Silver's model)."""

import math
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.constants import LIGHT_SPEED, WAVENUMBER_PER_HZ
from hornsim.figures.budget import outgoing, power_budget
from hornsim.figures.far_field import FarField
from hornsim.figures.harmonics.polarised import PolarisedField, with_polarisation
from hornsim.figures.harmonics.summed_field import SummedField
from hornsim.figures.levels import power
from hornsim.geometry.structure import Region, Structure
from hornsim.solver.blocks.lines import wave_admittances
from hornsim.solver.scattering import Scattering
from hornsim.waveguide.modes import Modes, modes_below
from hornsim.waveguide.names import DEFAULT_MODE, Harmonic, ModeName, parse_mode
from hornsim.waveguide.series import cosine_series, far_field_scale, series_angles
from hornsim.waveguide.transforms import mode_transforms

_ENTRIES_AT_ONCE = 100_000


class Radiator(NamedTuple):
    """A solved feed, as the figures of its beam need it. Each array is (F,)."""

    field: FarField
    radiated: RealArray  # the fraction of the incident power
    dissipated: RealArray
    port: RealArray  # the driven one
    error: RealArray  # of the solve
    aperture_radius: float  # mm
    is_te11: bool = True  # whether the drive is that mode, or is meant to become it
    polarised: PolarisedField | None = None  # of a feed that is not round, whose `field` is its principal part

    @property
    def summed(self) -> SummedField:
        """The whole far field, with every harmonic."""
        return SummedField((self.field,)) if self.polarised is None else self.polarised.summed

    def part(self, rows: slice) -> "Radiator":
        """The same radiator at some of its frequencies."""
        arrays = {name: getattr(self, name)[rows] for name in ("radiated", "dissipated", "port", "error")}
        return self._replace(
            field=self.field.part(rows), polarised=self.polarised and self.polarised.part(rows), **arrays
        )


def radiator(scattering: Scattering, *, in_every_plane: bool = False) -> Radiator:
    """The feed with its driven mode at its driven port. With `in_every_plane`, a round feed is taken as any other."""
    polarised = polarised_field(scattering) if scattering.chain or in_every_plane else None
    mode = round_drive(scattering)
    return Radiator(
        far_field(scattering) if polarised is None else polarised.principal,
        power_budget(scattering).transmitted,
        scattering.dissipated,
        scattering.port.astype(float),
        scattering.error,
        aperture_radius(scattering.structure),
        mode is None or str(mode._replace(is_twin=False)) == DEFAULT_MODE,
        polarised,
    )


def round_drive(scattering: Scattering) -> ModeName | None:
    """The driven mode, if every driven port is a circular or a coaxial guide."""
    structure = scattering.structure
    driven = sorted({*scattering.port.tolist()})
    if structure.transition and not all(_is_round(structure, number) for number in driven):
        return None
    return parse_mode(scattering.port_drives[driven[0] - 1])


def _is_round(structure: Structure, port: int) -> bool:
    """Whether an input port of a feed with a transition is round. With no block, it is a guide of the first section."""
    from hornsim.geometry.transition.blocks import Prism
    from hornsim.geometry.transition.shapes import Circle
    from hornsim.geometry.transition_air.ports import input_ports

    block = input_ports(structure.transition, structure.inlet)[port - 1].block
    if isinstance(block, Prism):
        return isinstance(block.shape, Circle) and not block.shape.flats and block.septum is None
    return block is None


def aperture_radius(structure: Structure) -> float:
    """The radius of the mouth, or of a wider part that stands outside the horn."""
    return max(structure.mouth[-1].outer, outside_parts_radius(structure))


def outside_parts_radius(structure: Structure) -> float:
    """The greatest radius of the parts outside the horn, as a dish or a lens is; or 0."""
    corners = [corner for part in structure.parts for corner in part.outline]
    ahead = [corner.r for corner in corners if corner.z > structure.length]
    if not corners or not structure.has_body:
        return max(ahead, default=0.0)
    body = max(r for _, r in structure.body_outline)
    return max([*ahead, *(corner.r for corner in corners if corner.r > body)], default=0.0)


def far_field(scattering: Scattering) -> FarField:
    """The far field of the driven mode at the driven port; or its principal part, if the feed is not round."""
    return polarised_field(scattering).principal if scattering.chain else radiated_field(scattering).terms[0]


def beam_order(scattering: Scattering) -> int:
    """The azimuthal order that a feed is meant to radiate: that of its drive, or 1 from a port that is not round."""
    mode = round_drive(scattering)
    return 1 if mode is None else mode.order


def polarised_field(scattering: Scattering) -> PolarisedField:
    """The `radiated_field`, with its nominal polarisation."""
    return with_polarisation(radiated_field(scattering), beam_order(scattering), scattering.structure.transition)


def radiated_field(scattering: Scattering) -> SummedField:
    """The far field of the driven mode at the driven port, with every harmonic that it excites."""
    field = field_about_mouth(scattering)
    if not scattering.structure.deviations:
        return field
    from hornsim.figures.harmonics.displaced_field import displaced_field
    from hornsim.geometry.deviations import mouth_pose

    return displaced_field(field, *mouth_pose(scattering.structure.deviations, scattering.structure.length))


def field_about_mouth(scattering: Scattering) -> SummedField:
    """The `radiated_field` about the mouth's own centre and axis, which deviations may have moved."""
    if scattering.radiation is None:
        waves = outgoing(scattering)
        return SummedField(tuple(aperture_field(scattering, waves, harmonic) for harmonic in scattering.harmonics))
    model = "flange" if scattering.structure.in_half_space else "wall"
    series = np.split(scattering.radiation, len(scattering.harmonics), axis=1)
    pairs = zip(series, scattering.harmonics, strict=True)
    return SummedField(tuple(FarField(scattering.frequencies, each, model, *harmonic) for each, harmonic in pairs))


def aperture_field(scattering: Scattering, waves: ComplexArray, harmonic: Harmonic) -> FarField:
    """One harmonic of the far field, by the aperture model, of these amplitudes (F, W) of `scattering.waves`."""
    k = scattering.frequencies * WAVENUMBER_PER_HZ
    regions = scattering.structure.mouth
    order = harmonic.order
    angles = series_angles(k[-1] * regions[-1].outer)
    series = np.zeros((len(k), 2, len(angles)), complex)
    for port, region in enumerate(regions, scattering.inputs + 1):
        modes = modes_below(region.inner, region.outer, k[-1] * math.sqrt(region.eps_r), order)
        places = {wave.mode: n for n, wave in enumerate(scattering.waves) if wave.port == port}
        names = [f"{name}s" if harmonic.is_twin else name for name in modes.names()]
        columns = [places[name] for name in names if name in places]
        if not columns:
            continue
        modes = modes.subset(np.array([name in places for name in names]))
        step = max(1, _ENTRIES_AT_ONCE // (len(angles) * len(columns)))
        for rows in (slice(start, start + step) for start in range(0, len(k), step)):
            series[rows] += cosine_series(mode_patterns(region, modes, waves[rows, columns], k[rows], angles), order)
    return FarField(scattering.frequencies, series, "aperture", *harmonic)


def wavelengths_across(scattering: Scattering) -> RealArray:
    """(F,) the diameter of the opening in the mouth that most power leaves by, for a feed with no outside."""
    ports = np.array([wave.port for wave in scattering.waves])
    regions = scattering.structure.mouth
    shares = power(outgoing(scattering)) @ (ports[:, None] == scattering.inputs + 1 + np.arange(len(regions)))
    radii = np.array([region.outer for region in regions])[shares.argmax(axis=1)]
    return 2 * radii * scattering.frequencies / LIGHT_SPEED


def mode_patterns(
    region: Region, modes: Modes, amplitudes: ComplexArray, k: RealArray, angles: RealArray
) -> ComplexArray:
    """(F, 2, T) F_E and F_H of M modes that leave with `amplitudes` (F, M). No angle may lie on the axis."""
    admittances = wave_admittances(modes.cutoffs, modes.is_te, k[:, None], np.array(region.eps_r))[1]
    voltages = amplitudes / np.sqrt(admittances)
    with_te, with_tm = mode_transforms(modes, k[:, None] * np.sin(angles))
    weights = np.stack([voltages, voltages * admittances], axis=2)
    cosines = np.cos(angles)
    e_plane, h_plane = with_tm @ weights, with_te @ weights
    planes = e_plane[..., 0] + cosines * e_plane[..., 1], cosines * h_plane[..., 0] + h_plane[..., 1]
    return np.stack(planes, axis=1) * k[:, None, None] * far_field_scale(modes.order)
