"""Opens a DXF file, and finds its unit."""

import contextlib
import io
import logging
import re
import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import ezdxf
from ezdxf import recover
from ezdxf.audit import AuditError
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
_TAIL_BYTES = 200  # in which the last line is looked for
_ENTITY_START = re.compile(rb"^[ \t]*+0\n[ \t]*+([A-Za-z]\w*)$", re.MULTILINE)
_SHAPES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE", "HATCH", "MPOLYGON", "INSERT")
_LINE_END_SPACES = re.compile(rb"(?<![ \t])[ \t]++$", re.MULTILINE)
# The values of $INSUNITS that a feed could be drawn in: the unit to show lengths in, and how many of those it is.
_HEADER_UNITS = {1: ("in", 1), 2: ("in", 12), 4: ("mm", 1), 5: ("cm", 1), 6: ("m", 1), 9: ("mil", 1), 13: ("um", 1)}


@contextlib.contextmanager
def ezdxf_faults() -> Iterator[None]:
    """Turns the errors of every kind that ezdxf raises on a damaged file into one, and mutes its log in this thread."""
    logger = logging.getLogger("ezdxf")
    reader = threading.get_ident()

    def is_from_another_thread(record: logging.LogRecord) -> bool:
        return threading.get_ident() != reader

    logger.addFilter(is_from_another_thread)
    try:
        yield
    except (InputError, Warning):
        raise
    except Exception as error:
        raise _damaged(str(error)[:80] or type(error).__name__) from None
    finally:
        logger.removeFilter(is_from_another_thread)


def open_drawing(path: Path) -> Drawing:
    """A DXF of any version, as text or binary, with every line that the file holds. A damaged one is refused."""
    data = _bytes(path)
    if data.startswith(_BINARY_MARK):
        tags = list(binary_tags_loader(data))
        return _if_whole(Drawing.load(iter(tags)), [tag.value for tag in tags if tag.code == 0])
    data = _plain_text(read_text(path).encode() if data.startswith(_WIDE_MARKS) else data)
    document, auditor = recover.read(io.BytesIO(data))
    if auditor.has_errors:
        raise _damaged(auditor.errors[0].message[:80])
    written = [kind.decode().upper() for kind in _ENTITY_START.findall(data)]
    if _lost(document, written) or any(fix.code == AuditError.UNDEFINED_LINETYPE for fix in auditor.fixes):
        # ezdxf repairs an entity by deleting it, and a line type by making it continuous. Without those repairs, a
        # fault is refused if the feed depends on it, and does no harm in a block or a layer that is not shown.
        document = ezdxf.read(io.StringIO(data.decode(document.output_encoding, "surrogateescape")))
    return _if_whole(document, written)


def _plain_text(data: bytes) -> bytes:
    """A DXF's text from its first section on, without what an editor or a mail program may have added."""
    data = data.removeprefix(b"\xef\xbb\xbf").replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = _LINE_END_SPACES.sub(b"", data)
    first = _FIRST_SECTION.search(data)
    if first is None:
        raise InputError("this is not a DXF drawing; save it from the CAD program as DXF")
    if _LAST_LINE.search(data[-_TAIL_BYTES:]) is None:
        raise _damaged("it is cut short")
    return data[first.start() :]


def _lost(document: Drawing, written: list[str]) -> Counter[str]:
    """How many entities with a shape, of each type, are among those `written` in the file and not in the document."""
    loaded = Counter(entity.dxftype() for block in document.blocks for entity in block)
    return Counter(kind for kind in written if kind in _SHAPES) - loaded


def _if_whole(document: Drawing, written: list[str]) -> Drawing:
    for kind, count in _lost(document, written).items():
        raise _damaged(f"{count} of its {kind} entities cannot be loaded")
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
