"""What every reader of files needs: paths, size limits, text, and errors that name the file."""

import codecs
import functools
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from io import BufferedIOBase
from pathlib import Path
from typing import IO, Any, TypeVar

import numpy as np

from .._core.params import refuse

PathLike = str | os.PathLike[str]
MIB = 2**20

_Result = TypeVar("_Result")
_FOLDER_CACHE: ContextVar[dict[Any, Any] | None] = ContextVar("folder_cache", default=None)


def as_path(path: PathLike, name: str = "path") -> Path:
    if not isinstance(path, str | os.PathLike):
        refuse(name, path, "a string or a Path")
    return Path(path).expanduser()


@contextmanager
def reading(file: object, mend: str = "") -> Iterator[None]:
    """Turn a parser's failure into a ValueError with the file, the cause and the mend."""
    try:
        yield
    except (FileNotFoundError, PermissionError, MemoryError, ImportError):
        raise
    except Exception as error:  # Each parser has its own, undocumented, set of errors.
        cause = str(error).rstrip(".") or type(error).__name__
        raise ValueError(f"Cannot read {file}: {cause}. {mend}".rstrip()) from error


@contextmanager
def folders_listed_once() -> Iterator[None]:
    """Put this around a loop over recordings, lest each one list its folder again.

    Nothing is remembered afterwards, so the next call sees any file added since.
    """
    outer = _FOLDER_CACHE.get()
    token = _FOLDER_CACHE.set({} if outer is None else outer)
    try:
        yield
    finally:
        _FOLDER_CACHE.reset(token)


def shared_by_recordings(function: Callable[..., _Result]) -> Callable[..., _Result]:
    """Within `folders_listed_once`, call `function` only once for the same arguments."""

    @functools.wraps(function)
    def cached(*arguments: Any) -> _Result:
        cache = _FOLDER_CACHE.get()
        if cache is None:
            return function(*arguments)
        if (function, arguments) not in cache:
            cache[function, arguments] = function(*arguments)
        return cache[function, arguments]

    return cached


def too_large(limit: int) -> ValueError:
    return ValueError(f"it unpacks to over {limit / MIB:,.6g} MiB, the limit for such a file")


def read_at_most(stream: IO[bytes] | BufferedIOBase, limit: int) -> bytes:
    """Read a stream to its end, or raise once it has given over `limit` bytes."""
    # In pieces, since one read would set aside room for the whole limit.
    pieces, size = [], 0
    while piece := stream.read(min(limit + 1, 16 * MIB)):
        pieces.append(piece)
        size += len(piece)
        if size > limit:
            raise too_large(limit)
    return b"".join(pieces)


def read_npy_header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype]:
    """The shape and dtype that an array claims, before NumPy sets room aside for them."""
    if np.lib.format.read_magic(stream) == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(stream)
    return shape, dtype


def marked_encoding(content: bytes) -> str:
    """The encoding that a byte-order mark or the zeros of UTF-16 show, else UTF-8."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = content[:400:2].count(0), content[1:400:2].count(0)
    if abs(even - odd) > len(content[:400]) // 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8-sig"
