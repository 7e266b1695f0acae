"""Compiled loop of the Hilbert spectrum."""

import math

import numpy as np

from ..._core.jit import compiled


def trace(z: np.ndarray, n_freqs: int) -> tuple[np.ndarray, np.ndarray]:
    """Rows and amplitudes of analytic modes; row 0 and amplitude 0 outside the image."""
    rows, amplitudes = np.empty(z.shape, np.int32), np.empty(z.shape)
    _trace(z, np.angle(z), n_freqs, np.empty(z.shape[1] + 1), rows, amplitudes)
    return rows, amplitudes


@compiled
def _trace(
    z: np.ndarray,
    phase: np.ndarray,
    n_freqs: int,
    turns: np.ndarray,
    rows: np.ndarray,
    amplitudes: np.ndarray,
) -> None:
    n_modes, n_times = z.shape
    for mode in range(n_modes):
        for n in range(1, n_times):
            step = (phase[mode, n] - phase[mode, n - 1]) / (2 * np.pi)
            turns[n] = step - np.rint(step)
        turns[0], turns[n_times] = turns[1], turns[n_times - 1]
        for n in range(n_times):
            row = np.rint((turns[n] + turns[n + 1]) * n_freqs)
            inside = (row >= 0) & (row < n_freqs)
            rows[mode, n] = row * inside
            real, imag = z[mode, n].real, z[mode, n].imag
            amplitudes[mode, n] = math.sqrt(real * real + imag * imag) * inside
