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
    """Compute the power of signals under Morlet wavelets.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals, with any leading axes.
    sfreq : float, default=None
        Sampling rate in Hz, for parameters that are given in Hz or seconds.
    freqs : array-like, default=None
        The rows' frequencies, in place of `n_freqs` and `max_freq`: in Hz, or without `sfreq` in
        cycles per sample.
    n_cycles, n_freqs, max_freq, time_step, n_jobs
        As in `Scalogram`.

    Returns
    -------
    ndarray of shape (..., n_rows, n_frames)
        Power, as float32.

    See Also
    --------
    Scalogram : The same as a scikit-learn step, with the method's description.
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
    r"""Power of the continuous wavelet transform with Morlet wavelets.

    The wavelet at :math:`f` Hz, of :math:`c` = `n_cycles` cycles (Tallon-Baudry et al. 1997), is

    .. math::

        \psi_f(t) \propto \left(e^{2\pi i f t} - e^{-c^2/2}\right) e^{-t^2 / 2\sigma^2},
        \qquad \sigma = \frac{c}{2\pi f},

    and a cell holds :math:`|(x * \psi_f)(t)|^2`.

    The power is that of `mne.time_frequency.tfr_array_morlet`: wavelets have zero mean and an
    energy of 2, so white noise has twice its variance in every cell.

    The epoch's mean is removed, and a row at 0 Hz is zero. Column j is centred on sample
    ``j * time_step``, with zeros outside the epoch, so a row fades where its wavelet reaches
    past an end. It may be longer than the epoch. Power scales with the square of the amplitude.

    Parameters
    ----------
    n_cycles : float or array-like, default=7
        The Gaussian's standard deviation at f Hz is ``n_cycles / (2 * pi * f)`` seconds.
        One number, or one for each row (that of a row at 0 Hz is not used).
    sfreq : float, default=None
        The sampling rate in Hz, unless the data carries it.
    freqs : array-like, default=None
        The rows' frequencies in Hz, evenly spaced or not, in place of `n_freqs` and `max_freq`.
    n_freqs : int, default=128
        Number of rows. Row k lies at ``k * sfreq / (2 * n_freqs)`` Hz.
    max_freq : float, default=None
        Compute only the rows below this many Hz.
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
    SpectrogramImage : One length of window for all frequencies.
    MultitaperImage : Several tapers, for a steadier estimate.
    SynchrosqueezedCWT : The same transform, sharpened in frequency.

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
