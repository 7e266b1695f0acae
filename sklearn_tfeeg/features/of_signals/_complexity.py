"""Entropies, fractal dimensions and scaling exponents of the signal."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..._core.base import FeatureStep
from ..._core.blocks import map_signals
from ..._core.inputs import as_signals
from ..._core.params import check_choices, check_int, check_positive
from ..._core.stats import entropy, ratio, remove_mean, shares, unit_peak
from .._menu import Names, gather, lazy

_LEAST_SAMPLES = {
    "sample_entropy": 5,
    "approximate_entropy": 4,
    "svd_entropy": 5,
    "higuchi_fd": 4,
    "katz_fd": 2,
    "petrosian_fd": 2,
    "dfa": 58,
    "hurst": 64,
    "lempel_ziv": 2,
}
# These need no copy of the signal, so their blocks can be long.
_IN_PLACE = {"higuchi_fd", "katz_fd", "petrosian_fd"}


@lru_cache(16)
def _hurst_windows(n_times: int) -> tuple[np.ndarray, np.ndarray]:
    """Sizes, and the expected rescaled range of white noise (Anis and Lloyd 1976) at each."""
    sizes = np.unique((np.geomspace(16, n_times / 2, 20) + 1e-9).astype(np.int64))
    expected = [
        math.exp(math.lgamma((n - 1) / 2) - math.lgamma(n / 2))
        * np.sqrt((n / np.arange(1, n) - 1) / np.pi).sum()
        for n in sizes
    ]
    return sizes, np.array(expected)


class _Measures:
    def __init__(self, signals: np.ndarray, tolerance: float, max_lag: int) -> None:
        from . import _complexity_loops

        self.loops, self.x, self.n = _complexity_loops, signals, signals.shape[1]
        self.tolerance, self.max_lag = tolerance, max_lag

    @lazy
    def centred(self) -> np.ndarray:
        return unit_peak(remove_mean(self.x))[0]

    @lazy
    def matches(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Counts for runs of two and of three, and a mask of the run that has no third sample."""
        orders = np.argsort(self.centred[:, :-1])
        radii = self.tolerance * self.centred.std(axis=1)
        twos, threes = self.loops.count_matches(self.centred, orders, radii)
        return twos, threes, orders == self.n - 2

    def sample_entropy(self) -> np.ndarray:
        twos, threes, is_last = self.matches
        n_pairs = (self.n - 2) * (self.n - 3) / 2
        return np.log(ratio(twos.sum(axis=1) - 2 * twos[is_last], threes.sum(axis=1), n_pairs))

    def approximate_entropy(self) -> np.ndarray:
        twos, threes, is_last = self.matches
        # Here a run also matches itself.
        shorter = np.log((twos + 1) / (self.n - 1)).mean(axis=1)
        longer = np.log((threes + 1) / (self.n - 2)).mean(axis=1, where=~is_last)
        return shorter - longer

    def svd_entropy(self) -> np.ndarray:
        factors = self.loops.triangular_factors(self.centred, 3)
        return entropy(shares(np.linalg.svd(factors, compute_uv=False)))

    def higuchi_fd(self) -> np.ndarray:
        return self.loops.higuchi(self.x, np.arange(1, self.max_lag + 1))

    def katz_fd(self) -> np.ndarray:
        return self.loops.katz(self.x)

    def petrosian_fd(self) -> np.ndarray:
        return self.loops.petrosian(self.x)

    def dfa(self) -> np.ndarray:
        powers = np.arange(math.floor(math.log(self.n / 40, 1.2)) + 1)
        sizes = np.unique((4 * 1.2**powers).astype(np.int64))
        return self.loops.fluctuation_exponents(self.centred.cumsum(axis=1), sizes)

    def hurst(self) -> np.ndarray:
        return self.loops.hurst_exponents(self.centred, *_hurst_windows(self.n))

    def lempel_ziv(self) -> np.ndarray:
        # The lower middle sample splits as the median does, and needs no rounding.
        middle = (self.n - 1) // 2
        above = self.x > np.partition(self.x, middle)[:, middle, None]
        return self.loops.count_phrases(above.view(np.uint8)) * math.log2(self.n) / self.n


def complexity_features(
    x: ArrayLike, *, features: Names = None, tolerance: float = 0.2, max_lag: int = 10
) -> np.ndarray:
    """Compute entropies, fractal dimensions and scaling exponents of signals.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals, with any leading axes.
    features, tolerance, max_lag
        As in `ComplexityFeatures`.

    Returns
    -------
    ndarray of shape (..., n_features)
        In the order of `features`.

    See Also
    --------
    ComplexityFeatures : The same as a scikit-learn step, with the method's description.
    """
    names = check_choices("features", features, _LEAST_SAMPLES)
    tolerance, max_lag = check_positive("tolerance", tolerance), check_int("max_lag", max_lag, 2)
    least = _LEAST_SAMPLES | {"higuchi_fd": 2 * max_lag}
    neediest = max(names, key=least.__getitem__)
    lower = "lower max_lag, " * (neediest == "higuchi_fd")
    mend = f"Use longer epochs, {lower}or leave {neediest!r} out of features."
    signals = as_signals(x, least[neediest], mend)
    return map_signals(
        lambda block: gather(_Measures(block, tolerance, max_lag), names),
        signals,
        (len(names),),
        work_bytes=0 if _IN_PLACE.issuperset(names) else 120 * signals.shape[-1],
    )


class ComplexityFeatures(FeatureStep):
    """Entropies, fractal dimensions and scaling exponents of signals.

    None depends on unit or offset. A flat signal has dimensions of 1, entropies and exponents of
    0, and two phrases. All features together need 64 samples; N is the number of samples.

    - "sample_entropy" (Richman and Moorman 2000), "approximate_entropy" (Pincus 1991): of
      order 2, in nats. Runs match if no two samples differ by more than the tolerance. If no
      runs of three match, sample entropy is its upper bound, ln((N - 2)(N - 3) / 2).
    - "svd_entropy" (Roberts et al. 1999): of the singular values of three delayed copies of
      the centred signal, in bits, from 0 to log2 3.
    - "higuchi_fd" (Higuchi 1988): lags at which the signal repeats exactly are left out.
    - "katz_fd" (Katz 1988): with distances in amplitude alone. It is 0, for undefined, if the
      signal never gets further from its first sample than one mean step.
    - "petrosian_fd" (Petrosian 1995): from the number of turns; equal samples count as rising.
    - "dfa", detrended fluctuation analysis (Peng et al. 1994): linear trends, in windows from 4
      samples to N / 10 that grow by a factor of 1.2 and do not overlap. White noise gives about
      0.5, and its running sum 1.5.
    - "hurst": from the rescaled range in 20 sizes of window from 16 to N / 2, corrected (Anis
      and Lloyd 1976) so that white noise gives 0.5. Flat windows are left out, and an exponent
      that is left with fewer than two sizes is 0.
    - "lempel_ziv" (Lempel and Ziv 1976): the phrases in the sequence of whether each sample
      is above the median, times log2(N) / N. White noise gives about 1.

    Parameters
    ----------
    features : str or list of str, default=None
        Which of the features above to compute. The default is all.
    tolerance : float, default=0.2
        Of sample and approximate entropy, in standard deviations of each signal.
    max_lag : int, default=10
        Higuchi's largest k, in samples. Epochs must be twice as long.

    Examples
    --------
    >>> from sklearn_tfeeg import ComplexityFeatures
    >>> ramp = list(range(100))
    >>> ComplexityFeatures(["sample_entropy", "higuchi_fd"]).fit_transform([ramp]).round(6).tolist()
    [[0.0, 1.0]]
    """

    def __init__(
        self, features: Names = None, *, tolerance: float = 0.2, max_lag: int = 10
    ) -> None:
        self.features = features
        self.tolerance = tolerance
        self.max_lag = max_lag

    def _features(self, signals: np.ndarray) -> np.ndarray:
        return complexity_features(
            signals, features=self.features, tolerance=self.tolerance, max_lag=self.max_lag
        )

    def _names(self) -> list[str]:
        return list(check_choices("features", self.features, _LEAST_SAMPLES))
