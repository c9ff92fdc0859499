"""Reads a ZIP-compressed EXR without the library, from "The OpenEXR File Layout"."""

import array
import io
import struct
import zlib
from itertools import accumulate, pairwise
from pathlib import Path

BAND_ROWS = 16


def read_name(file):
    return b"".join(iter(lambda: file.read(1), b"\0")).decode()


def read_numbers(file, layout):
    return struct.unpack(layout, file.read(struct.calcsize(layout)))


def predict(plain):
    """What is given to zlib: the even bytes and then the odd ones, as differences."""
    halves = plain[::2] + plain[1::2]
    return halves[:1] + bytes((b - a + 128) & 255 for a, b in pairwise(halves))


def decompress(data):
    """The bytes were split into evens and odds, and then stored as differences."""
    halves = bytes(accumulate(zlib.decompress(data), lambda last, step: (last + step - 128) & 255))
    plain = bytearray(len(halves))
    plain[::2], plain[1::2] = halves[: len(halves) // 2], halves[len(halves) // 2 :]
    return plain


def read_exr(path):
    """The header's attributes, as (type, bytes); and each channel as a flat array."""
    file, header, channels = io.BytesIO(Path(path).read_bytes()), {}, {}
    assert read_numbers(file, "<II") == (20000630, 2)
    while name := read_name(file):
        header[name] = read_name(file), file.read(*read_numbers(file, "<I"))
    listing = io.BytesIO(header["channels"][1])
    while name := read_name(listing):
        channels[name] = array.array({0: "I", 2: "f"}[read_numbers(listing, "<4I")[0]])
    width, height = (last + 1 for last in struct.unpack("<8x2i", header["dataWindow"][1]))
    tops = range(0, height, BAND_ROWS)
    for top, offset in zip(tops, read_numbers(file, f"<{len(tops)}Q")):
        file.seek(offset)
        y, size = read_numbers(file, "<2i")
        assert y == top
        rows, data = min(BAND_ROWS, height - top), file.read(size)
        band = io.BytesIO(data if size == 4 * width * rows * len(channels) else decompress(data))
        for values in list(channels.values()) * rows:
            values.fromfile(band, width)
    return header, channels
