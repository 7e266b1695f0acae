import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.linear_model import Ridge

from sklearn_tfeeg.classifier._experts import KernelExpert
from sklearn_tfeeg.classifier._folds import inner_folds
from sklearn_tfeeg.classifier._stack import StackedClassifier, StackedRegressor


def test_probabilities_match_the_true_ones(rng):
    X = rng.normal(size=(3000, 10))
    truth = 1 / (1 + np.exp(1 - 2 * X[:, 0]))
    y = rng.random(3000) < truth
    found = StackedClassifier("bank").fit(X[:1000], y[:1000]).predict_proba(X[1000:])[:, 1]
    for low in np.arange(0, 1, 0.25):
        chosen = (low <= found) & (found < low + 0.25)
        assert found[chosen].mean() == pytest.approx(truth[1000:][chosen].mean(), abs=0.07)


def test_inner_folds_keep_groups_whole_unless_each_class_is_one_group():
    who = np.arange(70) // 10
    folds = inner_folds(np.eye(2)[who % 2], who)
    assert len(set(folds)) == 5 and all(len(set(folds[who == one])) == 1 for one in range(7))
    assert len(set(inner_folds(np.eye(2)[who % 2], who % 2)[who % 2 == 0])) == 5


def test_any_regressor_is_an_expert_and_one_that_reads_noise_is_dropped(rng):
    X = {"telling": rng.normal(size=(300, 3)), "noise": rng.normal(size=(300, 3))}
    y = 100 + 10 * X["telling"][:, 0] + rng.normal(size=300)
    experts = [("noise", KernelExpert(), "noise"), ("ridge", Ridge(), "telling")]
    stack = StackedRegressor(experts).fit(X, y)
    assert stack.expert_weights_ == {"ridge": 1, "noise": 0}
    expected = Ridge().fit(X["telling"], y).predict(X["telling"])
    assert_allclose(stack.predict({"telling": X["telling"]}), expected, atol=0.3)
