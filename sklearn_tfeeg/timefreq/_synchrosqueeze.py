"""The synchrosqueezed short-time Fourier and wavelet transforms."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._core.blocks import map_signals
from .._core.inputs import as_signals
from .._core.params import check_bool, check_int, check_real, in_samples
from .._core.stats import remove_mean, unit_peak
from ._axes import count_frames, count_rows, with_axes
from ._banks._gaussian_bank import (
    REACH,
    Bank,
    fourier_bank,
    morlet_banks,
    padded_length,
    wavelet_margin,
    work_bytes,
)
from ._banks._reassignment import squeeze
from ._distribution import Distribution
from ._fourier._fft import LANES


@with_axes
def synchrosqueezed_stft(
    x: ArrayLike,
    *,
    sigma: float | str = 12.0,
    return_complex: bool = False,
    sfreq: float | None = None,
    max_freq: float | None = None,
    n_freqs: int = 256,
    time_step: int = 1,
    n_jobs: int | None = None,
) -> np.ndarray:
    """Compute the synchrosqueezed short-time Fourier transform (STFT) of signals.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals, with any leading axes.
    return_complex : bool, default=False
        Return the coefficients instead of their power.
    sfreq : float, default=None
        Sampling rate in Hz, for parameters that are given in Hz or seconds.
    sigma, max_freq, n_freqs, time_step, n_jobs
        As in `SynchrosqueezedSTFT`.

    Returns
    -------
    ndarray of shape (..., n_rows, n_frames)
        Power, as float32. With `return_complex`, the complex64 coefficients instead: the
        real part of their sum over rows is the signal without its mean.

    See Also
    --------
    SynchrosqueezedSTFT : The same as a scikit-learn step, with the method's description.
    """
    sigma = check_real("sigma", in_samples("sigma", sigma, sfreq), 1, 1e9)
    signals = as_signals(x, 2)
    n_freqs = check_int("n_freqs", n_freqs, 2)
    n_rows = count_rows(n_freqs, sfreq, max_freq)

    time_step = min(check_int("time_step", time_step), signals.shape[-1])
    length = padded_length(signals.shape[-1] + REACH * sigma, time_step)

    def banks() -> list[Bank]:
        return [fourier_bank(sigma, n_freqs, n_rows, length, False)]

    return _squeeze(signals, banks, length, n_freqs, n_rows, time_step, return_complex, n_jobs)


@with_axes
def synchrosqueezed_cwt(
    x: ArrayLike,
    *,
    n_cycles: float = 7.0,
    n_voices: int = 32,
    return_complex: bool = False,
    sfreq: float | None = None,
    max_freq: float | None = None,
    n_freqs: int = 256,
    time_step: int = 1,
    n_jobs: int | None = None,
) -> np.ndarray:
    """Compute the synchrosqueezed continuous wavelet transform (CWT) of signals.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals, with any leading axes.
    return_complex : bool, default=False
        Return the coefficients instead of their power.
    sfreq : float, default=None
        Sampling rate in Hz, for parameters that are given in Hz or seconds.
    n_cycles, n_voices, max_freq, n_freqs, time_step, n_jobs
        As in `SynchrosqueezedCWT`.

    Returns
    -------
    ndarray of shape (..., n_rows, n_frames)
        Power, as float32. With `return_complex`, the complex64 coefficients instead: their
        sum over rows is the analytic signal, from about twice the lowest wavelet's frequency up.

    See Also
    --------
    SynchrosqueezedCWT : The same as a scikit-learn step, with the method's description.
    """
    n_cycles, signals = check_real("n_cycles", n_cycles, 5, 1000), as_signals(x, 2)
    n_voices = check_int("n_voices", n_voices, math.ceil(n_cycles / 2), 1000)
    n_freqs = check_int("n_freqs", n_freqs, 2)
    n_rows = count_rows(n_freqs, sfreq, max_freq)
    n_times, top = signals.shape[-1], n_rows / (2 * n_freqs)
    time_step = min(check_int("time_step", time_step), n_times)
    lowest = 1 / min(2 * n_freqs, n_times)
    length = padded_length(n_times + wavelet_margin(n_cycles, lowest), time_step)
    banks = partial(morlet_banks, n_cycles, n_voices, lowest, top, n_times, time_step)
    return _squeeze(signals, banks, length, n_freqs, n_rows, time_step, return_complex, n_jobs)


def _squeeze(
    signals: np.ndarray,
    banks: Callable[[], list[Bank]],
    length: int,
    n_freqs: int,
    n_rows: int,
    time_step: int,
    return_complex: bool,
    n_jobs: int | None,
) -> np.ndarray:
    """`banks` is called only once the work, on `length` padded samples, is known to fit."""
    n_frames = count_frames(signals.shape[-1], time_step)

    def transform(signal: np.ndarray, amplitude: float) -> np.ndarray:
        from ._banks._squeezed_power_loops import squeezed_power

        # A row's power overwrites the row below it: fresh memory would cost more than the sums.
        image = np.zeros((n_rows + 2, 2 * (n_frames + LANES)), np.float32)
        for bank in banks():
            squeeze(signal, bank, time_step, n_freqs, n_frames, image[1:])
        if return_complex:
            return image.view(np.complex64)[1:-1, :n_frames] * np.float32(amplitude)
        squeezed_power(image[1:], np.float32(amplitude**2), image[:n_rows])
        return image[:n_rows, :n_frames]

    return map_signals(
        lambda block: list(map(transform, *unit_peak(remove_mean(block)))),
        signals,
        (n_rows, n_frames),
        dtype=np.complex64 if check_bool("return_complex", return_complex) else np.float32,
        work_bytes=16 * n_rows * (n_frames + LANES) + work_bytes(length, time_step),
        n_jobs=n_jobs,
    )


class SynchrosqueezedSTFT(Distribution):
    """Synchrosqueezed short-time Fourier transform (STFT).

    Each coefficient is moved to its instantaneous frequency (Oberlin et al. 2014). A cell is the
    squared magnitude of the coefficients that land in it, so a steady tone of amplitude A gives
    A² in one row. The epoch's mean is removed, with zeros outside the epoch.

    Parameters
    ----------
    sigma : float or str, default=12
        Standard deviation of the Gaussian window, in samples (at least 1) or such as "0.25s".
    sfreq : float, default=None
        Sampling rate in Hz. `max_freq` and durations need it, unless the data carries it.
    max_freq : float, default=None
        Compute only the rows below this many Hz.
    n_freqs : int, default=256
        Number of rows. Row k lies at ``k * sfreq / (2 * n_freqs)`` Hz.
    time_step : int, default=1
        Samples from one column to the next.
    n_jobs : int, default=None
        Number of threads. None is one, and -1 is all cores.

    Attributes
    ----------
    freqs_ : ndarray of shape (n_rows,)
        Each row's frequency in Hz; in cycles per sample if no rate is known.
    times_ : ndarray of shape (n_frames,)
        Each column's time in seconds; in samples if no rate is known.

    See Also
    --------
    SynchrosqueezedCWT : The same with wavelets.
    ReassignedSpectrogram : Sharpens in time too.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import SynchrosqueezedSTFT
    >>> tone = 3 * np.sin(2 * np.pi * 10 * np.arange(512) / 128)
    >>> column = SynchrosqueezedSTFT().fit_transform([tone])[0, 0, :, 256]
    >>> int(column.argmax()), round(float(column.max()), 2)
    (40, 9.0)
    """

    def __init__(
        self,
        sigma: float | str = 12.0,
        *,
        sfreq: float | None = None,
        max_freq: float | None = None,
        n_freqs: int = 256,
        time_step: int = 1,
        n_jobs: int | None = None,
    ) -> None:
        self.sigma = sigma
        self.sfreq = sfreq
        self.max_freq = max_freq
        self.n_freqs = n_freqs
        self.time_step = time_step
        self.n_jobs = n_jobs

    def _images(self, signals: np.ndarray) -> np.ndarray:
        return synchrosqueezed_stft(signals, **self._arguments())


class SynchrosqueezedCWT(Distribution):
    """Synchrosqueezed continuous wavelet transform (CWT).

    Each coefficient of the Morlet transform is moved to its instantaneous frequency, in evenly
    spaced rows (Daubechies et al. 2011). A steady tone of amplitude A gives A² in one row. The
    lowest wavelet lies at row 1, or at one cycle an epoch if that is higher. The epoch's mean is
    removed, with zeros outside it.

    Parameters
    ----------
    n_cycles : float, default=7
        A wavelet's frequency over its standard deviation in frequency; at least 5.
    n_voices : int, default=32
        Wavelets in an octave; at least half of `n_cycles`, so that they overlap.
    sfreq : float, default=None
        Sampling rate in Hz. `max_freq` needs it, unless the data carries it.
    max_freq : float, default=None
        Compute only the rows below this many Hz.
    n_freqs : int, default=256
        Number of rows. Row k lies at ``k * sfreq / (2 * n_freqs)`` Hz.
    time_step : int, default=1
        Samples from one column to the next.
    n_jobs : int, default=None
        Number of threads. None is one, and -1 is all cores.

    Attributes
    ----------
    freqs_ : ndarray of shape (n_rows,)
        Each row's frequency in Hz; in cycles per sample if no rate is known.
    times_ : ndarray of shape (n_frames,)
        Each column's time in seconds; in samples if no rate is known.

    See Also
    --------
    SynchrosqueezedSTFT : The same with one length of window.
    Scalogram : The wavelets' power where it falls.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import SynchrosqueezedCWT
    >>> tone = 3 * np.sin(2 * np.pi * 10 * np.arange(512) / 128)
    >>> column = SynchrosqueezedCWT().fit_transform([tone])[0, 0, :, 256]
    >>> int(column.argmax()), round(float(column.max()), 1)
    (40, 9.0)
    """

    def __init__(
        self,
        n_cycles: float = 7.0,
        *,
        n_voices: int = 32,
        sfreq: float | None = None,
        max_freq: float | None = None,
        n_freqs: int = 256,
        time_step: int = 1,
        n_jobs: int | None = None,
    ) -> None:
        self.n_cycles = n_cycles
        self.n_voices = n_voices
        self.sfreq = sfreq
        self.max_freq = max_freq
        self.n_freqs = n_freqs
        self.time_step = time_step
        self.n_jobs = n_jobs

    def _images(self, signals: np.ndarray) -> np.ndarray:
        return synchrosqueezed_cwt(signals, **self._arguments())
