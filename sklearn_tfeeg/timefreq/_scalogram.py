"""The scalogram: power under Morlet wavelets."""

import numpy as np
from numpy.typing import ArrayLike

from .._core.params import refuse
from ._axes import with_axes
from ._banks._filter_bank import Family, wavelet_power
from ._distribution import Distribution


@with_axes
def scalogram(
    x: ArrayLike,
    *,
    sfreq: float | None = None,
    freqs: ArrayLike | None = None,
    n_cycles: ArrayLike = 7.0,
    n_freqs: int = 128,
    max_freq: float | None = None,
    time_step: int = 1,
    n_jobs: int | None = None,
) -> np.ndarray:
    """Compute the Morlet power of signals ``(..., n_times)``; see `Scalogram`.

    `freqs` names the rows in place of `n_freqs` and `max_freq`: in Hz, or without `sfreq` in
    cycles per sample.

    Returns
    -------
    ndarray of shape (..., n_rows, n_frames), float32
    """
    return wavelet_power(
        x,
        Family(_morlet),
        sfreq=sfreq,
        freqs=freqs,
        n_cycles=n_cycles,
        n_freqs=n_freqs,
        max_freq=max_freq,
        time_step=time_step,
        n_jobs=n_jobs,
    )


def _morlet(sfreq: float, freq: float, n_cycles: float) -> np.ndarray:
    deviation = n_cycles / (2 * np.pi * freq)
    n_side = int(np.ceil(5 * deviation / (1 / sfreq))) - 1
    if n_side < 1:
        least = 2 * np.pi * freq / (5 * sfreq)
        refuse("n_cycles", n_cycles, f"above {least:.3g} at {freq / sfreq:g} of the sampling rate")
    times = np.arange(-n_side, n_side + 1) / sfreq
    wave = np.exp(2j * np.pi * freq * times) - np.exp(-(n_cycles**2) / 2)  # for a mean of zero
    wavelet = wave * np.exp(-((times / deviation) ** 2) / 2)
    return wavelet[None] * (np.sqrt(2) / np.linalg.norm(wavelet))


class Scalogram(Distribution):
    """Power under Morlet wavelets (Tallon-Baudry et al. 1997).

    It is that of `mne.time_frequency.tfr_array_morlet`: wavelets have zero mean and an energy
    of 2, so white noise has twice its variance in every cell.

    The epoch's mean is removed, and a row at 0 Hz is zero. Column j is centred on sample
    ``j * time_step``, with zeros outside the epoch, so a row fades where its wavelet reaches
    past an end. It may be longer than the epoch. Power scales with the square of the amplitude.

    Parameters
    ----------
    n_cycles : float or array-like, default=7
        The Gaussian's standard deviation at f Hz is ``n_cycles / (2 * pi * f)`` seconds.
        One number, or one for each row (that of a row at 0 Hz is not used).
    sfreq : float, optional
        The sampling rate in Hz, unless the data carries it.
    freqs : array-like, optional
        The rows' frequencies in Hz, evenly spaced or not, in place of `n_freqs` and `max_freq`.
    n_freqs : int, default=128
        Rows. Row k lies at ``k * sfreq / (2 * n_freqs)`` Hz.
    max_freq : float, optional
        Compute only the rows below this many Hz.
    time_step : int, default=1
        Samples from one column to the next.
    n_jobs : int, optional
        Threads. None is one, -1 is all cores.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import Scalogram
    >>> X = np.random.default_rng(0).normal(size=(5, 2, 400))
    >>> Scalogram(time_step=4).fit_transform(X).shape
    (5, 2, 128, 100)
    """

    def __init__(
        self,
        n_cycles: ArrayLike = 7.0,
        *,
        sfreq: float | None = None,
        freqs: ArrayLike | None = None,
        n_freqs: int = 128,
        max_freq: float | None = None,
        time_step: int = 1,
        n_jobs: int | None = None,
    ) -> None:
        self.n_cycles = n_cycles
        self.sfreq = sfreq
        self.freqs = freqs
        self.n_freqs = n_freqs
        self.max_freq = max_freq
        self.time_step = time_step
        self.n_jobs = n_jobs

    def _images(self, signals: np.ndarray) -> np.ndarray:
        return scalogram(signals, **self._arguments())
