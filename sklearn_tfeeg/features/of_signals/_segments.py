"""The coarse course of a signal."""

import numpy as np
from numpy.typing import ArrayLike

from ..._core.base import FeatureStep
from ..._core.blocks import map_signals
from ..._core.inputs import as_signals
from ..._core.params import check_int


def segment_means(x: ArrayLike, *, n_segments: int = 12) -> np.ndarray:
    """Average signals over a few equal parts.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals, with any leading axes.
    n_segments
        As in `SegmentMeans`.

    Returns
    -------
    ndarray of shape (..., n_segments)
        The means, in the order of time.

    See Also
    --------
    SegmentMeans : The same as a scikit-learn step, with the method's description.
    """
    n_segments = check_int("n_segments", n_segments)
    signals = as_signals(x, n_segments, "Lower n_segments, or use longer epochs.")
    edges = np.arange(n_segments + 1) * signals.shape[-1] // n_segments
    return map_signals(
        lambda block: np.add.reduceat(block, edges[:-1], axis=1) / np.diff(edges),
        signals,
        (n_segments,),
    )


class SegmentMeans(FeatureStep):
    """The mean of each of a few equal parts of the epoch.

    It keeps what power cannot show: the sign and timing of a slow or evoked potential.
    Values scale with the amplitude, and include the signal's offset.

    Parameters
    ----------
    n_segments : int, default=12
        Number of parts; at most the number of samples.

    See Also
    --------
    EvokedMatch : Learn each class's evoked response.

    Examples
    --------
    >>> from sklearn_tfeeg import SegmentMeans
    >>> SegmentMeans(2).fit_transform([[1, 3, -4, -6]]).tolist()
    [[2.0, -5.0]]
    """

    def __init__(self, n_segments: int = 12) -> None:
        self.n_segments = n_segments

    def _features(self, signals: np.ndarray) -> np.ndarray:
        return segment_means(signals, **self.get_params())

    def _names(self) -> list[str]:
        return [f"segment_mean_{rank}" for rank in range(1, self.n_segments + 1)]
