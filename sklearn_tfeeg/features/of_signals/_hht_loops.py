"""Compiled moments of a Hilbert spectrum that is never built."""

import numpy as np

from ..._core.jit import compiled


def power_sums(
    rows: np.ndarray, amplitudes: np.ndarray, edges: np.ndarray, n_freqs: int
) -> np.ndarray:
    """Sum each image's cells, their squares and their cubes, one column at a time."""
    column, sums = np.zeros(n_freqs), np.empty((3, len(edges) - 1))
    _sum_powers(rows, amplitudes, edges, column, sums)
    return sums


@compiled
def _sum_powers(
    rows: np.ndarray,
    amplitudes: np.ndarray,
    edges: np.ndarray,
    column: np.ndarray,
    sums: np.ndarray,
) -> None:
    for index in range(len(edges) - 1):
        start, stop = edges[index], edges[index + 1]
        first = second = third = 0.0
        for n in range(rows.shape[1]):
            for mode in range(start, stop):
                column[rows[mode, n]] += amplitudes[mode, n]
            for mode in range(start, stop):
                cell = column[rows[mode, n]]
                column[rows[mode, n]] = 0
                square = cell * cell
                first, second, third = first + cell, second + square, third + square * cell
        sums[0, index], sums[1, index], sums[2, index] = first, second, third
