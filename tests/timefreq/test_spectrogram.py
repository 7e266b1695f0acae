import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_tfeeg.timefreq import spectrogram
from tests.reference import timefreq as reference


@pytest.mark.parametrize("length, n_freqs, step", [(63, 256, 4), (16, 9, 1), (101, 16, 7)])
def test_power_matches_the_literal_form(rng, length, n_freqs, step):
    x = rng.normal(size=203)
    power = spectrogram(x, window_length=length, n_freqs=n_freqs, time_step=step, scale="power")
    expected = reference.spectrogram(x, np.hamming(length), n_freqs, step)
    assert reference.relative_error(power, expected) < 1e-6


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
