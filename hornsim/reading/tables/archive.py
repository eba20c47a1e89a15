"""An .xlsx workbook as the zip archive that it is: its limits, and what openpyxl does not read from it."""

import io
import posixpath
import zipfile
from pathlib import Path
from xml.etree import ElementTree

from hornsim.errors import InputError

MAX_UNPACKED_BYTES = 30_000_000  # the longest section list, with every column, is 25 MB of XML
MAX_TAGS = 1_500_000  # each costs openpyxl memory and time, however short it is; that list has 1.2 million
SAVE_AGAIN = "open it in a spreadsheet program, and save it as .xlsx or CSV"

# ISO 29500 Strict differs from the usual, Transitional, form in its namespaces, which are all that openpyxl knows.
_STRICT = b"http://purl.oclc.org/ooxml/"
_TRANSITIONAL = b"http://schemas.openxmlformats.org/"
_NAMESPACES = {
    b"spreadsheetml/main": b"spreadsheetml/2006/main",
    b"officeDocument/relationships": b"officeDocument/2006/relationships",
    b"drawingml/main": b"drawingml/2006/main",
}

Members = dict[str, bytes]


def unpacked(data: bytes, path: Path) -> Members:
    """Each file of the archive by its name. One that is damaged or over the limits is refused."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            listed = archive.infolist()
            # zipfile gives no more of a member than the size that it declares, so the sum of those is a true bound.
            is_small = sum(member.file_size for member in listed) <= MAX_UNPACKED_BYTES
            is_plain = all(member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in listed)
            readable = listed if is_small and is_plain else []
            members = {member.filename: archive.open(member).read(member.file_size) for member in readable}
    except Exception:  # zipfile and zlib raise a dozen kinds on a damaged file
        raise InputError(f"{path}: the workbook is damaged or cut short; {SAVE_AGAIN}") from None
    if not is_small or sum(xml.count(b"<") - xml.count(b"</") for xml in members.values()) > MAX_TAGS:
        raise InputError(
            f"{path}: the workbook unpacks to over the limit of {MAX_UNPACKED_BYTES // 10**6} MB or {MAX_TAGS:,} "
            "entries; copy the table into a new one, or save its sheet as CSV"
        )
    # An entity can stand for gigabytes of text, and no spreadsheet program writes one.
    if not is_plain or any(b"<!ENTITY" in xml.replace(b"\0", b"") for xml in members.values()):
        raise InputError(f"{path}: this is not a workbook that can be read; {SAVE_AGAIN}")
    return members


def as_transitional(data: bytes, members: Members) -> bytes:
    """The workbook `data`, packed again with the usual namespaces if it was saved as Strict Open XML."""
    if not any(_STRICT in xml for xml in members.values()):
        return data
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, xml in members.items():
            for strict, transitional in _NAMESPACES.items():
                xml = xml.replace(_STRICT + strict, _TRANSITIONAL + transitional)
            archive.writestr(name, xml)
    return packed.getvalue()


def merged_ranges(members: Members, path: Path) -> dict[str, list[str]]:
    """The ranges of merged cells, such as `C3:C5`, by their sheet's title.

    openpyxl gives them only if it loads the whole book, for which it makes an object of every cell in every range.
    """
    if not any(b"mergeCell" in xml for xml in members.values()):
        return {}
    try:
        book = next(name for kind, name in _links(members, "").values() if kind.endswith("/officeDocument"))
        links = _links(members, book)
        ranges = {}
        for sheet in ElementTree.fromstring(members[book]).iterfind(".//{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
            xml = members.get(links[link][1], b"") if link in links else b""
            if b"mergeCell" in xml:
                cells = ElementTree.fromstring(xml).iterfind("{*}mergeCells/{*}mergeCell")
                ranges[sheet.attrib["name"]] = [cell.attrib["ref"] for cell in cells]
    except (StopIteration, LookupError, ValueError, ElementTree.ParseError):
        raise InputError(f"{path}: the workbook is damaged; {SAVE_AGAIN}") from None
    return ranges


def _links(members: Members, name: str) -> dict[str, tuple[str, str]]:
    """The type and the member of each relationship that one member has, by its id. The name "" is the archive."""
    folder, file = posixpath.split(name)
    links = {}
    for link in ElementTree.fromstring(members[posixpath.join(folder, "_rels", f"{file}.rels")]):
        target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
        links[link.attrib["Id"]] = link.attrib["Type"], target
    return links
