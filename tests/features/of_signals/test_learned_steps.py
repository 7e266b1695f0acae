"""The steps of the classifier's experts, against pyRiemann and literal forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import fft, linalg, ndimage, signal

import sklearn_tfeeg as tf

RATE, N = 80, 160  # below 96 Hz, so that nothing is resampled


@pytest.fixture
def X(rng):
    return rng.normal(size=(3, 3)) @ rng.normal(size=(24, 3, N)) + 5


def softened(X):
    """The last 50 ms at each end fade to the epoch's straight line."""
    wiggle = signal.detrend(X)
    line = X - wiggle - X.mean(axis=-1, keepdims=True)
    return line + wiggle * signal.windows.tukey(N + 2, 0.1 * RATE / N)[1:-1]


def tapered(X):
    return signal.detrend(softened(X)) * signal.windows.tukey(N + 2, 0.1)[1:-1]


def test_the_tangent_space_equals_pyriemanns(X):
    tangent_space = pytest.importorskip("pyriemann.tangentspace").TangentSpace()
    freqs = np.arange(N) * RATE / (2 * N)
    band = fft.idct(fft.dct(tapered(X)) * ((freqs >= 8) & (freqs < 30)))
    matrices = band @ band.swapaxes(1, 2)
    traces = np.trace(matrices, axis1=1, axis2=2)[:, None, None]
    reference = (matrices / traces).mean(axis=0) * np.median(traces)
    found = tf.BandTangentSpace(RATE, {"motor": (8, 30)}, shrinkage=0).fit_transform(X)
    assert_allclose(found, tangent_space.fit(reference[None]).transform(matrices), atol=1e-6)


def test_many_channels_are_cut_to_their_strongest_components(rng):
    sources = rng.normal(size=(24, 2, N))
    mixed = linalg.orth(rng.normal(size=(9, 2))) @ sources
    small, large = (
        tf.BandTangentSpace(RATE, max_components=2).fit_transform(x) for x in (sources, mixed)
    )
    assert_allclose(large @ large.T, small @ small.T, atol=1e-6)


def test_a_line_is_the_best_ratio_that_any_filter_reaches(X):
    step = tf.SpectralLines(RATE).fit(X)
    column = step.get_feature_names_out().tolist().index("20Hz__line")
    spectrum = fft.rfft(tapered(X[0]), 2 * N) * np.sqrt(np.arange(N + 1))
    own, around = spectrum[:, 80:81], spectrum[:, 56:120]  # 16 Hz about its run of bins
    noise = (around @ around.conj().T).real / 64
    noise += 1e-3 * noise.trace() / 3 * np.eye(3)
    expected = linalg.eigvalsh((own @ own.conj().T).real, noise)[-1]
    assert step.transform(X)[0, column] == pytest.approx(expected)


@pytest.mark.parametrize("sfreq", [100, 256, 1000])
def test_a_line_hidden_by_shared_noise_is_found_at_any_rate(rng, sfreq):
    X = rng.normal(size=(1, 4, 3 * sfreq)) + 30 * rng.normal(size=3 * sfreq)
    X[0, 1] += np.sin(2 * np.pi * 23 * np.arange(3 * sfreq) / sfreq)
    step = tf.SpectralLines(sfreq).fit(X)
    assert step.get_feature_names_out()[step.transform(X).argmax()] == "23Hz__line"


def test_the_evoked_match_equals_its_literal_form(X):
    y = np.arange(24) % 2
    X[y == 1, 0, 40:60] += 3
    X[5, 1] *= 9
    cosines = fft.dct(softened(X), norm="ortho")[..., 1:80]
    power = np.median((cosines**2).mean(axis=1), axis=0)
    loudness = np.sqrt((cosines**2 / (power + np.median(power) / 1000)).sum(axis=2))
    cosines *= np.minimum(1.5 * np.median(loudness, axis=0) / loudness, 1)[..., None]
    covariance = sum(epoch / (power + np.median(power) / 1000) @ epoch.T for epoch in cosines)
    white = linalg.inv(linalg.sqrtm(covariance + np.diag(covariance.diagonal()) / 50)) @ cosines
    difference = (white[y == 1].sum(axis=0) - white[y == 0].sum(axis=0)) / np.sqrt(24)
    spread = np.sqrt((white**2).mean(axis=(0, 1)))
    to_time = fft.dct(np.eye(80), norm="ortho", axis=0)[1:]
    course = difference / spread @ to_time
    energy = ndimage.gaussian_filter1d((course**2).mean(axis=0), 2)
    window = 1 - 1 / (np.maximum(energy, 1) + energy.mean() / 10)
    window /= window.max()
    left, values, right = linalg.svd(course * window @ to_time.T, False)
    shrunk = values**3 / (values**2 + (np.sqrt(3) + linalg.norm(window)) ** 2)
    expected = (white / np.sqrt(spread) * (left * shrunk @ right)).sum(axis=(1, 2))
    assert_allclose(tf.EvokedMatch(RATE).fit_transform(X, y)[:, 1], expected / expected.std())


def test_a_line_filter_reaches_the_ratio_of_the_hidden_source(rng):
    y, times = np.arange(200) % 2, np.arange(N) / RATE
    source = rng.normal(size=(200, N))
    source += y[:, None] * np.sin(2 * np.pi * 17 * times + rng.uniform(0, 7, (200, 1)))
    hum = rng.normal(0, 4, size=(200, N))
    step = tf.LineFilters(RATE, n_lines=1)
    found = step.fit_transform(np.stack([source + hum, hum], axis=1), y)[:, 1]
    powers = np.abs(fft.rfft(tapered(source), 2 * N)) ** 2
    expected = np.log1p(powers[:, 68] / powers[:, np.r_[60:66, 71:77]].mean(axis=1))
    assert step.freqs_[1, 0] == 17
    assert np.corrcoef(found, expected)[0, 1] > 0.99
    assert found[y == 1].mean() == pytest.approx(expected[y == 1].mean(), rel=0.05)


def test_an_epoch_of_any_loudness_is_damped_alike(X):
    y, loud = np.arange(len(X)) % 2, X[:2] * 2.0**40
    expected = tf.EvokedMatch(RATE).fit(X, y)._map.transform(loud)
    faint = tf.EvokedMatch(RATE).fit(X * 2.0**-490, y)
    assert_allclose(faint._map.transform(loud), expected, rtol=1e-6)
