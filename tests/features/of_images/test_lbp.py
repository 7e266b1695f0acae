import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from skimage.feature import local_binary_pattern

import sklearn_tfeeg as tf
from sklearn_tfeeg.features import lbp_histogram
from tests.reference import texture as reference


@pytest.mark.parametrize("shape", [(3, 3), (9, 14), (5, 133)])
def test_the_square_matches_the_literal_form(rng, shape):
    image = rng.choice(np.array([0, 1, 127, 128, 255], np.uint8), shape)
    counts = reference.lbp_counts(image)
    assert_array_equal(lbp_histogram(image, normalize=False), counts)
    assert_allclose(lbp_histogram(image), counts / counts.sum())


def test_circular_variants_count_scikit_images_codes(rng):
    image = rng.integers(0, 256, (20, 30), dtype=np.uint8)
    codes = local_binary_pattern(image, 12, 2, "uniform")[2:-2, 2:-2]
    counts = lbp_histogram(image, method="uniform", n_points=12, radius=2, normalize=False)
    assert counts.tolist() == [np.sum(codes == code) for code in range(14)]


@pytest.mark.parametrize(
    "method, n_bins",
    [("square", 256), ("circular", 256), ("ror", 256), ("uniform", 10), ("nri_uniform", 59)],
)
def test_constant_images_have_one_code_at_every_level(method, n_bins):
    images = np.arange(256, dtype=np.uint8)[:, None, None] * np.ones((9, 9), np.uint8)
    histograms = lbp_histogram(images, method=method)
    assert histograms.shape == (256, n_bins)
    assert (histograms[:, histograms[0].argmax()] == 1).all()


def test_a_thin_band_is_named_with_the_mend():
    bands = tf.BandSplitter(128).fit_transform(np.ones((1, 1, 32, 9)))
    with pytest.raises(ValueError, match="'delta'.*2 rows.*minimum is 3.*n_freqs"):
        tf.LBPHistogram().fit(bands)
