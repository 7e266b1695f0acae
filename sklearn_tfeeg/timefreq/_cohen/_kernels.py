"""Kernels g(doppler, lag) of the quadratic distributions.

Doppler is in cycles per sample, and lag is m / n_freqs; both lie in [-1/2, 1/2].
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import diric, loggamma


def embd(doppler: np.ndarray, lag: np.ndarray, alpha: float, beta: float) -> np.ndarray:
    def factor(axis: np.ndarray, width: float) -> np.ndarray:
        return np.exp(2 * (loggamma(width + 1j * np.pi * axis).real - loggamma(width)))

    return factor(doppler, alpha) * factor(lag, beta)


def ckd(doppler: np.ndarray, lag: np.ndarray, c: float, D: float, E: float) -> np.ndarray:
    def bump(s: np.ndarray) -> np.ndarray:
        inside = np.abs(s) < 1
        return inside * np.exp(c + c / (np.where(inside, s, 0) ** 2 - 1))

    return bump(doppler / D) * bump(lag / E)


def mdd(
    doppler: np.ndarray,
    lag: np.ndarray,
    c: float,
    branches: Sequence[tuple[float, float, float]],
) -> np.ndarray:
    """Each branch is (angle in degrees, D, E). Their mean keeps g(0, 0) at 1."""

    def taper(s: np.ndarray) -> np.ndarray:
        return (np.abs(s) < 1) * np.exp(c * (1 - np.exp(np.minimum(s * s, 1))))

    total = np.zeros(np.broadcast(doppler, lag).shape)
    for angle, D, E in branches:
        cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
        total += taper((lag * cos - doppler * sin) / D) * taper((lag * sin + doppler * cos) / E)
    return total / len(branches)


def swvd(
    doppler: np.ndarray, lag: np.ndarray, time_window: int, lag_window: int, n_freqs: int
) -> np.ndarray:
    """Hamming windows of odd lengths in time and in lag."""

    def hamming_spectrum(freq: np.ndarray) -> np.ndarray:
        shift = 1 / max(time_window - 1, 1)
        terms = ((0.54, 0), (0.23, shift), (0.23, -shift))
        return np.sum([a * diric(2 * np.pi * (freq + s), time_window) for a, s in terms], axis=0)

    reach = np.abs(np.rint(lag * n_freqs)) / max(lag_window // 2, 0.5)
    in_lag = (reach <= 1) * (0.54 + 0.46 * np.cos(np.pi * reach))
    return hamming_spectrum(doppler) / hamming_spectrum(np.zeros(1)) * in_lag
