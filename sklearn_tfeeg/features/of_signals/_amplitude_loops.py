"""Compiled statistics of a signal and its differences."""

import math

import numpy as np

from ..._core.jit import compiled
from ..._core.scale_loops import peak_unit


def describe_differences(signals: np.ndarray, n_differences: int) -> np.ndarray:
    """The six measures of `AmplitudeStats`, as (n_signals, n_differences + 1, 6)."""
    out = np.zeros((len(signals), n_differences + 1, 6))
    x, centred = np.empty((2, signals.shape[1]))
    _describe(np.require(signals, np.float64, ["C", "W"]), x, centred, out)
    return out


@compiled
def _describe(signals: np.ndarray, x: np.ndarray, centred: np.ndarray, out: np.ndarray) -> None:
    n_signals, n_orders, _ = out.shape
    for index in range(n_signals):
        unit = peak_unit(signals[index], 0.0)
        scale = 1 / unit
        for i in range(len(x)):
            x[i] = signals[index, i] * scale
        for order in range(n_orders):
            n, first, total = len(x) - order, x[0], 0.0
            for i in range(n):
                centred[i] = x[i] - first
                total += centred[i]
            mean, m1, m2, m3, m4, above, crossings = total / n, 0.0, 0.0, 0.0, 0.0, 0, 0
            for i in range(n):
                value = centred[i] - mean
                square = value * value
                m1, m2 = m1 + abs(value), m2 + square
                m3, m4 = m3 + square * value, m4 + square * square
                above += centred[i] > mean
            for i in range(n - 1):
                crossings += (centred[i] > mean) != (centred[i + 1] > mean)
                x[i] = x[i + 1] - x[i]
            std, stats = math.sqrt(m2 / n), out[index, order]
            if std > 1e-14:  # the differences of a ramp are rounding errors
                stats[0], stats[1], stats[2] = std * unit, m3 / (m2 * std), m4 * n / (m2 * m2)
                stats[3], stats[4], stats[5] = m1 / n / std, crossings / (n - 1), above / n
