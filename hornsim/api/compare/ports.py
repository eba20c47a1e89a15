"""Which port of one result is which of another, and where its reference plane lies."""

import itertools
import math
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

import numpy as np

from hornsim.api.compare.entries import ComparedResult
from hornsim.errors import InputError, warn
from hornsim.figures.differences import guide_passage, on_common_points
from hornsim.geometry.structure import Region
from hornsim.output.record import read_runs
from hornsim.reading.results.contents import Ports, Trace
from hornsim.reading.results.notes import some_of
from hornsim.solver.ports import cutoff_hz
from hornsim.waveguide.names import parse_mode

NO_PORT = 0  # in --ports, for a port of the first result that a file does not have

_NO_WAVE = 1e-9  # -180 dB: under any analyser's noise
_MOST_SEARCHED = 6  # ports, whose 720 orders are all tried
_PLAIN_MISFIT = 0.02  # rms in |S|: a bench can be this far off with its ports in the right order
_FAR_BETTER = 0.25  # of that misfit, with the ports in another order
_MISFIT_DECIMALS = 4  # orders that fit alike to so many decimals are tied, and the first of them is offered


def port_count(waves: Mapping[Ports, Trace]) -> int:
    """The highest port that these S-parameters name."""
    return max(map(max, waves), default=0)


def wave_name(ports: Ports) -> str:
    """The name of an S-parameter, as in S21, or S10,1."""
    return f"S{ports[0]},{ports[1]}" if max(ports) > 9 else f"S{ports[0]}{ports[1]}"


def drop_unswept(entry: ComparedResult) -> None:
    """An analyser fills what it has not swept with zeros: no wave, or in dB a wave of 1 that no passive part has."""
    waves = entry.contents.waves
    if entry.is_own or len(waves) < 2:
        return
    leaving = dict.fromkeys((source for _, source in waves), 0.0)  # the most power from each port
    for (_, source), wave in waves.items():
        leaving[source] += float(np.abs(wave.y).max()) ** 2
    unswept = [
        ports
        for ports, wave in waves.items()
        if (np.abs(wave.y) < _NO_WAVE).all() or ((wave.y == 1).all() and leaving[ports[1]] > 1)
    ]
    for ports in unswept:
        del waves[ports]
    if unswept:
        names = some_of(map(wave_name, unswept))
        entry.contents.notes.append(f"Not compared: its {names}, which hold only zeros: not swept, or cut off.")


def choose_ports(entries: Sequence[ComparedResult], choices: Mapping[str, Sequence[int]]) -> None:
    """Renumbers ports as --ports says. `choices` go by a result's name; one with no name is for every file."""
    with_waves = [entry for entry in entries if entry.contents.waves]
    chosen: dict[Path, Sequence[int]] = {}
    for name, ports in sorted(choices.items()):
        files = [entry for entry in with_waves if not entry.is_own]
        unnamed = [entry for entry in files if entry is not entries[0]] or files or with_waves[1:]
        if not (targets := [entry for entry in with_waves if entry.path == Path(name)] if name else unnamed):
            raise InputError(f"--ports: {name or 'what is compared'} has no S-parameters here; omit it")
        chosen |= {entry.path: ports for entry in targets}
    for entry in with_waves:
        if entry.path in chosen:
            _renumber(entry, chosen[entry.path])
    for entry in entries[1:]:
        if entries[0].contents.waves and entry.contents.waves and not {entry.path, entries[0].path} & chosen.keys():
            _check_order(entries[0], entry)


def _renumber(entry: ComparedResult, ports: Sequence[int]) -> None:
    waves = entry.contents.waves
    present = sorted({port for pair in waves for port in pair})
    if absent := set(ports) - {NO_PORT, *present}:
        raise InputError(f"--ports: {entry} has no swept port {min(absent)}; its ports are {some_of(present)}")
    numbers = {port: number for number, port in enumerate(ports, 1) if port != NO_PORT}
    entry.contents.waves = {
        (numbers[to], numbers[source]): wave for (to, source), wave in waves.items() if {to, source} <= numbers.keys()
    }
    pairs = some_of(f"its port {port} counts as {number}" for port, number in numbers.items())
    entry.contents.notes.append(f"By --ports, {pairs}.")
    if unused := [port for port in present if port not in numbers]:
        entry.contents.notes.append(f"Not compared: its port {some_of(unused)}.")


def _check_order(first: ComparedResult, other: ComparedResult) -> None:
    """Ports are paired by their numbers. That is refused, or warned of, where another pairing fits far better."""
    ours, theirs = first.contents.waves, other.contents.waves
    count, their_count = port_count(ours), port_count(theirs)
    differ = f"{other} has {_ports(their_count)} and {first} has {_ports(count)}"
    if max(count, their_count) > _MOST_SEARCHED:
        if count != their_count:
            warn(f"{differ}; they are paired by their numbers, unless --ports says otherwise")
        return
    misfits = _misfits(ours, theirs)
    as_numbered = tuple(port if port <= their_count else NO_PORT for port in range(1, count + 1))
    best = min(
        misfits, key=lambda order: (round(misfits[order], _MISFIT_DECIMALS), [port or math.inf for port in order])
    )
    if misfits[as_numbered] <= _PLAIN_MISFIT or not misfits[best] < _FAR_BETTER * misfits[as_numbered]:
        if count != their_count:
            other.contents.notes.append(f"It has {_ports(their_count)}, not {count}; --ports can pair them otherwise.")
        return
    option = f"--ports {other}=" if other.is_own else "--ports "
    cure = f"say which of its ports to compare: {option}{','.join(map(str, best))} fits best"
    if math.isinf(misfits[as_numbered]):
        raise InputError(f"{other}: only its {some_of(map(wave_name, theirs))} was swept, which {first} lacks; {cure}")
    if their_count > count:
        raise InputError(f"{differ}, and by their numbers they do not agree; {cure}")
    warn(f"the ports of {other} seem to be numbered otherwise than those of {first}; {cure}")


def _ports(count: int) -> str:
    return "1 port" if count == 1 else f"{count} ports"


def _misfits(ours: Mapping[Ports, Trace], theirs: Mapping[Ports, Trace]) -> dict[tuple[int, ...], float]:
    """The rms difference of |S| for each way to pair their ports with ours; infinite if nothing is shared."""

    @cache
    def mean_square(our_ports: Ports, their_ports: Ports) -> float | None:
        if our_ports not in ours or their_ports not in theirs:
            return None
        sizes = (Trace(wave.x, np.abs(wave.y)) for wave in (ours[our_ports], theirs[their_ports]))
        x, first, second = on_common_points(*sizes)
        return float(np.mean((first - second) ** 2)) if x.size else None

    count, their_count = port_count(ours), port_count(theirs)
    misfits = {}
    for order in set(itertools.permutations([*range(1, their_count + 1), *[NO_PORT] * (count - their_count)], count)):
        squares = [mean_square((to, source), (order[to - 1], order[source - 1])) for to, source in ours]
        shared = [square for square in squares if square is not None]
        misfits[order] = math.sqrt(np.mean(shared)) if shared else math.inf
    return misfits


def shift_planes(entry: ComparedResult, shifts: Mapping[int, float]) -> None:
    """Adds so many mm of its own guide to each of these ports."""
    try:
        run = read_runs(entry.path)["solve"]
        if "transition" in run["design"].get("non_axisymmetric", ()):
            raise InputError(
                f"{entry}: --shift knows only round ports, and this feed has a transition; "
                "to move a reference plane, lengthen the first block and solve it again"
            )
        guides = [Region(**sizes) for sizes in run["design"]["ports"]]
        mode = parse_mode(run["options"]["mode"])
    except (KeyError, TypeError):
        guides = []
    waves = entry.contents.waves
    if not (waves and guides):
        raise InputError(f"{entry}: --shift needs the ports' guides; name first a folder that this release has solved")
    last = min(len(guides), port_count(waves))
    for port, length in shifts.items():
        if not 1 <= port <= last:
            raise InputError(f"--shift: {entry} has no port {port}; the last is port {last}")
        guide = guides[port - 1]
        for ports, (hertz, wave) in waves.items():
            passage = guide_passage(hertz, cutoff_hz(guide, mode), guide.eps_r, length)
            waves[ports] = Trace(hertz, wave * passage ** ports.count(port))
        entry.contents.notes.append(f"The reference plane of its port {port} is moved out by {length:g} mm.")
