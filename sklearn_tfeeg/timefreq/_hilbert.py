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
    """Compute the Hilbert spectrum of signals ``(..., n_times)``; see `HilbertSpectrum`.

    Returns
    -------
    ndarray of float32, shape (..., n_freqs, n_frames)
        With `max_freq`, only the rows below it.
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
    """Hilbert-Huang spectrum, the distribution of Chaturvedi and Parasar.

    The signal is split by `emd`, `ceemdan` or `vmd`. At each sample, each mode's
    instantaneous amplitude is added into the row nearest its instantaneous frequency, the
    central difference of its phase. The residue and negative frequencies are left out.
    Values scale with the amplitude.

    Parameters
    ----------
    max_modes : int, optional
        As in `emd`.
    tol : float, default=0.01
        As in `emd`.
    max_sifts : int, default=50
        As in `emd`.
    n_freqs : int, default=256
        Rows. Row k lies at ``k * sfreq / (2 * n_freqs)`` Hz.
    time_step : int, default=1
        Keep every n-th column.
    n_jobs : int, optional
        Threads. None is one, -1 is all cores.
    method : {"emd", "ceemdan", "vmd"}, default="emd"
        The decomposition. "vmd" finds `max_modes` modes, 5 by default, and does not use
        `tol` or `max_sifts`.
    n_trials : int, default=100
        As in `ceemdan`.
    noise : float, default=0.2
        As in `ceemdan`.
    random_state : int, default=0
        As in `ceemdan`.
    alpha : float, default=2000
        As in `vmd`.
    sfreq : float, optional
        Sampling rate in Hz, for `max_freq`, `freqs_` and `times_`.
    max_freq : float, optional
        Build only the rows below this frequency in Hz.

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
