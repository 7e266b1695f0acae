"""Compiled scaling by powers of two, which is exact and keeps squares from underflowing."""

import math
from typing import Any

import numpy as np

from .jit import compiled, inlined


@inlined
def peak_unit(x: np.ndarray, origin: float) -> float:
    """The power of two just above the largest distance of `x` from `origin`."""
    # Positive floats sort as their bits do, and only integers' extremes get vector instructions.
    bits: Any = 0
    for i in range(len(x)):
        bits = max(bits, np.float64(abs(x[i] - origin)).view(np.int64))
    _, exponent = math.frexp(np.int64(bits).view(np.float64))
    return math.ldexp(1.0, exponent if exponent > -1000 else -1000)


def centre_and_scale(signals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return (n_signals, n_times) without their means and with peaks near 1, and the units."""
    centred, units = np.empty(signals.shape), np.empty(len(signals))
    _centre(np.require(signals, np.float64, ["C", "W"]), centred, units)
    return centred, units


@compiled
def _centre(signals: np.ndarray, out: np.ndarray, units: np.ndarray) -> None:
    n_signals, n_times = signals.shape
    for index in range(n_signals):
        x, total = signals[index], 0.0
        first = x[0]  # taken off first, it leaves a constant signal exactly zero
        units[index] = peak_unit(x, first)
        scale = 1 / units[index]
        for i in range(n_times):
            out[index, i] = (x[i] - first) * scale
            total += out[index, i]
        for i in range(n_times):
            out[index, i] -= total / n_times
