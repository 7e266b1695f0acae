"""The Hilbert spectrum of a signal's empirical modes."""

import numpy as np
from numpy.typing import ArrayLike

from .._core.blocks import map_signals
from .._core.inputs import as_signals
from .._core.params import check_choice, check_int, check_positive
from ._axes import count_frames, count_rows, with_axes
from ._ceemdan import Ensemble, check_noise
from ._cohen._wigner import analytic
from ._distribution import Distribution
from ._emd import Decomposer, Sifter
from ._vmd import N_MODES, Variational


def choose_decomposer(
    signals: np.ndarray,
    method: str,
    max_modes: int | None,
    tol: float,
    max_sifts: int,
    n_trials: int,
    noise: float,
    random_state: int,
    alpha: float,
) -> Decomposer:
    """Check the settings of all methods, and set up the chosen one for `signals`."""
    sifter = Sifter.checked(signals.shape[-1], max_modes, tol, max_sifts)
    trials, alpha = check_noise(n_trials, noise, random_state), check_positive("alpha", alpha)
    if check_choice("method", method, ("emd", "ceemdan", "vmd")) == "vmd":
        return Variational(N_MODES if max_modes is None else sifter.max_modes, alpha)
    return sifter if method == "emd" else Ensemble.drawn(signals, sifter, *trials)


def trace_modes(modes: np.ndarray, n_freqs: int) -> tuple[np.ndarray, np.ndarray]:
    """Return each mode's row and amplitude at each sample; amplitude 0 outside the image."""
    from ._modes._hilbert_loops import trace

    return trace(analytic(modes), n_freqs)


@with_axes
def hilbert_spectrum(
    x: ArrayLike,
    *,
    max_modes: int | None = None,
    tol: float = 0.01,
    max_sifts: int = 50,
    n_freqs: int = 256,
    time_step: int = 1,
    n_jobs: int | None = None,
    method: str = "emd",
    n_trials: int = 100,
    noise: float = 0.2,
    random_state: int = 0,
    alpha: float = 2000.0,
    sfreq: float | None = None,
    max_freq: float | None = None,
) -> np.ndarray:
    """Compute the Hilbert spectrum of the modes of signals.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals, with any leading axes.
    sfreq : float, default=None
        Sampling rate in Hz, for parameters that are given in Hz or seconds.
    max_modes, tol, max_sifts, n_freqs, time_step, n_jobs, method, n_trials, noise, random_state
        As in `HilbertSpectrum`.
    alpha, max_freq
        As in `HilbertSpectrum`.

    Returns
    -------
    ndarray of shape (..., n_freqs, n_frames)
        The images, as float32. With `max_freq`, only the rows below it.

    See Also
    --------
    HilbertSpectrum : The same as a scikit-learn step, with the method's description.
    """
    signals = as_signals(x, 2)
    n_times = signals.shape[-1]
    decomposer = choose_decomposer(
        signals, method, max_modes, tol, max_sifts, n_trials, noise, random_state, alpha
    )
    n_freqs, time_step = check_int("n_freqs", n_freqs, 2), check_int("time_step", time_step)
    shape = (count_rows(n_freqs, sfreq, max_freq), count_frames(n_times, time_step))

    def transform(block: np.ndarray) -> np.ndarray:
        out = np.zeros((len(block), *shape), np.float32)
        columns = np.arange(shape[1])
        stacked, edges, units = decomposer.modes(block)
        rows, amplitudes = (part[:, ::time_step] for part in trace_modes(stacked, n_freqs))
        if shape[0] < n_freqs:
            inside = rows < shape[0]
            rows, amplitudes = rows * inside, amplitudes * inside
        for mode, index in enumerate(np.arange(len(block)).repeat(np.diff(edges))):
            out[index, rows[mode], columns] += amplitudes[mode] * units[index]
        return out

    work_bytes = 4 * shape[0] * shape[1] + 64 * decomposer.max_modes * n_times
    return map_signals(
        transform, signals, shape, dtype=np.float32, work_bytes=work_bytes, n_jobs=n_jobs
    )


class HilbertSpectrum(Distribution):
    """Hilbert spectrum of the Hilbert-Huang transform (HHT).

    This is the distribution of Chaturvedi and Parasar. The signal is split by `emd`, `ceemdan` or
    `vmd`. At each sample, each mode's instantaneous amplitude is added into the row nearest its
    instantaneous frequency, the central difference of its phase. The residue is left out, as are
    frequencies over half a row outside the image. Values scale with the amplitude.

    Parameters
    ----------
    max_modes : int, default=None
        The most modes to find. The default is ``floor(log2(n_times)) + 1``, and 5 for "vmd".
    tol : float, default=0.01
        A mode is done once the envelopes' mean holds at most this share of its energy.
    max_sifts : int, default=50
        The most sifts for one mode.
    n_freqs : int, default=256
        Number of rows. Row k lies at ``k * sfreq / (2 * n_freqs)`` Hz.
    time_step : int, default=1
        Keep every n-th column.
    n_jobs : int, default=None
        Number of threads. None is one, and -1 is all cores.
    method : {"emd", "ceemdan", "vmd"}, default="emd"
        The decomposition: `emd`, `ceemdan` or `vmd`. "vmd" finds `max_modes` modes, and does not
        use `tol` or `max_sifts`.
    n_trials : int, default=100
        For "ceemdan": the number of noisy copies to average.
    noise : float, default=0.2
        For "ceemdan": the noise's standard deviation, as a share of the residue's.
    random_state : int, default=0
        For "ceemdan": the seed of the noise, which is the same for every signal.
    alpha : float, default=2000
        For "vmd": larger values give narrower modes.
    sfreq : float, default=None
        Sampling rate in Hz, for `max_freq`, `freqs_` and `times_`.
    max_freq : float, default=None
        Build only the rows below this frequency in Hz.

    Attributes
    ----------
    freqs_ : ndarray of shape (n_rows,)
        Each row's frequency in Hz; in cycles per sample if no rate is known.
    times_ : ndarray of shape (n_frames,)
        Each column's time in seconds; in samples if no rate is known.

    See Also
    --------
    sklearn_tfeeg.features.HHTSpectrumStats : Statistics of this image, without building it.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import HilbertSpectrum
    >>> tone = np.sin(2 * np.pi * 10 * np.arange(512) / 256)
    >>> int(HilbertSpectrum().fit_transform([tone])[0, 0].sum(axis=1).argmax())
    20
    """

    def __init__(
        self,
        max_modes: int | None = None,
        *,
        tol: float = 0.01,
        max_sifts: int = 50,
        n_freqs: int = 256,
        time_step: int = 1,
        n_jobs: int | None = None,
        method: str = "emd",
        n_trials: int = 100,
        noise: float = 0.2,
        random_state: int = 0,
        alpha: float = 2000.0,
        sfreq: float | None = None,
        max_freq: float | None = None,
    ) -> None:
        self.max_modes = max_modes
        self.tol = tol
        self.max_sifts = max_sifts
        self.n_freqs = n_freqs
        self.time_step = time_step
        self.n_jobs = n_jobs
        self.method = method
        self.n_trials = n_trials
        self.noise = noise
        self.random_state = random_state
        self.alpha = alpha
        self.sfreq = sfreq
        self.max_freq = max_freq

    def _images(self, signals: np.ndarray) -> np.ndarray:
        return hilbert_spectrum(signals, **self._arguments())
