import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import ndimage, stats
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

import sklearn_tfeeg as tf
from sklearn_tfeeg import features


def test_tf_features_match_the_literal_form(rng):
    image, freqs = rng.normal(1, size=(16, 30)), np.arange(16.0)
    p = np.abs(image) / np.abs(image).sum()
    track = freqs @ p / p.sum(axis=0)
    expected = [
        image[:5].sum(),
        image[5:].sum(),
        track.mean(),
        track.max() - track.min(),
        stats.entropy(p.ravel(), base=2),
        -np.log2(np.sum(p**3)) / 2,
        stats.gmean(p.ravel()) / p.mean(),
        *(
            sum(
                abs(image[k + m, n + s] - image[k, n]) for k in range(16 - m) for n in range(30 - s)
            )
            for m, s in [(0, 1), (1, 0), (1, 1)]
        ),
    ]
    assert_allclose(tf.TFFeatures(32, split_freq=5).fit_transform([[image]])[0], expected)


@pytest.mark.parametrize("order", [0.5, 1, 3])
def test_entropy_and_flatness_at_their_extremes(order):
    images = [np.arange(64).reshape(8, 8) == 20, np.full((8, 8), 0.3)]
    names = ["shannon_entropy", "renyi_entropy", "flatness"]
    result = features.tf_features(images, features=names, order=order)
    assert_allclose(result, [[0, 0, 0], [6, 6, 1]], atol=1e-9)


def test_frequencies_stay_right_on_a_band_with_empty_columns():
    image = np.zeros((1, 1, 64, 10))
    image[..., 20, ::2] = 1
    bands = tf.BandSplitter(64, {"alpha": (8, 12)}).fit_transform(image)
    assert tf.TFFeatures(64, ["if_mean", "if_range"]).fit_transform(bands).tolist() == [[10, 0]]
    with pytest.raises(ValueError, match="sfreq must be"):
        tf.TFFeatures(split_freq=4).fit(image)


def test_pixel_stats_match_scipy(rng):
    image = rng.integers(0, 256, (9, 11), dtype=np.uint8)
    cells = image.ravel().astype(float)
    expected = [cells.mean(), cells.var(), stats.skew(cells), stats.kurtosis(cells, fisher=False)]
    assert_allclose(features.pixel_stats(image), expected)


def test_shapes_of_a_rectangle_and_a_dot():
    image = np.full((20, 40), -3.0)
    image[4:8, 10:30], image[15, 2] = 5, 4
    eccentricity = np.sqrt(1 - (4**2 - 1) / (20**2 - 1))
    expected = [81 / 800, 2, 48 + 4, 52**2 / 81, 6 / 20, 20 / 40, 1, 1, eccentricity, 5]
    assert_allclose(features.shape_features(image), expected)
    assert features.shape_features(image, features="n_regions", threshold=0.9) == 1


def test_gabor_statistics_match_a_direct_convolution(rng):
    image = rng.random((30, 41))
    row, column = np.mgrid[-9:10, -9:10]
    envelope = np.exp(-(row**2 + column**2) / (2 * 3**2))
    wave = np.exp(2j * np.pi * (row * np.cos(np.pi / 6) - column * np.sin(np.pi / 6)) / 6)
    kernel = envelope * (wave - np.average(wave, weights=envelope)) / envelope.sum()
    response = np.abs(ndimage.convolve(image + 0j, kernel, mode="reflect")).ravel()
    expected = [response.mean(), response.std(), stats.kurtosis(response, fisher=False), 1]
    assert_allclose(features.directional_texture(image, wavelengths=6, angles=30), expected, 1e-5)


@pytest.mark.parametrize("index, weights", list(enumerate([(1, 0), (1, -1), (0, 1), (1, 1)])))
def test_gabor_angles_are_those_of_the_cooccurrence_matrix(index, weights):
    stripes = np.cos(np.pi / 4 * np.tensordot(weights, np.indices((48, 48)), 1))
    assert features.directional_texture(stripes, features="share", wavelengths=8).argmax() == index
    assert features.glcm_features(stripes, features="contrast").argmin() == index


def test_svd_of_a_tone_and_a_burst():
    image = np.zeros((8, 20))
    image[0, :16], image[4:6, 16:18] = 3, 2
    expected = [12, 4, 0, 0.75, 0.25, 0, 0, 1, 0, 4, 1, 0, stats.entropy([3, 1], base=2)]
    assert_allclose(features.svd_features(image), expected, atol=1e-12)


def test_matched_filter_scores_are_correlations_with_class_means(rng):
    images, y = rng.random((6, 2, 5, 7)), np.array(list("ababab"))
    step = tf.TFMatchedFilter().fit(images, y)
    cells = stats.zscore(images[:, 1].reshape(6, -1), axis=1)
    expected = [np.corrcoef(row, cells[y == "b"].mean(axis=0))[0, 1] for row in cells]
    column = list(step.get_feature_names_out()).index("ch1__match_b")
    assert_allclose(step.transform(images)[:, column], expected)


def test_matched_filter_finds_a_shifted_pattern():
    spike = np.zeros((1, 1, 4, 40))
    spike[..., 20] = 1
    scores = [
        tf.TFMatchedFilter(shift).fit(spike, [0]).transform(np.roll(spike, -3))[0, 0]
        for shift in (2, 3)
    ]
    assert scores[0] < 0 and scores[1] > 0.99


def test_matched_filter_classifies_two_rhythms(rng):
    y = np.arange(40) % 2
    X = np.sin(np.outer(1 + y, np.arange(200))) + 2 * rng.normal(size=(40, 200))
    model = make_pipeline(tf.SpectrogramImage(scale="power"), tf.TFMatchedFilter(), SVC())
    assert cross_val_score(model, X, y).mean() > 0.9
