"""Power under several Slepian tapers, whose length falls with frequency."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.signal.windows import dpss

from .._core.params import check_real, refuse
from ._axes import with_axes
from ._banks._filter_bank import Family, wavelet_power
from ._distribution import Distribution


@with_axes
def multitaper(
    x: ArrayLike,
    *,
    sfreq: float | None = None,
    freqs: ArrayLike | None = None,
    n_cycles: ArrayLike = 7.0,
    time_bandwidth: float = 4.0,
    n_freqs: int = 128,
    max_freq: float | None = None,
    time_step: int = 1,
    n_jobs: int | None = None,
) -> np.ndarray:
    """Compute the multitaper power of signals.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals, with any leading axes.
    sfreq : float, default=None
        Sampling rate in Hz, for parameters that are given in Hz or seconds.
    freqs : array-like, default=None
        The rows' frequencies, in place of `n_freqs` and `max_freq`: in Hz, or without `sfreq` in
        cycles per sample.
    n_cycles, time_bandwidth, n_freqs, max_freq, time_step, n_jobs
        As in `MultitaperImage`.

    Returns
    -------
    ndarray of shape (..., n_rows, n_frames)
        Power, as float32.

    See Also
    --------
    MultitaperImage : The same as a scikit-learn step, with the method's description.
    """
    return wavelet_power(
        x,
        Family(_slepians, (check_real("time_bandwidth", time_bandwidth, 2),)),
        sfreq=sfreq,
        freqs=freqs,
        n_cycles=n_cycles,
        n_freqs=n_freqs,
        max_freq=max_freq,
        time_step=time_step,
        n_jobs=n_jobs,
    )


def _slepians(sfreq: float, freq: float, n_cycles: float, time_bandwidth: float) -> np.ndarray:
    times = np.arange(0, n_cycles / freq, 1 / sfreq)
    if len(times) <= time_bandwidth:
        refuse(
            "n_cycles",
            n_cycles,
            f"large enough for windows of more than time_bandwidth={time_bandwidth:g} samples, "
            f"but at {freq / sfreq:g} of the sampling rate it gives {len(times)}",
        )
    n_tapers = int(time_bandwidth - 1)
    tapers, concentrations = dpss(
        len(times), time_bandwidth / 2, n_tapers, sym=False, return_ratios=True
    )
    wavelets = tapers * np.exp(2j * np.pi * freq * times)
    wavelets -= wavelets.mean(axis=1, keepdims=True)
    # As in MNE, several tapers' weights add up to 2, and a single one keeps its concentration.
    weights = concentrations * (2 / concentrations.sum() if n_tapers > 1 else 1)
    return wavelets * (np.sqrt(2 * weights) / np.linalg.norm(wavelets, axis=1))[:, None]


class MultitaperImage(Distribution):
    """Multitaper power, in windows that shorten with frequency.

    The power is averaged over Slepian tapers (Thomson 1982), in windows of `n_cycles`. It is that
    of `mne.time_frequency.tfr_array_multitaper`: white noise has four times its variance in every
    cell, or about twice with a single taper.

    The epoch's mean is removed, and a row at 0 Hz is zero. Column j is centred on sample
    ``j * time_step``, with zeros outside the epoch, so a row fades where its window reaches
    past an end. It may be longer than the epoch. Power scales with the square of the amplitude.

    Parameters
    ----------
    n_cycles : float or array-like, default=7
        The window at f Hz lasts ``n_cycles / f`` seconds.
        One number, or one for each row (that of a row at 0 Hz is not used).
    time_bandwidth : float, default=4
        The window's duration times the full width of the band it smooths over; at least 2.
        There are ``floor(time_bandwidth - 1)`` tapers, weighed by their concentration.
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
    Scalogram : One Gaussian taper: sharper in frequency, and noisier.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import MultitaperImage
    >>> X = np.random.default_rng(0).normal(size=(5, 2, 400))
    >>> MultitaperImage(time_step=4).fit_transform(X).shape
    (5, 2, 128, 100)
    """

    def __init__(
        self,
        n_cycles: ArrayLike = 7.0,
        *,
        time_bandwidth: float = 4.0,
        sfreq: float | None = None,
        freqs: ArrayLike | None = None,
        n_freqs: int = 128,
        max_freq: float | None = None,
        time_step: int = 1,
        n_jobs: int | None = None,
    ) -> None:
        self.n_cycles = n_cycles
        self.time_bandwidth = time_bandwidth
        self.sfreq = sfreq
        self.freqs = freqs
        self.n_freqs = n_freqs
        self.max_freq = max_freq
        self.time_step = time_step
        self.n_jobs = n_jobs

    def _images(self, signals: np.ndarray) -> np.ndarray:
        return multitaper(signals, **self._arguments())
