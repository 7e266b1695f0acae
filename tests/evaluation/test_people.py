"""Reports over people, and the score that a verdict goes by."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn import metrics
from sklearn.dummy import DummyClassifier
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import FixedThresholdClassifier, KFold
from sklearn.neighbors import KNeighborsClassifier

import sklearn_tfeeg as tf
from sklearn_tfeeg.evaluation import compare, sensitivity_score
from sklearn_tfeeg.evaluation._positive import default_positive

BALANCED = LogisticRegression(class_weight="balanced")


def clinic(rng, effect=1.5):
    """Ten patients and twenty controls, with unequal numbers of epochs."""
    person = np.repeat(np.arange(30), rng.integers(3, 9, 30))
    is_ill = person % 3 == 0
    X = effect * is_ill + rng.normal(0, 0.5, 30)[person] + rng.normal(size=len(person))
    return X[:, None], np.where(is_ill, "alcoholic", "control"), person


def test_people_get_the_class_of_their_mean_score(rng):
    X, y, person = clinic(rng)
    report = tf.evaluate(BALANCED, X, y, groups=person)
    people = report.people
    means = pd.Series(report.scores[:, 0]).groupby(person).mean()
    is_ill = np.arange(30) % 3 == 0
    assert people.predictions.tolist() == np.where(means > 0, "alcoholic", "control").tolist()
    assert people.roc_auc == pytest.approx(metrics.roc_auc_score(is_ill, means))
    found = stats.binomtest(int((means[is_ill] > 0).sum()), 10)
    assert people.sensitivity == found.statistic
    assert people.intervals["sensitivity"] == pytest.approx(found.proportion_ci(method="wilson"))
    written = json.loads(json.dumps(report.to_dict(), allow_nan=False))["people"]
    assert np.sum(written["confusion_matrix"]) == 30 and written["people"] is None


def test_a_models_own_threshold_holds_for_people(rng):
    X, y, person = clinic(rng)
    never_second = FixedThresholdClassifier(BALANCED, threshold=1.0)
    assert set(tf.evaluate(never_second, X, y, groups=person).people.predictions) == {"alcoholic"}


def test_groups_of_mixed_labels_are_no_people(rng):
    X, y, _ = clinic(rng)
    assert tf.evaluate(BALANCED, X, y, groups=np.arange(len(y)) % 7).people is None


def test_people_are_compared_in_balanced_accuracy(rng):
    X, y, person = clinic(rng, effect=3)
    ours, guess = (
        tf.evaluate(m, X, y, groups=person).people for m in (BALANCED, DummyClassifier())
    )
    difference = compare(ours, guess)
    assert (difference.n_units, difference.verdict) == (30, "better")
    assert difference.mean == pytest.approx(ours.balanced_accuracy - 0.5)


def test_a_persons_number_is_their_mean_and_copied_epochs_add_no_certainty(rng):
    age = rng.uniform(20, 80, 20)
    X = (age + rng.normal(0, 8, 20))[:, None]
    once, often = (
        tf.evaluate(LinearRegression(), X[rows], age[rows], groups=rows, cv="loo")
        for rows in (np.arange(20), np.repeat(np.arange(20), 9))
    )
    assert often.people.predictions == pytest.approx(once.predictions)
    assert often.people.r2 == pytest.approx(metrics.r2_score(age, once.predictions))
    assert often.intervals["mae"] == pytest.approx(once.people.intervals["mae"])
    errors = abs(once.predictions - age)
    by_t = stats.t.interval(0.95, 19, errors.mean(), stats.sem(errors))
    assert once.intervals["mae"] == pytest.approx(by_t, rel=0.15)


@pytest.mark.parametrize("scoring", [None, "roc_auc", "f1", "average_precision", "recall"])
def test_the_verdict_sees_a_rare_class_and_no_noise(rng, scoring):
    y = np.arange(600) % 10 == 0
    noise = rng.normal(size=(600, 1))
    report = tf.evaluate(BALANCED, noise + 2 * y[:, None], y, scoring=scoring)
    assert report.accuracy < report.baseline and report.beats_baseline
    assert report.main_score == ("balanced_accuracy" if scoring in (None, "recall") else scoring)
    assert not tf.evaluate(BALANCED, noise, y, scoring=scoring).beats_baseline


@pytest.mark.parametrize(
    ("case", "control"),
    [("alcoholic", name) for name in ("control", "Healthy", "rest", "background", "HC")]
    + [("abnormal", "normal"), ("seizure", "seizure_free"), ("target", "nontarget")]
    + [("not healthy", "healthy"), ("ad_rest", "healthy_rest"), ("right", "left")],
)
def test_sensitivity_is_about_the_class_that_is_no_control(case, control):
    assert sensitivity_score([case, case, control], [case, control, control]) == 0.5


def test_the_experts_weights_are_means_over_folds():
    class Weighted(DummyClassifier):
        def fit(self, X, y):
            self.expert_weights_ = {"a": 0.5, "b": 0.5} if 0 in X else {"b": 1.0}
            return super().fit(X, y)

    report = tf.evaluate(Weighted(), np.arange(8)[:, None], [0, 1] * 4, cv=2)
    assert report.expert_weights == {"b": 0.75, "a": 0.25}
    assert "b 75%, a 25%" in repr(report)


@pytest.mark.parametrize(
    "names", [("ADHD", "TD"), ("AD", "NC"), ("task", "relaxed"), ("drug_free_patient", "healthy")]
)
def test_a_clinic_s_controls_are_not_the_positive_class(names):
    assert (default_positive(names), default_positive(names[::-1])) == (0, 1)


def test_folds_that_cut_through_people_give_no_report_on_people():
    who = np.arange(120) // 6
    X, cv = who[:, None] + 0.0, list(KFold(3, shuffle=True, random_state=0).split(who))
    model = KNeighborsClassifier(1)
    assert tf.evaluate(model, X, who % 2, groups=who, cv=cv).people is None
    assert tf.evaluate(model, X, who % 2, groups=who, cv=3).people.accuracy < 0.7
