"""Features of the signal itself."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..._core.base import FeatureStep
from ..._core.blocks import map_signals
from ..._core.inputs import as_signals
from ..._core.params import check_bool, check_choices, check_int
from ..._core.stats import Moments, entropy, moments, ratio, remove_mean, shares, unit_peak
from .._menu import Names, gather, lazy

_NAMES = (
    "mean",
    "variance",
    "skewness",
    "kurtosis",
    "variation",
    "mean_deviation",
    "median_deviation",
    "rms",
    "iqr",
    "shannon_entropy",
    "permutation_entropy",
    "line_length",
    "mobility",
    "complexity",
)
_SIGNED = ("signed_mean", "signed_variance", "signed_skewness", "signed_kurtosis")


def _chosen(features: Names) -> tuple[str, ...]:
    return _NAMES if features is None else check_choices("features", features, _NAMES + _SIGNED)


def _spread(x: np.ndarray) -> np.ndarray:
    return np.sqrt(np.einsum("ij,ij->i", x, x) / x.shape[1])


class _Measures:
    def __init__(self, signals: np.ndarray, rectify: bool, order: int, delay: int) -> None:
        self.x, self.unit = unit_peak(signals)
        self.rectify, self.order, self.delay = rectify, order, delay

    @lazy
    def moments(self) -> Moments:
        return moments(np.abs(self.x) if self.rectify else self.x)

    @lazy
    def signed_moments(self) -> Moments:
        return moments(self.x)

    @lazy
    def ordered(self) -> np.ndarray:
        return np.sort(self.x)

    @lazy
    def steps(self) -> np.ndarray:
        return np.diff(self.x)

    @lazy
    def hjorth(self) -> list[np.ndarray]:
        """Standard deviations of the signal and of its first two differences."""
        return [_spread(remove_mean(x)) for x in (self.x, self.steps, np.diff(self.steps))]

    def quantile(self, rank: float) -> np.ndarray:
        """The value at a rank counted from 1, interpolated."""
        below, fraction = divmod(min(max(rank, 1), self.x.shape[1]) - 1, 1)
        low, high = self.ordered[:, int(below)], self.ordered[:, int(below) + (fraction > 0)]
        return low + fraction * (high - low)

    def mean(self) -> np.ndarray:
        return self.moments.mean * self.unit

    def variance(self) -> np.ndarray:
        return self.moments.variance * self.unit**2

    def skewness(self) -> np.ndarray:
        return self.moments.skewness

    def kurtosis(self) -> np.ndarray:
        return self.moments.kurtosis

    def signed_mean(self) -> np.ndarray:
        return self.signed_moments.mean * self.unit

    def signed_variance(self) -> np.ndarray:
        return self.signed_moments.variance * self.unit**2

    def signed_skewness(self) -> np.ndarray:
        return self.signed_moments.skewness

    def signed_kurtosis(self) -> np.ndarray:
        return self.signed_moments.kurtosis

    def variation(self) -> np.ndarray:
        mean = self.moments.mean  # of a signal with peak near 1; below this it is rounding
        return ratio(np.sqrt(self.moments.variance), np.where(np.abs(mean) > 1e-15, mean, 0))

    def mean_deviation(self) -> np.ndarray:
        return np.abs(remove_mean(self.x)).mean(axis=1) * self.unit

    def median_deviation(self) -> np.ndarray:
        median = self.quantile((self.x.shape[1] + 1) / 2)
        return np.median(np.abs(self.x - median[:, None]), axis=1) * self.unit

    def rms(self) -> np.ndarray:
        return _spread(self.x) * self.unit

    def iqr(self) -> np.ndarray:
        quarter = (self.x.shape[1] + 1) / 4
        return (self.quantile(3 * quarter) - self.quantile(quarter)) * self.unit

    def shannon_entropy(self) -> np.ndarray:
        return entropy(shares(np.abs(self.x)))

    def permutation_entropy(self) -> np.ndarray:
        count = self.x.shape[1] - (self.order - 1) * self.delay
        lagged = [self.x[:, i * self.delay :][:, :count] for i in range(self.order)]
        # A pattern's Lehmer code: how many later values lie below each one.
        codes = np.zeros((len(self.x), count), np.uint16)
        for i, value in enumerate(lagged[:-1]):
            codes *= self.order - i
            for later in lagged[i + 1 :]:
                codes += later < value
        n_patterns = math.factorial(self.order)
        counts = np.array([np.bincount(row, minlength=n_patterns) for row in codes])
        return entropy(counts / count) / math.log2(n_patterns)

    def line_length(self) -> np.ndarray:
        return np.abs(self.steps).mean(axis=1) * self.unit

    def mobility(self) -> np.ndarray:
        return ratio(self.hjorth[1], self.hjorth[0])

    def complexity(self) -> np.ndarray:
        return ratio(ratio(self.hjorth[2], self.hjorth[1]), self.mobility())


def time_features(
    x: ArrayLike, *, features: Names = None, rectify: bool = True, order: int = 3, delay: int = 1
) -> np.ndarray:
    """Compute moments, entropies and Hjorth's parameters of signals.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals, with any leading axes.
    features, rectify, order, delay
        As in `TimeFeatures`.

    Returns
    -------
    ndarray of shape (..., n_features)
        In the order of `features`.

    See Also
    --------
    TimeFeatures : The same as a scikit-learn step, with the method's description.
    """
    names, rectify = _chosen(features), check_bool("rectify", rectify)
    order, delay = check_int("order", order, 2, 7), check_int("delay", delay)
    least = max(2, 3 * (not {"mobility", "complexity"}.isdisjoint(names)))
    if "permutation_entropy" in names:
        least = max(least, (order - 1) * delay + 1)
    signals = as_signals(x, least, "Lower order or delay, or use longer epochs.")
    return map_signals(
        lambda block: gather(_Measures(block, rectify, order, delay), names),
        signals,
        (len(names),),
        work_bytes=120 * signals.shape[-1],
    )


class TimeFeatures(FeatureStep):
    r"""Time-domain features: moments of the magnitude, entropies and Hjorth's parameters.

    They follow Mohammadi and Mahmud (2019, eqs. 1-9), whose "mean", "variance", "skewness" and
    "kurtosis" are of the rectified signal. For the usual ones, name "signed_mean",
    "signed_variance", "signed_skewness" or "signed_kurtosis".

    Each name is followed by the power of the amplitude that it scales with. A ratio whose
    denominator is zero, as for a flat signal, is 0.

    - "mean" (1), "variance" (2), "skewness" (0), "kurtosis" (0; :math:`m_4 / \sigma^4`) and
      "variation" (0; :math:`\sigma / \mu`): of :math:`|x|`, as the review prints them, unless
      ``rectify=False``.
    - "mean_deviation" (1), "median_deviation" (1): absolute, about the mean and median.
    - "rms" (1), and "iqr" (1) between ranks (N + 1) / 4 and 3 (N + 1) / 4.
    - "shannon_entropy" (0): of :math:`|x| / \sum |x|` in bits, from 0 to log2 N.
    - "permutation_entropy" (0): from 0 to 1; equal values count as rising.
    - "line_length" (1): the mean absolute step. "mobility" (0) and "complexity" (0):
      Hjorth's, per sample.

    Parameters
    ----------
    features : str or list of str, default=None
        Which of the features above to compute. The default is all but the signed moments.
    rectify : bool, default=True
        Take the moments of :math:`|x|` instead of :math:`x`.
    order : int, default=3
        Length of the permutation patterns.
    delay : int, default=1
        Samples between a pattern's values.

    See Also
    --------
    AmplitudeStats : The distribution of the values and of their differences.
    ComplexityFeatures : More entropies, and fractal dimensions.

    Examples
    --------
    >>> from sklearn_tfeeg import TimeFeatures
    >>> TimeFeatures(["rms", "line_length"]).fit_transform([[3, -3, 3, -3]]).tolist()
    [[3.0, 6.0]]
    """

    def __init__(
        self, features: Names = None, *, rectify: bool = True, order: int = 3, delay: int = 1
    ) -> None:
        self.features = features
        self.rectify = rectify
        self.order = order
        self.delay = delay

    def _features(self, signals: np.ndarray) -> np.ndarray:
        return time_features(signals, **self.get_params())

    def _names(self) -> list[str]:
        return [f"time_{name}" for name in _chosen(self.features)]
