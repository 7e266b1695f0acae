"""Each expert alone."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone
from sklearn.gaussian_process.kernels import Matern
from sklearn.kernel_ridge import KernelRidge
from sklearn.linear_model import Ridge
from sklearn.preprocessing import StandardScaler

from sklearn_tfeeg.classifier._experts import (
    EvokedExpert,
    JointExpert,
    KernelExpert,
    NarrowExpert,
    PooledExpert,
    TangentExpert,
)
from sklearn_tfeeg.classifier._experts._base import Targets
from sklearn_tfeeg.classifier._experts._ridge import RidgeExpert
from sklearn_tfeeg.classifier._experts._scaler import LogScaler
from sklearn_tfeeg.features.of_signals._tangent_space import TangentMap
from tests.classifier.simulated import paradigm


@pytest.fixture
def targets(rng):
    return Targets(np.eye(3)[np.arange(60) % 3], rng.uniform(0.5, 2, 60), np.arange(60) // 15)


def test_the_scaler_standardises_the_logarithms_of_sizes_and_other_columns_as_they_are(rng):
    values = rng.normal(size=(50, 40))
    table, scaler = np.where(np.arange(40) % 2, np.exp(values), values), LogScaler()
    expected = StandardScaler().fit_transform(values).clip(-4, 4)
    assert_allclose(scaler.fit_transform(table), expected, atol=1e-6)
    assert_allclose(scaler.transform(table), expected, atol=1e-6)


def test_the_kernel_expert_equals_scikit_learns_kernel_ridge(rng, targets):
    table = rng.normal(size=(70, 5))
    table[:, 2] += np.arange(70) % 3
    expert = KernelExpert().fit(table[:60], targets.values, targets.weights)
    scaled = StandardScaler().fit(table[:60]).transform(table)
    kernel = Matern(2, nu=1.5)(scaled * np.sqrt(expert.column_weights_))
    peer = KernelRidge(alpha=0.01, kernel="precomputed")
    peer.fit(kernel[:60, :60], targets.centred(targets.all_rows), targets.weights)
    assert_allclose(expert.predict(table[60:]), peer.predict(kernel[60:, :60]), atol=1e-5)
    assert expert.column_weights_.argmax() == 2


def test_the_kernel_expert_keeps_to_the_allowed_columns(rng, targets):
    table = np.column_stack([targets.values, rng.normal(size=(60, 2))])
    expert = KernelExpert(allowed=np.arange(5) > 2).fit(table, targets.values)
    assert expert.columns_.tolist() == [3, 4]


@pytest.mark.parametrize("n_columns", [4, 30, 200])
def test_the_closed_form_equals_a_ridge_fitted_in_each_fold(rng, targets, n_columns):
    table, expert = rng.normal(size=(60, n_columns)), RidgeExpert()
    out_of_fold = expert.cross_fit(table, targets)

    def peer(rows):
        return Ridge(expert.penalty_).fit(table[rows], targets.centred(rows), targets.weights[rows])

    assert_allclose(expert.predict(table), peer(targets.all_rows).predict(table), atol=1e-9)
    for train, test in targets.splits():
        assert_allclose(out_of_fold[test], peer(train).predict(table[test]), atol=1e-9)


ON_SIGNALS = [
    (EvokedExpert(128), "evoked"),
    (NarrowExpert(128), "flicker"),
    (TangentExpert(128, {"15Hz": (14.5, 15.5), "16Hz": (15.5, 16.5)}), "flicker"),
]


@pytest.mark.parametrize("expert, kind", ON_SIGNALS)
def test_an_expert_on_signals_finds_its_own_kind_of_evidence(rng, expert, kind):
    (X, y), (new, truth) = paradigm(rng, kind), paradigm(rng, kind)
    scores = clone(expert).fit(X, np.eye(2)[y]).predict(new)
    assert np.mean(scores.argmax(axis=1) == truth) > 0.9


@pytest.mark.parametrize("expert", [KernelExpert(), *(expert for expert, _ in ON_SIGNALS)])
def test_a_folds_scores_do_not_depend_on_its_own_targets(rng, targets, expert):
    X = rng.normal(size=(60, 30) if isinstance(expert, KernelExpert) else (60, 12, 256))
    values = targets.values.copy()
    values[:15] = rng.permutation(values[:15])
    fits = [clone(expert), clone(expert)]
    before = fits[0].cross_fit(X, targets)
    after = fits[1].cross_fit(X, Targets(values, targets.weights, targets.folds))
    # A ridge chooses its penalty on all folds, which rescales the scores a little.
    assert np.corrcoef(before[:15].ravel(), after[:15].ravel())[0, 1] > 0.99
    assert not np.allclose(before[15:], after[15:])


def test_the_pooled_expert_finds_evidence_in_a_channel_that_never_showed_it(rng):
    y = np.arange(200) % 2
    train, test = rng.normal(size=(2, 200, 12))
    train[np.arange(200), rng.choice([0, 3, 6], 200)] += 5 * y
    test[:, 9] += 3 * y
    expert = PooledExpert(np.arange(12).reshape(4, 3).T).fit(train, np.eye(2)[y])
    plain = KernelExpert().fit(train, np.eye(2)[y])
    assert np.mean(expert.predict(test).argmax(axis=1) == y) > 0.8
    assert np.mean(plain.predict(test).argmax(axis=1) == y) < 0.65


def test_the_joint_expert_equals_a_ridge_on_families_of_equal_variance(rng, targets):
    bank, signals = rng.normal(size=(70, 9)), rng.normal(size=(70, 3, 64))
    step = TangentMap(64, {"alpha": (8, 13)})
    expert = JointExpert([step]).fit((bank[:60], signals[:60]), targets.values, targets.weights)
    families = [
        StandardScaler().fit(bank[:60]).transform(bank),
        step.fit(signals[:60]).transform(signals),
    ]
    scaled = [(f - f[:60].mean(axis=0)) / np.sqrt(2 * f[:60].var(axis=0).sum()) for f in families]
    table = np.column_stack([*scaled, np.ones(70)])
    peer = Ridge(1, fit_intercept=False)
    peer.fit(table[:60], targets.centred(targets.all_rows), targets.weights)
    assert_allclose(expert.predict((bank[60:], signals[60:])), peer.predict(table[60:]), atol=1e-5)
