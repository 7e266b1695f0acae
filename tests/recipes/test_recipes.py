import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import config_context
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, RepeatedStratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline, make_union
from sklearn.svm import SVC

import sklearn_tfeeg as tf
from sklearn_tfeeg.recipes import _chunked_svc

EEG = tf.datasets.make_seizure_epochs(24, n_channels=2, duration=4, random_state=0)
X, y = EEG.data, EEG.target
every_recipe = pytest.mark.parametrize("name", tf.recipes.__all__)


@every_recipe
def test_a_recipe_clones_pickles_and_names_its_features(name):
    model = clone(getattr(tf.recipes, name)(EEG.sfreq, n_jobs=2)).fit(X, y)
    assert isinstance(model["features"], tf.PerEpoch) and model["features"].n_jobs == 2
    assert_array_equal(pickle.loads(pickle.dumps(model)).predict(X), model.predict(X))
    framed = clone(model).set_output(transform="pandas").fit(X, y)
    assert list(framed[:-1].transform(X).columns) == list(model[:-1].get_feature_names_out())
    with config_context(transform_output="pandas"):
        predictions = clone(model).fit(X, y).predict(X)
    assert_array_equal(predictions, model.predict(X))
    assert np.isfinite(cross_val_score(model, X, y, cv=2, error_score="raise")).all()


@pytest.mark.parametrize(
    "name, parameter, values",
    [
        ("adtfd_ifia", "tfd__kernel_size", [9, 33]),
        ("spectrogram_texture", "tfd__window_length", [15, 63]),
        ("mspca_hht", "denoise__n_components", [1, 2]),
    ],
)
def test_a_stage_can_be_searched_in_parallel(name, parameter, values):
    grid = {f"features__transformer__{parameter}": values}
    model, scoring = getattr(tf.recipes, name)(EEG.sfreq), "roc_auc"
    serial, parallel = (
        GridSearchCV(model, grid, cv=2, scoring=scoring, n_jobs=n_jobs).fit(X, y).cv_results_
        for n_jobs in (1, 2)
    )
    assert_array_equal(parallel["mean_test_score"], serial["mean_test_score"])
    assert len(set(serial["mean_test_score"])) == 2


def test_a_union_of_plain_pipelines_gives_a_named_dataframe():
    texture = make_pipeline(tf.SpectrogramImage(), tf.BandSplitter(32), tf.GLCMFeatures())
    model = make_pipeline(tf.MSPCADenoiser(), make_union(texture, tf.HHTSpectrumStats()), SVC())
    table = model.set_output(transform="pandas").fit(X, y)[:-1].transform(X)
    assert list(table.columns) == list(model[:-1].get_feature_names_out())
    assert "pipeline__C3__alpha__glcm_contrast_45" in model[:-1].get_feature_names_out(["C3", "C4"])


def test_neonatal_accuracy(real_data):
    eeg = tf.datasets.load_neonatal(real_data("neonatal"))
    report = tf.evaluate(tf.recipes.adtfd_ifia(eeg.sfreq), eeg.data, eeg.target, cv="loo")
    assert report.accuracy >= 0.945


@pytest.mark.parametrize("descriptor, n_features", [("glcm", 80), ("lbp", 1280)])
def test_bonn_accuracy(real_data, descriptor, n_features):
    eeg = tf.datasets.load_bonn(real_data("bonn"), sets="AE")
    model = tf.recipes.spectrogram_texture(eeg.sfreq, descriptor=descriptor)
    assert model["features"].fit_transform(eeg.data[:1]).shape == (1, n_features)
    cv = RepeatedStratifiedKFold(n_splits=5, n_repeats=5, random_state=0)
    assert tf.evaluate(model, eeg.data, eeg.target, cv=cv).accuracy >= 0.99


@pytest.mark.parametrize(
    "tfd", ["wvd", "swvd", "embd", "ckd", "mdd", "spectrogram", tf.HilbertSpectrum()]
)
def test_any_distribution_replaces_the_adtfd(tfd):
    model = tf.recipes.adtfd_ifia(EEG.sfreq, tfd=tfd).fit(X, y)
    assert not isinstance(model["features"].transformer["tfd"], tf.ADTFDTransformer)
    assert model.score(X, y) > 0.8


@pytest.mark.parametrize("sfreq, rate", [(256, 32), (1000, 32), (32, 32), (20, 20)])
def test_the_papers_rate_keeps_hertz_and_drops_what_lies_above_it(sfreq, rate):
    times = np.arange(8 * sfreq) / sfreq
    x = np.sin(2 * np.pi * 5 * times) + 3 * (sfreq > 80) * np.sin(2 * np.pi * 40 * times)
    step = tf.recipes.adtfd_ifia(sfreq, max_sfreq=32)["features"]
    assert step.transformer[:-1].fit_transform([x]).shape == (1, 1, 256, 8 * rate)
    assert step.fit_transform([x])[0, 0] == pytest.approx(5, abs=0.1)
    with pytest.raises(ValueError, match="max_sfreq must be"):
        tf.recipes.adtfd_ifia(sfreq, max_sfreq=0)


@pytest.mark.parametrize("classifier", ["svm", "liblinear", "chi2"])
@pytest.mark.parametrize("descriptor, per_band", [("glcm", 16), ("tfcm", 12), ("lbp", 256)])
def test_every_texture_classifier_takes_unseen_epochs(rng, descriptor, per_band, classifier):
    model = tf.recipes.spectrogram_texture(32, descriptor=descriptor, classifier=classifier)
    assert model.fit(X, y)["scale"].n_features_in_ == 2 * 4 * per_band
    unlike = np.concatenate([np.zeros_like(X[:1]), rng.normal(size=X.shape)])
    assert np.isfinite(model.decision_function(unlike)).all()


@every_recipe
def test_volts_give_the_predictions_of_microvolts(name):
    model = getattr(tf.recipes, name)(EEG.sfreq)
    in_volts = clone(model).fit(X[:16] * 2.0**-20, y[:16]).predict(X * 2.0**-20)
    assert_array_equal(in_volts, model.fit(X[:16], y[:16]).predict(X))


@pytest.mark.parametrize("n_classes", [2, 3])
def test_the_chunked_svm_finds_svcs_solution_from_fewer_epochs(rng, monkeypatch, n_classes):
    monkeypatch.setattr(_chunked_svc, "_CHUNK", 40)
    labels = rng.integers(n_classes, size=600)
    table = rng.random((600, 4)) + 0.8 * np.eye(4)[labels]
    model = tf.recipes.spectrogram_texture(32)["classify"].set_params(C=3).fit(table, labels)
    peer = SVC(**model.get_params()).fit(table, labels)
    assert len(model.subset_) < 300
    assert_allclose(model.decision_function(table), peer.decision_function(table), atol=0.01)
    assert_array_equal(model.predict(table), peer.predict(table))


def test_the_default_recipe_weighs_the_classes_as_asked():
    rare = (np.arange(24) % 4 == 0).astype(int)
    plain = tf.recipes.tf_classifier(32).fit(X, rare).predict_proba(X)
    weighted = tf.recipes.tf_classifier(32, class_weight={0: 1, 1: 3}).fit(X, rare).predict_proba(X)
    assert_allclose(weighted[:, 1] / weighted[:, 0], 3 * plain[:, 1] / plain[:, 0], rtol=1e-5)
