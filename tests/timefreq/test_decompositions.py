"""CEEMDAN and VMD, alone and in the Hilbert-Huang steps."""

from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.signal import hilbert

from sklearn_tfeeg import HHTSpectrumStats, HilbertSpectrum
from sklearn_tfeeg.timefreq import ceemdan, emd, hilbert_spectrum, vmd
from sklearn_tfeeg.timefreq._ceemdan import Ensemble
from sklearn_tfeeg.timefreq._emd import Sifter, split_signals

TIMES = np.arange(512) / 256
INNER = slice(40, -40)
both = pytest.mark.parametrize("split", [partial(ceemdan, n_trials=5), vmd], ids=["ceemdan", "vmd"])


def tone(freq):
    return np.cos(2 * np.pi * freq * TIMES)


def likeness(parts, source):
    return max(np.corrcoef(part[INNER], source[INNER])[0, 1] for part in parts)


def literal_ceemdan(x, n_modes, n_trials, noise, seed):
    """Colominas, Schlotthauer and Torres (2014), steps 1 to 6."""
    whites = [emd(w) for w in np.random.default_rng(seed).standard_normal((n_trials, len(x)))]
    residues = [x]
    for k in range(n_modes):
        last = residues[-1]
        added = [noise * last.std() * w[k] / (w[0].std() if k == 0 else 1) for w in whites]
        residues.append(np.mean([emd(last + a, max_modes=1)[-1] for a in added], axis=0))
    return np.vstack([-np.diff(residues, axis=0), residues[-1]])


def literal_vmd(x, n_modes, alpha, tol):
    """Dragomiretskiy and Zosso (2014), algorithm 2 with tau = 0, on the mirrored signal."""
    n = len(x)
    spectrum = np.fft.rfft(np.pad(x - x.mean(), (n // 2, n - n // 2), "symmetric"))
    freqs, centres = np.fft.rfftfreq(2 * n), np.arange(n_modes) / (2 * n_modes)
    u = np.zeros((n_modes, n + 1), complex)
    for _ in range(500):
        old = u.copy()
        for k in range(n_modes):
            others = np.delete(u, k, axis=0).sum(axis=0)
            u[k] = (spectrum - others) / (1 + 2 * alpha * (freqs - centres[k]) ** 2)
            centres[k] = np.average(freqs, weights=np.abs(u[k]) ** 2)
        if np.sum((np.linalg.norm(u - old, axis=1) / np.linalg.norm(u, axis=1)) ** 2) < tol:
            break
    return np.fft.irfft(u[np.argsort(-centres)])[:, n // 2 : n // 2 + n]


def test_ceemdan_matches_the_literal_form(rng):
    x = 7 + rng.normal(size=400).cumsum()
    parts = ceemdan(x, max_modes=4, n_trials=6, noise=0.3, random_state=5)
    assert_allclose(parts, literal_ceemdan(x, 4, 6, 0.3, 5), atol=1e-9)


def test_ceemdan_equals_emd_signals_given_the_same_sifting_and_noise(rng):
    def sift(x, times=None, max_imf=-1):
        return emd(x, max_modes=max_imf if max_imf > 0 else None)

    peer = pytest.importorskip("PyEMD").CEEMDAN(6, 0.2, SimpleNamespace(emd=sift), parallel=False)
    x, white = rng.normal(size=400).cumsum(), rng.normal(size=(3, 400))
    white = np.vstack([white, -white])  # or the noise's mean would stay in its first mode
    peer.generate_noise = lambda *_: white
    modes = emd(white, max_modes=4)[:, :4].swapaxes(0, 1)
    ensemble = Ensemble(Sifter(4, 0.01, 50), 0.2 * modes / modes[0].std(axis=1, keepdims=True))
    assert_allclose(split_signals(x, ensemble, 1), peer(x, max_imf=4), atol=1e-9)


def test_ceemdan_keeps_a_burst_out_of_the_slow_mode_as_emd_signal_does():
    peer = pytest.importorskip("PyEMD").CEEMDAN(20, 0.2, parallel=False, seed=0)
    slow, burst = tone(8), 0.5 * tone(64) * (np.abs(TIMES - 1) < 0.25)
    ours, theirs = ceemdan(slow + burst, n_trials=20), peer(slow + burst, max_imf=5)
    assert likeness(emd(slow + burst), slow) < 0.9
    for source in (slow, burst):
        assert likeness(ours, source) > 0.97
        assert likeness(ours, max(theirs, key=lambda part: part @ source)) > 0.97


@pytest.mark.parametrize("n_times", [200, 201])
def test_vmd_matches_the_literal_form(rng, n_times):
    x = 3 + rng.normal(size=n_times)
    assert_allclose(vmd(x, n_modes=4, alpha=600)[:-1], literal_vmd(x, 4, 300, 1e-7), atol=1e-9)


def test_vmd_finds_the_papers_three_tones():
    t = np.arange(1, 1001) / 1000
    tones = np.cos(2 * np.pi * np.outer([288, 24, 2], t)) / [[16], [4], [1]]
    assert_allclose(vmd(tones.sum(axis=0), n_modes=3)[:3, INNER], tones[:, INNER], atol=2e-3)


@both
def test_a_mixed_batch_sums_to_the_input_and_each_signal_stands_alone(split, rng):
    X = np.array([tone(9), np.full(512, 0.1), TIMES, *rng.normal(size=(3, 512))])
    parts = split(X)
    assert_allclose(parts.sum(axis=1), X, atol=1e-12)
    assert not parts[1, :-1].any()
    assert_array_equal(split(X, n_jobs=2), parts)
    assert_array_equal([split(x[None])[0] for x in X], parts)
    assert_array_equal(split(X[1]), X[1:2])


@both
def test_units_and_offsets_do_not_change_the_modes(split, rng):
    x = rng.normal(size=300)
    for gain in (2.0**-600, 2.0**20):
        assert_array_equal(split(x * gain), split(x) * gain)
    assert_allclose(split(1e-6 * (x + 1000))[:-1] * 1e6, split(x)[:-1], atol=1e-8)


@both
@pytest.mark.parametrize("n_times", range(1, 8))
def test_tiny_signals_sum_to_the_input(split, rng, n_times):
    X = rng.normal(size=(20, n_times))
    assert_allclose(split(X).sum(axis=1), X, atol=1e-12)


def test_noise_that_cannot_fit_in_memory_is_refused():
    with pytest.raises(ValueError, match="Lower n_trials"):
        ceemdan(tone(9), n_trials=10**12)


@pytest.mark.parametrize(
    "split, settings",
    [(ceemdan, {"n_trials": 4, "noise": 0.1, "random_state": 3}), (vmd, {"alpha": 500})],
)
def test_the_steps_take_the_method(split, settings, rng):
    X = rng.normal(size=(1, 300))
    z = hilbert(split(X[0], **settings)[:-1])
    rows = np.rint(np.gradient(np.unwrap(np.angle(z)), axis=1) * 64 / np.pi)
    expected = [(np.abs(z) * (rows == row)).sum(axis=0) for row in range(64)]
    settings = {"method": split.__name__, **settings}
    image = HilbertSpectrum(n_freqs=64, **settings).fit_transform(X)[0, 0].astype(float)
    assert_allclose(image, expected, atol=1e-5)
    moments = [image.mean(), image.std(), stats.skew(image, None), image.var()]
    assert_allclose(HHTSpectrumStats(n_freqs=64, **settings).fit_transform(X)[0], moments, 1e-5)


def test_a_top_frequency_crops_the_spectrum(rng):
    x = rng.normal(size=300)
    assert_array_equal(hilbert_spectrum(x, sfreq=256, max_freq=20), hilbert_spectrum(x)[:40])
