"""Variational mode decomposition."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from .._core.inputs import as_signals
from .._core.params import check_int, check_positive, check_real
from .._core.stats import remove_mean, unit_peak
from ._emd import Modes, split_signals

N_MODES, _TOL, _MAX_ITER = 5, 1e-7, 500


class Variational(NamedTuple):
    """Checked settings of the decomposition."""

    max_modes: int
    alpha: float
    tol: float = _TOL
    max_iter: int = _MAX_ITER

    def modes(self, signals: np.ndarray) -> Modes:
        from ._modes._vmd_loops import share_spectrum

        scaled, units = unit_peak(remove_mean(signals))
        live = scaled.any(axis=1)
        # The cosine transform is the mirrored signal's spectrum, in real numbers.
        spectra = fft.dct(scaled[live])
        shares = np.zeros((len(spectra), self.max_modes, signals.shape[-1]))
        for spectrum, modes in zip(spectra, shares, strict=True):
            centres = share_spectrum(spectrum, self.alpha, self.tol, self.max_iter, modes)
            modes[:] = modes[np.argsort(-centres, kind="stable")]
        stacked = fft.idct(shares, overwrite_x=True).reshape(-1, signals.shape[-1])
        return Modes(stacked, self.max_modes * np.append(0, live.cumsum()), units)


def vmd(
    x: ArrayLike,
    *,
    n_modes: int = N_MODES,
    alpha: float = 2000.0,
    tol: float = _TOL,
    max_iter: int = _MAX_ITER,
    n_jobs: int | None = None,
) -> np.ndarray:
    """Split signals into narrow-band modes by variational mode decomposition (VMD).

    The modes are those of Dragomiretskiy and Zosso (2014), fastest first. In turn, each mode
    becomes what the others leave, filtered around its centre frequency, and that centre moves to
    the mode's mean frequency. The centres start evenly spread from 0 Hz, and the signal is
    mirrored at its ends. There is no Lagrange multiplier, as the paper advises for noisy signals:
    what no mode takes, and the mean, is the residue.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals, with any leading axes.
    n_modes : int, default=5
        Number of modes to find.
    alpha : float, default=2000
        Larger values give narrower modes. The filter is ``1 / (1 + alpha * d**2)`` at `d`
        cycles per sample from the centre, as in the authors' program; the paper writes
        ``2 * alpha``. At 256 Hz the default halves what lies 5.7 Hz away.
    tol : float, default=1e-7
        Stop once the modes' squared changes, each over its energy, sum to less than this.
    max_iter : int, default=500
        Stop after this many rounds in any case.
    n_jobs : int, default=None
        Number of threads. None is one, and -1 is all cores.

    Returns
    -------
    ndarray of shape (..., n_modes + 1, n_times)
        The modes and, last, the residue; they sum to `x`. As in `emd`, a flat signal has
        modes of zeros among several signals, and none alone.

    See Also
    --------
    emd : Finds the number of modes by itself.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg.timefreq import vmd
    >>> t = np.arange(1000) / 250
    >>> fast, slow = np.cos(2 * np.pi * 30 * t), np.cos(2 * np.pi * 4 * t)
    >>> parts = vmd(fast + slow, n_modes=2)
    >>> bool(np.corrcoef(parts[0], fast)[0, 1] > 0.99)
    True
    """
    settings = Variational(
        check_int("n_modes", n_modes),
        check_positive("alpha", alpha),
        check_real("tol", tol, 0, 1),
        check_int("max_iter", max_iter),
    )
    return split_signals(as_signals(x), settings, n_jobs)
