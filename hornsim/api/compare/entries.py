"""Reads the folders and files that are compared, and gives each pattern its frequency, its planes and its scale."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from hornsim.errors import InputError, warn
from hornsim.output.record import read_runs
from hornsim.reading.results.contents import Contents, PlaneCut, PolarCuts, Scale
from hornsim.reading.results.folder import read_folder, read_pattern_csv
from hornsim.reading.results.notes import some_of
from hornsim.reading.results.planes import Drive, find_planes
from hornsim.reading.results.read import FIELD_READERS, read_result
from hornsim.waveguide.names import DEFAULT_MODE, parse_mode

MAX_COMPARED = 6  # as many as there are colours
SAME_FREQUENCY = 1e-4  # relative: headers round it


class ComparedResult(NamedTuple):
    """One folder or file. The steps that bring it to a footing with the others change its contents in place."""

    path: Path
    contents: Contents
    is_own: bool  # whether it is a result folder or its pattern.csv, where everything is known

    def __str__(self) -> str:
        return str(self.path)


def read_entries(paths: Sequence[Path]) -> list[ComparedResult]:
    """One for each path, in their order."""
    if not 2 <= len(set(paths)) == len(paths) <= MAX_COMPARED:
        raise InputError(f"name 2 to {MAX_COMPARED} different result folders or files")
    return [_folder(path) if path.is_dir() else _file(path) for path in paths]


def _folder(path: Path) -> ComparedResult:
    runs = [run for command, run in read_runs(path).items() if command in ("solve", "pattern")]
    designs = {run["design"]["fingerprint"] for run in runs}
    modes = {_mode(run) for run in runs}
    contents = read_folder(path, is_one_feed=len(designs) <= 1 and len(modes) <= 1)
    if len(designs) > 1:
        warn(f"{path}: its S-parameters and its pattern are of different designs; run the older one again")
    if modes - {DEFAULT_MODE}:
        contents.notes.append(f"It is driven by {some_of(sorted(modes))}.")
    return ComparedResult(path, contents, is_own=True)


def _file(path: Path) -> ComparedResult:
    run = read_runs(path.parent).get("pattern")
    if run is None or path.name not in run["files"]:
        return ComparedResult(path, read_result(path), is_own=False)
    if path.name == "pattern.csv":
        return ComparedResult(path, Contents(cuts=read_pattern_csv(path)), is_own=True)
    contents = read_result(path)
    if run["options"].get("directivity"):  # which a .ffd and a .ffs have no way to say
        contents.polar = [pattern._replace(scale=Scale.DIRECTIVITY) for pattern in contents.polar]
        contents.above_realised.clear()
    return ComparedResult(path, contents, is_own=False)


def _mode(run: dict[str, Any]) -> str:
    return str(run["options"].get("mode", DEFAULT_MODE))


def _patterns(entry: ComparedResult) -> list[PlaneCut | PolarCuts]:
    return [*entry.contents.cuts, *entry.contents.polar]


def give_frequencies(entries: Sequence[ComparedResult], hertz: Sequence[float]) -> None:
    """Gives the frequencies in turn to the patterns of each file that states none.

    If all files state theirs, only these frequencies are kept.
    """
    stated = {pattern.hertz for entry in entries for pattern in _patterns(entry) if pattern.hertz}
    lacking = [entry for entry in entries if any(pattern.hertz is None for pattern in _patterns(entry))]
    if hertz and not lacking:
        _keep_frequencies(entries, hertz, stated)
    given = hertz or list(stated)
    for entry in lacking if given else ():
        count = max(pattern.place for pattern in _patterns(entry) if pattern.hertz is None) + 1
        if count != len(given) or (count > 1 and not hertz):
            raise _no_frequency(entry, count)
        contents = entry.contents
        contents.cuts = [cut._replace(hertz=cut.hertz or given[cut.place]) for cut in contents.cuts]
        contents.polar = [cuts._replace(hertz=cuts.hertz or given[cuts.place]) for cuts in contents.polar]
        contents.notes.append(f"It gives no frequency, and is taken to be at {some_of(f / 1e9 for f in given)} GHz.")
    for entry in lacking if not given else ():
        if count := max(pattern.place for pattern in _patterns(entry)):
            raise _no_frequency(entry, count + 1)


def _no_frequency(entry: ComparedResult, count: int) -> InputError:
    held = "a pattern" if count == 1 else f"{count} patterns"
    return InputError(f"{entry} has {held} with no frequency; give one for each, with --freq")


def _keep_frequencies(entries: Sequence[ComparedResult], hertz: Sequence[float], stated: set[float]) -> None:
    kept = set()
    for wanted in hertz:
        if not (near := {each for each in stated if math.isclose(each, wanted, rel_tol=SAME_FREQUENCY)}):
            raise InputError(f"--freq is for patterns, and there is none at {wanted / 1e9:.7g} GHz; omit it")
        kept |= near
    for entry in entries:
        contents = entry.contents
        if others := [
            pattern.hertz / 1e9 for pattern in _patterns(entry) if pattern.hertz and pattern.hertz not in kept
        ]:
            contents.notes.append(f"Left out by --freq: its patterns at {some_of(others)} GHz.")
        contents.cuts = [cut for cut in contents.cuts if cut.hertz in kept]
        contents.polar = [cuts for cuts in contents.polar if cuts.hertz in kept]


def give_planes(entries: Sequence[ComparedResult], e_plane: float | None) -> None:
    """Finds the planes among cuts that go by φ. Their mode is taken to be that of the first folder with a pattern."""
    is_table = [entry.contents.polar and entry.path.suffix.lower() not in FIELD_READERS for entry in entries]
    if e_plane is not None and not any(is_table):
        raise InputError("--e-plane is for a table whose cuts go by phi, and there is none; omit it")
    folders = (entry.path if entry.path.is_dir() else entry.path.parent for entry in entries)
    runs = [run for folder in folders if (run := read_runs(folder).get("pattern"))]
    name = _mode(runs[0]) if runs else DEFAULT_MODE
    order = parse_mode(name).order
    is_round = not runs or "cuts.csv" not in runs[0]["files"]
    for entry, by_table in zip(entries, is_table, strict=True):
        contents = entry.contents
        named = {(cut.hertz, cut.plane) for cut in contents.cuts}
        for pattern in contents.polar:
            drive = Drive(order, name.upper().startswith("TE"), e_plane if by_table else None, is_round)
            found = find_planes(pattern, drive)
            contents.cuts += [cut for cut in found.cuts if (cut.hertz, cut.plane) not in named]
            contents.notes += found.notes
            if twice := [cut.plane for cut in found.cuts if (cut.hertz, cut.plane) in named]:
                contents.notes.append(f"Its {some_of(twice)} is the column of that name, not the cut by phi.")
        if contents.polar and not (contents.cuts or contents.waves or contents.gains):
            raise InputError(
                f"{entry}: no E- or H-plane was found; export polar cuts at phi = 0 and {90 / (order or 1):g}, "
                "with the total field or both of its components"
            )


def give_scale(entries: Sequence[ComparedResult], scale: Scale | None) -> None:
    """Gives a scale to the levels whose files do not say what they are of. With None, they stay unknown."""
    if scale is None:
        return
    stated = {cut.scale for entry in entries for cut in entry.contents.cuts}
    stated |= {gain.scale for entry in entries for gain in entry.contents.gains.values()}
    if Scale.UNSTATED not in stated:
        raise InputError("--gain is for a file that does not say which gain it holds, and there is none; omit it")
    for entry in entries:
        contents = entry.contents
        contents.cuts = [cut._replace(scale=scale) if cut.scale is Scale.UNSTATED else cut for cut in contents.cuts]
        for direction, gain in contents.gains.items():
            contents.gains[direction] = gain._replace(scale=scale) if gain.scale is Scale.UNSTATED else gain
