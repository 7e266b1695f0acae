"""The Hilbert spectrum of a signal's empirical modes."""

import numpy as np
from numpy.typing import ArrayLike

from .._base import ArrayStep, with_channel_axis
from .._blocks import map_signals
from .._inputs import as_signals
from .._params import check_int
from ._emd import Sifter
from ._wigner import analytic, count_frames


def trace_modes(modes: np.ndarray, n_freqs: int) -> tuple[np.ndarray, np.ndarray]:
    """Return each mode's row and amplitude at each sample; amplitude 0 outside the image."""
    from ._hilbert_loops import trace

    z = analytic(modes)
    return trace(z, np.angle(z), n_freqs)


def hilbert_spectrum(
    x: ArrayLike,
    *,
    max_modes: int | None = None,
    tol: float = 0.01,
    max_sifts: int = 50,
    n_freqs: int = 256,
    time_step: int = 1,
    n_jobs: int | None = None,
) -> np.ndarray:
    """Compute the Hilbert spectrum of signals ``(..., n_times)``; see `HilbertSpectrum`.

    Returns
    -------
    ndarray of float32, shape (..., n_freqs, n_frames)
    """
    signals = as_signals(x, 2)
    n_times = signals.shape[-1]
    sifter = Sifter.checked(n_times, max_modes, tol, max_sifts)
    n_freqs, time_step = check_int("n_freqs", n_freqs, 2), check_int("time_step", time_step)
    shape = (n_freqs, count_frames(n_times, time_step))

    def transform(block: np.ndarray) -> np.ndarray:
        out = np.zeros((len(block), *shape), np.float32)
        columns = np.arange(shape[1])
        stacked, edges, units = sifter.modes(block)
        rows, amplitudes = (part[:, ::time_step] for part in trace_modes(stacked, n_freqs))
        for mode, index in enumerate(np.arange(len(block)).repeat(np.diff(edges))):
            out[index, rows[mode], columns] += amplitudes[mode] * units[index]
        return out

    work_bytes = 4 * shape[0] * shape[1] + 64 * sifter.max_modes * n_times
    return map_signals(
        transform, signals, shape, dtype=np.float32, work_bytes=work_bytes, n_jobs=n_jobs
    )


class HilbertSpectrum(ArrayStep):
    """Hilbert-Huang spectrum, the distribution of Chaturvedi and Parasar.

    The signal is split by `emd`. At each sample, each mode's instantaneous amplitude is
    added into the row nearest its instantaneous frequency, the central difference of its
    phase. The residue and negative frequencies are left out. Values scale with the
    amplitude.

    Parameters
    ----------
    max_modes, tol, max_sifts
        As in `emd`.
    n_freqs : int, default=256
        Rows. Row k lies at ``k * sfreq / (2 * n_freqs)`` Hz.
    time_step : int, default=1
        Keep every n-th column.
    n_jobs : int, optional
        Threads. None is one, -1 is all cores.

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
    ) -> None:
        self.max_modes = max_modes
        self.tol = tol
        self.max_sifts = max_sifts
        self.n_freqs = n_freqs
        self.time_step = time_step
        self.n_jobs = n_jobs

    def _apply(self, epochs: np.ndarray) -> np.ndarray:
        return hilbert_spectrum(with_channel_axis(epochs), **self.get_params())
