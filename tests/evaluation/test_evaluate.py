import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import binomtest
from sklearn import config_context, model_selection
from sklearn.metrics import confusion_matrix, recall_score
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

import sklearn_tfeeg as tf
from sklearn_tfeeg import evaluation

EEG = tf.datasets.make_seizure_epochs(60, random_state=0)


def model():
    return make_pipeline(
        tf.SpectrogramImage(), tf.GLCMFeatures(), StandardScaler(), tf.MRMRSelector(3), SVC()
    )


def test_the_report_agrees_with_scikit_learn_and_scipy():
    y, cv = EEG.target, model_selection.StratifiedKFold(4, shuffle=True, random_state=0)
    report = tf.evaluate(model(), EEG.data, y, cv=cv)
    predictions = model_selection.cross_val_predict(model(), EEG.data, y, cv=cv)
    assert_array_equal(report.predictions, predictions)
    assert_array_equal(report.scores.argmax(axis=1), predictions)
    assert_array_equal(report.confusion_matrix, confusion_matrix(y, predictions))
    assert report.sensitivity == recall_score(y, predictions)
    assert report.specificity == recall_score(y, predictions, pos_label=0)
    wilson = binomtest(int(np.sum(predictions == y)), 60).proportion_ci(method="wilson")
    assert_allclose(report.accuracy_interval, wilson)
    assert sum(report.selected.values()) == pytest.approx(3)
    assert all(name.startswith("ch0__glcm_") for name in report.selected)
    assert json.loads(json.dumps(report.to_dict()))["accuracy"] == np.mean(predictions == y)


def test_features_are_computed_once(monkeypatch):
    seen, original = [], tf.SpectrogramImage._images
    monkeypatch.setattr(
        tf.SpectrogramImage, "_images", lambda self, X: seen.append(len(X)) or original(self, X)
    )
    report = tf.evaluate(tf.recipes.spectrogram_texture(32), EEG.data, EEG.target, cv="loo")
    assert sum(seen) == len(report.fold_accuracies) == 60


@pytest.mark.parametrize("cv", [5, "loo"])
def test_groups_stay_whole(rng, cv):
    groups = np.tile(np.arange(40), 5)
    X, y = rng.normal(size=(40, 8))[groups], groups % 2
    memoriser = KNeighborsClassifier(1)
    assert tf.evaluate(memoriser, X, y, cv=cv).accuracy == 1
    report = tf.evaluate(memoriser, X, y, cv=cv, groups=groups)
    assert report.accuracy < 0.75
    # Five copies of 40 epochs are worth 40, not 200.
    assert np.diff(report.accuracy_interval) == pytest.approx(0.3, abs=0.03)


def test_a_search_by_group_gets_the_groups(rng):
    search = model_selection.GridSearchCV(SVC(), {"C": [1, 2]}, cv=model_selection.GroupKFold(2))
    groups = np.arange(60) // 10
    report = tf.evaluate(search, rng.normal(size=(60, 2)), np.arange(60) % 2, cv=3, groups=groups)
    assert len(report.predictions) == 60


def test_repeats_do_not_narrow_the_interval(rng):
    X, y = rng.normal(size=(60, 3)), np.array(["a", "b", "c"] * 20)
    splits = list(model_selection.StratifiedKFold(3).split(X, y))
    once, thrice = (tf.evaluate(SVC(), X, y, cv=splits * n) for n in (1, 3))
    assert_allclose(once.accuracy_interval, thrice.accuracy_interval)
    assert_array_equal(thrice.predictions, np.tile(once.predictions, 3))
    assert once.sensitivity == pytest.approx(recall_score(y, once.predictions, average="macro"))


def test_folds_that_cannot_be_trained_are_refused(rng):
    X, y = rng.normal(size=(20, 2)), np.arange(20) // 10
    with pytest.raises(ValueError, match="need 5 groups, but there are 2"):
        tf.evaluate(SVC(), X, y, groups=y)
    with pytest.raises(ValueError, match="fewer than two classes"):
        tf.evaluate(SVC(), X, y, cv="loo", groups=y)


def test_scores_and_scorers():
    truth, called = ["bg", "bg", "bg", "sz", "sz"], ["bg", "bg", "sz", "sz", "bg"]
    assert evaluation.sensitivity_score(truth, called) == 1 / 2
    assert evaluation.specificity_score(truth, called) == 2 / 3
    assert evaluation.sensitivity_score(truth, called, pos_label="bg") == 2 / 3
    assert np.isnan(evaluation.sensitivity_score([0, 0], [0, 0]))
    scoring = {"ours": evaluation.sensitivity_scorer, "recall": "recall"}
    scores = model_selection.cross_validate(model(), EEG.data, EEG.target, scoring=scoring)
    assert_array_equal(scores["test_ours"], scores["test_recall"])


@pytest.mark.parametrize("routing", [False, True])
def test_an_inner_search_gets_its_groups_and_the_positive_class_is_named(rng, routing):
    X, y, groups = rng.normal(size=(40, 3)), ["normal", "ictal"] * 20, np.arange(40) // 4
    model = make_pipeline(StandardScaler(), GridSearchCV(SVC(), {"C": [1, 2]}, cv=GroupKFold(2)))
    with config_context(enable_metadata_routing=routing):
        report = tf.evaluate(model, X, y, cv=2, groups=groups)
    assert report.to_dict()["pos_label"] == "ictal" and "class 'ictal'" in repr(report)
