import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_tfeeg.timefreq import spectrogram
from sklearn_tfeeg.timefreq._stft._short_time import short_time_power, unit_taper
from tests.reference import timefreq as reference


@pytest.mark.parametrize("length, n_freqs, step", [(63, 256, 4), (16, 9, 1), (101, 16, 7)])
def test_power_matches_the_literal_form(rng, length, n_freqs, step):
    x = rng.normal(size=203)
    power = spectrogram(x, window_length=length, n_freqs=n_freqs, time_step=step, scale="power")
    expected = reference.spectrogram(x, np.hamming(length), n_freqs, step)
    assert reference.relative_error(power, expected) < 1e-6


@pytest.mark.parametrize("n_freqs", [2, 3, 5, 8, 14, 25, 30, 64, 127, 360])
def test_any_lengths_match_the_literal_form_in_any_batch(rng, n_freqs):
    for length, step in zip(rng.integers(2, 150, 4), (1, 5, 32, 10**12), strict=True):
        X = rng.normal(size=(5, 150)) * [[1], [1e6], [1e-6], [0], [1]]
        X -= X.mean(axis=1, keepdims=True)
        settings = {"window_length": length, "n_freqs": n_freqs, "time_step": step}
        power = spectrogram(X, scale="power", **settings)
        for x, image in zip(X, power, strict=True):
            expected = reference.spectrogram(x, np.hamming(length), n_freqs, step)
            assert_allclose(image, expected, atol=2e-6 * expected.max())
            assert_array_equal(spectrogram(x, scale="power", **settings), image)
        by_frame = short_time_power(X, unit_taper("hamming", length), n_freqs, step)
        assert_allclose(by_frame.swapaxes(1, 2), power, rtol=1e-3)


@pytest.mark.parametrize("n_freqs", [50, 49])
def test_a_top_frequency_keeps_the_first_rows(rng, n_freqs):
    X, settings = rng.normal(size=(3, 200)), {"scale": "power", "n_freqs": n_freqs}
    low = spectrogram(X, sfreq=100, max_freq=20, **settings)
    assert_array_equal(low, spectrogram(X, **settings)[:, :20])


@pytest.mark.parametrize("power", [-600, 40])
def test_gray_and_decibels_hold_extreme_amplitudes(rng, power):
    x = rng.normal(size=200)
    assert_array_equal(spectrogram(x * 2.0**power), spectrogram(x))
    shifted = spectrogram(x, scale="db") + 20 * np.log10(2) * power
    assert_allclose(spectrogram(x * 2.0**power, scale="db"), shifted, atol=1e-3)


def test_decibels_and_gray_follow_from_power(rng):
    x = 30 * rng.normal(size=300)
    decibels = 10 * np.log10(spectrogram(x, scale="power").astype(float))
    decibels = np.maximum(decibels, decibels.max() - 25)
    assert_allclose(spectrogram(x, scale="db", dynamic_range=25), decibels, atol=1e-3)
    gray = spectrogram(x, dynamic_range=25)
    assert (gray.dtype, gray.min(), gray.max()) == (np.uint8, 0, 255)
    assert_allclose(gray, (decibels - decibels.min()) / 25 * 255, atol=0.501)


@pytest.mark.parametrize("scale", ["gray", "db", "power"])
def test_a_flat_signal_is_zero_on_every_scale(scale):
    assert not spectrogram(np.full(100, 0.1), scale=scale).any()


def test_an_epoch_shorter_than_the_window_names_the_mend():
    with pytest.raises(ValueError, match="minimum is 63. Lower window_length"):
        spectrogram(np.ones(62))
