"""The profile of a shaped reflector: points in the dish file, a table of them, or departures from a conic."""

from functools import partial

import numpy as np

from hornsim.geometry.antenna.surfaces import RadialSpline
from hornsim.limits import MAX_LENGTH
from hornsim.reading.quantities import LENGTH_UNITS
from hornsim.reading.tables.read import read_profile
from hornsim.reading.yamlfile.mapping import MappingReader
from hornsim.reading.yamlfile.named_files import read_named_file

_EXAMPLE = "through: [[-245, 0], [-213.75, 175], [-120, 350]]"
_FEWEST_POINTS = 3  # through which the spline is a parabola


def is_shaped(fields: MappingReader) -> bool:
    """Whether a reflector is given by its points."""
    return "through" in fields or "table" in fields


def read_through(fields: MappingReader) -> RadialSpline:
    """The spline through a reflector's points [z, r], which are listed, or are in a table's file."""
    if "table" in fields:
        fields.refuse(["through"], "beside a table")
        node = fields["table"]
        unit = next((name for name, size in LENGTH_UNITS.items() if size == fields.scope.unit), None)
        table = np.reshape(read_named_file(fields, "table", partial(read_profile, units=unit)), (-1, 2))
    else:
        node = fields["through"]
        points = [fields.scope.value(item, "through") for item in fields.items("through", "[-245, 0]")]
        if not all(isinstance(point, list) and len(point) == 2 for point in points):
            node.fail(f"each point must be [z, r], with points for decimal marks, as in {_EXAMPLE}")
        table = np.reshape(points, (-1, 2)) * fields.scope.unit
    if len(table) < _FEWEST_POINTS:
        node.fail(f"a profile needs {_FEWEST_POINTS} or more points, as in {_EXAMPLE}")
    heights, radii = (table if table[0, 1] < table[-1, 1] else table[::-1]).T
    if radii[0] < 0 or np.diff(radii).min() <= 0:
        node.fail("the radii must rise from 0 or more, each once; each point is [z, r], and only one half is listed")
    if np.abs(table).max() > MAX_LENGTH:
        node.fail(f"a point is over the limit of {MAX_LENGTH:g} mm; check its exponent and unit")
    return RadialSpline(tuple(radii.tolist()), tuple(heights.tolist()))


def read_shaping(fields: MappingReader, first: float, last: float) -> RadialSpline | None:
    """The spline through a reflector's departures along z, which stand evenly from `first` to `last`."""
    if "shaping" not in fields:
        return None
    values = fields.scope.value(fields["shaping"], "shaping")
    if not isinstance(values, list) or len(values) < 2:
        fields.fail("shaping lists two or more departures, from the middle to the rim, as in [0, 1.5, 0]", "shaping")
    heights = np.array(values) * fields.scope.unit
    return RadialSpline(tuple(np.linspace(first, last, len(values)).tolist()), tuple(heights.tolist()))
