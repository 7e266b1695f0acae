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


@pytest.fixture
def read(tmp_path):
    """Epochs that carry these names, and in which each channel is a known multiple of one wave."""

    def with_names(names, sizes=(1, 10, 100)):
        signals = np.ones((4, 1, 1)) * np.outer(sizes, np.cos(np.arange(64)))
        np.savez(tmp_path / "a.npz", X=signals, ch_names=names, fs=64)
        return tf.io.read_epochs(tmp_path / "a.npz").data

    return with_names


@pytest.mark.parametrize(
    "channels, values, names",
    [
        (["ch0"], [1], ["ch0"]),
        (["CH2", 1], [100, 10], ["ch2", "ch1"]),
        (["ch2-ch0", ("ch1", "ch0")], [99, 9], ["ch2-ch0", "ch1-ch0"]),
    ],
)
def test_named_channels_answer_to_their_numbers(read, channels, values, names):
    data = read(["C3", "Cz", "C4"])
    picker = tf.ChannelPicker(channels).fit(data)
    for given in (data, np.asarray(data), read(["C4", "C3", "Cz"], (100, 1, 10))):
        assert picker.transform(given)[0, :, 0].tolist() == values
    chain = make_pipeline(picker, tf.TimeFeatures("rms")).fit(data)
    columns = [f"{name}__time_rms" for name in names]
    assert list(chain.get_feature_names_out()) == list(chain[1].get_feature_names_out()) == columns
    with pytest.raises(ValueError, match="no channel 'C.'"):
        picker.transform(read(["O1", "Oz", "O2"]))


@pytest.mark.parametrize("first", [["ch2", "ch0"], [2, 0], ["C4", "C3"]])
def test_a_number_means_the_same_channel_to_a_second_picker(read, tmp_path, first):
    data = read(["C3", "Cz", "C4"])
    chain = make_pipeline(tf.ChannelPicker(first), tf.Resampler(64, 64), tf.ChannelPicker(["ch0"]))
    cached = [tf.PerEpoch(chain[:2], memory=tmp_path / "cache"), tf.PerEpoch(chain[2:])]
    for model in (chain, tf.PerEpoch(chain), make_pipeline(*cached), make_pipeline(*cached)):
        assert model.fit_transform(data)[0, :, 0].tolist() == [1]
    with pytest.raises(ValueError, match="no channel 'ch1'"):
        make_pipeline(tf.ChannelPicker(first), tf.ChannelPicker(["ch1"])).fit(data)


@pytest.mark.parametrize("join", [lambda *parts: np.concatenate(parts), np.subtract])
def test_picks_from_different_montages_join_under_their_names(read, join):
    montages = ["C3", "Cz", "C4"], ["C4", "C3", "Oz"]
    parts = [tf.ChannelPicker(["C3", "C4"]).fit_transform(read(names)) for names in montages]
    columns = tf.TimeFeatures("rms").fit(join(*parts)).get_feature_names_out()
    assert columns.tolist() == ["C3__time_rms", "C4__time_rms"]


def test_given_names_replace_the_numbers(read):
    picker = tf.ChannelPicker(["ch2", "ch0"]).fit(read(["C3", "Cz", "C4"]))
    assert picker.get_feature_names_out(["a", "b", "c"]).tolist() == ["c", "a"]


def test_a_real_name_wins_over_a_number(read):
    data = read(["Ch1", "Ch2", "Ch3"])
    assert tf.ChannelPicker(["ch1"]).fit_transform(data)[0, 0, 0] == 1
    with pytest.raises(ValueError, match="no channel 'ch0'"):
        tf.ChannelPicker(["ch0", "ch1"]).fit(data)
    with pytest.raises(ValueError, match="no channel 'ch3'.*C3, Cz, C4"):
        tf.ChannelPicker(["ch3"]).fit(read(["C3", "Cz", "C4"]))
