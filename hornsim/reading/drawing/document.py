"""Opens a DXF file, and finds its unit."""

import contextlib
import io
import logging
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader

from hornsim.errors import InputError
from hornsim.reading.quantities import LENGTH_UNITS, length_unit, noted_units
from hornsim.reading.text import read_text

MAX_DRAWING_BYTES = 8_000_000  # the longest section list, as a drawing, is under a third of this

_BINARY_MARK = b"AutoCAD Binary DXF"
_WIDE_MARKS = (b"\xff\xfe", b"\xfe\xff", b"0\x00", b" \x00", b"\x000", b"\x00 ")
_FIRST_SECTION = re.compile(rb"^[ \t]*0[ \t]*\n[ \t]*SECTION", re.MULTILINE)
_LAST_LINE = re.compile(rb"^[ \t]*EOF\b", re.MULTILINE)
_LINE_END_SPACES = re.compile(rb"(?<![ \t])[ \t]++$", re.MULTILINE)
# The values of $INSUNITS that a feed could be drawn in: the unit to show lengths in, and how many of those it is.
_HEADER_UNITS = {1: ("in", 1), 2: ("in", 12), 4: ("mm", 1), 5: ("cm", 1), 6: ("m", 1), 9: ("mil", 1), 13: ("um", 1)}


@contextlib.contextmanager
def ezdxf_faults() -> Iterator[None]:
    """On a damaged file ezdxf raises errors of every kind, and logs what it skips."""
    logger = logging.getLogger("ezdxf")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield
    except (InputError, Warning):
        raise
    except Exception as error:
        raise _damaged(str(error)[:80] or type(error).__name__) from None
    finally:
        logger.disabled = was_disabled


def open_drawing(path: Path) -> Drawing:
    """A DXF of any version, as text or binary. One that is damaged is refused, since mending it could lose lines."""
    data = _bytes(path)
    if data.startswith(_BINARY_MARK):
        return Drawing.load(binary_tags_loader(data))
    if data.startswith(_WIDE_MARKS):  # saved again by a text editor
        data = read_text(path).encode()
    data = data.removeprefix(b"\xef\xbb\xbf").replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = _LINE_END_SPACES.sub(b"", data)
    first, last = _FIRST_SECTION.search(data), _LAST_LINE.search(data[-200:])
    if first is None:
        raise InputError("this is not a DXF drawing; save it from the CAD program as DXF")
    if last is None:
        raise _damaged("it is cut short")
    document, auditor = recover.read(io.BytesIO(data[first.start() :]))
    if auditor.has_errors:
        raise _damaged(auditor.errors[0].message[:80])
    return document


def drawing_unit(document: Drawing, notes: Sequence[str], given: str | None) -> tuple[str, float]:
    """The unit's name, and the millimetres in one unit of the drawing. `given` overrules the file."""
    if given:
        return length_unit(given), LENGTH_UNITS[length_unit(given)]
    noted = noted_units(notes)
    code = document.header.get("$INSUNITS", 0) if (document.loaded_dxfversion or "") > "AC1009" else 0
    unit, count = _HEADER_UNITS.get(code, (None, 1))
    if unit is None and len(noted) == 1:
        unit = min(noted)
    if unit is None:
        raise InputError("the drawing does not say what unit it is in; add --units mm, or --units in")
    if noted and unit not in noted:
        raise InputError(
            f"the drawing's settings say that it is in {unit}, and its text says {min(noted)}; "
            f"add --units {min(noted)}, or --units {unit}"
        )
    return unit, count * LENGTH_UNITS[unit]


def _bytes(path: Path) -> bytes:
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_DRAWING_BYTES + 1)
    except FileNotFoundError:
        raise InputError("no such file; check the name and the folder") from None
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}") from None
    if len(data) > MAX_DRAWING_BYTES:
        raise InputError(
            f"the file is over the file size limit of {MAX_DRAWING_BYTES // 10**6} MB; export the section alone"
        )
    return data


def _damaged(reason: str) -> InputError:
    return InputError(f"the drawing is damaged ({' '.join(reason.split())}); save it from the CAD program again")
