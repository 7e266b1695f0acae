"""Steps whose state is cut down to what an earlier release saved."""

import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.base import BaseEstimator, clone

import sklearn_tfeeg as tf
from sklearn_tfeeg._core.recording import Recording, attach
from sklearn_tfeeg.timefreq._distribution import Distribution
from tests.contracts.catalogue import PUBLIC, STEPS, as_input, labels, make, over, plain, signals

FIRST_API = (Path(__file__).parents[1] / "public_api.txt").read_text()
FIRST_PARAMETERS = dict(re.findall(r"^sklearn_tfeeg\.\w+\.(\w+)\((.*)\)$", FIRST_API, re.MULTILINE))
FIRST_STEPS = [
    cls for cls in PUBLIC if cls.__name__ in FIRST_PARAMETERS and hasattr(cls, "transform")
]
ADDED_SINCE_SECOND = {"_uses_scipy_fft", "_sfreq_from_data"}
ADDED_SINCE_FIRST = ADDED_SINCE_SECOND | {"_amplitudes", "_was_given_a_column", "_is_link"}


def load_without(step, names):
    loaded = type(step).__new__(type(step))
    loaded.__setstate__({name: value for name, value in vars(step).items() if name not in names})
    return loaded


def as_first_release(step):
    known = re.findall(r"(?:^|, )(\w+)", FIRST_PARAMETERS[type(step).__name__])
    added_parameters = set(step.get_params(deep=False)) - set(known)
    return load_without(step, added_parameters | ADDED_SINCE_FIRST)


@over(FIRST_STEPS)
def test_a_step_of_the_first_release_transforms_clones_and_refits(cls):
    X = signals()[:, 0, :20] if cls is tf.MRMRSelector else as_input(cls, signals())
    fresh = make(cls, sfreq=None) if issubclass(cls, Distribution) else make(cls)
    unfitted = as_first_release(fresh)
    assert unfitted.get_params() == fresh.get_params()

    expected = plain(fresh.fit(X, labels(X)).transform(X))
    fitted = as_first_release(fresh)
    allowed = 1 if cls is tf.SpectrogramImage else 0  # a gray level, by its other FFT
    assert np.abs(plain(fitted.transform(X)).astype(float) - expected).max() <= allowed
    assert_array_equal(fitted.get_feature_names_out(), fresh.get_feature_names_out())
    for step in (unfitted, clone(fitted), fitted):
        assert_array_equal(plain(step.fit(X, labels(X)).transform(X)), expected)


def test_only_the_first_releases_spectrogram_keeps_scipys_fft(monkeypatch):
    X = signals()
    today = tf.SpectrogramImage().fit(X)
    first = as_first_release(today)
    saved_again = pickle.loads(pickle.dumps(first))
    second = load_without(today, ADDED_SINCE_SECOND)
    refitted = as_first_release(today).fit(X)

    def refuse(*args, **kwargs):
        raise RuntimeError("SciPy's FFT")

    monkeypatch.setattr("scipy.fft.rfft", refuse)
    for step in (first, saved_again):
        with pytest.raises(RuntimeError, match="SciPy's FFT"):
            step.transform(X)
    for step in (second, refitted):
        assert_array_equal(step.transform(X), today.transform(X))


@pytest.mark.parametrize(("n_times", "window_length"), [(4096, 256), (300, 150)])
def test_the_first_releases_welch_window_stays_at_a_high_rate(n_times, window_length):
    X = signals(n_times)
    today = tf.SpectralFeatures(1024, "centroid").fit(X)
    expected = tf.SpectralFeatures(1024, "centroid", window_length=window_length).fit_transform(X)
    assert_array_equal(as_first_release(today).transform(X), expected)
    assert_array_equal(load_without(today, ADDED_SINCE_SECOND).transform(X), today.transform(X))


def test_the_second_releases_welch_window_stays_at_500_hz():
    X = signals(2000)
    old = load_without(tf.SpectralFeatures(500).fit(X), ADDED_SINCE_SECOND)
    assert_array_equal(
        old.transform(X), tf.SpectralFeatures(500, window_length=256).fit_transform(X)
    )


def test_an_old_step_without_sfreq_stays_in_cycles_per_sample():
    X = attach(signals(), Recording(sfreq=128))
    old = load_without(tf.SpectralFeatures().fit(X), ADDED_SINCE_SECOND)
    assert_array_equal(old.transform(X), tf.SpectralFeatures().fit_transform(signals()))


def parts(value):
    """The value, and all that it holds."""
    yield value
    if isinstance(value, BaseEstimator):
        value = vars(value)
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list | tuple):
        for item in value:
            yield from parts(item)


@over(STEPS)
def test_a_fitted_step_holds_no_named_tuple(cls):
    """A saved one would fix the tuple's module, name and fields for good."""
    X = as_input(cls, signals())
    fitted = make(cls).fit(X, labels(X))
    assert not [type(part) for part in parts(fitted) if hasattr(part, "_fields")]
