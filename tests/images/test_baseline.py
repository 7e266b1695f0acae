import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.pipeline import make_pipeline

import sklearn_tfeeg as tf

FREQS = [6.0, 9, 14, 25]


def epochs(tmin=-1.0):
    noise = np.random.default_rng(0).normal(size=(6, 2, 300))
    return mne.EpochsArray(
        1e-6 * noise, mne.create_info(["C3", "C4"], 100, "eeg"), tmin=tmin, verbose=False
    )


def mne_power():
    return epochs().compute_tfr("morlet", FREQS, n_cycles=3, decim=2, verbose=False)


@pytest.mark.parametrize("baseline", [(None, 0), (-0.7, -0.1), (0.3, None)])
@pytest.mark.parametrize("mode", ["ratio", "logratio", "db", "percent", "zscore"])
def test_it_equals_mne(mode, baseline):
    tfr = mne_power()
    theirs, factor = ("logratio", 10) if mode == "db" else (mode, 1)
    expected = factor * mne.baseline.rescale(tfr.data, tfr.times, baseline, theirs, verbose=False)
    found = tf.BaselineCorrector(baseline, mode).fit_transform(tfr)
    assert_allclose(found, expected, rtol=1e-5, atol=1e-6)


def test_epochs_bands_and_a_stated_start_give_the_same():
    power = tf.Scalogram(3, freqs=FREQS, time_step=2).fit_transform(epochs())
    whole = tf.BaselineCorrector().fit_transform(power)
    expected = mne.baseline.rescale(
        np.asarray(power), epochs().times[::2], (None, 0), "logratio", verbose=False
    )
    assert_allclose(whole, 10 * expected, atol=1e-4)
    bands = make_pipeline(tf.BandSplitter(), tf.BaselineCorrector()).fit_transform(power)
    assert_array_equal(bands["beta"], whole[:, :, 2:])
    bare = tf.Scalogram(3, sfreq=100, freqs=FREQS, time_step=2).fit_transform(epochs().get_data())
    assert_array_equal(tf.BaselineCorrector(tmin=-1).fit_transform(bare), whole)


def test_a_constant_row_shows_no_change_and_other_gaps_are_told():
    power = tf.Scalogram(n_freqs=8).fit_transform(epochs())
    assert_array_equal(tf.BaselineCorrector(mode="ratio").fit_transform(power)[:, :, 0], 1)
    power[0, 0, 3, :150] = 0
    with pytest.warns(UserWarning, match="are NaN"):
        assert np.isnan(tf.BaselineCorrector().fit_transform(power)[0, 0, 3]).all()


@pytest.mark.parametrize(
    "before, tmin, message",
    [
        ([tf.SpectrogramImage()], -1, "gray levels or decibels"),
        ([tf.SpectrogramImage(scale="db")], -1, "gray levels or decibels"),
        ([tf.Scalogram(freqs=FREQS), tf.BaselineCorrector()], -1, "corrected already"),
        ([tf.Scalogram(freqs=FREQS)], 0, "holds 1 column.*tmin"),
    ],
)
def test_what_has_no_baseline_is_refused(before, tmin, message):
    with pytest.raises(ValueError, match=message):
        make_pipeline(*before, tf.BaselineCorrector()).fit_transform(epochs(tmin))


def test_a_plain_array_needs_its_frame_rate():
    tfr, step = mne_power(), tf.BaselineCorrector(tmin=-1, frame_rate=50)
    assert_array_equal(step.fit_transform(tfr.data), tf.BaselineCorrector().fit_transform(tfr))
    with pytest.raises(ValueError, match="frame_rate must be None or the images' own, 50"):
        step.set_params(frame_rate=100).fit(tfr)
    with pytest.raises(ValueError, match="does not record the times"):
        tf.BaselineCorrector().fit(np.ones((2, 1, 4, 8)))
