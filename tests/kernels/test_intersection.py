import numpy as np
from numpy.testing import assert_allclose

from sklearn_tfeeg.kernels import histogram_intersection_kernel


def test_intersection_is_the_sum_of_minima(rng):
    X, Y = rng.random((5, 9)), rng.random((3, 9))
    assert_allclose(histogram_intersection_kernel(X, Y), np.minimum(X[:, None], Y).sum(axis=2))
    assert_allclose(np.diag(histogram_intersection_kernel(X)), X.sum(axis=1))
