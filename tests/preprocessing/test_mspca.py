import numpy as np
import pytest
import pywt
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_tfeeg.preprocessing import mspca


def literal_mspca(x, rules):
    def reduce(data, rule):
        u, s, vt = np.linalg.svd(data, full_matrices=False)
        limits = {"kaiser": np.mean(s**2), "heuristic": 0.05 * np.sum(s**2)}
        count = max(1, np.sum(s**2 > limits[rule])) if rule in limits else rule
        return u[:, :count] * s[:count] @ vt[:count]

    scales = pywt.wavedec(x, "sym4", "symmetric", level=5)
    kept = [reduce(scale, rule) for scale, rule in zip(scales, rules[-2::-1], strict=True)]
    rebuilt = pywt.waverec(kept, "sym4", "symmetric")[:, : x.shape[1]]
    mean = rebuilt.mean(axis=1, keepdims=True)
    return mean + reduce(rebuilt - mean, rules[-1])


@pytest.mark.parametrize("rule", ["kaiser", "heuristic", 2, [1, 2, 3, 4, 5, "kaiser", 3]])
def test_equal_to_the_literal_form(rng, rule):
    x = rng.normal(size=(6, 6)) @ rng.normal(size=(6, 501)) + 3
    expected = literal_mspca(x, rule if isinstance(rule, list) else [rule] * 7)
    assert_allclose(mspca(x, n_components=rule), expected, atol=1e-9)


def test_dependent_channels_survive(rng):
    x = rng.normal(size=(4, 300))
    for dependent in (x[[0, 1, 1, 0]], x - x.mean(axis=0)):
        assert np.isfinite(mspca(dependent)).all()
        assert_allclose(mspca(dependent, n_components=4), dependent, atol=1e-9)


def test_one_channel_passes_with_a_warning(rng):
    x = rng.normal(size=(1, 100))
    with pytest.warns(UserWarning, match="nothing to be denoised across"):
        assert_array_equal(mspca(x), x)


def test_more_components_than_channels_are_refused():
    with pytest.raises(ValueError, match="n_components must be.*from 1 to 2"):
        mspca(np.ones((2, 100)), n_components=3)
