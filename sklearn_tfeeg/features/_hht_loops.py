"""Compiled moments of a Hilbert spectrum that is never built."""

import numpy as np

from .._jit import compiled


@compiled
def power_sums(rows: np.ndarray, amplitudes: np.ndarray, n_freqs: int) -> np.ndarray:
    """Sum the cells, their squares and their cubes, one column of the image at a time."""
    column, first, second, third = np.zeros(n_freqs), 0.0, 0.0, 0.0
    for n in range(rows.shape[1]):
        for mode in range(len(rows)):
            column[rows[mode, n]] += amplitudes[mode, n]
        for mode in range(len(rows)):
            cell = column[rows[mode, n]]
            column[rows[mode, n]] = 0
            first, second, third = first + cell, second + cell**2, third + cell**3
    return np.array([first, second, third])
