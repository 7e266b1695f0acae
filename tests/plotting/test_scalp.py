import numpy as np
import pytest

import sklearn_tfeeg as tf

mne = pytest.importorskip("mne")
pyplot = pytest.importorskip("matplotlib.pyplot")

NAMES = ["Fp1", "Fp2", "C4", "Cz", "C3", "O1", "O2"]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


@pytest.fixture(scope="module")
def model():
    """Simulated: class 1 has a wave at C3, 0.3 s after the cue."""
    y, times = np.arange(60) % 2, np.arange(96) / 64 - 0.5
    X = np.random.default_rng(0).normal(size=(60, len(NAMES), 96))
    X[y == 1, NAMES.index("C3")] += 4 * np.exp(-(((times - 0.3) / 0.06) ** 2))
    epochs = mne.EpochsArray(X, mne.create_info(NAMES, 64, "eeg"), tmin=-0.5, verbose=False)
    return tf.TFClassifier(experts=["evoked", "bank"]).fit(epochs, y)


def peak(ax):
    """Where the map is highest, with the head's width and length from -1 to 1."""
    values = np.ma.masked_invalid(ax.images[0].get_array())
    row, column = np.unravel_index(values.argmax(), values.shape)
    return 2 * column / values.shape[1] - 1, 2 * row / values.shape[0] - 1


def test_experts_are_drawn_on_the_head_and_from_the_cue(model):
    axes = tf.plotting.plot_experts(model, scalp=True)
    above, below = next(column for column in axes.T if column[0].get_title().startswith("evoked"))
    across, along = peak(above)
    assert across < -0.3
    assert abs(along) < 0.35
    times, shares = below.lines[0].get_data()
    assert times[np.argmax(shares)] == pytest.approx(0.3, abs=0.05)
    assert below.get_xlabel() == "Time from the cue (s)"
    assert all(ax.get_visible() and ax.has_data() for ax in axes.flat)


def test_an_info_brings_its_own_positions(model):
    places = {"C3": (0.07, 0, 0.05), "C4": (-0.07, 0, 0.05), "Cz": (0, 0, 0.09)}  # mirrored
    places |= {"Fp1": (0.03, 0.08, 0), "Fp2": (-0.03, 0.08, 0)}
    places |= {"O1": (0.03, -0.08, 0), "O2": (-0.03, -0.08, 0)}
    montage = mne.channels.make_dig_montage(places, coord_frame="head")
    info = mne.create_info(NAMES[::-1], 64, "eeg").set_montage(montage)
    assert peak(tf.plotting.plot_importances(model, scalp=info)[0])[0] > 0.3


def test_channels_without_a_position_are_named(model):
    names = ["EEG FP1-Ref", "ECG", "C4..", *NAMES[3:]]
    with pytest.warns(UserWarning, match="leaves out ECG:"):
        tf.plotting.plot_importances(model, ch_names=names, scalp=True)
    with pytest.raises(ValueError, match="three channels or more"):
        tf.plotting.plot_importances(model, ch_names=list("abcdefg"), scalp=True)
