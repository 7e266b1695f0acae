"""The spectrogram, as power, decibels or a gray image."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.blocks import map_signals
from .._core.inputs import as_signals
from .._core.params import check_choice, check_int, in_samples
from .._core.recording import Recording
from ._axes import count_frames, count_rows, with_axes
from ._distribution import Distribution
from ._levels import check_dynamic_range, to_levels
from ._stft._short_time import padded_power, unit_taper


@with_axes
def spectrogram(
    x: ArrayLike,
    *,
    window_length: int | str = 63,
    window: str | tuple[str, float] = "hamming",
    scale: str = "gray",
    dynamic_range: float = 100.0,
    n_freqs: int = 256,
    time_step: int = 4,
    n_jobs: int | None = None,
    sfreq: float | None = None,
    max_freq: float | None = None,
) -> np.ndarray:
    """Compute the spectrogram of signals, as a gray image, decibels or power.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals, with any leading axes.
    sfreq : float, default=None
        Sampling rate in Hz, for parameters that are given in Hz or seconds.
    window_length, window, scale, dynamic_range, n_freqs, time_step, n_jobs, max_freq
        As in `SpectrogramImage`.

    Returns
    -------
    ndarray of shape (..., n_rows, n_frames)
        uint8 for ``scale="gray"``, else float32.

    See Also
    --------
    SpectrogramImage : The same as a scikit-learn step, with the method's description.
    """
    return _spectrogram(
        x,
        False,
        window_length,
        window,
        scale,
        dynamic_range,
        n_freqs,
        time_step,
        n_jobs,
        sfreq,
        max_freq,
    )


def _spectrogram(
    x: ArrayLike,
    by_scipy: bool,
    window_length: int | str,
    window: Any,
    scale: str,
    dynamic_range: float,
    n_freqs: int,
    time_step: int,
    n_jobs: int | None,
    sfreq: float | None,
    max_freq: float | None,
) -> np.ndarray:
    window_length = in_samples("window_length", window_length, sfreq, "whole")
    window_length = check_int("window_length", window_length, 2)
    check_choice("scale", scale, ("gray", "db", "power"))
    dynamic_range = check_dynamic_range(dynamic_range)
    n_freqs, time_step = check_int("n_freqs", n_freqs, 2), check_int("time_step", time_step)
    signals = as_signals(x, window_length, "Lower window_length, or use longer epochs.")
    taper = unit_taper(window, window_length)
    n_rows = count_rows(n_freqs, sfreq, max_freq)
    n_frames = count_frames(signals.shape[-1], time_step)

    def transform(block: np.ndarray) -> np.ndarray:
        from ._stft._spectrogram_loops import centre

        padded = np.zeros((len(block), block.shape[1] + window_length), np.float32)
        divisors = np.ones(len(block))
        centre(block, padded, window_length // 2, scale != "power", divisors)
        power = padded_power(padded, taper, n_freqs, time_step, n_rows, by_scipy=by_scipy)
        if scale == "power":
            return power
        return _to_logarithms(power, divisors[:, None, None], scale, dynamic_range)

    return map_signals(
        transform,
        signals,
        (n_rows, n_frames),
        dtype=np.uint8 if scale == "gray" else np.float32,
        work_bytes=n_frames * (16 * n_freqs + 16) + 16 * signals.shape[-1],
        n_jobs=n_jobs,
    )


def _to_logarithms(
    cells: np.ndarray, divisors: np.ndarray, scale: str, dynamic_range: float
) -> np.ndarray:
    """Convert the power of signals that were divided by `divisors`, in place."""
    peak = cells.max(axis=(1, 2), keepdims=True)
    is_flat = peak[:, 0, 0] == 0
    peak[is_flat] = 1
    cells /= peak
    np.clip(cells, np.float32(10 ** (-dynamic_range / 10)), np.float32(1), out=cells)
    np.log10(cells, out=cells)
    cells *= 10
    if scale == "gray":
        cells = to_levels(cells, -dynamic_range, 0.0)
    else:
        cells += (10 * np.log10(peak) + 20 * np.log10(divisors)).astype(np.float32)
    cells[is_flat] = 0
    return cells


class SpectrogramImage(Distribution):
    r"""Spectrogram: the power of the short-time Fourier transform, as an image.

    With the window :math:`w` centred on 0, :math:`M` = `n_freqs` and :math:`h` = `time_step`, the
    power in row :math:`k` and column :math:`j` is

    .. math::

        P[k, j] = \Bigl| \sum_m x[jh + m]\, w[m]\, e^{-\pi i k m / M} \Bigr|^2.

    By default it is given as the gray image of Şengür et al. (2016).

    The epoch's mean is removed and the window has unit energy, so white noise has its
    variance in every cell. Column j is centred on sample ``j * time_step``, with zeros
    outside the epoch. A flat signal gives zeros on every scale.

    Parameters
    ----------
    window_length : int or str, default=63
        Length of the window in samples, or a duration such as "0.5s"; at most the epoch's length.
    window : str or tuple, default="hamming"
        Any window of `scipy.signal.get_window`, in its symmetric form.
    scale : {"gray", "db", "power"}, default="gray"
        "power" scales with the square of the amplitude. "db" is 10 log10 of it. "gray"
        maps the top `dynamic_range` decibels of each epoch and channel to uint8 0-255,
        and does not depend on the amplitude.
    dynamic_range : float, default=100
        Cells more than this many decibels below the peak are raised to that level.
    n_freqs : int, default=256
        Number of rows. Row k lies at ``k * sfreq / (2 * n_freqs)`` Hz.
    time_step : int, default=4
        Samples from one column to the next (the hop).
    n_jobs : int, default=None
        Number of threads. None is one, and -1 is all cores.
    sfreq : float, default=None
        Sampling rate in Hz, for `max_freq`, durations, `freqs_` and `times_`, unless the data
        carries it.
    max_freq : float, default=None
        Keep only the rows below this many Hz. The peak is then the highest cell of those.

    Attributes
    ----------
    freqs_ : ndarray of shape (n_rows,)
        Each row's frequency in Hz; in cycles per sample if no rate is known.
    times_ : ndarray of shape (n_frames,)
        Each column's time in seconds; in samples if no rate is known.

    See Also
    --------
    Scalogram : Windows that shorten with frequency.
    ReassignedSpectrogram : A sharper spectrogram.
    sklearn_tfeeg.recipes.spectrogram_texture : The whole method of Şengür et al.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import SpectrogramImage
    >>> X = np.random.default_rng(0).normal(size=(5, 2, 400))
    >>> images = SpectrogramImage().fit_transform(X)
    >>> images.shape, images.dtype.name
    ((5, 2, 256, 100), 'uint8')
    """

    def __init__(
        self,
        window_length: int | str = 63,
        *,
        window: str | tuple[str, float] = "hamming",
        scale: str = "gray",
        dynamic_range: float = 100.0,
        n_freqs: int = 256,
        time_step: int = 4,
        n_jobs: int | None = None,
        sfreq: float | None = None,
        max_freq: float | None = None,
    ) -> None:
        self.window_length = window_length
        self.window = window
        self.scale = scale
        self.dynamic_range = dynamic_range
        self.n_freqs = n_freqs
        self.time_step = time_step
        self.n_jobs = n_jobs
        self.sfreq = sfreq
        self.max_freq = max_freq

    def _prepare(self, epochs: np.ndarray, recording: Recording) -> None:
        # A fitted step keeps its FFT: another rounds otherwise, and moves a few gray levels.
        self._uses_scipy_fft = False
        super()._prepare(epochs, recording)

    def _images(self, signals: np.ndarray) -> np.ndarray:
        return _spectrogram(signals, self._uses_scipy_fft, **self._arguments())
