"""NumPy's files, measured before they are unpacked."""

import math
import zipfile
from pathlib import Path
from typing import IO

import numpy as np

from ..._core.resources import memory_limit
from .._files import MIB, read_npy_header, too_large
from .._source import Request, Source
from ._arrays import from_runs
from ._matlab import Variables

_LARGEST_NPZ = 8192 * MIB


def open_arrays(file: Path, request: Request) -> Source:
    read = _read_npy if file.suffix.lower() == ".npy" else _read_npz
    return from_runs(file, [read(file)], request)


def _check_header(stream: IO[bytes], n_bytes: int) -> None:
    """NumPy sets room aside for the shape that a header claims, before it reads anything."""
    if stream.read(6) != np.lib.format.MAGIC_PREFIX:
        raise ValueError("it is not an array that numpy.save wrote")
    stream.seek(0)
    shape, dtype = read_npy_header(stream)
    if dtype.hasobject:
        raise ValueError("it holds pickled objects, which are never loaded. Save plain arrays")
    if math.prod(shape) * max(dtype.itemsize, 1) > n_bytes:
        raise ValueError(f"it is truncated: its header claims an array of shape {shape}")


def _read_npy(file: Path) -> Variables:
    with file.open("rb") as stream:
        _check_header(stream, file.stat().st_size)
    return {"data": np.load(file, mmap_mode="r", allow_pickle=False)}


def _read_npz(file: Path) -> Variables:
    variables, limit = {}, min(_LARGEST_NPZ, memory_limit() // 4)
    with zipfile.ZipFile(file) as archive:
        if sum(member.file_size for member in archive.infolist()) > limit:
            raise too_large(limit)
        for member in archive.infolist():
            with archive.open(member) as stream:
                _check_header(stream, member.file_size)
                stream.seek(0)
                name = member.filename.removesuffix(".npy")
                variables[name] = np.lib.format.read_array(stream, allow_pickle=False)
    return variables
