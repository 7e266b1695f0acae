"""Properties that hold for any input, on examples that Hypothesis draws from a fixed seed."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose
from scipy.signal import hilbert

import sklearn_tfeeg as tf
from sklearn_tfeeg.timefreq import adtfd, emd, quadratic_tfd, spectrogram
from tests.reference.timefreq import relative_error

from .catalogue import (
    ON_EPOCHS,
    STEPS,
    allow_bad_signals,
    from_signals,
    labels,
    output,
    over,
    plain,
    signals,
    use,
)
from .test_units import powers_of

seeds = st.integers(0, 2**32 - 1)
SHIFTING = {
    "spectrogram": lambda x: spectrogram(
        x, window_length=31, scale="power", time_step=1, n_freqs=128
    ),
    "adtfd": lambda x: adtfd(x, n_freqs=128, kernel_size=17, n_angles=8),
    **{
        k: lambda x, k=k: quadratic_tfd(x, kernel=k, n_freqs=128)
        for k in ("wvd", "swvd", "embd", "ckd", "mdd")
    },
}


def samples(shape):
    """Mostly one value with a few others: flat runs, lone spikes, subnormals and huge values."""
    return arrays(np.float64, shape, elements=st.floats(-1e15, 1e15))


def atom(time, row):
    n = np.arange(192) - time
    return np.exp(-((n / 12) ** 2)) * np.cos(2 * np.pi * row / 256 * n)


@allow_bad_signals
@over(ON_EPOCHS)
@given(X=samples((4, 2, 70)), gain=st.sampled_from([1, 1e-30, 1e-170, 1e-310]))
def test_finite_input_gives_finite_output(cls, X, gain):
    assert np.isfinite(output(from_signals(cls), X * gain)).all()


@over(STEPS)
@given(seed=seeds, exponent=st.integers(-30, 30))
def test_results_scale_with_the_amplitude(cls, seed, exponent):
    step, X, gain = from_signals(cls), signals(70, 2, 2, seed), 2.0**exponent
    expected = output(step, X)
    assert_allclose(output(step, X * gain) / gain ** powers_of(cls, step), expected, 1e-6, 1e-9)


@allow_bad_signals
@over(ON_EPOCHS)
@given(seed=seeds, chosen=st.lists(st.integers(0, 3), min_size=1, max_size=5))
def test_an_epochs_result_ignores_its_batch(cls, seed, chosen):
    X = signals(70, 4, 2, seed) * np.array([1, 1e4, 1e-4, 0])[:, None, None]
    fitted = from_signals(cls).fit(X, labels(X))
    for found, expected in zip(
        plain(use(fitted, X[chosen])), plain(use(fitted, X))[chosen], strict=True
    ):
        assert_allclose(found, expected, rtol=1e-9, atol=1e-9 * np.abs(expected).max())


@pytest.mark.parametrize("name", SHIFTING)
@given(later=st.integers(-30, 30), higher=st.integers(-20, 20))
def test_a_shift_in_time_and_frequency_shifts_the_image(name, later, higher):
    expected = np.roll(SHIFTING[name](atom(96, 64)), (higher, later), axis=(0, 1))
    found = SHIFTING[name](atom(96 + later, 64 + higher))
    inside = np.s_[34 + higher : 94 + higher, 66 + later : 126 + later]
    assert relative_error(found[inside], expected[inside]) < 0.01


@given(seed=seeds, n_times=st.integers(2, 300), n_freqs=st.integers(2, 300))
def test_the_wvds_mean_over_frequency_is_the_instantaneous_power(seed, n_times, n_freqs):
    x = signals(n_times, 1, 1, seed)[0, 0]
    power = np.abs(hilbert(x - x.mean())) ** 2
    assert_allclose(quadratic_tfd(x, n_freqs=n_freqs).mean(axis=0), power, atol=1e-5 * power.max())


@given(x=samples(st.integers(1, 200)) | seeds.map(lambda seed: signals(200, 1, 1, seed)[0, 0]))
def test_modes_sum_to_the_signal(x):
    assert_allclose(emd(x).sum(axis=0), x, atol=1e-12 * np.abs(x).max() + 1e-300)


@given(seed=seeds, edges=st.sets(st.integers(1, 63), max_size=5))
def test_adjoining_bands_make_up_the_image(seed, edges):
    image, cuts = tf.QuadraticTFD().fit_transform(signals(40, 1, 1, seed)), [0, *sorted(edges), 64]
    bands = {f"from {low}": (low, high) for low, high in zip(cuts, cuts[1:], strict=False)}
    assert np.array_equal(plain(tf.BandSplitter(128, bands).fit_transform(image)), image)
