"""An SVC for a kernel function that does not build the matrix of all pairs of epochs."""

from itertools import combinations
from typing import Any, Self

import numpy as np
from sklearn.svm import SVC
from sklearn.utils import _safe_indexing, column_or_1d, gen_batches

_CHUNK = 1000


class ChunkedSVC(SVC):
    """Refits a subset of the epochs, until no other lies inside the margin.

    That is `SVC`'s own solution, in memory that grows with the square of the support vectors
    instead of the epochs. ``support_`` indexes ``subset_``.
    """

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        _, codes = np.unique(column_or_1d(y), return_inverse=True)
        is_weighted = sample_weight is not None or self.class_weight is not None
        if len(codes) <= 2 * _CHUNK or is_weighted or not callable(self.kernel):
            self.subset_ = np.arange(len(codes))
            return super().fit(X, y, sample_weight)
        chosen = np.arange(len(codes)) % (len(codes) // _CHUNK) == 0
        chosen[np.unique(codes, return_index=True)[1]] = True
        dropped = np.zeros(len(codes), bool)
        while True:
            self.subset_ = np.flatnonzero(chosen)
            super().fit(_safe_indexing(X, self.subset_), _safe_indexing(y, self.subset_))
            inside = np.flatnonzero(~chosen & (self._margins(X, codes) < 1 - self.tol))
            if not len(inside):
                return self
            # An idle epoch is dropped at most once, so that the loop ends.
            idle = np.delete(self.subset_, self.support_)
            chosen[idle], dropped[idle] = dropped[idle], True
            chosen[inside[:: -(-len(inside) // _CHUNK)]] = True

    def _margins(self, X: Any, codes: np.ndarray) -> np.ndarray:
        """Each epoch's smallest margin against any other class."""
        shape, self.decision_function_shape = self.decision_function_shape, "ovo"  # type: ignore[has-type]
        try:
            scores = self.decision_function(X)
        finally:
            self.decision_function_shape = shape
        scores = -scores[:, None] if scores.ndim == 1 else scores
        first, second = np.array([*combinations(range(len(self.classes_)), 2)]).T
        signs = (codes[:, None] == first).astype(int) - (codes[:, None] == second)
        return np.where(signs != 0, signs * scores, np.inf).min(axis=1)

    def decision_function(self, X: Any) -> np.ndarray:
        return _in_chunks(super().decision_function, X)

    def predict(self, X: Any) -> np.ndarray:
        return _in_chunks(super().predict, X)


def _in_chunks(method: Any, X: Any) -> np.ndarray:
    if len(X) <= _CHUNK:
        return method(X)
    return np.concatenate([method(_safe_indexing(X, rows)) for rows in gen_batches(len(X), _CHUNK)])
