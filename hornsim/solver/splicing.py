"""A band's waves, put together from what different methods give at different frequencies."""

from dataclasses import replace

import numpy as np

from hornsim.arrays import Array, IntArray
from hornsim.solver.ports import port_waves
from hornsim.solver.scattering import Scattering


def spliced(band: Scattering, rows: IntArray, part: Scattering) -> Scattering | None:
    """A band's waves with those of `part` at some frequencies, and its structure. None if that has other port modes."""
    waves = band.waves if band.chain else port_waves(part.structure, float(band.frequencies[-1]), band.options.mode)
    places = {wave[:2]: n for n, wave in enumerate(band.waves)}
    if [wave[:2] for wave in waves] != list(places) or any(wave[:2] not in places for wave in part.waves):
        return None
    if not {*part.harmonics} <= {*band.harmonics}:
        return None
    s = np.zeros((len(rows), *band.s.shape[1:]), complex)
    s[:, [places[wave[:2]] for wave in part.waves]] = part.s

    def put(old: Array, new: Array) -> Array:
        values = old.copy()
        values[rows] = new
        return values

    radiation = None
    if band.radiation is not None and part.radiation is not None:
        terms = max(band.radiation.shape[-1], part.radiation.shape[-1])
        series = np.zeros((len(rows), len(band.harmonics), 2, terms), complex)
        own = [band.harmonics.index(harmonic) for harmonic in part.harmonics]
        series[:, own] = padded(part.radiation, terms).reshape(len(rows), -1, 2, terms)
        radiation = put(padded(band.radiation, terms), series.reshape(len(rows), -1, terms))
    return replace(
        band,
        structure=part.structure,
        waves=waves,
        s=put(band.s, s),
        port=put(band.port, part.port),
        dissipated=put(band.dissipated, part.dissipated),
        radiation=radiation,
    )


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
