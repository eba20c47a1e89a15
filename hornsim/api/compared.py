"""The folders and files that `compare` is given, read and brought to one footing."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hornsim.errors import InputError, warn
from hornsim.figures.differences import guide_passage
from hornsim.geometry.structure import Region
from hornsim.output.record import read_runs
from hornsim.reading.results.pattern_tables import read_table_cuts
from hornsim.reading.results.patterns import AZIMUTHS, E_PLANE, H_PLANE, Cut, read_saved_cuts
from hornsim.reading.results.ticra import read_ticra_cuts
from hornsim.reading.results.touchstone import SUFFIX, Network, read_touchstone
from hornsim.solver.ports import cutoff_hz
from hornsim.waveguide.names import DEFAULT_MODE, parse_mode

MAX_COMPARED = 6  # as many as there are colours


class Entry(NamedTuple):
    """One folder or file."""

    label: str
    network: Network | None
    cuts: list[Cut]


def read_entries(paths: Sequence[Path]) -> list[Entry]:
    """A .cut does not say which mode made it, so it is taken to have that of the first folder with a pattern."""
    if not 2 <= len(set(paths)) == len(paths) <= MAX_COMPARED:
        raise InputError(f"name 2 to {MAX_COMPARED} different result folders or files")
    runs = [run for path in paths if (run := read_runs(path if path.is_dir() else path.parent).get("pattern"))]
    order = parse_mode(str(runs[0]["options"].get("mode", DEFAULT_MODE))).order if runs else 1
    return [_folder(path) if path.is_dir() else _file(path, order) for path in paths]


def _folder(path: Path) -> Entry:
    network = next((read_touchstone(file) for file in sorted(path.glob("sparams.s*p"))), None)
    cuts = read_saved_cuts(path / "pattern.csv") if (path / "pattern.csv").exists() else []
    if network is None and not cuts:
        raise InputError(f"{path}: there are no results here; name a folder that solve or pattern wrote")
    designs = [run["design"] for command, run in read_runs(path).items() if command in ("solve", "pattern")]
    if len({design["fingerprint"] for design in designs}) > 1:
        message = f"{path}: its S-parameters and its pattern are of different designs; run the older one again"
        warn(message)
    return Entry(str(path), network, cuts)


def _file(path: Path, order: int) -> Entry:
    if SUFFIX.fullmatch(path.suffix):
        return Entry(str(path), read_touchstone(path), [])
    return Entry(
        str(path), None, read_ticra_cuts(path, order) if path.suffix.lower() == ".cut" else read_table_cuts(path)
    )


def with_frequencies(entries: Sequence[Entry], hertz: Sequence[float]) -> list[Entry]:
    """Gives them in turn to the patterns of each file that states none."""
    counts = [max((cut.place + 1 for cut in entry.cuts if cut.hertz is None), default=0) for entry in entries]
    if hertz and not any(counts):
        raise InputError("--freq is for a pattern file that does not give its frequency, and there is none; omit it")
    stated = {cut.hertz for entry in entries for cut in entry.cuts} - {None}
    if not hertz and len(stated) <= 1:
        hertz = [next(iter(stated), None) or 0.0]
    for entry, count in zip(entries, counts, strict=True):
        if count and count != len(hertz):
            held = "a pattern" if count == 1 else f"{count} patterns"
            raise InputError(f"{entry.label} has {held} with no frequency; give one for each, with --freq")
    return [
        entry._replace(cuts=[cut._replace(hertz=cut.hertz or hertz[cut.place] or None) for cut in entry.cuts])
        for entry in entries
    ]


def with_planes(entries: Sequence[Entry], e_plane: float | None) -> tuple[list[Entry], list[str]]:
    """Names the planes of tables that go by φ, and gives a note for each if that took the default."""
    labels = [entry.label for entry in entries if any(cut.plane in AZIMUTHS.values() for cut in entry.cuts)]
    if e_plane is not None and not labels:
        raise InputError("--e-plane is for a table whose cuts go by phi, and there is none; omit it")
    names = {name: E_PLANE if phi == (e_plane or 0.0) else H_PLANE for phi, name in AZIMUTHS.items()}
    named = [
        entry._replace(cuts=[cut._replace(plane=names.get(cut.plane, cut.plane)) for cut in entry.cuts])
        for entry in entries
    ]
    notes = [
        f"In {label}, the E-plane is taken to be at phi = 0; for a drive along y, give --e-plane 90."
        for label in labels
    ]
    return named, notes if e_plane is None else []


def shifted(entry: Entry, shifts: Mapping[int, float]) -> Entry:
    """With so many mm of its own guide added to each of these ports."""
    folder, network = Path(entry.label), entry.network
    try:
        run = read_runs(folder)["solve"]
        guides, mode = [Region(**sizes) for sizes in run["design"]["ports"]], parse_mode(run["options"]["mode"])
    except (KeyError, TypeError):
        guides = []
    if network is None or not guides:
        raise InputError(f"{folder}: --shift needs the ports' guides; name first a folder that this release has solved")
    factors = np.ones_like(network.s[:, 0])
    ports = min(len(guides), len(factors[0]))
    for port, length in shifts.items():
        if not 1 <= port <= ports:
            raise InputError(f"--shift: {folder} has no port {port}; the last is port {ports}")
        guide = guides[port - 1]
        factors[:, port - 1] = guide_passage(network.frequencies, cutoff_hz(guide, mode), guide.eps_r, length)
    return entry._replace(network=network._replace(s=network.s * factors[:, :, None] * factors[:, None, :]))
