"""The power of short, tapered frames."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.signal import get_window

from ..._core.params import refuse
from .._axes import count_frames
from .._fourier._fallback import compiled_or_scipy
from .._fourier._fft import LANES, empty_rows, plan_fft


def unit_taper(window: str | tuple[str, float], length: int) -> np.ndarray:
    takes = "a window that scipy.signal.get_window knows, such as 'hamming'"
    if not isinstance(window, str | tuple):
        refuse("window", window, takes)
    try:
        taper = get_window(window, length, fftbins=False)
    except (ValueError, TypeError, IndexError):
        refuse("window", window, takes)
    if not taper.any():
        refuse("window_length", length, f"larger, since this {window!r} window is all zeros")
    return (taper / np.linalg.norm(taper)).astype(np.float32)


def short_time_power(
    signals: np.ndarray, taper: np.ndarray, n_freqs: int, time_step: int
) -> np.ndarray:
    """Return float32 (n_signals, n_frames, n_freqs), with zeros outside the signals."""
    (n_signals, n_times), first = signals.shape, len(taper) // 2
    padded = np.zeros((n_signals, n_times + len(taper)), np.float32)
    padded[:, first : first + n_times] = signals
    return padded_power(padded, taper, n_freqs, time_step, n_freqs, by_frame=True)


def padded_power(
    padded: np.ndarray,
    taper: np.ndarray,
    n_freqs: int,
    time_step: int,
    n_rows: int,
    *,
    by_frame: bool = False,
    by_scipy: bool = False,
) -> np.ndarray:
    """Return (n_signals, n_rows, n_frames); `by_frame` exchanges the last two axes.

    `padded` is float32, with ``len(taper)`` more samples than the signals, half at each end.
    """
    arguments = padded, taper, n_freqs, time_step, n_rows, by_frame
    if by_scipy or fft.next_fast_len(n_freqs, real=True) != n_freqs:
        return _power_by_scipy(*arguments)
    return compiled_or_scipy(_compiled_power, _power_by_scipy, *arguments)


def _compiled_power(
    padded: np.ndarray, taper: np.ndarray, n_freqs: int, time_step: int, n_rows: int, by_frame: bool
) -> np.ndarray:
    from ._power_loops import frame_power

    n_signals, length = len(padded), len(taper)
    n_times = padded.shape[1] - length
    n_frames = count_frames(n_times, time_step)
    shape = (n_frames, n_rows) if by_frame else (n_rows, n_frames)
    frame_stride, row_stride = (n_rows, 1) if by_frame else (1, n_frames)
    out = np.empty((n_signals, *shape), np.float32)
    half_taper = np.zeros(length + length % 2, np.float32)
    half_taper[:length] = taper / 2
    frame_power(
        padded.ravel(),
        _offsets(n_signals, padded.shape[1], n_frames, min(time_step, n_times)),
        half_taper,
        *plan_fft(n_freqs),
        _twiddles(n_freqs)[:n_rows].view(np.float32),
        empty_rows(n_freqs),
        np.empty((n_rows, LANES), np.float32),
        out.reshape(-1),
        _offsets(n_signals, n_rows * n_frames, n_frames, frame_stride),
        row_stride,
    )
    return out


@lru_cache(maxsize=16)
def _offsets(n_signals: int, signal_stride: int, n_frames: int, frame_stride: int) -> np.ndarray:
    """Where each frame of each signal begins, in groups; spare lanes repeat the first frame."""
    count = n_signals * n_frames
    offsets = np.zeros(count + -count % LANES, np.intp)
    np.add(
        np.arange(0, n_signals * signal_stride, signal_stride)[:, None],
        np.arange(0, n_frames * frame_stride, frame_stride),
        out=offsets[:count].reshape(n_signals, n_frames),
    )
    return offsets.reshape(-1, LANES)


@lru_cache(maxsize=16)
def _twiddles(n_freqs: int) -> np.ndarray:
    return (-1j * np.exp(1j * np.pi * np.arange(n_freqs) / n_freqs)).astype(np.complex64)


def _power_by_scipy(
    padded: np.ndarray, taper: np.ndarray, n_freqs: int, time_step: int, n_rows: int, by_frame: bool
) -> np.ndarray:
    length, n_fft = len(taper), 2 * n_freqs
    n_times = padded.shape[1] - length
    frames = sliding_window_view(padded, length, axis=1)[:, :n_times:time_step]
    folded = np.empty((*frames.shape[:2], n_fft), np.float32)
    np.multiply(frames[..., :n_fft], taper[:n_fft], out=folded[..., :length])
    folded[..., length:] = 0
    for start in range(n_fft, length, n_fft):
        stop = min(start + n_fft, length)
        folded[..., : stop - start] += frames[..., start:stop] * taper[start:stop]
    parts = fft.rfft(folded).view(np.float32)[..., : 2 * n_rows]
    parts *= parts
    power = parts[..., 0::2] + parts[..., 1::2]
    return power if by_frame else power.swapaxes(1, 2)
