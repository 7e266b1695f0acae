import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import sklearn_tfeeg as tf

NAMES = ["Fc5.", "EEG Fp1-Ref", "EEG F7-Ref", "T8-P8", "t8-p8"]
X = np.array([[[1], [10], [100], [1000], [-32768]]], dtype=np.int16)


@pytest.mark.parametrize(
    "channels, values, names",
    [
        (["Fp1", "fc5"], [10, 1], ["EEG Fp1-Ref", "Fc5."]),
        ("T8-P8", [1000], ["T8-P8"]),
        ([-1, 0], [-32768, 1], ["t8-p8", "Fc5."]),
        (["fc5-f7", (3, 4)], [-99, 33768], ["Fc5.-EEG F7-Ref", "T8-P8-t8-p8"]),
    ],
)
def test_names_indices_and_pairs(channels, values, names):
    picker = tf.ChannelPicker(channels, ch_names=NAMES)
    assert_array_equal(picker.fit_transform(X).ravel(), values)
    assert list(picker.get_feature_names_out()) == names


@pytest.mark.parametrize(
    "channels, message",
    [
        ("Cz", "no channel 'Cz'.*Fc5."),
        ("T8-p8", "could be any of"),
        (5, "below 5"),
        ([0, 0], "twice"),
    ],
)
def test_bad_picks_are_explained(channels, message):
    with pytest.raises(ValueError, match=message):
        tf.ChannelPicker(channels, ch_names=NAMES).fit(X)


def test_a_name_without_names_says_what_to_give():
    with pytest.raises(ValueError, match="give ch_names"):
        tf.ChannelPicker("Cz").fit(X)


def test_picked_names_reach_dataframe_columns(rng):
    chain = make_pipeline(tf.ChannelPicker([2, 0]), tf.TimeFeatures("rms"), StandardScaler())
    table = chain.set_output(transform="pandas").fit_transform(rng.normal(size=(4, 3, 20)))
    assert list(table) == list(chain.get_feature_names_out()) == ["ch2__time_rms", "ch0__time_rms"]


def test_the_average_reference_is_that_of_the_eeg_picked():
    X = np.array([[[1.0], [5.0], [100.0], [40.0]]])
    picker = tf.ChannelPicker([0, 1, 2], ch_names=["C3", "C4", "ECG", "Cz"], reference="average")
    assert picker.fit_transform(X).ravel().tolist() == [-2, 2, 100]
    with pytest.raises(ValueError, match="two or more EEG channels"):
        tf.ChannelPicker([0], reference="average").fit(X)
