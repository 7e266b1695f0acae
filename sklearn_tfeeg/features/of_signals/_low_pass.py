"""Epochs cut down to what lies below 48 Hz, which the spatial and evoked steps work on."""

import math
from functools import lru_cache

import numpy as np
from scipy import fft
from scipy.signal.windows import tukey

from ..._core.blocks import map_signals
from ..._core.stats import remove_mean

_RATE = 96
_EDGE_SECONDS = 0.05


def low_pass_layout(sfreq: float, n_times: int) -> tuple[float, int]:
    """The rate and the length of `low_pass`."""
    length = min(n_times, max(math.ceil(n_times * _RATE / sfreq), 2))
    return sfreq * length / n_times, length


def low_pass(signals: np.ndarray, sfreq: float, length: int | None = None) -> np.ndarray:
    """Centre, and resample to about 96 Hz by dropping cosines, which makes no jump at the ends."""
    n_times, centred = signals.shape[-1], remove_mean(signals)
    # Cut off hard, strong mains would leak into every band. The drift may be a slow potential.
    faded = 1 - taper(n_times, min(1, 2 * _EDGE_SECONDS * sfreq / n_times))
    centred -= without_trend(centred) * faded
    length = length or low_pass_layout(sfreq, n_times)[1]
    return fft.idct(fft.dct(centred, norm="forward"), n=length, norm="forward")


def low_pass_in_blocks(signals: np.ndarray, sfreq: float) -> np.ndarray:
    """`low_pass` of any number of signals, of any type, in little memory."""
    n_times = signals.shape[-1]
    _, length = low_pass_layout(sfreq, n_times)
    return map_signals(lambda x: low_pass(x, sfreq), signals, (length,), work_bytes=40 * n_times)


@lru_cache(maxsize=32)
def taper(n_times: int, share: float) -> np.ndarray:
    return tukey(n_times + 2, share)[1:-1]


@lru_cache(maxsize=32)
def _straight_lines(n_times: int) -> np.ndarray:
    return np.linalg.qr(np.vander(np.linspace(-1, 1, n_times), 2))[0].T.copy()


def without_trend(signals: np.ndarray) -> np.ndarray:
    lines = _straight_lines(signals.shape[-1])
    trend = signals @ lines.T @ lines
    return np.subtract(signals, trend, out=trend)


def tapered(signals: np.ndarray) -> np.ndarray:
    """Without drift and with soft ends, so that bands do not leak into each other."""
    straightened = without_trend(signals)
    straightened *= taper(signals.shape[-1], 0.1)
    return straightened


def inverse_root(matrix: np.ndarray, n_kept: int | None = None) -> np.ndarray:
    """The symmetric whitener of a covariance, or its `n_kept` strongest components as rows.

    Directions without variance, as of a flat or duplicated channel, are dropped.
    """
    values, vectors = np.linalg.eigh(matrix)
    gains = np.where(values > max(1e-7 * values[-1], 0), values, np.inf) ** -0.5
    rows = (vectors * gains).T
    return vectors @ rows if n_kept is None or n_kept >= len(rows) else rows[: -n_kept - 1 : -1]
