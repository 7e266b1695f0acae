"""Empirical mode decomposition."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .._core.blocks import map_signals
from .._core.inputs import as_signals
from .._core.params import check_int, check_real


class Sifter(NamedTuple):
    """Checked settings of the decomposition."""

    max_modes: int
    tol: float
    max_sifts: int

    @classmethod
    def checked(cls, n_times: int, max_modes: int | None, tol: float, max_sifts: int) -> "Sifter":
        return cls(
            n_times.bit_length() if max_modes is None else check_int("max_modes", max_modes),
            check_real("tol", tol, 0, 1),
            check_int("max_sifts", max_sifts),
        )

    def modes(self, signals: np.ndarray) -> "Modes":
        from ._modes._emd_loops import decompose_each

        return Modes(*decompose_each(signals, *self))


class Modes(NamedTuple):
    """The modes of signal i are ``stacked[edges[i]:edges[i + 1]] * units[i]``.

    Working on many signals a call keeps threads from queueing for the GIL.
    """

    stacked: np.ndarray
    edges: np.ndarray
    units: np.ndarray


class Decomposer(Protocol):
    """Any of the decompositions, with its settings."""

    @property
    def max_modes(self) -> int: ...

    def modes(self, signals: np.ndarray) -> Modes: ...


def emd(
    x: ArrayLike,
    *,
    max_modes: int | None = None,
    tol: float = 0.01,
    max_sifts: int = 50,
    n_jobs: int | None = None,
) -> np.ndarray:
    """Split signals into modes by empirical mode decomposition (EMD).

    The modes are the intrinsic mode functions of Huang et al. (1998), fastest first. Each sift
    subtracts the mean of two cubic-spline envelopes, through the maxima and through the minima,
    which are mirrored beyond the ends and whose heights are interpolated between samples. The
    decomposition ends when the residue has fewer than three extrema. Neither rule depends on
    scale or offset.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals, with any leading axes.
    max_modes : int, default=None
        The most modes to find. The default is ``floor(log2(n_times)) + 1``.
    tol : float, default=0.01
        A mode is done once the envelopes' mean holds at most this share of its energy.
    max_sifts : int, default=50
        The most sifts for one mode.
    n_jobs : int, default=None
        Number of threads. None is one, and -1 is all cores.

    Returns
    -------
    ndarray of shape (..., n_modes + 1, n_times)
        The modes and, last, the residue; they sum to `x`. One signal gives the modes it
        has. Several are each filled up to `max_modes` with modes of zeros.

    See Also
    --------
    ceemdan : Mixes the modes less, and takes much longer.
    vmd : A given number of narrow-band modes.
    sklearn_tfeeg.plotting.plot_modes : Draw the result.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg.timefreq import emd
    >>> t = np.arange(1000) / 250
    >>> fast, slow = np.sin(2 * np.pi * 30 * t), np.sin(2 * np.pi * 4 * t)
    >>> parts = emd(fast + slow)
    >>> bool(np.corrcoef(parts[0], fast)[0, 1] > 0.99)
    True
    """
    signals = as_signals(x)
    sifter = Sifter.checked(signals.shape[-1], max_modes, tol, max_sifts)
    return split_signals(signals, sifter, n_jobs)


def split_signals(signals: np.ndarray, decomposer: Decomposer, n_jobs: int | None) -> np.ndarray:
    """Return the modes and the residue, as `emd` describes them."""
    n_times = signals.shape[-1]
    shape = (decomposer.max_modes + 1, n_times)

    def transform(block: np.ndarray) -> np.ndarray:
        out = np.zeros((len(block), *shape))
        stacked, edges, units = decomposer.modes(block)
        for parts, modes, unit in zip(out, np.split(stacked, edges[1:-1]), units, strict=True):
            np.multiply(modes, unit, out=parts[: len(modes)])
        out[:, -1] = block - out[:, :-1].sum(axis=1)
        return out

    work_bytes = 24 * shape[0] * n_times
    parts = map_signals(transform, signals, shape, work_bytes=work_bytes, n_jobs=n_jobs)
    return parts[np.append(parts[:-1].any(axis=1), True)] if signals.ndim == 1 else parts
