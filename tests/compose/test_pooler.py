import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

import sklearn_tfeeg as tf


def test_pools_are_taken_over_each_channels_features(rng):
    bands = tf.BandSplitter(32).fit_transform(rng.random((4, 5, 32, 9)))
    by_channel = tf.PixelStats().fit_transform(bands).reshape(4, 5, -1)
    pooler = tf.ChannelPooler(tf.PixelStats(), ["mean", "median", "max"])
    expected = np.hstack([pool(by_channel, axis=1) for pool in (np.mean, np.median, np.max)])
    assert_allclose(pooler.fit_transform(bands), expected)
    assert pooler.get_feature_names_out()[-1] == "max__beta__pixel_kurtosis"


def test_one_model_takes_any_montage(rng):
    def recording(n_channels):
        X = rng.normal(size=(20, n_channels, 64))
        X[1::2, rng.integers(n_channels)] *= 4
        return X, np.arange(20) % 2

    features = tf.PerEpoch(make_pipeline(tf.ChannelPooler(tf.TimeFeatures("rms"), "max")))
    model = make_pipeline(features, SVC()).fit(*recording(18))
    assert model.score(*recording(3)) == 1
    assert list(features.get_feature_names_out()) == ["max__time_rms"]


def test_the_chain_must_end_in_features():
    with pytest.raises(ValueError, match="ends in a feature step"):
        tf.ChannelPooler(tf.SpectrogramImage()).fit(np.ones((2, 100)))
