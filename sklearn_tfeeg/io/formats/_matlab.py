"""MATLAB files, measured before SciPy or pymatreader unpacks them."""

import inspect
import io
import math
import re
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat
from scipy.sparse import issparse

from .._files import read_at_most, too_large
from ._libraries import import_reader

_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_BYTE_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}
_HDF5_VERSIONS = (b"\x00\x02IM", b"\x02\x00MI")
_HISTORY = ("cfg",)  # FieldTrip's; thousands of small arrays that take minutes to read from HDF5
_SPARSE, _OBJECT = 5, 17
_MOST_ELEMENTS, _BYTES_PER_ELEMENT = 1_000_000, 256
_MOST_DEPTH = 200  # FieldTrip nests the settings of each step within those of the next
# SciPy 1.18 warns unless it is given this option, which the oldest versions lack.
_SPARSE_OPTION = {"spmatrix": False} if "spmatrix" in inspect.signature(loadmat).parameters else {}
_PLAIN_CLASSES = re.compile(rb"char|cell|struct|logical|double|single|float|u?int\d*")
_LINKED = "it links to other data, as MATLAB never does. Save it again"

Variables = dict[str, np.ndarray]


def read_variable(file: Path, name: str, limit: int) -> np.ndarray:
    variables = read_variables(file, limit, [name])
    if name not in variables:
        raise ValueError(f"it has no variable {name!r}")
    return variables[name]


def read_fields(file: Path, limit: int) -> Variables:
    """Every variable, and the fields of single structures under names such as "EEG.data"."""
    variables = read_variables(file, limit)
    return dict(pair for name, value in variables.items() for pair in _flatten(name, value))


def _flatten(name: str, value: Any) -> Iterator[tuple[str, np.ndarray]]:
    """Within a cell of version 7.3, a structure is a dict and a cell is a list."""
    value = _cell(value) if isinstance(value, list) else np.asarray(value)
    if value.size == 1 and value.dtype.names:
        members = {member: value[member].item() for member in value.dtype.names}
    elif value.shape == () and isinstance(value.item(), dict):
        members = value.item()
    else:
        yield name, value
        return
    for member, content in members.items():
        yield from _flatten(f"{name}.{member}", content)


def structures_in(name: str, value: np.ndarray) -> list[Variables]:
    """The fields of each entry of a cell or an array of structures; none for other values."""
    if value.dtype != object and not value.dtype.names:
        return []
    entries = [dict(_flatten(name, entry)) for entry in value.ravel(order="F")]
    return [fields for fields in entries if name not in fields]


def within(fields: Variables, prefix: str) -> Variables:
    """The fields of one structure, under their own names."""
    return {key.removeprefix(prefix): v for key, v in fields.items() if key.startswith(prefix)}


def columns(fields: Variables, name: str) -> dict[str, list[Any]]:
    """Each field of an array of structures, which may have one element or none."""
    if name not in fields:
        return {key: [value] for key, value in within(fields, f"{name}.").items()}
    return {key: list(fields[name][key].ravel()) for key in fields[name].dtype.names or ()}


def number(value: Any) -> float:
    """NaN for what is not one real number, such as MATLAB's []."""
    value = np.asarray(value)
    return float(value.item()) if value.size == 1 and value.dtype.kind in "biuf" else math.nan


def read_variables(file: Path, limit: int, names: list[str] | None = None) -> Variables:
    """Read a file that unpacks to at most `limit` bytes. Sparse variables are passed over."""
    with file.open("rb") as stream:
        if stream.read(_HEADER)[_HEADER - 4 :] in _HDF5_VERSIONS:
            return _read_hdf5(file, limit, names)
        stream.seek(0)
        content = read_at_most(stream, limit)
    order = _BYTE_ORDERS.get(content[_HEADER - 4 : _HEADER])
    if order is None:
        raise ValueError("it is not a MATLAB file of version 5 to 7.3. Save it again with -v7")
    unpacked = 0
    for count, size in enumerate(_inflated_sizes(memoryview(content)[_HEADER:], order, limit)):
        unpacked += size
        if unpacked > limit or count > max(_MOST_ELEMENTS, limit // _BYTES_PER_ELEMENT):
            raise too_large(limit)
    variables = loadmat(io.BytesIO(content), variable_names=names, **_SPARSE_OPTION)
    return {
        name: np.asarray(value)
        for name, value in variables.items()
        if name[:2] != "__" and not issparse(value)
    }


def _read_hdf5(file: Path, limit: int, names: list[str] | None) -> Variables:
    """Read a file of version 7.3."""
    pymatreader = import_reader("pymatreader", "formats", file)
    h5py = import_reader("h5py", "formats", file)
    with h5py.File(file, "r") as root:
        names = [name for name in root if name[0] != "#" and name in (names or root)]
        # Objects hold no signals, and pymatreader warns of each one that it meets.
        objects, others = set(), set()
        for key, node in _checked_nodes(h5py, root, names, limit):
            if isinstance(key, str) and _is_object(node):
                objects.add(key)
            elif isinstance(key, str):
                others.add(key)
        ignored = [*_HISTORY, *(objects - others)]
        found = pymatreader.read_mat(file, names, ignored) if names else {}
        return {
            name: _as_scipy_gives(found[name], root[name])
            for name in names
            if name in found and not issparse(found[name])
        }


def _is_object(node: Any) -> bool:
    """Whether an HDF5 node is an instance of a class, such as a table or a datetime."""
    is_group = hasattr(node, "keys")
    stated = node.attrs.get("MATLAB_class", b"double")
    return not is_group and not _PLAIN_CLASSES.fullmatch(stated)


def _checked_nodes(h5py: Any, root: Any, names: list[str], limit: int) -> Iterator[tuple[Any, Any]]:
    """Yield the key and node of all that lies under `names`, while it is safe to unpack."""
    unpacked = 0
    waiting = [(root, name, 0) for name in names]
    while waiting:
        parent, key, depth = waiting.pop()
        if isinstance(key, str) and not isinstance(parent.get(key, getlink=True), h5py.HardLink):
            raise ValueError(_LINKED)
        node = parent[key]
        is_group = isinstance(node, h5py.Group)
        # Each visit is slow, and cells that share their contents can ask for billions.
        unpacked += 16 * _BYTES_PER_ELEMENT + (0 if is_group else node.nbytes)
        if unpacked > limit:
            raise too_large(limit)
        if depth > _MOST_DEPTH:
            raise ValueError("its arrays are nested too deeply")
        if is_group:
            waiting += [(node, name, depth + 1) for name in node if name not in _HISTORY]
        elif node.external or node.is_virtual:
            raise ValueError(_LINKED)
        elif node.dtype == object:
            waiting += [(root, reference, depth + 1) for reference in node[()].flat]
        yield key, node


def _as_scipy_gives(value: Any, node: Any) -> np.ndarray:
    """pymatreader drops axes of length 1, and unwraps a cell or a structure of one element."""
    if issparse(value) or value is None or "MATLAB_empty" in node.attrs:
        return np.zeros(0)
    if hasattr(node, "keys"):
        fields = {key: _as_scipy_gives(member, node[key]) for key, member in value.items()}
        # The fields of an array of structures have no class of their own.
        is_array = bool(fields) and not any("MATLAB_class" in node[key].attrs for key in fields)
        length = len(next(iter(fields.values()))) if is_array else 1
        structure = np.empty(length, [(key, object) for key in fields])
        for key, member in fields.items():
            structure[key] = member if is_array else _cell([member])
        return structure
    if node.dtype == object:
        is_unwrapped = node.size == 1 and node.attrs.get("MATLAB_class") == b"cell"
        return _cell([value] if is_unwrapped else value)
    array = np.asarray(value)
    return array.reshape(node.shape[::-1]) if array.dtype.kind in "biufc" else array


def _cell(values: list[Any]) -> np.ndarray:
    """A cell array, whatever the shapes of its entries."""
    return np.fromiter(values, object, len(values))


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
    if len(matrix) >= 16 and matrix[8 if order == "<" else 11] not in (_SPARSE, _OBJECT):
        _, shape = next(_elements(matrix[16:], order), (0, matrix[:0]))
        if math.prod(np.frombuffer(shape[:128], f"{order}u4").tolist()) > len(matrix):
            raise ValueError("it declares an array larger than its contents")


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and the contents of each data element, as version 5 tags them."""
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
