"""`relative` and `neighbors`, on simulated people."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn import config_context
from sklearn.model_selection import GroupKFold, cross_val_score

import sklearn_tfeeg as tf
from sklearn_tfeeg.classifier._context import moving_mean
from tests.classifier.simulated import tones


def people(rng, n_people=12, each=12):
    """Class 1 is half as large again, but people differ by more than that."""
    who, y = np.arange(n_people).repeat(each), np.arange(n_people * each) % 2
    sizes = np.exp(rng.uniform(-0.8, 0.8, n_people))[who] * 1.5**y
    return sizes[:, None] * rng.normal(size=(len(y), 128)), y, who


@pytest.fixture(scope="module")
def relative():
    X, y, who = people(np.random.default_rng(0))
    return tf.TFClassifier(64, relative=True).fit(X, y, groups=who)


def test_relative_removes_what_belongs_to_the_person(rng, relative):
    X, y, who = people(rng)
    new = people(rng)
    assert tf.TFClassifier(64).fit(X, y, groups=who).score(*new[:2]) < 0.8
    assert relative.score(*new[:2], groups=new[2]) > 0.95
    assert max(relative.explain("relative")["measure"].items(), key=lambda item: item[1])[0] in (
        "band_energy",
        "amplitude_std",
    )


def test_a_persons_answers_depend_neither_on_other_people_nor_on_the_order(rng, relative):
    (X, _, who), order = people(rng), rng.permutation(144)
    together = relative.predict_proba(X, who)
    assert_allclose(relative.predict_proba(X[:12], who[:12]), together[:12], atol=1e-6)
    assert_allclose(relative.predict_proba(X[order], who[order]), together[order], atol=1e-6)


def test_missing_and_tiny_groups_are_not_silent(rng, relative):
    X, y, who = people(rng)
    with pytest.warns(UserWarning, match="fitted with groups but got none"):
        relative.predict(X)
    with pytest.warns(UserWarning, match="1 of 1 group.* fewer than 4"):
        relative.predict(X[:1], who[:1])
    with pytest.warns(UserWarning, match="fit got no two groups"):
        tf.TFClassifier(64, relative=True).fit(X, y)


def test_relative_does_no_harm_when_the_label_belongs_to_the_person(rng):
    who = np.arange(120) // 10
    model = tf.TFClassifier(64, relative=True).fit(tones(rng, who % 2), who % 2, groups=who)
    assert model.expert_weights_["relative"] == 0
    assert model.score(tones(rng, who % 2), who % 2, groups=who) > 0.95


def test_routing_and_model_files_carry_the_context(rng, relative, tmp_path):
    X, y, who = people(rng)
    with config_context(enable_metadata_routing=True):
        scores = cross_val_score(relative, X, y, cv=GroupKFold(2), params={"groups": who})
    assert scores.mean() > 0.9
    tf.io.save_model(relative, tmp_path / "m.tfeeg")
    loaded = tf.io.load_model(tmp_path / "m.tfeeg")
    assert_allclose(loaded.predict_proba(X, who), relative.predict_proba(X, who))


def test_the_moving_mean_equals_pandas(rng):
    table = rng.normal(size=(9, 3))
    table[2, 0] = table[:, 2] = np.nan
    for reach in (1, 3, 20):
        expected = pd.DataFrame(table).rolling(2 * reach + 1, 1, center=True).mean()
        assert_allclose(moving_mean(table, reach), expected)


def test_neighbours_help_a_slow_state_and_stay_within_their_group(rng):
    y, who = np.arange(360) // 30 % 2, np.arange(360) // 60
    X, new = tones(rng, y, 0.3), tones(rng, y, 0.3)
    alone, model = (tf.TFClassifier(64, neighbors=k).fit(X, y, groups=who) for k in (0, 3))
    assert model.score(new, y, groups=who) > alone.score(new, y) + 0.08
    before = model.decision_function(new, who)
    new[59] = tones(rng, [1], 2)[0]  # the last epoch of the first group
    moved = ~np.isclose(model.decision_function(new, who), before, atol=1e-6)
    assert np.flatnonzero(moved).tolist() == [56, 57, 58, 59]
    with pytest.warns(UserWarning, match="got none"):
        model.predict(new)
    with pytest.warns(UserWarning, match="No epoch has a neighbour"):
        model.predict(new[:1], who[:1])
