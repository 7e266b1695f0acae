import numpy as np
from numpy.testing import assert_array_equal

import sklearn_tfeeg as tf
from sklearn_tfeeg.images import gray_image, split_bands


def test_each_image_is_stretched_over_its_own_range():
    images = [[[-1.0, 0, 4]], [[10, 20, 60]], [[7, 7, 7]]]
    assert gray_image(images).tolist() == [[[0, 51, 255]], [[0, 51, 255]], [[0, 0, 0]]]


def test_decibels_with_a_floating_and_a_fixed_range():
    image = [[-5, 0, 1, 10, 100, 1000]]
    assert gray_image(image, scale="db", dynamic_range=30).tolist() == [[0, 0, 0, 85, 170, 255]]
    assert gray_image(image, scale="db", limits=(-10, 20)).tolist() == [[0, 0, 85, 170, 255, 255]]


def test_bands_are_stretched_together(rng):
    images = rng.random((2, 2, 32, 9), dtype=np.float32) * np.arange(32, dtype="f4")[:, None]
    bands, gray_bands = split_bands(images, sfreq=32), split_bands(gray_image(images), sfreq=32)
    assert_array_equal(gray_image(bands), gray_bands)
    glcm = tf.GLCMFeatures()
    assert_array_equal(glcm.fit_transform(bands), glcm.fit_transform(gray_bands))
