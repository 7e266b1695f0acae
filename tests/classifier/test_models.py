import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import config_context
from sklearn.base import BaseEstimator
from sklearn.metrics import recall_score, roc_auc_score
from sklearn.model_selection import (
    GridSearchCV,
    GroupKFold,
    RepeatedStratifiedKFold,
    cross_val_predict,
)
from sklearn.pipeline import make_pipeline

import sklearn_tfeeg as tf
from sklearn_tfeeg.classifier import _training_set
from sklearn_tfeeg.classifier._bank import BankPlan
from tests.classifier.simulated import paradigm, people, tones

allow_bad_signals = pytest.mark.filterwarnings("ignore:.* flat")


@pytest.mark.parametrize("load, least", [("neonatal", 0.99), ("bonn", 0.95)])
def test_accuracy_on_real_eeg(real_data, load, least):
    eeg = getattr(tf.datasets, f"load_{load}")(real_data(load))
    cv = RepeatedStratifiedKFold(n_splits=5, n_repeats=3, random_state=0)
    assert tf.evaluate(tf.TFClassifier(eeg.sfreq), eeg.data, eeg.target, cv=cv).accuracy >= least


def test_noise_gives_no_confidence(rng):
    y = np.arange(200) % 2
    model = tf.TFClassifier(64).fit(tones(rng, y, 0, n_channels=4), y)
    assert model.predict_proba(tones(rng, y, 0, n_channels=4)).max(axis=1).mean() < 0.6


def test_five_epochs_a_class_with_string_labels(rng):
    y, unseen, names = np.arange(10) % 2, np.arange(100) % 2, np.array(["rest", "alpha"])
    model, X = tf.TFClassifier(64).fit(tones(rng, y), names[y]), tones(rng, unseen)
    assert model.score(X, names[unseen]) > 0.9
    assert_array_equal(model.classes_[model.predict_proba(X).argmax(axis=1)], model.predict(X))


def test_one_seizure_in_fifty(rng):
    y, unseen = np.arange(500) % 50 == 7, np.arange(2000) % 50 == 7
    X, test = tones(rng, y, 0.8), tones(rng, unseen, 0.8)
    plain, balanced = (tf.TFClassifier(64, class_weight=w).fit(X, y) for w in (None, "balanced"))
    probabilities = plain.predict_proba(test)[:, 1]
    assert roc_auc_score(unseen, probabilities) > 0.97
    assert probabilities.mean() == pytest.approx(0.02, abs=0.01)
    assert (
        recall_score(unseen, balanced.predict(test))
        > recall_score(unseen, plain.predict(test))
        > 0.3
    )
    assert balanced.score(test, unseen) > 0.9


def test_many_epochs_use_a_bounded_number_of_centres(rng, monkeypatch):
    y = np.arange(900) % 10 == 0
    X = tones(rng, y).repeat(2, axis=0)[:1200]
    y = y.repeat(2)[:1200]
    monkeypatch.setattr(_training_set, "MOST_EPOCHS", 100)
    first, again = (tf.TFClassifier(64).fit(X[:800], y[:800]) for _ in range(2))
    assert len(first.stack_.experts_[0][1].centres_) <= 102
    assert first.score(X[800:], y[800:]) > 0.97
    assert_array_equal(first.predict_proba(X), again.predict_proba(X))


@allow_bad_signals
@pytest.mark.parametrize("gain", [2.0**-20, 1e-6, 2.0**20])
def test_the_unit_does_not_matter(rng, gain):
    y = np.arange(40) % 2
    X = tones(rng, y, 0.5, n_channels=3)
    X[::7, 0] = 0
    found, expected = (
        tf.TFClassifier(64).fit(x[:30], y[:30]).predict_proba(x[30:]) for x in (X * gain, X)
    )
    assert_allclose(found, expected, atol=1e-4)


def test_importances_point_at_the_channel_and_band(rng):
    y = np.arange(100) % 2
    model = tf.TFClassifier(64).fit(tones(rng, y, n_channels=3), y)
    assert [*model.importances("channel", ch_names=["a~b", "c__d", "Oz"])][0] == "Oz"
    assert [*model.importances("band")][0] == "8-11.3Hz"
    assert sum(model.importances("measure").values()) == pytest.approx(1)
    assert model.get_feature_names_out()[model.feature_importances_.argmax()].startswith(
        "ch2__8-11.3Hz__band_"
    )


def test_evaluate_shares_the_features_and_leaks_nothing(rng):
    y = np.arange(40) % 2
    X, model = tones(rng, y, 0.4), tf.TFClassifier(64)
    expected = cross_val_predict(model, X, y, method="predict_proba")
    report = tf.evaluate(model, X, y)
    assert_allclose(report.scores, expected)
    assert any("8-11.3Hz" in name for name in report.selected)


@allow_bad_signals
def test_a_flat_epoch_is_no_evidence(rng):
    y = np.arange(40) % 4 == 0
    model = tf.TFClassifier(64).fit(tones(rng, y), y)
    assert_allclose(model.predict_proba(np.full((1, 1, 128), 3.0)), [[0.75, 0.25]])


def test_evaluate_looks_inside_a_classifier_that_ends_a_pipeline(rng):
    y = np.arange(20) % 2
    X, model = tones(rng, y, 0.4), make_pipeline(tf.BandpassFilter(64), tf.TFClassifier(64))
    report = tf.evaluate(model, X, y, cv=2)
    assert_allclose(report.scores, cross_val_predict(model, X, y, cv=2, method="predict_proba"))
    assert report.selected


@pytest.mark.parametrize(
    "kind, expert, by, places",
    [("evoked", "evoked", "time", [0.3]), ("flicker", "narrow", "frequency", [15, 16])],
)
def test_the_fitting_expert_is_trusted_and_says_where_it_looks(rng, kind, expert, by, places):
    model = tf.TFClassifier(128).fit(*paradigm(rng, kind))
    assert model.score(*paradigm(rng, kind)) > 0.9
    assert model.expert_weights_[expert] > 0.15
    assert sum(model.expert_weights_.values()) == pytest.approx(1)
    found = model.explain(expert, ch_names=list("abcdef"))
    assert max(found["channel"], key=found["channel"].get) == "c"
    assert np.abs(max(found[by], key=found[by].get) - np.array(places)).min() < 0.1


def test_with_groups_neither_people_nor_the_order_of_rows_give_confidence(rng):
    (X, y, who), strangers, order = people(rng), people(rng)[0], rng.permutation(192)
    found, shuffled = (
        tf.TFClassifier(64).fit(X[i], y[i], groups=who[i]).predict_proba(strangers)
        for i in (slice(None), order)
    )
    assert_allclose(found, shuffled, atol=1e-3)
    leaky = tf.TFClassifier(64).fit(X[order], y[order]).predict_proba(strangers)
    assert found.max(axis=1).mean() < 0.65 < leaky.max(axis=1).mean()


def test_routing_delivers_groups_and_weights(rng):
    (X, y, who), weights = people(rng, 6, 6), rng.uniform(0, 2, 36)
    expected = tf.TFClassifier(64).fit(X, y, weights, who).decision_function(X)
    with config_context(enable_metadata_routing=True):
        model = tf.TFClassifier(64).set_fit_request(sample_weight=True)
        model.set_score_request(sample_weight=False)
        search = GridSearchCV(model, {}, cv=GroupKFold(3)).fit(
            X, y, sample_weight=weights, groups=who
        )
    assert_array_equal(search.decision_function(X), expected)


def test_weights_decide_between_epochs_that_contradict_each_other(rng):
    y = np.arange(120) % 2
    X, is_late = tones(rng, y), np.arange(120) >= 60
    for trusted, score in ((~is_late, 1), (is_late, 0)):
        model = tf.TFClassifier(64).fit(X, y ^ is_late, np.where(trusted, 1, 0.02))
        assert model.score(tones(rng, y), y) == pytest.approx(score, abs=0.1)


@allow_bad_signals
@pytest.mark.parametrize(
    "shape, sfreq", [((2, 50), 250), ((256, 32), 160), ((2, 3000), 50), ((3, 9), 0.5)]
)
def test_awkward_shapes_and_channels_and_a_class_of_one(rng, shape, sfreq):
    X, y = rng.normal(size=(25, *shape)), np.r_[2, np.arange(24) % 2]
    X[y == 1] *= 3
    X = np.concatenate([X, X[:, :1], 0 * X[:, :1]], axis=1)
    model = tf.TFClassifier(sfreq).fit(X[:19], y[:19])
    assert np.isfinite(model.decision_function(X)).all()
    assert model.score(X[19:], y[19:]) > 0.8


def test_a_search_computes_each_epochs_features_once(rng, tmp_path, monkeypatch):
    y, sizes, describe = np.arange(30) % 2, [], BankPlan.describe
    monkeypatch.setattr(BankPlan, "describe", lambda p, x: sizes.append(len(x)) or describe(p, x))
    grid = {"class_weight": [None, "balanced"]}
    GridSearchCV(tf.TFClassifier(64, memory=tmp_path), grid, cv=2).fit(tones(rng, y), y)
    assert sum(sizes) == 30


def test_the_regressor_finds_an_evoked_amplitude_in_any_unit(rng):
    y = rng.uniform(0, 3, 200)
    X = rng.normal(size=(200, 2, 64)) + y[:, None, None] * np.hanning(64)
    model = tf.TFRegressor(64).fit(X[:150], 1000 + 50 * y[:150])
    assert model.score(X[150:], 1000 + 50 * y[150:]) > 0.8
    with pytest.raises(ValueError, match="TFRegressor"):
        tf.TFClassifier(64).fit(X, y)


def test_a_model_holds_estimators_arrays_and_plain_values_but_no_targets(rng):
    y = np.arange(53) % 2
    model = tf.TFClassifier(64).fit(tones(rng, y, n_channels=2), y, groups=np.arange(53) // 6)
    waiting, arrays = [model], []
    while waiting:
        item = waiting.pop()
        if isinstance(item, BaseEstimator):
            waiting.append(vars(item))
        elif type(item) in (dict, list, tuple):
            waiting.extend(item.values() if isinstance(item, dict) else item)
        elif isinstance(item, np.ndarray):
            arrays.append(item)
        else:
            assert isinstance(item, str | int | float | np.generic | None)
    by_epoch = [array for array in arrays if len(array) == 53]  # a kernel's centres, and the like
    assert by_epoch and all(len(np.unique(array)) > 50 for array in by_epoch)
    assert [name for name, *_ in model.stack_.experts_] == [
        name for name in model.stack_.profiles_ if model.expert_weights_[name]
    ]


def test_an_expert_that_was_asked_for_is_not_dropped_in_silence(rng):
    X, y = tones(rng, np.arange(20) % 2), rng.normal(size=20)
    with pytest.warns(UserWarning, match="'narrow'.* left out"):
        model = tf.TFRegressor(64, experts=["bank", "narrow"]).fit(X, y)
    assert list(model.expert_weights_) == ["bank"]
    with pytest.raises(ValueError, match="'narrow'.* do not suit"):
        tf.TFRegressor(64, experts="narrow").fit(X, y)
