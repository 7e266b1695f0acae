"""Against literal forms and known values. The benchmark checks against antropy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sklearn_tfeeg as tf
from sklearn_tfeeg.features import complexity_features
from tests.reference import complexity as literal

NAMES = [
    *("sample_entropy", "approximate_entropy", "svd_entropy"),
    *("higuchi_fd", "katz_fd", "petrosian_fd", "dfa", "hurst", "lempel_ziv"),
]


def measure(x, name, **params):
    return complexity_features(x, features=name, **params)[..., 0]


def varied(rng, n_times):
    """Noise, a drift, a coarsely rounded one, and noise that goes flat or has a spike."""
    X = rng.normal(size=(5, n_times))
    X[1], X[2] = X[1].cumsum(), (X[2] + 0.2 * X[2].cumsum()).round()
    X[3, n_times // 2 :], X[4, 9] = 0.1, 300
    return X


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("n_times", [64, 69, 321, 640])
def test_each_matches_its_literal_form(rng, name, n_times):
    X = varied(rng, n_times)
    assert_allclose(measure(X, name), [getattr(literal, name)(x) for x in X], 1e-9, 1e-12)


def test_the_parameters_reach_their_measures(rng):
    x = rng.normal(size=200)
    step = tf.ComplexityFeatures(["higuchi_fd", *NAMES[:2]], tolerance=0.5, max_lag=37)
    expected = [literal.sample_entropy(x, 0.5), literal.approximate_entropy(x, 0.5)]
    assert_allclose(step.fit_transform([x]), [[literal.higuchi_fd(x, 37), *expected]])
    assert step.get_feature_names_out()[1] == "ch0__sample_entropy"


def test_phrases_of_every_short_sequence():
    X = np.arange(2**10)[:, None] >> np.arange(10) & 1
    assert_allclose(measure(X, "lempel_ziv"), [literal.lempel_ziv(x) for x in X])


def test_long_white_noise_has_its_known_values(rng):
    x = rng.normal(size=40_000)
    found = dict(zip(NAMES, complexity_features(x), strict=True))
    # Two normal samples lie within 0.2 of each other with probability erf(0.1).
    known = {"sample_entropy": -np.log(0.11246), "svd_entropy": np.log2(3), "higuchi_fd": 2}
    for name, value in (known | {"dfa": 0.5, "hurst": 0.5, "lempel_ziv": 1}).items():
        assert found[name] == pytest.approx(value, abs=0.06), name
    assert measure(x.cumsum(), "dfa") == pytest.approx(1.5, abs=0.08)


@pytest.mark.parametrize("gain, offset", [(1e-6, 0), (0.1, 1000), (1e-200, 0), (3e9, -7e12)])
def test_unit_and_offset_change_nothing(rng, gain, offset):
    X = np.vstack([varied(rng, 300), np.arange(300) % 2, np.sin(np.arange(300) % 10)])
    assert_allclose(complexity_features(X * gain + offset), complexity_features(X), 1e-7, 1e-7)


@pytest.mark.parametrize("level", [0, 0.1, -3e7])
def test_a_flat_signal(level):
    expected = [0, 0, 0, 1, 1, 1, 0, 0, 2 * 7 / 128]
    assert complexity_features(np.full(128, level)).tolist() == expected


def test_where_a_formula_has_no_value():
    assert measure(np.arange(6), "sample_entropy") == pytest.approx(np.log(6))
    assert measure(np.arange(100) % 2, "katz_fd") == 0
    assert measure(np.arange(100) % 2, "higuchi_fd") == pytest.approx(2)


@pytest.mark.parametrize(
    "name, least", list(zip(NAMES, [5, 4, 5, 20, 2, 2, 58, 64, 2], strict=True))
)
def test_the_shortest_epochs(rng, name, least):
    found = measure(rng.normal(size=(20, least)), name)
    assert np.isfinite(found).all() and found.any()
    with pytest.raises(ValueError, match=f"minimum is {least}.*{name}"):
        measure(np.ones(least - 1), name)
