import numpy as np
import pytest
from numpy.testing import assert_allclose
from skimage.feature import graycomatrix, graycoprops

from sklearn_tfeeg.features import glcm_features
from tests.reference import texture as reference


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("levels", [2, 5, 8, 9, 16, 17, 100, 256])
@pytest.mark.parametrize("shape", [(2, 2), (13, 131)])
def test_equal_to_scikit_image(rng, shape, levels, symmetric):
    image = rng.integers(0, 256, shape, dtype=np.uint8)
    quantised = image.astype(int) * levels // 256
    angles = np.radians([0, 45, 90, 135])
    matrices = graycomatrix(quantised, [1], angles, levels, symmetric=symmetric, normed=True)
    names = ["contrast", "correlation", "energy", "homogeneity"]
    expected = np.ravel([graycoprops(matrices, name) for name in names])
    assert_allclose(glcm_features(image, levels=levels, symmetric=symmetric), expected, atol=1e-9)


@pytest.mark.parametrize("distance", [1, 2, 3])
@pytest.mark.parametrize("angle", [0, 45, 90, 135])
def test_haralick_statistics_match_the_literal_form(rng, angle, distance):
    image = (rng.integers(0, 40, (14, 20)).cumsum(axis=1) % 256).astype(np.uint8)
    offset = np.multiply(reference.OFFSETS[angle], distance)
    expected = reference.haralick(reference.cooccurrence(image // 32, 8, offset))
    result = glcm_features(image, features="haralick", angles=[angle], distances=[distance])
    assert_allclose(result, expected, atol=1e-10)


def test_diagonal_stripes_have_no_contrast_along_45_degrees_only():
    rows, columns = np.indices((20, 20))
    stripes = ((columns - rows) % 8 * 32).astype(np.uint8)
    near, far = glcm_features(stripes, features="contrast", distances=[1, 2]).reshape(2, 4)
    assert (near == 0).tolist() == (far == 0).tolist() == [False, True, False, False]
    assert near[3] != far[3]


def test_a_constant_image_has_its_documented_values():
    features = ["contrast", "correlation", "energy", "homogeneity", "entropy", "imc1", "imc2"]
    result = glcm_features(np.full((7, 7), 200, np.uint8), features=features, angles=[45])
    assert result.tolist() == [0, 1, 1, 1, 0, 0, 0]
