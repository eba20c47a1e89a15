"""Measured files, compared with a solve at their own frequencies."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hornsim.api.compare.comparison import CompareOptions, Comparison, compare
from hornsim.api.compare.entries import MAX_COMPARED
from hornsim.api.pattern import pattern
from hornsim.api.report.bands import ShownBand, spread_evenly
from hornsim.api.report.request import Request
from hornsim.api.solve import solve
from hornsim.arrays import RealArray
from hornsim.errors import InputError, muted_warnings, warn
from hornsim.output.report.contents import Measurement
from hornsim.reading.results.read import read_result

_CALCULATION = "Calculation"
_BEYOND_BAND = 0.1  # of the frequency: so much more of a measurement is compared, on either side of each band
_MOST_WAVES = 2001  # frequencies
_MOST_GAINS = 101
_MOST_PATTERNS = 24


class MeasuredFiles(NamedTuple):
    """Some files, and the frequencies near a report's bands at which they have S-parameters, and a far field."""

    paths: Sequence[Path]
    options: CompareOptions
    wave_hertz: RealArray
    beam_hertz: RealArray


def read_measured(paths: Sequence[Path], options: CompareOptions, bands: Sequence[ShownBand]) -> MeasuredFiles:
    """Finds the files' frequencies. It refuses a file that has none near the bands, before anything is solved."""
    if len(paths) >= MAX_COMPARED or len(set(paths)) < len(paths):
        raise InputError(f"name up to {MAX_COMPARED - 1} different measured files")
    waves, gains, patterns = [], [], []
    for path in paths:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder; name each measured file in it")
        with muted_warnings():  # the comparison gives them
            contents = read_result(path)
        stated = [cut.hertz for cut in contents.cuts] + [cuts.hertz for cuts in contents.polar]
        if None in stated:
            options = _with_pattern_frequencies(options, bands, path)
        waves.append(_near(bands, *(wave.x for wave in contents.waves.values())))
        gains.append(_near(bands, *(gain.curve.x for gain in contents.gains.values())))
        patterns.append(_near(bands, np.array([*filter(None, stated), *(options.hertz if None in stated else ())])))
        if not (waves[-1].size or gains[-1].size or patterns[-1].size):
            raise InputError(f"{path}: nothing in it is within the report's bands; give its frequencies with --freq")
    beams = np.union1d(_thinned(gains, _MOST_GAINS), _thinned(patterns, _MOST_PATTERNS))
    return MeasuredFiles(paths, options, _thinned(waves, _MOST_WAVES), beams)


def compared(request: Request, files: MeasuredFiles, bands: Sequence[ShownBand]) -> Measurement:
    """The files over the calculation, which is driven as the first band is, and at its port if all bands share that."""
    ports = {shown.band.port for shown in bands}
    port = ports.pop() if len(ports) == 1 else None
    options: dict[str, Any] = {"port": port, "mode": bands[0].band.mode, "tol": request.tol}
    options |= {"jobs": request.jobs, "scheduler": request.scheduler}
    errors = []
    with tempfile.TemporaryDirectory() as folder:
        for command, hertz in ((solve, files.wave_hertz), (pattern, files.beam_hertz)):
            if hertz.size:
                found = command(request.feed, hertz, **options)
                found.save(folder, plot=False)
                errors.append(found.columns["error"].max())
        try:
            with muted_warnings() as messages:
                comparison = compare([Path(folder), *files.paths], files.options)
        except InputError as error:
            raise InputError(str(error).replace(folder, "the calculation")) from None
    for message in messages:
        warn(message.replace(folder, "the calculation"))
    return _measurement(comparison, folder, files.paths, float(np.max(errors)))


def _measurement(comparison: Comparison, folder: str, paths: Sequence[Path], error: float) -> Measurement:
    are_distinct = len({path.name for path in paths}) == len(paths)
    names = {folder: _CALCULATION} | {str(path): path.name if are_distinct else str(path) for path in paths}
    panels = {
        panel: {names[name]: trace for name, trace in traces.items()} for panel, traces in comparison.panels.items()
    }
    differences = [(names[row.result], row.quantity, row.largest, row.at, row.rms) for row in comparison.differences]
    notes = [
        f"{names[str(entry)]}: {note.replace(folder, 'the calculation').replace(str(entry), names[str(entry)])}"
        for entry, own in comparison.notes
        for note in own
    ]
    return Measurement(panels, differences, notes, error)


def _with_pattern_frequencies(options: CompareOptions, bands: Sequence[ShownBand], path: Path) -> CompareOptions:
    """A pattern that states no frequency is at the one that was given for it, or else at the report's only one."""
    if options.hertz:
        return options
    hertz = np.unique(np.concatenate([shown.band.frequencies for shown in bands]))
    if len(hertz) > 1:
        raise InputError(f"{path}: its pattern has no frequency; give that with --measured-freq")
    return replace(options, hertz=hertz.tolist())


def _near(bands: Sequence[ShownBand], *frequencies: RealArray) -> RealArray:
    hertz = np.unique(np.concatenate([[], *frequencies]))
    low, high = np.transpose([shown.band.frequencies[[0, -1]] for shown in bands])
    return hertz[((hertz[:, None] >= low * (1 - _BEYOND_BAND)) & (hertz[:, None] <= high * (1 + _BEYOND_BAND))).any(1)]


def _thinned(frequencies: Sequence[RealArray], most: int) -> RealArray:
    return spread_evenly(np.unique(np.concatenate(frequencies)), most)
