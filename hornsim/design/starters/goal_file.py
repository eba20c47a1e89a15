"""The goal file that suits a starting horn."""

import zlib
from collections.abc import Sequence

from hornsim.design.starters.horn_file import ParameterLine, StartingHorn, keyed
from hornsim.design.starters.specification import Specification

_GAIN_MISS, _TAPER_MISS = 0.5, 1.0  # dB, either way, at the centre of the band
_POINTS_PER_OCTAVE = 16  # of the search's first frequencies: one or two to each ripple of a short horn
_ROUNDS = 3  # of the search: later ones only creep towards an optional goal that is out of reach
_EFFICIENCY = 0.7  # of a well lit reflector antenna


def goal_text(horn: StartingHorn, of_dish: Sequence[ParameterLine] = ()) -> str:
    """It requires the beam that was asked for, a fair match and the shop's limits. Its optional goals ask for more.

    `of_dish` has the variables of a dish file, if the horn lights one.
    """
    spec = horn.spec
    expected = horn.expectation
    whose = "feed_" if of_dish else ""
    points = 3 + round(_POINTS_PER_OCTAVE * (spec.high / spec.low - 1))
    bands = [f"all: {spec.sweep(points)}", f"centre: {spec.middle / 1e9:.9g}GHz"]
    required = [_beam_goal(spec, whose), f"return_loss_db, min: {expected.least_return_loss:g}, band: all"]
    optional = [
        f"return_loss_db, min: {expected.return_loss:g}",
        f"{whose}cross_pol_db, max: {expected.cross_polar:g}",
        *horn.optional_goals,
        *([f"dish_efficiency, min: {_EFFICIENCY}"] if of_dish else []),
    ]
    goals = [*required, *(f"{goal}, band: all, optional: true" for goal in optional)]
    lines = [
        "# What hornsim optimize may move, and what it is to reach. Change any of it.",
        *keyed("variables", [f"{line.name}: {line.bounds}" for line in (*horn.parameters, *of_dish) if line.bounds]),
        *keyed("bands", bands),
        *([] if spec.angle is None else [f"reflector: {{half_angle: {spec.angle:g}deg}}"]),
        *keyed("goals", [f"- {{figure: {goal}}}" for goal in goals]),
        *keyed("workshop", _workshop(horn)),
        f"search: {{rounds: {_ROUNDS}}}",
        "# machining: {radius: 0.02mm, length: 0.02mm, yield: 90%}  # keeps a margin for these errors",
    ]
    text = "\n".join(lines) + "\n"
    return text + _checksum_line(text)


def is_as_written(text: str) -> bool:
    """Whether this is a goal file of `goal_text` that nobody has edited."""
    *lines, last = text.splitlines(keepends=True) or [""]
    return last == _checksum_line("".join(lines))


def _checksum_line(text: str) -> str:
    digits = f"{zlib.crc32(text.encode()):08x}"
    return f"# hornsim tolerance takes this file unasked only once you have edited it (checksum {digits}).\n"


def _beam_goal(spec: Specification, whose: str) -> str:
    if spec.taper is not None:
        return f"edge_taper_db, min: {spec.taper - _TAPER_MISS:g}, max: {spec.taper + _TAPER_MISS:g}, band: centre"
    assert spec.gain is not None
    return f"{whose}gain_dbi, min: {spec.gain - _GAIN_MISS:g}, max: {spec.gain + _GAIN_MISS:g}, band: centre"


def _workshop(horn: StartingHorn) -> list[str]:
    shop = horn.spec.shop
    lines = [f"{key}: {size:.7g}mm" for key, size in shop.limits_for(horn.structure).items()]
    if shop.stock:
        lines.append(f"stock: [{', '.join(f'{size:.7g}mm' for size in shop.stock.sizes[::-1])}]")
    if horn.monotonic:
        lines.append(f"monotonic: {horn.monotonic}")
    return lines
