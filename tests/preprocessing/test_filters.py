import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from skimage.restoration import denoise_wavelet

from sklearn_tfeeg.preprocessing import bandpass, resample, wavelet_denoise

TIMES, INNER = np.arange(5000) / 250, np.s_[1000:-1000]


@pytest.mark.parametrize("freq", [2, 8, 15, 30, 45])
def test_gain_is_butterworths_squared_and_phase_is_zero(freq):
    warped, low, high = np.tan(np.pi * np.array([freq, 8, 30]) / 250)
    gain = 1 / (1 + ((warped**2 - low * high) / (warped * (high - low))) ** 8)
    tone = np.sin(2 * np.pi * freq * TIMES)
    assert_allclose(bandpass(tone, sfreq=250, low=8, high=30)[INNER], gain * tone[INNER], atol=1e-6)


def test_notches_remove_the_mains_and_keep_the_offset():
    wanted = 7 + np.sin(2 * np.pi * 10 * TIMES)
    mains = np.sin(2 * np.pi * 50 * TIMES) + np.cos(2 * np.pi * 100 * TIMES)
    filtered = bandpass(wanted + mains, sfreq=250, low=None, notch=[50, 100])
    assert_allclose(filtered[INNER], wanted[INNER], atol=1e-3)


def test_edges_must_be_ordered_and_below_nyquist():
    with pytest.raises(ValueError, match="high must be.*16 Hz"):
        bandpass(TIMES, sfreq=32, high=16)
    with pytest.raises(ValueError, match="low must be below high"):
        bandpass(TIMES, sfreq=32, low=8, high=4)


@pytest.mark.parametrize("new_sfreq", [32, 173.61, 1000])
def test_resampling_keeps_a_slow_tone(new_sfreq):
    resampled = resample(100 + np.sin(2 * np.pi * 3 * TIMES), sfreq=250, new_sfreq=new_sfreq)
    assert len(resampled) == np.ceil(20 * new_sfreq)
    expected = 100 + np.sin(2 * np.pi * 3 * np.arange(len(resampled)) / new_sfreq)
    assert_allclose(resampled[20:-20], expected[20:-20], atol=0.005)


def test_resampling_does_not_alias():
    assert resample(np.sin(2 * np.pi * 40 * TIMES), sfreq=250, new_sfreq=32)[20:-20].std() < 0.005


def test_bayes_shrink_matches_scikit_image(rng):
    x = np.sign(np.sin(3 * TIMES)) + rng.normal(scale=0.3, size=5000)
    expected = denoise_wavelet(x, wavelet="sym4", wavelet_levels=4, rescale_sigma=False)
    assert_allclose(wavelet_denoise(x), expected, atol=1e-6)


def test_constants_stay_exact():
    flat = np.full(300, 0.1)
    assert_array_equal(bandpass(flat, sfreq=100), 0)
    assert_array_equal(resample(flat, sfreq=100, new_sfreq=70), 0.1)
    assert_array_equal(wavelet_denoise(flat), 0.1)
