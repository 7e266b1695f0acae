import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import kurtosis

import sklearn_tfeeg as tf
from sklearn_tfeeg.features import ridges


def literal_features(image, sfreq, n_components, bandwidth, root):
    features, remaining = [], image.copy()
    for _ in range(n_components):
        rows = remaining.argmax(axis=0)
        freq, value = rows * sfreq / (2 * len(image)), remaining.max(axis=0) ** (0.5 if root else 1)
        for statistic in (np.mean, np.var, lambda track: kurtosis(track, fisher=False)):
            features += [statistic(freq), statistic(value)]
        remaining[np.abs(np.arange(len(image))[:, None] - rows) <= bandwidth] = 0
    return [*features, np.abs(np.diff(np.diff(image, axis=0))).sum() / np.abs(image).sum()]


@pytest.mark.parametrize("amplitude", ["value", "root"])
@pytest.mark.parametrize("n_components, bandwidth", [(4, 6), (2, 0)])
def test_equal_to_the_literal_form(rng, n_components, bandwidth, amplitude):
    image = np.maximum(rng.normal(size=(64, 50)), 0)
    step = tf.IFIAFeatures(32, n_components, bandwidth, amplitude=amplitude)
    expected = literal_features(image, 32, n_components, bandwidth, amplitude == "root")
    assert_allclose(step.fit_transform([[image]])[0], expected)


def test_two_tones_give_their_frequencies_in_order_of_strength():
    times = np.arange(256) / 32
    x = np.cos(2 * np.pi * 3 * times) + 2 * np.cos(2 * np.pi * 11 * times)
    images = tf.ADTFDTransformer().fit_transform([x])
    images = images[..., 32:-32]  # the kernel hangs over the ends
    assert_allclose(tf.IFIAFeatures(32).fit_transform(images)[0, [0, 6]], [11, 3], atol=0.01)
    assert_allclose(tf.IFIAFeatures().fit_transform(images)[0, 0], 11 / 32, atol=0.01)


def test_ridges_of_a_negative_image_are_not_found_twice(rng):
    image = rng.random((40, 10))
    assert_array_equal(ridges(image - 100)[0], ridges(image)[0])


def test_an_image_of_zeros_gives_zeros():
    assert not tf.IFIAFeatures(32).fit_transform(np.zeros((1, 1, 8, 8))).any()
