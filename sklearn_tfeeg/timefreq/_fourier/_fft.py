"""Plans and work space for the Fourier transform across lanes in `_fft_loops`."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

LANES = 16  # as in `_lanes`, which would import Numba
_LINE_BYTES = 64


class Plan(NamedTuple):
    places: np.ndarray  # the row in which each term of the sequence starts
    radices: np.ndarray
    roots: np.ndarray


@lru_cache(maxsize=64)
def plan_fft(length: int) -> Plan:
    """For a `length` with no prime factor above 5."""
    radices, order = [], np.zeros(1, np.intp)
    for radix in (5, 3, 4, 2):
        while length // len(order) % radix == 0:
            radices.append(radix)
            order = (order * radix + np.arange(radix)[:, None]).ravel()
    roots = np.exp(2j * np.pi * np.arange(length) / length).astype(np.complex64)
    return Plan(np.argsort(order), np.array(radices, np.intp), roots)


def empty_rows(n_rows: int) -> np.ndarray:
    """Rows of lanes that start on a cache line, so that no vector load straddles two."""
    raw = np.empty((2 * n_rows + 1) * LANES, np.float32)
    skip = -raw.ctypes.data % _LINE_BYTES // raw.itemsize
    return raw[skip : skip + 2 * n_rows * LANES].reshape(n_rows, 2 * LANES)
