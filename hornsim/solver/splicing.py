"""A band's waves, put together from what different methods give at different frequencies."""

from dataclasses import replace

import numpy as np

from hornsim.arrays import Array, IntArray, RealArray
from hornsim.solver.ports import port_waves
from hornsim.solver.scattering import Scattering
from hornsim.waveguide.series import radiated_power


def spliced(band: Scattering, rows: IntArray, part: Scattering) -> Scattering | None:
    """A band's waves with those of `part` at some frequencies, and its structure. None if that has other port modes."""
    waves = band.waves if band.chain else port_waves(part.structure, float(band.frequencies[-1]), band.options.mode)
    places = [wave[:2] for wave in band.waves]
    if [wave[:2] for wave in waves] != places or any(wave[:2] not in places for wave in part.waves):
        return None
    if not {*part.harmonics} <= {*band.harmonics}:
        return None
    s = np.zeros((len(rows), *band.s.shape[1:]), complex)
    s[:, wave_rows(part, band)] = part.s

    def put(old: Array, new: Array) -> Array:
        values = old.copy()
        values[rows] = new
        return values

    radiation = None
    if band.radiation is not None and part.radiation is not None:
        terms = max(band.radiation.shape[-1], part.radiation.shape[-1])
        series = np.zeros((len(rows), band.radiation.shape[1], terms), complex)
        series[:, harmonic_rows(part, band)] = padded(part.radiation, terms)
        radiation = put(padded(band.radiation, terms), series)
    return replace(
        band,
        structure=part.structure,
        waves=waves,
        s=put(band.s, s),
        port=put(band.port, part.port),
        dissipated=put(band.dissipated, part.dissipated),
        radiation=radiation,
    )


def widened(found: Scattering, template: Scattering) -> Scattering:
    """Some waves, listed with the ports' modes and the harmonics of a template that has more."""
    listed = spliced(template, np.arange(len(found.frequencies)), found)
    assert listed is not None
    return replace(listed, options=found.options, error=found.error, second_order=found.second_order)


def wave_rows(found: Scattering, template: Scattering) -> list[int]:
    """Where each of some waves lies among those of a template that has more."""
    places = {wave[:2]: n for n, wave in enumerate(template.waves)}
    return [places[wave[:2]] for wave in found.waves]


def harmonic_rows(found: Scattering, template: Scattering) -> list[int]:
    """Where each series of some waves' `radiation` lies among those of a template that has more harmonics."""
    return [2 * template.harmonics.index(harmonic) + series for harmonic in found.harmonics for series in (0, 1)]


def distance(first: Scattering, second: Scattering) -> RealArray:
    """(F,) the greatest difference in any power wave that `error` covers, or in the radiated one."""
    apart = (np.abs(first.s - second.s).max(axis=1) * (first.is_covered & second.is_covered)).max(axis=1)
    if first.radiation is None or second.radiation is None:
        return np.asarray(apart)
    terms = max(first.radiation.shape[-1], second.radiation.shape[-1])
    series = np.split(padded(first.radiation, terms) - padded(second.radiation, terms), len(first.harmonics), axis=1)
    stop = np.pi / 2 if first.structure.in_half_space else np.pi
    powers = (radiated_power(each, stop, order) for each, (order, _) in zip(series, first.harmonics, strict=True))
    return np.asarray(np.maximum(apart, np.sqrt(sum(powers))))


def shifted(found: Scattering, coarse: Scattering, fine: Scattering) -> Scattering:
    """The waves `found`, corrected by the difference between a fine and a coarse solve of a structure near theirs.

    All three have the same port modes.
    """
    radiation = None
    if found.radiation is not None and coarse.radiation is not None and fine.radiation is not None:
        series = found.radiation, coarse.radiation, fine.radiation
        terms = max(each.shape[-1] for each in series)
        radiation = padded(found.radiation, terms) - padded(coarse.radiation, terms) + padded(fine.radiation, terms)
    dissipated = found.dissipated - coarse.dissipated + fine.dissipated
    return replace(found, s=found.s - coarse.s + fine.s, dissipated=dissipated, radiation=radiation)


def padded(series: Array, terms: int) -> Array:
    """With zeros along its last axis, up to so many terms."""
    missing = terms - series.shape[-1]
    return np.pad(series, [(0, 0)] * (series.ndim - 1) + [(0, missing)]) if missing > 0 else series
