"""The histogram intersection kernel."""

import numpy as np
from numpy.typing import ArrayLike
from sklearn.metrics.pairwise import check_pairwise_arrays


def histogram_intersection_kernel(X: ArrayLike, Y: ArrayLike | None = None) -> np.ndarray:
    r"""Compute the histogram intersection kernel, for ``SVC(kernel=...)``.

    .. math::

        K_{ij} = \sum_k \min(X_{ik}, Y_{jk})

    Parameters
    ----------
    X : array-like of shape (n_samples_X, n_features)
        Histograms, such as those of `LBPHistogram`.
    Y : array-like of shape (n_samples_Y, n_features), default=None
        Other histograms. The default is `X`.

    Returns
    -------
    ndarray of shape (n_samples_X, n_samples_Y)
        The kernel matrix.

    Examples
    --------
    >>> from sklearn_tfeeg.kernels import histogram_intersection_kernel
    >>> histogram_intersection_kernel([[1, 3]], [[2, 2], [0, 1]])
    array([[3., 1.]])
    """
    from ._intersection_loops import intersect

    pair = check_pairwise_arrays(X, Y, dtype=np.float64, accept_sparse=False)
    return intersect(*(np.require(table, requirements=["C", "W"]) for table in pair))
