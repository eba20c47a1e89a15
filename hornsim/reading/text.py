"""The one place where the bytes of an input file become text."""

import codecs
import re
import unicodedata
from pathlib import Path

from hornsim.errors import InputError, warn

MAX_FILE_BYTES = 8_000_000  # twice the longest section list, in UTF-16 with every digit of every number

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ZIP_SIGNATURE = b"PK\x03\x04"  # .xlsx and .ods
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"  # .xls, and any workbook with a password
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1f]")
_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)  # comes along when a file is copied from a page or a message
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
_SAMPLE_BYTES = 4096


def read_text(path: Path, limit: int = MAX_FILE_BYTES) -> str:
    """The file's text, whatever its encoding, with `\\n` for every line ending and no byte-order mark."""
    data = read_bytes(path, limit)
    if data.startswith((_ZIP_SIGNATURE, _OLE_SIGNATURE)):
        raise InputError(
            f"{path}: this is a workbook or an archive, not text; "
            "save a table as .xlsx with no password, or as CSV, and give that alone"
        )
    try:
        text = _decode(data, path)
    except UnicodeDecodeError:
        raise InputError(f"{path}: the text is cut short or in an unknown encoding; save it as UTF-8") from None
    # Marks also turn up inside files that were joined, and DOS programs end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if _CONTROL_CHARACTER.search(text):
        raise InputError(f"{path}: this is not a text file; save it as CSV or YAML, in UTF-8")
    # Python's csv module, used carelessly on Windows, ends each line with CR CR LF.
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    return unicodedata.normalize("NFC", _FENCE.sub("", text))


def is_archive(path: Path, limit: int = MAX_FILE_BYTES) -> bool:
    """Whether it starts as an .xlsx workbook does. A pipe is not looked into, since that would empty it."""
    return Path(path).is_file() and read_bytes(path, limit).startswith(_ZIP_SIGNATURE)


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """All of a file that is within the limit on size."""
    if Path(path).is_dir():
        raise InputError(f"{path}: this is a folder; name a file in it")
    try:
        with open(path, "rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the name and the folder") from None
    except OSError as error:
        raise InputError(f"{path}: cannot read the file: {error.strerror}") from None
    if len(data) > limit:
        raise InputError(f"{path}: the file is over the file size limit of {limit // 10**6} MB")
    return data


def _decode(data: bytes, path: Path) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    # Without a mark, UTF-16 shows by the zero that goes with each ASCII character, always on the same side.
    sample = data[:_SAMPLE_BYTES]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 > min(even, odd):
        return data.decode("utf-16-be" if even > odd else "utf-16-le")
    # Bytes that are not UTF-8 are taken as Windows-1252. Numbers and keys are ASCII, so only a name can be garbled.
    text = data.removeprefix(codecs.BOM_UTF8).decode("utf-8", "surrogateescape")
    if re.search("[\udc80-\udcff]{3}", text):
        message = f"{path}: the text is neither UTF-8 nor Western, so names may be garbled; save it as UTF-8"
        warn(message)
    return text.translate(_STRAY_BYTES)
