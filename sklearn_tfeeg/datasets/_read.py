"""Reading of bytes, text and numbers, with size limits and errors that name the file."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from typing import IO

import numpy as np

MIB = 2**20


@contextmanager
def reading(file: object, origin: str) -> Iterator[None]:
    """Turn a parser's failure into a ValueError with the file, the cause and the mend."""
    try:
        yield
    except (FileNotFoundError, PermissionError, MemoryError):
        raise
    except Exception as error:  # Each parser has its own, undocumented, set of errors.
        cause = str(error).rstrip(".") or type(error).__name__
        raise ValueError(
            f"Cannot read {file}: {cause}. Replace it with a fresh copy from {origin}"
        ) from error


def too_large(limit: int) -> ValueError:
    return ValueError(
        f"it unpacks to over {limit / MIB:g} MiB, far more than this data set's files"
    )


def read_at_most(stream: IO[bytes] | BufferedIOBase, limit: int) -> bytes:
    content = stream.read(limit + 1)
    if len(content) > limit:
        raise too_large(limit)
    return content


def decode(content: bytes) -> str:
    """Decode by the byte-order mark; a stray byte in a number fails when it is parsed."""
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return content.decode("utf-16" if wide else "utf-8-sig", errors="replace")


def parse_numbers(text: str, count: int, where: str = "it") -> np.ndarray:
    """Parse exactly `count` numbers with white space between them."""
    words = text.split(maxsplit=count)
    values = np.empty(count)
    for index, word in enumerate(words[:count]):
        try:
            values[index] = float(word)
        except ValueError:
            raise ValueError(
                f"{where} has {word[:20]!r} as value {index + 1}, which is not a number"
            ) from None
    if len(words) != count:
        found = len(words) if len(words) < count else f"more than {count}"
        raise ValueError(f"{where} holds {found} values where {count} are expected")
    return values


def check_finite(values: np.ndarray) -> np.ndarray:
    if not np.isfinite(values).all():
        raise ValueError("it holds NaN or infinite values")
    return values
