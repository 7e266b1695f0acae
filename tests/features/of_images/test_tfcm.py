import numpy as np
import pytest
from numpy.testing import assert_allclose
from skimage.feature import graycomatrix

from sklearn_tfeeg.features import tfcm_features
from tests.reference import texture as reference


@pytest.mark.parametrize("tolerance", [0, 40, 80])
def test_equal_to_the_literal_form(rng, tolerance):
    image = rng.choice(np.array([0, 40, 80, 160, 255], np.uint8), (25, 30))
    codes = reference.tfcm_codes(image, tolerance)
    counts = graycomatrix(codes, [1], np.radians([0, 45, 90, 135]), 42, symmetric=True)
    p = counts.sum(axis=(2, 3)) / counts.sum()
    i, j = np.indices(p.shape)
    gap, outer = abs(i - j), np.maximum(i, j)
    expected = [
        sum(abs(n * np.mean(codes == n) - codes.mean()) for n in range(42)) / codes.std(),
        codes.var(),
        reference.bits(p),
        np.sum(p**2),
        *(np.sum(p * gap**k) for k in (1, 2)),
        *(np.sum(p / (1 + gap**k)) for k in (1, 2)),
        *(
            np.sum(p[(a <= outer) & (outer <= b)] ** 2)
            for a, b in [(0, 0), (1, 10), (11, 20), (21, 41)]
        ),
    ]
    assert_allclose(tfcm_features(image, tolerance=tolerance), expected)
