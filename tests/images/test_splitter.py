import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import sklearn_tfeeg as tf
from sklearn_tfeeg.images import split_bands


def test_adjoining_bands_share_no_row_and_make_the_whole(rng):
    images = rng.random((2, 1, 64, 5), dtype=np.float32)
    bands = split_bands(images, sfreq=32)
    assert bands.dtype.names == ("delta", "theta", "alpha", "beta")
    assert_array_equal(np.concatenate([bands[n] for n in bands.dtype.names], axis=2), images)
    assert_array_equal(bands["alpha"][:, :, 0], images[:, :, 32])  # exactly 8 Hz


def test_bands_keep_their_place_when_indexed_pickled_or_saved(tmp_path):
    images = np.zeros((3, 1, 128, 9))
    images[:, :, 40] = 1
    bands = split_bands(images, sfreq=64, bands={"mu": (8, 13)})
    np.save(tmp_path / "bands.npy", bands)
    copies = bands[[2, 0]], pickle.loads(pickle.dumps(bands)), np.load(tmp_path / "bands.npy")
    for copy in (*copies, np.concatenate([bands, bands])):
        assert tf.IFIAFeatures(64).fit_transform(copy)[0, 0] == 10


def test_bands_without_a_place_are_refused_by_steps_in_hertz():
    bands = np.zeros(2, dtype=[("alpha", "f4", (1, 8, 8))])
    assert tf.LBPHistogram().fit_transform(bands).shape == (2, 256)
    with pytest.raises(ValueError, match="BandSplitter"):
        tf.IFIAFeatures(64).fit(bands)


@pytest.mark.parametrize(
    "params, message",
    [
        ({}, "sfreq must be the sampling rate"),
        ({"sfreq": 32, "bands": {"gamma": (30, 50)}}, "'gamma'.*holds no row"),
        ({"sfreq": 32, "bands": {"thin": (4.01, 4.02)}}, "raise n_freqs"),
        ({"sfreq": 32, "bands": {"reversed": (8, 4)}}, "bands must be"),
    ],
)
def test_unusable_bands_are_refused(params, message):
    with pytest.raises(ValueError, match=message):
        tf.BandSplitter(**params).fit(np.ones((1, 1, 64, 4)))
