"""The keys of a horn file that a table or a drawing carries as they are written, for the horn file's reader."""

from typing import NamedTuple

NON_AXISYMMETRIC_KEYS = ("transition", "ports", "deviations")  # each holds a list of mappings


class SettingLine(NamedTuple):
    """One of those keys, with its value as YAML on one line, and the file and line where it stands."""

    key: str
    text: str
    place: str
    number: int
    is_in_mm: bool = True  # if not, the file declares another unit, and each length must carry its own
