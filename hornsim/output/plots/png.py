"""Pixels as a PNG file. Pillow tries five filters on every row, which for a plot takes as long as to draw it."""

import struct
import zlib

import numpy as np
from numpy.typing import NDArray

_INCHES_A_METRE = 1000 / 25.4
_RGBA = 6


def png_bytes(pixels: NDArray[np.uint8], dpi: float) -> bytes:
    """A PNG file of the pixels (height, width, 4): red, green, blue and opacity."""
    height, width, _ = pixels.shape
    rows = np.zeros((height, 1 + 4 * width), np.uint8)  # each starts with its filter: none
    rows[:, 1:] = pixels.reshape(height, -1)
    chunks = {
        b"IHDR": struct.pack(">2I5B", width, height, 8, _RGBA, 0, 0, 0),
        b"pHYs": struct.pack(">2IB", *[round(dpi * _INCHES_A_METRE)] * 2, 1),
        b"IDAT": zlib.compress(rows.data, 1),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in chunks.items()
    )
