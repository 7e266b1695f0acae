"""The expert "pooled": the bank's features, whichever channel shows them."""

import numpy as np

from ._base import MappedExpert, Targets
from ._kernel import KernelExpert
from ._scaler import LogScaler


class PooledExpert(MappedExpert):
    """A kernel on each standardised feature's mean, maximum and minimum over the channels.

    Where a seizure starts, or which electrode picks up a rhythm best, differs between people.

    Parameters
    ----------
    columns : ndarray of shape (n_measures, n_channels)
        The bank's column of each measure and channel.

    Attributes
    ----------
    scaler_ : LogScaler
    learner_ : KernelExpert
    """

    def __init__(self, columns: np.ndarray) -> None:
        self.columns = columns

    def cross_fit(self, X: np.ndarray, targets: Targets) -> np.ndarray:
        """Fit to the bank's table, and return its out-of-fold scores."""
        self.scaler_ = LogScaler()
        pooled = self._pool(self.scaler_.fit_transform(X.take(self.columns.ravel(), axis=1)))
        self.learner_ = kernel = KernelExpert()
        scores = kernel.cross_fit(pooled, targets)
        first_channel = self.columns[kernel.columns_ % len(self.columns), 0]
        self.profile_ = {"pooled": (first_channel, kernel.column_weights_)}
        return scores

    def features(self, X: np.ndarray) -> np.ndarray:
        """Return the pooled features."""
        return self._pool(self.scaler_.transform(X.take(self.columns.ravel(), axis=1)))

    def _pool(self, scaled: np.ndarray) -> np.ndarray:
        by_channel = scaled.reshape(len(scaled), *self.columns.shape)
        pools = by_channel.mean(axis=2), by_channel.max(axis=2), by_channel.min(axis=2)
        return np.hstack(pools, dtype=np.float64)
