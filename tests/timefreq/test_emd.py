import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.interpolate import CubicSpline
from scipy.signal import argrelextrema

from sklearn_tfeeg.features import hht_spectrum_stats
from sklearn_tfeeg.timefreq import emd, hilbert_spectrum
from tests.reference import timefreq as reference

TIMES = np.arange(2500) / 250


@pytest.mark.parametrize("high, low, gain", [(30, 4, 1), (20, 5, 0.5), (20, 8, 1)])
def test_two_tones_are_separated_as_by_emd_signal(high, low, gain):
    peer = pytest.importorskip("PyEMD")
    tones = np.sin(2 * np.pi * np.outer([high, low], TIMES)) * [[1], [gain]]
    x, inner = tones.sum(axis=0), np.s_[:2, 250:-250]
    assert reference.relative_error(emd(x)[inner], tones[inner]) < 0.03
    assert reference.relative_error(emd(x)[inner], peer.EMD()(x)[inner]) < 0.05


def test_one_sift_subtracts_the_mean_of_two_splines(rng):
    x = np.interp(np.arange(400) / 4, np.arange(100), rng.normal(size=100)).repeat(3)
    # Each sample stands three times, so the peaks are level and need no interpolation.
    knots = [3 * argrelextrema(x[::3], compare)[0] + 1 for compare in (np.greater, np.less)]
    mean = np.mean([CubicSpline(k, x[k])(np.arange(1200)) for k in knots], axis=0)
    assert_allclose(emd(x, max_modes=1, max_sifts=1)[0, 450:-450], (x - mean)[450:-450], atol=1e-6)


@pytest.mark.parametrize("freq", [3, 37, 50, 64, 77, 90, 100, 105])
def test_a_tone_is_one_mode_even_near_nyquist(freq):
    tone = np.sin(2 * np.pi * freq * TIMES + 1)
    assert reference.relative_error(emd(tone)[0], tone) < 0.01


def test_both_ends_are_treated_alike(rng):
    x = rng.normal(size=300)
    assert_allclose(emd(x[::-1])[:, ::-1], emd(x), atol=1e-9)


def test_a_mixed_batch_has_one_shape_and_sums_to_the_input(rng):
    X = np.array([np.sin(20 * TIMES), rng.normal(size=2500), TIMES, np.sign(np.sin(9 * TIMES))])
    parts = emd(X)
    assert parts.shape == (4, 13, 2500)
    assert_allclose(parts.sum(axis=1), X, atol=1e-12)
    assert_array_equal(parts[1, :5], emd(X[1])[:5])
    assert_array_equal(emd(TIMES), [TIMES])


@pytest.mark.parametrize("gain", [2.0**-20, 2.0**20])
def test_units_do_not_change_the_modes(rng, gain):
    x = rng.normal(size=500)
    assert_array_equal(emd(x * gain), emd(x) * gain)


def test_the_hilbert_spectrum_matches_the_literal_form(rng):
    x = rng.normal(size=301)
    expected = reference.hilbert_spectrum(emd(x)[:-1], 40)
    assert_allclose(hilbert_spectrum(x, n_freqs=40), expected, atol=1e-6)
    assert_allclose(hilbert_spectrum(x, n_freqs=40, time_step=4), expected[:, ::4], atol=1e-6)
    cells = expected.ravel()
    moments = [cells.mean(), cells.std(), stats.skew(cells), cells.var()]
    assert_allclose(hht_spectrum_stats(x, n_freqs=40), moments)
