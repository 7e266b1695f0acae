"""The compiled pass before the spectrogram's transform."""

import math

import numpy as np

from ..._core.jit import compiled


@compiled
def centre(
    signals: np.ndarray, out: np.ndarray, start: int, rescale: bool, divisors: np.ndarray
) -> None:
    """Write each signal without its mean into `out`, from column `start` on.

    With `rescale`, each is divided by a power of two, so that float32 holds its squares.
    """
    n_signals, n_times = signals.shape
    for index in range(n_signals):
        # Taking a sample off first leaves a constant signal exactly zero.
        first, total, spread = signals[index, 0], 0.0, 0.0
        for time in range(n_times):
            change = signals[index, time] - first
            total += change
            spread += abs(change)
        if rescale:
            divisors[index] = math.ldexp(1.0, math.frexp(spread / n_times + 1e-300)[1])
        mean, factor = first + total / n_times, 1 / divisors[index]
        for time in range(n_times):
            out[index, np.uintp(start + time)] = (signals[index, time] - mean) * factor
