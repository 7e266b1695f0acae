"""MATLAB files, measured before SciPy unpacks them."""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.io import loadmat

from ._files import read_at_most, too_large

_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_BYTE_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}
_MOST_ELEMENTS = 1_000_000
_MOST_DEPTH = 8


def read_variable(file: Path, name: str, limit: int) -> np.ndarray:
    variables = read_variables(file, limit, [name])
    if name not in variables:
        raise ValueError(f"it has no variable {name!r}")
    return variables[name]


def read_variables(file: Path, limit: int, names: list[str] | None = None) -> dict[str, np.ndarray]:
    """Read a file that unpacks to at most `limit` bytes."""
    with file.open("rb") as stream:
        content = read_at_most(stream, limit)
    order = _BYTE_ORDERS.get(content[_HEADER - 4 : _HEADER])
    if order is None:
        raise ValueError(
            "it is not a MATLAB file of version 5 to 7 (save one of 7.3 again with -v7)"
        )
    unpacked = 0
    for count, size in enumerate(_inflated_sizes(memoryview(content)[_HEADER:], order, limit)):
        unpacked += size
        if unpacked > limit or count > _MOST_ELEMENTS:
            raise too_large(limit)
    variables = loadmat(io.BytesIO(content), variable_names=names)
    return {name: np.asarray(value) for name, value in variables.items() if name[:2] != "__"}


def _inflated_sizes(data: memoryview, order: str, limit: int, depth: int = 0) -> Iterator[int]:
    """Check every nested element, and yield the bytes that inflating it adds."""
    if depth > _MOST_DEPTH:
        raise ValueError("its arrays are nested too deeply")
    for kind, body in _elements(data, order):
        if kind == _COMPRESSED:
            body = memoryview(zlib.decompressobj().decompress(body, limit + 1))
        elif kind == _MATRIX:
            _check_shape(body, order)
        elif kind not in _PLAIN:
            raise ValueError(f"it has an element of unknown type {kind}")
        yield len(body) if kind == _COMPRESSED else 0
        if kind not in _PLAIN:
            yield from _inflated_sizes(body, order, limit, depth + 1)


def _check_shape(matrix: memoryview, order: str) -> None:
    """SciPy allocates a cell array from its declared shape, before reading any cell."""
    if matrix:
        _, shape = next(_elements(matrix[16:], order), (0, matrix[:0]))
        if math.prod(np.frombuffer(shape[:128], f"{order}u4").tolist()) > len(matrix):
            raise ValueError("it declares an array larger than its contents")


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:  # Up to four bytes are packed into the tag itself.
            yield kind & 0xFFFF, data[at + 4 : at + 4 + (kind >> 16)]
            at += 8
            continue
        if at + 8 + size > len(data):
            raise ValueError("it is cut short")
        yield kind, data[at + 8 : at + 8 + size]
        at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)
