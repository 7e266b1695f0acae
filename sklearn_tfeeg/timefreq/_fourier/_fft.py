"""Plans and work space for the Fourier transform in `_butterflies`.

It transforms several sequences at once, one in each lane. A row of float32 holds one term of
each: all the real parts, then all the imaginary parts.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.fft import next_fast_len

LANES = 16
_LINE_BYTES = 64
_CACHED_ROWS = 256  # so many stay in the fastest cache from one pass to the next


class Plan(NamedTuple):
    places: np.ndarray  # the row in which each output ends up
    passes: np.ndarray  # for each: radix, first row, number of blocks, span and first root
    roots: np.ndarray  # cosines and sines by turns


def fast_lengths(start: int, stop: int) -> Iterator[int]:
    """The lengths in that range which can be transformed: those with no prime factor above 5."""
    length = next_fast_len(start, real=True)
    while length < stop:
        yield length
        length = next_fast_len(length + 1, real=True)


def choose_radices(length: int) -> list[int]:
    """Few factors, the largest last, of a `length` with no prime factor above 5."""
    radices = []
    for radix in (8, 4, 2, 3, 5):
        while length % radix == 0 and (radix, length % 32) != (8, 16):  # 4 × 4 beats 8 × 2
            radices.append(radix)
            length //= radix
    return radices[::-1]


@lru_cache(maxsize=64)
def plan_fft(length: int) -> Plan:
    """For a `length` with no prime factor above 5."""
    radices = choose_radices(length)
    return Plan(output_places(radices), *plan_passes(length, radices))


def output_places(radices: Sequence[int]) -> np.ndarray:
    """Passes in place leave each output in the row whose digits are its own, reversed."""
    return np.arange(np.prod(radices, dtype=np.intp)).reshape(radices).T.ravel()


def pass_roots(radix: int, span: int) -> np.ndarray:
    """For each of a block's `span` butterflies, the rotations of all outputs but the first."""
    turns = np.outer(range(span), range(1, radix)).ravel() / (radix * span)
    return np.exp(2j * np.pi * turns).astype(np.complex64).view(np.float32)


def plan_passes(length: int, radices: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
    """The table of passes, and their roots. Each cuts every block into `radix` shorter ones."""
    spans = length // np.cumprod(radices, dtype=np.intp)
    roots = [pass_roots(radix, span) for radix, span in zip(radices, spans, strict=True)]
    first_roots = np.cumsum([0, *map(len, roots)])

    def passes_from(level: int, first: int, n_rows: int) -> Iterator[tuple[int, ...]]:
        if level == len(radices):
            return
        radix, span = radices[level], spans[level]
        yield radix, first, n_rows // (radix * span), span, first_roots[level]
        part = span if n_rows > _CACHED_ROWS else n_rows
        for start in range(first, first + n_rows, part):
            yield from passes_from(level + 1, start, part)

    passes = np.array(list(passes_from(0, 0, length)), np.intp).reshape(-1, 5)
    return passes, np.concatenate([np.empty(0, np.float32), *roots])


def empty_rows(n_rows: int, lanes: int = LANES) -> np.ndarray:
    """Rows that start on a cache line, so that no vector load straddles two."""
    size = 2 * n_rows * lanes
    raw = np.empty(size + _LINE_BYTES // 4, np.float32)
    skip = -raw.ctypes.data % _LINE_BYTES // raw.itemsize
    return raw[skip : skip + size].reshape(n_rows, 2 * lanes)
