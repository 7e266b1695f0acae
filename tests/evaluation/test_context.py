"""The groups reach a model when it answers, and folds that would flatter it are named."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV, GroupKFold, KFold
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

import sklearn_tfeeg as tf
from sklearn_tfeeg._core.groups import stretches
from sklearn_tfeeg.classifier._stack import StackedClassifier
from sklearn_tfeeg.evaluation._groups import fit_with_groups, uses_context

GROUPS = np.repeat(list("abcd"), [5, 6, 7, 8])
SIZES = np.repeat([5.0, 6, 7, 8], [5, 6, 7, 8])
X = np.arange(26.0)[:, None]


class Counter(RegressorMixin, BaseEstimator):
    """Answers with the length of each row's stretch, or 0 without neighbours."""

    def __init__(self, neighbors=1):
        self.neighbors = neighbors

    def fit(self, X, y):
        self.is_fitted_ = True
        return self

    def predict(self, X, groups=None):
        numbers = stretches(groups, len(X))
        return np.bincount(numbers)[numbers] * float(self.neighbors)


def search(scoring=None):
    model = make_pipeline(StandardScaler(), Counter(0))
    grid = {"counter__neighbors": [0, 1]}
    return GridSearchCV(model, grid, cv=GroupKFold(2), scoring=scoring, error_score="raise")


@pytest.mark.parametrize(
    "model",
    [
        Counter(),
        make_pipeline(StandardScaler(), make_pipeline("passthrough", Counter())),
        search("neg_mean_absolute_error"),
        make_pipeline(StandardScaler(), search("neg_mean_absolute_error")),
    ],
)
def test_predict_and_scorers_get_the_test_groups(model):
    scoring = {"mae": "neg_mean_absolute_error", "own": lambda m, X, y: (m.predict(X) - y).max()}
    report = tf.evaluate(model, X, SIZES, groups=GROUPS, cv=2, scoring=scoring)
    assert_allclose(report.predictions, SIZES)
    assert_allclose([report.scoring["mae"], report.scoring["own"]], 0)


def test_a_search_scores_its_candidates_with_groups():
    model = search("neg_mean_absolute_error")
    fit_with_groups(model, X, SIZES, GROUPS)
    assert model.best_score_ == 0


def test_relative_features_in_a_union_get_the_groups(rng):
    groups, y = np.repeat(np.arange(6), 5), np.tile([-2.0, -1, 0, 1, 2], 6)
    table = (y + rng.normal(0, 50, 6)[groups] - 200)[:, None]
    model = make_pipeline(make_union("passthrough", tf.RelativeFeatures()), LinearRegression())
    assert_allclose(tf.evaluate(model, table, y, groups=groups, cv=3).predictions, y, atol=1e-8)


@pytest.mark.parametrize("groups", [None, ["a"] * 26])
def test_a_hole_in_the_test_epochs_ends_a_stretch(groups):
    test = np.r_[0:6, 20:24]
    cv = [(np.setdiff1d(np.arange(26), test), test)]
    report = tf.evaluate(Counter(), X, SIZES, groups=groups, cv=cv)
    assert report.predictions.tolist() == [6] * 6 + [4] * 4


def test_shuffled_neighbours_are_not_silent():
    with pytest.warns(UserWarning, match="leak the label"):
        report = tf.evaluate(Counter(), X, SIZES, cv=KFold(3, shuffle=True, random_state=0))
    assert "leak the label" in repr(report)
    assert "leak" not in repr(tf.evaluate(Counter(), X, SIZES, cv=3))


def test_relative_without_groups_is_not_silent():
    model = make_pipeline(tf.RelativeFeatures(), LinearRegression())
    with pytest.warns(UserWarning, match="no two groups"):
        assert "no two groups" in repr(tf.evaluate(model, X, SIZES, cv=2))


def test_context_is_found_in_a_grid():
    plain = tf.recipes.tf_classifier(100)
    assert not uses_context(GridSearchCV(plain, {"classify__neighbors": [0]}))
    assert uses_context(GridSearchCV(plain, {"classify__relative": [False, True]}))


def test_folds_that_end_where_the_label_changes_are_not_silent(rng):
    """As in a night, the classes come in runs, and some of them early and others late."""
    y = np.repeat([0, 1] * 20 + [1, 2] * 20, 6)
    X = rng.normal(size=(len(y), 3)) + np.eye(3)[y]
    model = StackedClassifier("bank", neighbors=3)
    with pytest.warns(UserWarning, match="end where the label changes"):
        assert "flatters" in tf.evaluate(model, X, y, cv=3).kept_whole
    assert "flatters" not in tf.evaluate(model, X, y, cv=KFold(3)).kept_whole
