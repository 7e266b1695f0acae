"""MNE's Epochs as input."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline

import sklearn_tfeeg as tf

from .catalogue import (
    FEATURE_STEPS,
    ON_EPOCHS,
    SFREQ,
    from_signals,
    labels,
    make,
    output,
    over,
    signals,
)

mne = pytest.importorskip("mne")
NAMES = ["C3", "Cz", "C4"]
X = signals(n_epochs=12) * 1e-5
y = labels(X)


def as_epochs(X=X, names=NAMES, sfreq=SFREQ):
    return mne.EpochsArray(X, mne.create_info(names, sfreq, "eeg"), verbose="error")


@over(ON_EPOCHS)
def test_epochs_and_lists_of_them_equal_their_array(cls):
    epochs, expected = as_epochs(), output(from_signals(cls), X)
    assert_array_equal(output(from_signals(cls), epochs), expected)
    assert_array_equal(output(from_signals(cls), [epochs[i] for i in range(12)]), expected)


@over([cls for cls in FEATURE_STEPS if cls is not tf.ChannelPooler])
def test_channel_names_reach_the_columns(cls):
    chain = from_signals(cls).set_output(transform="pandas").fit(as_epochs(), y)
    for names in (chain.get_feature_names_out(), chain.transform(as_epochs()).columns):
        assert {name.split("__")[0].split("~")[0] for name in names} == set(NAMES)


@over([cls for cls in ON_EPOCHS if "sfreq" in make(cls).get_params()])
def test_a_contradicting_rate_is_refused_anywhere_in_a_chain(cls):
    with pytest.raises(ValueError, match="sfreq=100, but the data is sampled at 128 Hz"):
        from_signals(cls, sfreq=100).fit(as_epochs(), y)


def test_picking_and_resampling_pass_on_names_and_rate():
    before = tf.ChannelPicker(["c4", "C3-Cz"]), tf.Resampler(SFREQ, 64)
    chain = tf.PerEpoch(make_pipeline(*before, tf.SpectralFeatures(64, "entropy"))).fit(as_epochs())
    assert chain.get_feature_names_out().tolist() == [
        "C4__spectral_entropy",
        "C3-Cz__spectral_entropy",
    ]
    with pytest.raises(ValueError, match="sampled at 64 Hz"):
        make_pipeline(*before, tf.SpectralFeatures(SFREQ)).fit(as_epochs())


def test_searches_take_epochs(tmp_path):
    model, grid = tf.recipes.spectrogram_texture(SFREQ, memory=tmp_path), {"classify__C": [1, 9]}
    options = {"cv": 3, "scoring": "roc_auc", "error_score": "raise"}
    expected = cross_val_score(model, X, y, **options)
    assert_array_equal(cross_val_score(model, as_epochs(), y, **options), expected)
    search = GridSearchCV(model, grid, n_jobs=2, **options).fit(as_epochs(), y)
    assert search.best_estimator_[:-1].get_feature_names_out()[0].startswith("C3__delta")
    assert_array_equal(
        *(tf.evaluate(model, data, y, cv=3).predictions for data in (X, as_epochs()))
    )


def test_epochs_that_are_not_loaded_yet():
    raw = mne.io.RawArray(np.hstack(X), mne.create_info(NAMES, SFREQ, "eeg"), verbose="error")
    epochs = mne.make_fixed_length_epochs(raw, 2, verbose="error").drop_bad(verbose="error")
    model = tf.recipes.mspca_hht(SFREQ)
    assert_array_equal(cross_val_score(model, epochs, y, cv=2), cross_val_score(model, X, y, cv=2))
    with pytest.raises(ValueError, match="make_fixed_length_epochs"):
        model.fit(raw, y)


def test_other_channels_or_another_rate_than_fitted_are_refused():
    fitted = tf.TimeFeatures().fit(as_epochs())
    with pytest.raises(ValueError, match="same order"):
        fitted.transform(as_epochs(names=NAMES[::-1]))
    with pytest.raises(ValueError, match="fitted at sfreq=128"):
        fitted.transform(as_epochs(sfreq=250))


def test_names_and_rate_are_forgotten_after_indexing_by_hand():
    filtered = tf.BandpassFilter(SFREQ).fit_transform(as_epochs())
    for picked in (filtered[:, [2, 1, 0]], filtered[:, ::-1], filtered[:, :2], filtered[:, 0]):
        assert tf.TimeFeatures().fit(picked).get_feature_names_out()[0].startswith("ch0")
    halved = tf.SpectralFeatures(SFREQ / 2).fit(filtered[[3, 1], :, ::2])
    assert halved.get_feature_names_out()[0].startswith("C3")
