"""Complete ensemble empirical mode decomposition with adaptive noise."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._core.inputs import as_signals
from .._core.params import check_int, check_positive
from .._core.resources import check_fits
from .._core.stats import remove_mean, unit_peak
from ._emd import Modes, Sifter, split_signals


class Ensemble(NamedTuple):
    """Checked settings, and the noise for each mode and trial, which all signals share."""

    sifter: Sifter
    noises: np.ndarray

    @classmethod
    def drawn(
        cls, signals: np.ndarray, sifter: Sifter, n_trials: int, noise: float, random_state: int
    ) -> "Ensemble":
        n_trials, noise, random_state = check_noise(n_trials, noise, random_state)
        shape = (sifter.max_modes, n_trials, signals.shape[-1])
        n_bytes = 8 * (shape[0] + 3) * shape[1] * shape[2]
        check_fits(
            n_bytes, "CEEMDAN's noise", "Lower n_trials or max_modes, or use shorter epochs."
        )
        noises, rng = np.zeros(shape), np.random.default_rng(random_state)
        for trial in range(n_trials if signals.size else 0):
            modes, _, (unit,) = sifter.modes(rng.standard_normal((1, shape[2])))
            noises[: len(modes), trial] = noise * unit * modes
            if len(modes):
                noises[0, trial] /= unit * modes[0].std()
        return cls(sifter, noises)

    @property
    def max_modes(self) -> int:
        return self.sifter.max_modes

    def modes(self, signals: np.ndarray) -> Modes:
        residues, units = unit_peak(remove_mean(signals))
        first_mode = self.sifter._replace(max_modes=1)
        any_mode = first_mode._replace(max_sifts=1)
        stacked = np.empty((len(signals) * self.max_modes, signals.shape[-1]))
        edges, count = np.zeros(len(signals) + 1, np.intp), 0
        noisy, noise_means = np.empty(self.noises.shape[1:]), self.noises.mean(axis=1)
        for index, residue in enumerate(residues, 1):
            for noises, noise_mean in zip(self.noises, noise_means, strict=True):
                if not len(any_mode.modes(residue[None]).stacked):
                    break
                level = residue.std()
                np.multiply(noises, level, out=noisy)
                noisy += residue
                found = first_mode.modes(noisy)
                total = np.einsum("i,it->t", found.units[np.diff(found.edges) > 0], found.stacked)
                # This leaves the average of the trials' local means as the next residue.
                stacked[count] = total / len(noises) - level * noise_mean
                residue -= stacked[count]
                count += 1
            edges[index] = count
        return Modes(stacked[:count], edges, units)


def check_noise(n_trials: int, noise: float, random_state: int) -> tuple[int, float, int]:
    return (
        check_int("n_trials", n_trials),
        check_positive("noise", noise, 10),
        check_int("random_state", random_state, 0),
    )


def ceemdan(
    x: ArrayLike,
    *,
    max_modes: int | None = None,
    n_trials: int = 100,
    noise: float = 0.2,
    random_state: int = 0,
    tol: float = 0.01,
    max_sifts: int = 50,
    n_jobs: int | None = None,
) -> np.ndarray:
    """Split signals into modes by complete ensemble EMD with adaptive noise (CEEMDAN).

    Added noise keeps bursts from mixing the modes of the empirical mode decomposition (EMD). This
    is the improved CEEMDAN of Colominas, Schlotthauer and Torres (2014). Each trial adds the k-th
    mode of its own white noise to the residue and sifts out one mode. The average of what is left
    is the next residue, and the k-th mode is the difference.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals, with any leading axes.
    max_modes : int, default=None
        The most modes to find. The default is ``floor(log2(n_times)) + 1``.
    n_trials : int, default=100
        Noisy copies to average. The time is in proportion.
    noise : float, default=0.2
        The white noise's standard deviation, as a share of the residue's. For the first
        mode it is that of the noise's first mode.
    random_state : int, default=0
        Seed of the noise. Every signal gets the same noise, so its result does not depend
        on the others.
    tol : float, default=0.01
        A mode is done once the envelopes' mean holds at most this share of its energy.
    max_sifts : int, default=50
        The most sifts for one mode.
    n_jobs : int, default=None
        Number of threads. None is one, and -1 is all cores.

    Returns
    -------
    ndarray of shape (..., n_modes + 1, n_times)
        As from `emd`. Where the signal has nothing at a mode's scale, that mode is faint.

    See Also
    --------
    emd : The decomposition without noise.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg.timefreq import ceemdan
    >>> x = np.random.default_rng(0).normal(size=(3, 256))
    >>> parts = ceemdan(x, max_modes=4, n_trials=20)
    >>> parts.shape, np.allclose(parts.sum(axis=1), x)
    ((3, 5, 256), True)
    """
    signals = as_signals(x)
    sifter = Sifter.checked(signals.shape[-1], max_modes, tol, max_sifts)
    ensemble = Ensemble.drawn(signals, sifter, n_trials, noise, random_state)
    return split_signals(signals, ensemble, n_jobs)
