"""Answers from the good channels, on simulated epochs."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sklearn_tfeeg as tf


def motor(seed, n=120):
    """The 10 Hz rhythm is weaker in the first channel, or in the last."""
    rng, y = np.random.default_rng(seed), np.arange(n) % 2
    sizes = np.full((n, 3, 1), 8.0)
    sizes[y == 0, 0] = sizes[y == 1, 2] = 4
    rhythm = np.sin(2 * np.pi * 10 * np.arange(128) / 64 + rng.uniform(0, 7, (n, 3, 1)))
    return sizes * rhythm + rng.normal(0, 5, (n, 3, 128)), y


@pytest.fixture(scope="module")
def model():
    return tf.TFClassifier(64).fit(*motor(0))


@pytest.mark.parametrize("size, word", [(0, "flat"), (70, "noisy")])
def test_the_answer_rests_on_the_other_channels(model, rng, size, word):
    X, y = motor(1)
    X[:, 0] = size * rng.normal(size=X[:, 0].shape)
    with pytest.warns(UserWarning, match=f"ch0 is {word}"):
        assert model.score(X, y) > 0.95
    assert model.quality(X).drop_duplicates().values.tolist() == [[word, "good", "good"]]


@pytest.mark.filterwarnings("ignore:.* are flat")
def test_with_too_little_left_the_answer_is_the_training_sets_average(model):
    X, y = motor(1)
    X[:, [0, 2]] = 0
    assert model.predict_proba(X).max(axis=1).mean() < 0.7
    regressor = tf.TFRegressor(64).fit(motor(0)[0], 10.0 * y)
    assert_allclose(regressor.predict(0 * X[:2]), 5)


@pytest.mark.filterwarnings("ignore:.* is flat")
def test_the_recipe_repairs_as_the_classifier_does_and_leaves_its_table_alone():
    X, y = motor(0)
    X[::9, 0] = 0
    recipe = tf.recipes.tf_classifier(64).fit(X, y)
    table = recipe["features"].transform(X)
    before = table.copy()
    expected = tf.TFClassifier(64).fit(X, y).predict_proba(X)
    assert_allclose(recipe[-1].predict_proba(table), expected, atol=1e-9)
    assert (table == before).all()


@pytest.mark.filterwarnings("ignore:ch1. flat all through")
def test_spoilt_training_epochs_and_a_dead_channel_do_not_ruin_the_fit(rng):
    X, y = motor(0)
    X[:, 1], X[:3], X[3:7, 0] = 0, 0, 1e5 * rng.normal(size=(4, 128))
    X[7:9, ::2] += 1e4 * np.hanning(128)
    assert tf.TFClassifier(64).fit(X, y).score(*motor(1)) > 0.97


def test_a_channel_that_is_dead_in_part_of_the_training_set_is_named():
    X, y = motor(0)
    X[:30, 0] = 0
    with pytest.warns(UserWarning, match="ch0 is flat in 30 of 120"):
        assert tf.TFClassifier(64).fit(X, y).score(*motor(1)) > 0.97


def test_a_class_without_any_signal_can_be_learned(rng):
    X, y = rng.normal(size=(60, 2, 128)), np.arange(60) % 4 == 1
    X[y] *= 1e-4
    assert tf.TFClassifier(64).fit(X[:40], y[:40]).predict_proba(X[41:42])[0, 1] > 0.9


@pytest.mark.parametrize("expert", ["bank", "lines", "evoked"])
def test_one_spoilt_epoch_among_good_ones_is_answered_as_it_is_alone(expert):
    model, X = tf.TFClassifier(64, experts=expert).fit(*motor(0)), motor(1, 30)[0]
    X[7, 0] = 0
    with pytest.warns(UserWarning, match="ch0 is flat"):
        alone = model.predict_proba(X[7:8])
    assert_allclose(model.predict_proba(X)[7:8], alone, atol=1e-9)
