import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import make_classification
from sklearn.feature_selection import f_classif, f_regression
from sklearn.metrics import mutual_info_score
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from sklearn_tfeeg import MRMRSelector
from sklearn_tfeeg._core.extras import require

CRITERIA = ["mid", "miq", "fcq", "rfcq", "ksq"]


def table(seed, n_classes=3):
    return make_classification(
        100, 24, n_informative=6, n_redundant=6, n_classes=n_classes, random_state=seed
    )


@pytest.fixture(scope="module")
def peer():
    try:
        return require("mrmr", "mrmr", "This test")
    except ImportError as error:
        pytest.skip(str(error))


@pytest.mark.parametrize("criterion", ["mid", "miq"])
def test_information_criteria_match_the_literal_form(criterion):
    X, y = table(0)
    bins = [pd.qcut(column, 5, labels=False) for column in X.T]
    chosen = []

    def score(index):
        relevance = mutual_info_score(bins[index], y)
        if not chosen:
            return relevance
        redundancy = np.mean([mutual_info_score(bins[index], bins[other]) for other in chosen])
        return relevance - redundancy if criterion == "mid" else relevance / redundancy

    for _ in range(6):
        chosen.append(max(set(range(24)) - set(chosen), key=score))
    assert MRMRSelector(6, criterion).fit(X, y).order_.tolist() == chosen


@pytest.mark.filterwarnings("ignore")  # the peer's own
@pytest.mark.parametrize("criterion, seed", [("fcq", 0), ("fcq", 1), ("rfcq", 2), ("ksq", 3)])
def test_the_order_is_that_of_mrmr_selection(peer, criterion, seed):
    X, y = table(seed)
    expected = peer.mrmr_classif(
        pd.DataFrame(X), pd.Series(y), 12, criterion[:-2] if criterion != "ksq" else "ks",
        n_jobs=1, show_progress=False,
    )  # fmt: skip
    assert MRMRSelector(12, criterion).fit(X, y).order_.tolist() == expected


def test_the_peers_import_leaves_warnings_on(peer):
    program = (
        "import warnings, sklearn_tfeeg as tf;"
        "tf.MRMRSelector(1, 'ksq').fit([[0], [1], [2], [3]], [0, 0, 1, 1]);"
        "warnings.warn('still heard')"
    )
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "UserWarning: still heard" in run.stderr


@pytest.mark.parametrize("criterion", CRITERIA)
def test_constant_and_duplicate_columns_never_shorten_the_list(rng, criterion, request):
    if criterion in ("rfcq", "ksq"):
        request.getfixturevalue("peer")
    y = np.repeat(["rest", "seizure"], 30)
    telling = (y == "seizure") + rng.normal(scale=0.3, size=60)
    X = np.column_stack([np.full(60, 0.1), telling, telling, rng.normal(size=60)])
    selector = MRMRSelector(4, criterion).fit(X, y)
    assert sorted(selector.order_) == [0, 1, 2, 3]
    assert selector.order_[0] in (1, 2) and selector.order_[-1] == 0


def test_a_mostly_zero_column_is_still_informative():
    y = np.arange(100) < 10
    assert MRMRSelector(1).fit(y[:, None] * 1.0, y).relevance_[0] == pytest.approx(0.469, abs=1e-3)


def test_too_large_a_k_warns_and_one_class_is_refused():
    X, y = table(0)
    with pytest.warns(UserWarning, match="k=30 is more than the 24 columns"):
        assert MRMRSelector(30).fit_transform(X, y).shape == X.shape
    assert len(MRMRSelector("all").fit(X, y).order_) == 24
    with pytest.raises(ValueError, match="1 class"):
        MRMRSelector().fit(X, np.zeros(100))
    with pytest.raises(ValueError, match="feature step before it"):
        MRMRSelector().fit(np.ones((100, 2, 5)), y)


def test_a_grid_over_k_on_noise_scores_at_chance(rng):
    X, y = rng.normal(size=(200, 400)), np.arange(200) % 2
    search = GridSearchCV(make_pipeline(MRMRSelector(), SVC()), {"mrmrselector__k": [2, 10]}, cv=3)
    assert abs(cross_val_score(search, X, y).mean() - 0.5) < 0.11  # three standard errors


def regression_table(seed):
    X, _ = table(seed)
    return X, X[:, 0] - X[:, 3] + np.sin(X[:, 7]) + np.random.default_rng(seed).normal(size=100)


@pytest.mark.filterwarnings("ignore")  # the peer's own
@pytest.mark.parametrize("criterion, seed", [("fcq", 0), ("fcq", 1), ("rfcq", 2)])
def test_the_order_for_a_continuous_target_is_that_of_mrmr_selection(peer, criterion, seed):
    X, y = regression_table(seed)
    expected, relevance, _ = peer.mrmr_regression(
        pd.DataFrame(X), pd.Series(y), 12, criterion[:-2],
        n_jobs=1, show_progress=False, return_scores=True,
    )  # fmt: skip
    selector = MRMRSelector(12, criterion).fit(X, y)
    assert selector.order_.tolist() == expected
    np.testing.assert_allclose(selector.relevance_, relevance, rtol=1e-8)


@pytest.mark.parametrize("criterion", ["mid", "miq"])
def test_a_continuous_target_is_cut_at_its_quantiles(criterion):
    X, y = regression_table(0)
    binned = MRMRSelector(8, criterion).fit(X, pd.qcut(y, 5, labels=False))
    np.testing.assert_array_equal(MRMRSelector(8, criterion).fit(X, y).order_, binned.order_)


def test_whole_numbers_are_classes_unless_told_otherwise():
    X, y = regression_table(0)
    ages = np.clip(np.rint(y), -3, 3)

    def relevance(target, **how):
        return MRMRSelector(3, "fcq", **how).fit(X, target).relevance_

    np.testing.assert_allclose(relevance(ages), f_classif(X, ages)[0])
    np.testing.assert_allclose(relevance(ages + 0.5, target_type="classes"), relevance(ages))
    for target in ages, ages.astype(int), ages * 1e-12, ages.astype(object):
        np.testing.assert_allclose(
            relevance(target, target_type="continuous"), f_regression(X, ages)[0]
        )
    assert MRMRSelector(1, "fcq").fit(X, 3 * X[:, 4]).order_.tolist() == [4]


@pytest.mark.parametrize(
    "how, y, words",
    [
        ({"criterion": "ksq"}, np.arange(100) / 7, "compares classes"),
        ({"target_type": "continuous"}, ["a", "b"] * 50, "must hold numbers"),
        ({}, np.full(100, 0.5), "same value"),
        ({"target_type": "ages"}, np.arange(100) % 2, "target_type"),
    ],
)
def test_a_target_that_does_not_suit_is_refused(how, y, words):
    with pytest.raises(ValueError, match=words):
        MRMRSelector(**how).fit(table(0)[0], y)
