"""Kernels for support vector machines."""

import numpy as np
from numpy.typing import ArrayLike
from sklearn.metrics.pairwise import check_pairwise_arrays, manhattan_distances

__all__ = ["histogram_intersection_kernel"]


def histogram_intersection_kernel(X: ArrayLike, Y: ArrayLike | None = None) -> np.ndarray:
    """Return ``K[i, j] = Σ min(X[i], Y[j])``, for ``SVC(kernel=...)``.

    Examples
    --------
    >>> from sklearn_tfeeg.kernels import histogram_intersection_kernel
    >>> histogram_intersection_kernel([[1, 3]], [[2, 2], [0, 1]])
    array([[3., 1.]])
    """
    left, right = check_pairwise_arrays(X, Y, dtype=np.float64, accept_sparse=False)
    # min(a, b) = (a + b - |a - b|) / 2 needs no (n, m, n_features) work space.
    return (left.sum(axis=1)[:, None] + right.sum(axis=1) - manhattan_distances(left, right)) / 2
