import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.gaussian_process.kernels import Matern
from sklearn.kernel_ridge import KernelRidge
from sklearn.metrics import recall_score, roc_auc_score
from sklearn.model_selection import RepeatedStratifiedKFold, cross_val_predict
from sklearn.pipeline import make_pipeline

import sklearn_tfeeg as tf
from sklearn_tfeeg.classifier import _bank, _kernel
from sklearn_tfeeg.classifier._learner import KernelLearner


def tones(rng, y, strength=1.0, n_channels=1):
    """Noise at 64 Hz, with 10 Hz added to the last channel of class 1."""
    X = rng.normal(size=(len(y), n_channels, 128))
    wave = np.sin(2 * np.pi * 10 * np.arange(128) / 64 + rng.uniform(0, 7, (len(y), 1)))
    X[:, -1] += strength * (np.asarray(y) == 1)[:, None] * wave
    return X


@pytest.mark.parametrize("load, least", [("neonatal", 0.99), ("bonn", 0.95)])
def test_accuracy_on_real_eeg(real_data, load, least):
    eeg = getattr(tf.datasets, f"load_{load}")(real_data(load))
    cv = RepeatedStratifiedKFold(n_splits=5, n_repeats=3, random_state=0)
    assert tf.evaluate(tf.TFClassifier(eeg.sfreq), eeg.data, eeg.target, cv=cv).accuracy >= least


def test_the_kernel_model_equals_scikit_learns(rng):
    table, y = rng.normal(size=(60, 5)).astype(np.float32), np.arange(60) % 3
    table[:, 2] += y
    classes = np.eye(3)[y]
    model = _kernel.fit_kernel(table, np.arange(40), classes, None)
    kernel = Matern(2, nu=1.5)(table * np.sqrt(model.weights))
    peer = KernelRidge(alpha=0.01, kernel="precomputed")
    peer.fit(kernel[:40, :40], classes[:40] - classes[:40].mean(axis=0))
    assert_allclose(model.scores(table[40:]), peer.predict(kernel[40:, :40]), atol=1e-8)
    assert model.weights.argmax() == 2


def test_probabilities_match_the_true_ones(rng):
    X = rng.normal(size=(3000, 10))
    truth = 1 / (1 + np.exp(1 - 2 * X[:, 0]))
    y = rng.random(3000) < truth
    found = KernelLearner().fit(X[:1000], y[:1000]).predict_proba(X[1000:])[:, 1]
    for low in np.arange(0, 1, 0.25):
        chosen = (low <= found) & (found < low + 0.25)
        assert found[chosen].mean() == pytest.approx(truth[1000:][chosen].mean(), abs=0.07)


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
    monkeypatch.setattr(_kernel, "MOST_CENTRES", 100)
    first, again = (tf.TFClassifier(64, random_state=0).fit(X[:800], y[:800]) for _ in range(2))
    assert len(first._pipeline["classify"]._model.centres) == 100
    assert first.score(X[800:], y[800:]) > 0.97
    assert_array_equal(first.predict_proba(X), again.predict_proba(X))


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


@pytest.mark.parametrize("sfreq", [0.5, 1, 32, 173.61, 250, 2048, 30_000])
@pytest.mark.parametrize("n_times", [2, 7, 8, 33, 600, 9000])
def test_any_rate_and_length_give_unique_finite_features(rng, sfreq, n_times):
    bank = _bank.FeatureBank(sfreq)
    table = bank.fit_transform(rng.normal(size=(1, 2, n_times)))
    assert np.isfinite(table).all() and len(set(bank.get_feature_names_out())) == table.shape[1]


def test_evaluate_shares_the_features_and_leaks_nothing(rng):
    y = np.arange(40) % 2
    X, model = tones(rng, y, 0.4), tf.TFClassifier(64)
    expected = cross_val_predict(model, X, y, method="predict_proba")
    report = tf.evaluate(model, X, y)
    assert_allclose(report.scores, expected)
    assert any("8-11.3Hz" in name for name in report.selected)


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
