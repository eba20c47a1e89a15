"""Holds a coarse sweep's resonances against a dense sweep's spikes, on seeded random corrugated horns.

Usage: python benchmarks/resonances.py [HORNS [FIRST_SEED]]
"""

import sys
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hornsim.geometry.outside.kinds import Flange
from hornsim.geometry.structure import Region, Section, Structure
from hornsim.solver.scattering import Options, Resonance, SweepEnds
from hornsim.solver.solve import scatter

COARSE, DENSE = 17, 40_001
WORSE_DB = 3.1  # a tenth over the rule, since the two sweeps differ within their tolerance
WIDEST = 200  # dense steps at half the power: a spike is under a twelfth of a coarse step wide
SAME_DB = 1.0


class Counts(NamedTuple):
    """For one horn, or summed."""

    shown: int  # spikes of the dense sweep
    missed: int  # of those, by the coarse one
    reported: int  # by the coarse one
    absent: int  # of those, when solved alone
    too_narrow: int  # left out by the coarse one, as it says


def random_horn(seed: int) -> tuple[Structure, SweepEnds]:
    """Slots tuned too high for a band of 1.35 to 1, so that most trap a wave. Some have loss, and some a flange."""
    random = np.random.default_rng(seed)
    low = random.uniform(8e9, 30e9)
    wavelength = 299_792_458e3 / (low * random.uniform(1.1, 1.5))
    count, pitch = int(random.integers(15, 55)), wavelength * random.uniform(0.09, 0.2)
    slot, throat = pitch * random.uniform(0.55, 0.85), 299_792_458e3 / low * random.uniform(0.38, 0.47)
    along = np.linspace(0, 1, count)
    radii = throat + (wavelength * random.uniform(1.2, 2.6) - throat) * along ** random.uniform(0.8, 2)
    first, last = random.uniform(0.33, 0.48), random.uniform(0.23, 0.29)
    depths = wavelength * np.interp(np.arange(count), [0, random.integers(3, 9), count], [first, last + 0.02, last])
    rows = [(wavelength, throat)]
    for radius, depth in zip(radii.tolist(), depths.tolist(), strict=True):
        rows += [(slot, radius + depth), (pitch - slot, radius)]
    horn = Structure(tuple(Section(length, (Region(0.0, radius),)) for length, radius in rows))
    horn = replace(horn, outside=Flange() if seed % 5 == 3 else None, conductivity=2.5e7 if seed % 5 == 4 else None)
    return horn, SweepEnds(low, 1.35 * low)


def spikes(reflection: np.ndarray) -> list[int]:
    """The rows of a dense sweep's narrow crests that are worse than the coarse sweep's points on either side."""
    step = (len(reflection) - 1) // (COARSE - 1)
    rows = []
    for row in 1 + np.flatnonzero((reflection[1:-1] > reflection[:-2]) & (reflection[1:-1] >= reflection[2:])):
        before = row // step * step
        if reflection[row] < 10 ** (WORSE_DB / 20) * reflection[[before, before + step]].max():
            continue
        reach = WIDEST * (len(reflection) - 1) // (DENSE - 1)
        if reflection[max(row - reach, 0) : row + reach].min() < reflection[row] / 2**0.5:
            rows.append(int(row))
    return rows


def is_near(resonance: Resonance, hertz: float, step: float) -> bool:
    """Within its own width, or a step of the dense sweep."""
    return abs(resonance.hertz - hertz) <= max(resonance.hertz / resonance.q, step)


def count(seed: int, points: int = DENSE) -> Counts:
    """The dense sweep is a plain list of frequencies, so that it owes nothing to the search."""
    horn, span = random_horn(seed)
    between = scatter(horn, np.linspace(*span, COARSE), Options(), sweeps=[span]).between
    assert between is not None
    hertz, step = np.linspace(*span, points, retstep=True)
    dense = np.abs(scatter(horn, hertz, Options()).s[:, 0, 0])
    shown = spikes(dense)
    missed = [row for row in shown if not any(is_near(one, hertz[row], float(step)) for one in between.resonances)]
    absent = []
    for one in between.resonances:
        alone = abs(scatter(horn, np.array([one.hertz]), Options()).s[0, 0, 0])
        absent += [(one, alone)] * bool(abs(20 * np.log10(alone / one.reflection)) > SAME_DB)
    for row in missed:
        print(f"  seed {seed}: missed {dense[row]:.4f} at {hertz[row]:.0f} Hz")
    for one, alone in absent:
        print(f"  seed {seed}: {one} is {alone:.4f} alone")
    return Counts(len(shown), len(missed), len(between.resonances), len(absent), len(between.too_narrow))


def main(horns: int = 50, first: int = 0) -> int:
    """Gives the exit status."""
    rows = []
    for seed in range(first, first + horns):
        rows.append(count(seed))
        print(seed, rows[-1], flush=True)
    total = Counts(*np.sum(rows, axis=0).tolist())
    print(f"{horns} horns, {sum(bool(row.reported) for row in rows)} with resonances: {total}")
    return int(total.missed + total.absent > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
