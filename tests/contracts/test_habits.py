"""Ordinary use that could give a wrong number without a word."""

import sys
import types

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.compose import ColumnTransformer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import sklearn_tfeeg as tf

from .catalogue import (
    CHECK_SIGNALS,
    ON_EPOCHS,
    ON_SIGNALS,
    as_input,
    labels,
    make,
    output,
    over,
    signals,
    use,
)


def tone(freq, sfreq, seconds, phase=0.7):
    return np.sin(2 * np.pi * freq * np.arange(round(sfreq * seconds)) / sfreq + phase)


@over(ON_EPOCHS)
def test_masked_values_are_refused_like_nan(cls):
    X = np.ma.masked_array(as_input(cls, signals()))
    assert_array_equal(output(make(cls), X), output(make(cls), X.data))
    X[4, 2, ..., 7] = np.ma.masked
    for variant in (X, list(X)):
        with pytest.raises(ValueError, match="NaN in epoch 4, channel 2"):
            make(cls).fit(variant, labels(X))


def test_the_selector_refuses_masked_values():
    with pytest.raises(ValueError, match="NaN"):
        tf.MRMRSelector(1).fit(np.ma.masked_greater(signals()[:, 0], 1), [0, 1] * 3)


@over(ON_SIGNALS)
def test_another_unit_than_fitted_warns_with_the_factor(cls):
    X = signals()
    fitted = make(cls).fit(X, labels(X))
    use(fitted, X[:1] * (3 if cls in CHECK_SIGNALS else 30))
    for gain, factor in ((1e-6, "1e6"), (1e3, "1e-3")):
        with pytest.warns(UserWarning, match=f"multiply them by {factor}"):
            use(fitted, X * gain)


@pytest.mark.parametrize("wrap", [tf.PerEpoch, lambda chain: chain])
def test_a_pooler_after_other_steps_takes_another_montage(wrap):
    steps = tf.BandpassFilter(128), tf.SpectrogramImage(), tf.ChannelPooler(tf.PixelStats())
    chain, other = wrap(make_pipeline(*steps)), signals(n_channels=5)
    assert_array_equal(chain.fit(signals()).transform(other), clone(chain).fit_transform(other))


def test_a_pooler_warns_of_a_step_that_needs_two_channels():
    with pytest.warns(UserWarning, match="BandCovariance relates channels"):
        tf.ChannelPooler(tf.BandCovariance(128)).fit(signals())


def test_two_rates_in_one_chain_are_refused():
    with pytest.raises(ValueError, match="sfreq=128, but the data is sampled at 64"):
        make_pipeline(tf.Resampler(128, 64), tf.SpectralFeatures(128)).fit(signals())
    with pytest.raises(ValueError, match="sfreq=100, but the data is sampled at 128"):
        tf.PerEpoch(make_pipeline(tf.BandpassFilter(128), tf.SpectralFeatures(100))).fit(signals())
    halve = FunctionTransformer(lambda X: X[..., ::2])
    chain = make_pipeline(tf.BandpassFilter(128), halve, tf.SpectralFeatures(64, "peak_frequency"))
    assert tf.PerEpoch(chain).fit_transform([tone(10, 128, 8)]).tolist() == [[10]]


@pytest.mark.parametrize("sfreq", [256, 400, 500, 512, 1000, 2048])
def test_ten_hertz_is_alpha_at_high_rates(sfreq):
    X = tone(10, sfreq, 4)[None]
    assert tf.SpectralFeatures(sfreq, "relative_power").fit_transform(X)[0, 2] > 0.9
    for name in ("adtfd_ifia", "adtfd_flux", "spectrogram_texture", "tf_combined", "tf_lbp"):
        chain = getattr(tf.recipes, name)(sfreq)["features"].transformer
        chain = chain[: list(chain.named_steps).index("tfd") + 1]
        if name == "spectrogram_texture":
            chain.set_params(tfd__scale="power")
        images = chain.fit_transform(X)
        assert tf.BandSplitter(256).fit_transform(images)["alpha"].sum() > 0.9 * images.sum(), name


@pytest.mark.parametrize("sfreq, mains", [(250, 50), (128, 60), (1000, 50), (512, 60)])
@pytest.mark.parametrize("seconds, drift", [(1, 0), (1, 0.1), (0.3, 0)])
def test_a_notch_works_on_short_epochs(sfreq, mains, seconds, drift):
    wanted = tone(10, sfreq, seconds)
    hum = np.array([tone(mains + drift, sfreq, seconds, phase) for phase in range(6)])
    left = tf.preprocessing.bandpass(wanted + hum, sfreq=sfreq, low=None, notch=mains) - wanted
    assert left.std(axis=1).max() < 0.06 * hum.std()


@pytest.mark.parametrize("options", [{"batch_size": 1}, {"batch_size": 4}, {"memory": "cache"}])
def test_a_function_that_looks_across_epochs_warns(tmp_path, monkeypatch, options):
    monkeypatch.chdir(tmp_path)
    across = make_pipeline(FunctionTransformer(lambda X: X / X.std()), tf.TimeFeatures("rms"))
    with pytest.warns(UserWarning, match="depends on the other epochs"):
        tf.PerEpoch(across, **options).fit_transform(signals())


@pytest.mark.parametrize("column", ["eeg", ["eeg"]])
def test_epochs_in_one_column_of_a_table(column):
    X = signals()
    both = ColumnTransformer([("eeg", tf.TimeFeatures("rms"), column)], remainder="passthrough")
    table = both.set_output(transform="pandas").fit_transform(
        pd.DataFrame({"eeg": list(X), "age": 7})
    )
    assert list(table)[-2:] == ["eeg__ch2__time_rms", "remainder__age"]
    assert_allclose(table.iloc[:, :3], np.sqrt((X**2).mean(axis=-1)))


SETTINGS = types.ModuleType("my_settings")


def scaled(X):
    return X[:, 0, :2] * scaled.gain * SETTINGS.gain


def test_the_cache_sees_attributes_of_a_function_and_of_a_module(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "my_settings", SETTINGS)
    for scaled.gain, SETTINGS.gain in ((1, 1), (2, 1), (2, 3)):
        step = tf.PerEpoch(FunctionTransformer(scaled), memory=tmp_path)
        assert_array_equal(step.fit_transform(signals()), scaled(signals()))
