import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.pipeline import make_pipeline

import sklearn_tfeeg as tf
from sklearn_tfeeg.classifier._bank import FeatureBank


def test_the_bank_equals_the_public_steps(rng):
    X, edges = rng.normal(size=(3, 2, 64)), {"8-11.3Hz": (8, 2**3.5)}
    bank = FeatureBank(64, "bands").set_output(transform="pandas").fit_transform(X)
    images = tf.SpectrogramImage(32, window="hann", scale="power", n_freqs=16, time_step=8)
    chain = make_pipeline(images, tf.BandSplitter(64, edges), tf.BandStats(64))
    table = chain.set_output(transform="pandas").fit_transform(X).filter(regex="(?<!share)$")
    assert_allclose(bank[table.columns + "_0.5s"], table, rtol=1e-5)


@pytest.mark.parametrize("sfreq", [0.5, 1, 32, 173.61, 250, 2048, 30_000])
@pytest.mark.parametrize("n_times", [2, 7, 8, 33, 600, 9000])
def test_any_rate_and_length_give_unique_finite_features(rng, sfreq, n_times):
    bank = FeatureBank(sfreq)
    table = bank.fit_transform(rng.normal(size=(1, 2, n_times)))
    assert np.isfinite(table).all() and len(set(bank.get_feature_names_out())) == table.shape[1]
