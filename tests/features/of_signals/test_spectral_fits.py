"""The spectral features that are given on request, against closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import welch

import sklearn_tfeeg as tf
from sklearn_tfeeg.features import spectral_features

LINE, PEAK = ["slope", "offset"], "peak_alpha_frequency"


def tone(freq, sfreq=128, seconds=8):
    return np.sin(2 * np.pi * freq * np.arange(seconds * sfreq) / sfreq + 1)


def power_law(rng, slope, offset, sfreq, n_times=2**16):
    freqs = np.fft.rfftfreq(n_times, 1 / sfreq)
    density = 10.0**offset * np.maximum(freqs, 0.5) ** slope
    phases = np.exp(2j * np.pi * rng.random(len(freqs)))
    return np.fft.irfft(np.sqrt(density * sfreq * n_times / 2) * phases)


def test_ratios_are_those_of_squared_amplitudes():
    amplitudes = {"delta": 5, "theta": 3, "alpha": 4, "beta": 2, "gamma": 1}
    x = sum(a * tone(f) for a, f in zip(amplitudes.values(), [2, 6, 10, 20, 40], strict=True))
    step = tf.SpectralFeatures(128, "band_ratio")
    found, names = step.fit_transform([x])[0], step.get_feature_names_out()
    assert len(names) == 10 and "ch0__theta_over_beta__spectral_band_ratio" in names
    for name, value in zip(names, found, strict=True):
        above, below = name.split("__")[1].split("_over_")
        assert value == pytest.approx((amplitudes[above] / amplitudes[below]) ** 2)


@pytest.mark.parametrize("sfreq", [64, 250, 1000])
@pytest.mark.parametrize("slope, offset", [(0, -12), (-1, 2), (-2, 1)])
def test_a_power_law_is_recovered(rng, sfreq, slope, offset):
    found = spectral_features(power_law(rng, slope, offset, sfreq), sfreq=sfreq, features=LINE)
    assert_allclose(found, [slope, offset], atol=0.08)


def test_the_line_is_that_through_scipys_density(rng):
    x = rng.normal(size=2048).cumsum()
    freqs, density = welch(x - x.mean(), 128, "hamming", 256, detrend=False)
    inside = (freqs >= 3) & (freqs <= 30)
    expected = np.polyfit(np.log10(freqs[inside]), np.log10(density[inside]), 1)
    found = spectral_features([x, x * 1e-6 + 1], sfreq=128, features=LINE, slope_range=(3, 30))
    assert_allclose(found, [expected, expected - [0, 12]], 1e-6)


@pytest.mark.parametrize("sfreq, seconds", [(128, 8), (250, 4), (500, 4), (1000, 4), (160, 1)])
def test_the_alpha_peak_is_finer_than_a_bin(sfreq, seconds):
    freqs = np.linspace(7.2, 12.8, 29)
    X = [tone(f, sfreq, seconds) + 2 * tone(25, sfreq, seconds) for f in freqs]
    assert_allclose(spectral_features(X, sfreq=sfreq, features=PEAK)[:, 0], freqs, atol=0.07)


def test_the_flank_of_another_rhythm_is_no_alpha_peak():
    X = [tone(6.5), tone(20), 5 * tone(6.5) + tone(11), tone(7), tone(13)]
    found = spectral_features(X, sfreq=128, features=PEAK)[:, 0]
    assert_allclose(found, [0, 0, 11, 7, 13], atol=0.01)
    child = spectral_features(X[0], sfreq=128, features=PEAK, bands={"alpha": (6, 9)})
    assert_allclose(child, 6.5, atol=0.01)


def test_a_flat_signal_gives_zeros():
    found = spectral_features(np.full(512, 0.1), sfreq=128, features=["band_ratio", *LINE, PEAK])
    assert found.tolist() == [0] * 13


@pytest.mark.parametrize(
    "params, message",
    [
        ({"features": "slope", "sfreq": None}, "sfreq must be"),
        ({"features": PEAK, "sfreq": None}, "sfreq must be"),
        ({"features": PEAK, "sfreq": 10}, "too low for an alpha peak"),
        ({"features": "offset", "slope_range": (70, 90)}, "move slope_range"),
        ({"features": "slope", "slope_range": (40, 2)}, "slope_range must be"),
        ({"features": "band_ratio", "bands": {"alpha": (8, 12)}}, "two bands"),
    ],
)
def test_what_cannot_be_measured_is_refused(params, message):
    with pytest.raises(ValueError, match=message):
        tf.SpectralFeatures(**{"sfreq": 128} | params).fit([tone(10)])
