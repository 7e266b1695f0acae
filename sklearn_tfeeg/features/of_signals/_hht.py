"""Statistics of the Hilbert spectrum."""

import numpy as np
from numpy.typing import ArrayLike

from ..._core.base import FeatureStep
from ..._core.blocks import map_signals
from ..._core.inputs import as_signals
from ..._core.params import check_int
from ..._core.stats import ratio
from ...timefreq._hilbert import choose_decomposer, trace_modes

_NAMES = ("hht_mean", "hht_std", "hht_skewness", "hht_variance")


def hht_spectrum_stats(
    x: ArrayLike,
    *,
    max_modes: int | None = None,
    tol: float = 0.01,
    max_sifts: int = 50,
    n_freqs: int = 256,
    n_jobs: int | None = None,
    method: str = "emd",
    n_trials: int = 100,
    noise: float = 0.2,
    random_state: int = 0,
    alpha: float = 2000.0,
) -> np.ndarray:
    """Compute statistics of the Hilbert-Huang transform (HHT) spectrum of signals.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals, with any leading axes.
    max_modes, tol, max_sifts, n_freqs, n_jobs, method, n_trials, noise, random_state, alpha
        As in `HHTSpectrumStats`.

    Returns
    -------
    ndarray of shape (..., 4)
        Mean, standard deviation, skewness and variance.

    See Also
    --------
    HHTSpectrumStats : The same as a scikit-learn step, with the method's description.
    """
    signals = as_signals(x, 2)
    n_times = signals.shape[-1]
    decomposer = choose_decomposer(
        signals, method, max_modes, tol, max_sifts, n_trials, noise, random_state, alpha
    )
    n_freqs = check_int("n_freqs", n_freqs, 2)

    def describe(block: np.ndarray) -> np.ndarray:
        from ._hht_loops import power_sums

        stacked, edges, unit = decomposer.modes(block)
        sums = power_sums(*trace_modes(stacked, n_freqs), edges, n_freqs)
        mean, square, cube = sums / (n_freqs * n_times)
        variance = np.maximum(square - mean * mean, 0)
        third, spread = cube - mean * (3 * variance + mean * mean), np.sqrt(variance)
        skewness = ratio(third, variance * spread)
        return np.column_stack([mean * unit, spread * unit, skewness, variance * unit**2])

    work_bytes = 16 * decomposer.max_modes * n_times + 8 * n_freqs
    return map_signals(describe, signals, (len(_NAMES),), work_bytes=work_bytes, n_jobs=n_jobs)


class HHTSpectrumStats(FeatureStep):
    r"""Statistics of the spectrum of the Hilbert-Huang transform (HHT).

    This step takes signals and splits them into modes. With :math:`a_m` and :math:`f_m` the
    instantaneous amplitude and frequency of mode :math:`m`, the Hilbert spectrum is

    .. math::

        H[k, n] = \sum_{m:\ f_m[n] \text{ in row } k} a_m[n].

    The features are those of Chaturvedi and Parasar: the mean, standard deviation, skewness and
    variance over all cells of the image that `HilbertSpectrum` would give, without building it.
    They scale with powers 1, 1, 0 and 2 of the amplitude, and are 0 for a flat signal.

    Parameters
    ----------
    max_modes : int, default=None
        The most modes to find. The default is ``floor(log2(n_times)) + 1``, and 5 for "vmd".
    tol : float, default=0.01
        A mode is done once the envelopes' mean holds at most this share of its energy.
    max_sifts : int, default=50
        The most sifts for one mode.
    n_freqs : int, default=256
        Rows of the spectrum.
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

    See Also
    --------
    sklearn_tfeeg.timefreq.HilbertSpectrum : The image itself, for other features.
    sklearn_tfeeg.recipes.mspca_hht : The paper's whole method.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_tfeeg import HHTSpectrumStats
    >>> X = np.random.default_rng(0).normal(size=(5, 6, 500))
    >>> hht = HHTSpectrumStats()
    >>> hht.fit_transform(X).shape
    (5, 24)
    >>> hht.get_feature_names_out()[:4].tolist()
    ['ch0__hht_mean', 'ch0__hht_std', 'ch0__hht_skewness', 'ch0__hht_variance']
    """

    def __init__(
        self,
        max_modes: int | None = None,
        *,
        tol: float = 0.01,
        max_sifts: int = 50,
        n_freqs: int = 256,
        n_jobs: int | None = None,
        method: str = "emd",
        n_trials: int = 100,
        noise: float = 0.2,
        random_state: int = 0,
        alpha: float = 2000.0,
    ) -> None:
        self.max_modes = max_modes
        self.tol = tol
        self.max_sifts = max_sifts
        self.n_freqs = n_freqs
        self.n_jobs = n_jobs
        self.method = method
        self.n_trials = n_trials
        self.noise = noise
        self.random_state = random_state
        self.alpha = alpha

    def _features(self, signals: np.ndarray) -> np.ndarray:
        return hht_spectrum_stats(signals, **self.get_params())

    def _names(self) -> tuple[str, ...]:
        return _NAMES
