"""The steps that TFClassifier is made of, against literal forms."""

import numpy as np
from numpy.testing import assert_allclose
from scipy import linalg, stats
from scipy.signal.windows import tukey

import sklearn_tfeeg as tf
from sklearn_tfeeg import features


def test_band_stats(rng):
    image = rng.normal(size=(32, 37)).astype(np.float32)
    bands = tf.BandSplitter(64, {"a": (0, 8), "b": (8, 32)}).fit_transform(image[None, None])
    part = np.abs(image[8:]).astype(float)
    p = part / part.sum()
    expected = [
        part.sum(),
        np.arange(8, 32) @ p.sum(axis=1),
        (np.arange(37) + 0.5) / 37 @ p.sum(axis=0),
        stats.gmean(p.sum(axis=0)) * 37,
        np.log2((p**3).sum()) / (1 - 3),
        np.abs(np.diff(p)).sum(),
        part.sum() / np.abs(image).sum(dtype=float),
    ]
    assert_allclose(tf.BandStats(64).fit_transform(bands)[0, 7:], expected)


def test_band_entropy_of_one_cell_and_of_a_uniform_image():
    images = [np.arange(64).reshape(8, 8) == 9, np.ones((8, 8))]
    assert features.band_stats(images, features="renyi_entropy").ravel().tolist() == [0, 6]


def test_amplitude_stats(rng):
    x, expected = rng.exponential(size=300), []
    for order in range(3):
        centred = np.diff(x, order) - np.diff(x, order).mean()
        expected += [centred.std(), stats.skew(centred), stats.kurtosis(centred, fisher=False)]
        expected += [
            np.abs(centred).mean() / centred.std(),
            np.diff(centred > 0).mean(),
            np.mean(centred > 0),
        ]
    assert_allclose(features.amplitude_stats(x), expected)
    assert not features.amplitude_stats(np.arange(50) / 7)[6:].any()


def test_segment_means_of_uneven_parts():
    assert features.segment_means(np.arange(7), n_segments=3).tolist() == [0.5, 2.5, 5]


def test_band_covariance(rng):
    x = rng.normal(size=(3, 3)) @ rng.normal(size=(3, 128))
    spectrum = np.fft.fft((x - x.mean(axis=1, keepdims=True)) * tukey(130, 0.25)[1:-1])
    in_band = (np.abs(np.fft.fftfreq(128, 1 / 64)) >= 8) & (
        np.abs(np.fft.fftfreq(128, 1 / 64)) < 12
    )
    covariance = np.cov(np.fft.ifft(spectrum * in_band).real)
    expected = linalg.logm(3 * covariance / covariance.trace() + 0.01 * np.eye(3))
    assert_allclose(
        features.band_covariance(x, sfreq=64)[2], expected[np.triu_indices(3)], atol=1e-12
    )
