"""Welch's segments in seconds, and what they can resolve."""

import numpy as np
import pytest
from scipy import signal

import sklearn_tfeeg as tf
from sklearn_tfeeg.features import spectral_features

pytestmark = pytest.mark.filterwarnings("error")


def tone(sfreq, seconds):
    return np.sin(2 * np.pi * 9 * np.arange(round(seconds * sfreq)) / sfreq)[None]


@pytest.mark.parametrize("seconds", [2.01, 2.04, 2.3, 8])
def test_a_9_hz_tone_is_alpha_at_any_rate(seconds):
    drawn = np.random.default_rng(0).uniform(100, 2048, 50)
    for sfreq in [*range(100, 520), 173.61, 255.9, 299.7, 499.99, 1000, 2048, *drawn]:
        shares = spectral_features(tone(sfreq, seconds), sfreq=sfreq, features="relative_power")
        assert shares[0, 2] > 0.9, sfreq


def test_segments_too_short_for_the_bands_are_reported_at_fit():
    X = tone(501, 1)
    with pytest.warns(UserWarning, match="0.5 s cannot resolve the bands delta, theta, alpha:"):
        step = tf.SpectralFeatures(501, "relative_power").fit(X)
    assert step.transform(X)[0, 2] < 0.9
    assert step.set_params(window_length="1s").fit_transform(X)[0, 2] > 0.99
    tf.SpectralFeatures(501, "power", bands={"wide": (8, 30)}).fit(X)


@pytest.mark.parametrize("sfreq", [100, 250])
def test_a_window_in_seconds_is_scipys_welch(sfreq):
    X = np.random.default_rng(0).normal(size=(3, 10 * sfreq))
    centred = X - X.mean(axis=1, keepdims=True)
    freqs, density = signal.welch(centred, sfreq, "hamming", 2 * sfreq, detrend=False)
    alpha = density[:, (freqs >= 8) & (freqs < 12)].sum(axis=1) * freqs[1]
    found = tf.SpectralFeatures(sfreq, "power", window_length="2s").fit_transform(X)
    np.testing.assert_allclose(found[:, 2], alpha)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"window_length": "1s"}, "sfreq must be"),
        ({"sfreq": 100, "window_length": "1 min"}, "a duration such as"),
        ({"sfreq": 100, "window_length": "1ms"}, "at least 2"),
        ({"sfreq": 100, "window_length": "9s"}, "Lower window_length"),
    ],
)
def test_a_window_that_cannot_be_is_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        tf.SpectralFeatures(**options).fit(tone(100, 4))
