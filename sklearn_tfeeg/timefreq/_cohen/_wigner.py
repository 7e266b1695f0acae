"""The parts of the Wigner-Ville distribution that all quadratic distributions share."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from ..._core.stats import remove_mean
from .._axes import count_frames

_MOST_DIRECT_ROWS = 100  # more are cheaper by a whole FFT


def analytic(x: np.ndarray) -> np.ndarray:
    """The analytic signal along the last axis, as `scipy.signal.hilbert` defines it."""
    n_times = x.shape[-1]
    spectrum = fft.rfft(x)
    spectrum[..., 1 : (n_times + 1) // 2] *= 2
    return fft.ifft(spectrum, n_times, overwrite_x=True)


def count_lags(n_freqs: int, n_times: int) -> int:
    """Lags m >= 0 with m < n_freqs / 2 that fit in the epoch."""
    return min((n_freqs + 1) // 2, (n_times + 1) // 2)


def centred_analytic(signals: np.ndarray) -> np.ndarray:
    return analytic(remove_mean(signals)).astype(np.complex64)


@lru_cache(maxsize=2)
def _first_rows(n_freqs: int, n_rows: int) -> np.ndarray:
    """The inverse real transform's first rows, as a matrix on real and then imaginary parts."""
    lags = np.arange(n_freqs // 2 + 1)
    angles = 2 * np.pi * np.outer(range(n_rows), lags) / n_freqs
    counts = np.where(lags, 2, 1)
    return np.hstack([counts * np.cos(angles), -counts * np.sin(angles)]).astype(np.float32)


def lags_to_freqs(conjugate_products: np.ndarray, n_freqs: int, n_rows: int) -> np.ndarray:
    """Transform (n_lags, n_frames) to (n_rows, n_frames); negative lags mirror these."""
    if n_rows <= min(n_freqs // 4, _MOST_DIRECT_ROWS):
        parts = np.concatenate([conjugate_products.real, conjugate_products.imag])
        return _first_rows(n_freqs, n_rows) @ parts
    return fft.irfft(conjugate_products, n_freqs, axis=0, norm="forward", overwrite_x=True)[:n_rows]


def lag_products(z: np.ndarray, first_lag: int, time_step: int, out: np.ndarray) -> None:
    """Set out[m - first_lag, n / time_step] = conj(z[n + m]) z[n - m], with zeros outside z."""
    n_times, margin = len(z), first_lag + len(out)
    padded = np.zeros((2, n_times + 2 * margin), z.dtype)
    padded[:, margin : margin + n_times] = z.conj(), z
    shifted = sliding_window_view(padded, n_times, axis=1)[..., ::time_step]
    later = shifted[0, margin + first_lag : 2 * margin]
    earlier = shifted[1, len(out) : 0 : -1]
    np.multiply(later, earlier, out=out[:, : later.shape[1]])


def wigner_ville(z: np.ndarray, n_freqs: int, n_rows: int, time_step: int = 1) -> np.ndarray:
    products = np.zeros((n_freqs // 2 + 1, count_frames(len(z), time_step)), np.complex64)
    lag_products(z, 0, time_step, products[: count_lags(n_freqs, len(z))])
    return lags_to_freqs(products, n_freqs, n_rows)
