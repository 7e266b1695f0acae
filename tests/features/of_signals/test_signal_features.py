from collections import Counter

import numpy as np
import pytest
import pywt
from numpy.testing import assert_allclose
from scipy import signal, stats

import sklearn_tfeeg as tf
from sklearn_tfeeg.features import spectral_features, time_features, wavelet_features


@pytest.mark.parametrize("n_times", [200, 203])
@pytest.mark.parametrize("rectify, order, delay", [(True, 3, 1), (False, 5, 2)])
def test_time_features_match_scipy(rng, n_times, rectify, order, delay):
    x = np.round(3 + 5 * rng.normal(size=n_times))  # rounded, so that there are ties
    z, first, second = np.abs(x) if rectify else x, np.diff(x), np.diff(x, 2)
    windows = (x[i : i + order * delay : delay] for i in range(n_times - (order - 1) * delay))
    patterns = Counter(tuple(np.argsort(window, kind="stable")) for window in windows)
    expected = [
        *(z.mean(), z.var(), stats.skew(z), stats.kurtosis(z, fisher=False), stats.variation(z)),
        np.abs(x - x.mean()).mean(),
        stats.median_abs_deviation(x),
        np.sqrt(np.mean(x**2)),
        np.ptp(np.quantile(x, [0.25, 0.75], method="weibull")),
        stats.entropy(np.abs(x), base=2),
        stats.entropy(list(patterns.values()), base=np.prod(range(1, order + 1))),
        np.abs(first).mean(),
        first.std() / x.std(),
        second.std() * x.std() / first.var(),
    ]
    assert_allclose(time_features(x, rectify=rectify, order=order, delay=delay), expected)


def test_time_entropies_at_their_extremes():
    entropies = time_features([np.arange(64) == 9, np.ones(64)], features="shannon_entropy")
    assert entropies.ravel().tolist() == [0, 6]
    assert time_features(np.arange(64), features="permutation_entropy") == 0


@pytest.mark.parametrize("length", [128, 101])
def test_spectral_features_match_scipy(rng, length):
    x = signal.lfilter([1], [1, -0.7], rng.normal(size=1000)) + 9
    options = {"fs": 128, "window": "hamming", "nperseg": length, "detrend": False}
    freqs, density = signal.welch(x - x.mean(), **options)
    frames = np.abs(signal.stft(x - x.mean(), **options, boundary=None, padded=False)[2])
    power, magnitude = density * freqs[1], np.sqrt(density)
    edges = [(0, 4), (4, 8), (8, 12), (12, 30), (30, 50)]
    by_band = np.array([power[(low <= freqs) & (freqs < high)].sum() for low, high in edges])
    expected = [
        *by_band,
        *by_band / power.sum(),
        freqs[power.argmax()],
        np.average(freqs, weights=magnitude),
        np.mean(np.sum(np.diff(frames / frames.sum(axis=0)) ** 2, axis=0)),
        stats.gmean(magnitude) / magnitude.mean(),
        freqs[np.searchsorted(magnitude.cumsum(), 0.85 * magnitude.sum())],
        stats.entropy(power, base=len(power)),
    ]
    assert_allclose(spectral_features(x, sfreq=128, window_length=length), expected)


def test_spectral_features_without_a_rate():
    tone = np.cos(2 * np.pi * 0.375 * np.arange(512))
    step = tf.SpectralFeatures(features=["relative_power", "peak_frequency"])
    assert_allclose(step.fit_transform([tone]), [[0, 1, 0.375]], atol=1e-9)
    assert step.get_feature_names_out()[1] == "ch0__high__spectral_relative_power"
    with pytest.raises(ValueError, match="sfreq must be"):
        spectral_features(tone, bands={"alpha": (8, 12)})


def test_wavelet_features_match_pywavelets(rng):
    x = rng.normal(size=500) + 4
    scales = pywt.wavedec(x - x.mean(), "db4", level=5)[::-1]
    mean_abs = np.array([np.abs(scale).mean() for scale in scales])
    energy = np.array([scale @ scale for scale in scales])
    expected = [
        *mean_abs,
        *(np.mean(scale**2) for scale in scales),
        *map(np.std, scales),
        *mean_abs[:-1] / mean_abs[1:],
        *energy / energy.sum(),
    ]
    assert_allclose(wavelet_features(x), expected)


def test_signed_moments_are_the_usual_ones():
    X = -np.random.default_rng(0).gamma(2, size=(3, 200)) + 1
    names = ["signed_mean", "signed_variance", "signed_skewness", "signed_kurtosis"]
    usual = [X.mean(1), X.var(1), stats.skew(X, 1), stats.kurtosis(X, 1, fisher=False)]
    np.testing.assert_allclose(time_features(X, features=names), np.transpose(usual))
