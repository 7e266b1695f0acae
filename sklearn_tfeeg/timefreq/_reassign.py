"""The reassigned spectrogram."""

import numpy as np
from numpy.typing import ArrayLike

from .._core.blocks import map_signals
from .._core.inputs import as_signals
from .._core.params import check_int, check_real, in_samples
from .._core.stats import remove_mean, unit_peak
from ._axes import count_frames, count_rows, with_axes
from ._banks._gaussian_bank import REACH, fourier_bank, padded_length, work_bytes
from ._banks._reassignment import reassign
from ._distribution import Distribution


@with_axes
def reassigned_spectrogram(
    x: ArrayLike,
    *,
    sigma: float | str = 12.0,
    sfreq: float | None = None,
    max_freq: float | None = None,
    n_freqs: int = 256,
    time_step: int = 1,
    n_jobs: int | None = None,
) -> np.ndarray:
    """Compute the reassigned spectrogram of signals.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals, with any leading axes.
    sfreq : float, default=None
        Sampling rate in Hz, for parameters that are given in Hz or seconds.
    sigma, max_freq, n_freqs, time_step, n_jobs
        As in `ReassignedSpectrogram`.

    Returns
    -------
    ndarray of shape (..., n_rows, n_frames)
        Power, as float32.

    See Also
    --------
    ReassignedSpectrogram : The same as a scikit-learn step, with the method's description.
    """
    sigma = check_real("sigma", in_samples("sigma", sigma, sfreq), 1, 1e9)
    signals = as_signals(x, 2)
    n_freqs, time_step = check_int("n_freqs", n_freqs, 2), check_int("time_step", time_step)
    n_rows, n_times = count_rows(n_freqs, sfreq, max_freq), signals.shape[-1]
    n_columns = count_frames(n_times, time_step)
    # Frames further apart than sigma would miss what happens between them.
    hop = max(n for n in range(1, min(int(sigma), time_step, n_times) + 1) if time_step % n == 0)
    n_frames, per_column = count_frames(n_times, hop), time_step // hop
    length = padded_length(n_times + REACH * sigma, hop)

    def transform(signal: np.ndarray, amplitude: float) -> np.ndarray:
        image = np.zeros((n_rows + 1, n_columns), np.float32)
        bank = fourier_bank(sigma, n_freqs, n_rows, length, True)
        reassign(signal, bank, hop, n_freqs, n_frames, per_column, image)
        image *= np.float32(amplitude**2 / per_column)
        return image[:n_rows]

    return map_signals(
        lambda block: list(map(transform, *unit_peak(remove_mean(block)))),
        signals,
        (n_rows, n_columns),
        dtype=np.float32,
        work_bytes=4 * n_rows * n_columns + work_bytes(length, hop),
        n_jobs=n_jobs,
    )


class ReassignedSpectrogram(Distribution):
    """The spectrogram, with each cell's power moved to its centroid in time and frequency.

    Tones, spikes and linear chirps become lines (Auger and Flandrin 1995). No power is lost: as
    in `SpectrogramImage`, the image's mean is the signal's variance, less what the window spreads
    past the epoch's ends.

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
    SynchrosqueezedSTFT : Moves coefficients in frequency only, and can be inverted.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import ReassignedSpectrogram
    >>> spike = np.arange(400) == 150
    >>> power = ReassignedSpectrogram().fit_transform([spike])[0, 0].sum(axis=0)
    >>> bool(power[150] > 0.9 * power.sum())
    True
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
        return reassigned_spectrogram(signals, **self._arguments())
