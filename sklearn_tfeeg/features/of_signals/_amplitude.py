"""The distribution of a signal's values, and of its differences."""

import numpy as np
from numpy.typing import ArrayLike

from ..._core.base import FeatureStep
from ..._core.blocks import map_signals
from ..._core.inputs import as_signals
from ..._core.params import check_int

_NAMES = ("std", "skewness", "kurtosis", "fullness", "crossings", "time_above")


def amplitude_stats(x: ArrayLike, *, n_differences: int = 2) -> np.ndarray:
    """Describe the distribution of signals' values, and of their differences.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals, with any leading axes.
    n_differences
        As in `AmplitudeStats`.

    Returns
    -------
    ndarray of shape (..., 6 * (n_differences + 1))
        Six statistics of the signal, and then of each difference.

    See Also
    --------
    AmplitudeStats : The same as a scikit-learn step, with the method's description.
    """
    n_differences = check_int("n_differences", n_differences, 0, 16)
    signals = as_signals(x, n_differences + 2, "Lower n_differences, or use longer epochs.")

    def describe(block: np.ndarray) -> np.ndarray:
        from ._amplitude_loops import describe_differences

        return describe_differences(block, n_differences).reshape(len(block), -1)

    shape = (len(_NAMES) * (n_differences + 1),)
    return map_signals(describe, signals, shape, work_bytes=16 * signals.shape[-1])


class AmplitudeStats(FeatureStep):
    r"""The shape of the distribution of a signal's values, and of its differences.

    Each is taken about its mean: "std", "skewness", "kurtosis" (:math:`m_4 / \sigma^4`),
    "fullness" (the mean absolute value over σ), "crossings" of the mean per sample, and
    "time_above" it as a share. Only "std" scales with the amplitude. A constant gives 0
    throughout.

    Parameters
    ----------
    n_differences : int, default=2
        How many successive differences to describe besides the signal, at most 16. The columns of
        the n-th difference end in ``_d<n>``.

    See Also
    --------
    TimeFeatures : More measures of the signal itself.

    Examples
    --------
    >>> from sklearn_tfeeg import AmplitudeStats
    >>> AmplitudeStats(0).fit_transform([[3, -3, 3, -3]]).tolist()
    [[3.0, 0.0, 1.0, 1.0, 1.0, 0.5]]
    """

    def __init__(self, n_differences: int = 2) -> None:
        self.n_differences = n_differences

    def _features(self, signals: np.ndarray) -> np.ndarray:
        return amplitude_stats(signals, **self.get_params())

    def _names(self) -> list[str]:
        return [f"amplitude_{name}_d{n}" for n in range(self.n_differences + 1) for name in _NAMES]
