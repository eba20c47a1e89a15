"""What a line type means in a technical drawing (ISO 128), from its pattern of dashes and whatever it is called."""

import re
from enum import Enum, auto
from itertools import groupby

from ezdxf.document import Drawing

_ELEMENT = 49  # DXF's group code of one element of a pattern: a dash, a dot if it is zero, or a gap if negative
_SHORT = 0.6  # of the longest dash: the short dash of a chain line is a third of the long one, or less
_CENTRE_NAME = re.compile(r"cent|mitte|dashdot|chain|iso0?(4|8|10)w", re.IGNORECASE)
_BROKEN_NAME = re.compile(r"hidden|dash|phantom|dot|divide|border|verdeckt|iso0?[23579]w", re.IGNORECASE)
_CONTINUOUS_NAME = re.compile(r"|by ?(layer|block)|(continu|solid).*", re.IGNORECASE)
_STANDARD_CENTRE_NAME = re.compile(r"cent(er|re)(line)?(x?2)?", re.IGNORECASE)


class LineMeaning(Enum):
    OUTLINE = auto()  # continuous
    CENTRE = auto()  # long and short dashes in turn
    BROKEN = auto()  # any other: a hidden edge, or the phantom outline of a neighbouring part


def meaning_of(linetype: str, document: Drawing) -> LineMeaning:
    """What the lines of this type are. Its name decides only if the drawing does not define it."""
    if not linetype or not document.linetypes.has_entry(linetype):
        return _by_name(linetype)
    elements = [tag.value for tag in document.linetypes.get(linetype).pattern_tags.tags if tag.code == _ELEMENT]
    dashes = [sum(run) for is_gap, run in groupby(elements, key=lambda length: length < 0) if not is_gap]
    if min(elements, default=0) >= 0:  # some programs define every line type with no pattern
        return LineMeaning.CENTRE if _STANDARD_CENTRE_NAME.fullmatch(linetype) else LineMeaning.OUTLINE
    if len(dashes) > 1 and elements[0] >= 0 and elements[-1] >= 0:  # the pattern starts in the middle of a dash
        dashes[0] += dashes.pop()
    short = sum(dash < _SHORT * max(dashes) for dash in dashes)
    is_chain = short > 0 and 2 * short == len(dashes)
    return LineMeaning.CENTRE if is_chain or _by_name(linetype) == LineMeaning.CENTRE else LineMeaning.BROKEN


def lacks_its_pattern(linetype: str, document: Drawing) -> bool:
    """Whether a line type that is read as continuous may be dashed: it is named so, or it is not defined at all."""
    if document.linetypes.has_entry(linetype):
        return _by_name(linetype) == LineMeaning.BROKEN
    return not _CONTINUOUS_NAME.fullmatch(linetype)


def _by_name(linetype: str) -> LineMeaning:
    if _CENTRE_NAME.search(linetype):
        return LineMeaning.CENTRE
    return LineMeaning.BROKEN if _BROKEN_NAME.search(linetype) else LineMeaning.OUTLINE
