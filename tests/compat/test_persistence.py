"""Fitted models in a new process."""

import subprocess
import sys
import zipfile
from importlib import import_module
from pathlib import Path

import joblib
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import is_regressor
from sklearn.pipeline import make_pipeline

import sklearn_tfeeg as tf
from sklearn_tfeeg._compat._paths import _MOVED
from tests.contracts.catalogue import use

STORED = Path(__file__).parents[1] / "stored"
EEG = tf.datasets.make_seizure_epochs(24, n_channels=2, duration=4, random_state=0)
LOADERS = {
    "joblib": "import joblib; models = joblib.load('models')",
    "skops": "from skops.io import *; models = load('models', get_untrusted_types(file='models'))",
}
SCORE = """
import numpy as np
names = 'decision_function', 'predict_proba', 'predict'
methods = [next(getattr(m, name) for name in names if hasattr(m, name)) for m in models]
np.savez('scores', *[method(np.load('X.npy')) for method in methods])
"""


@pytest.mark.parametrize("store", LOADERS)
def test_every_recipe_and_the_classifier_predict_the_same(tmp_path, store):
    models = [getattr(tf.recipes, name)(EEG.sfreq) for name in tf.recipes.__all__]
    models.append(tf.TFClassifier(EEG.sfreq, memory=tf.FeatureCache(tmp_path / "cache")))
    for model in models:
        names = np.arange(2) if is_regressor(model) else np.array(EEG.target_names)
        model.fit(EEG.data[:16], names[EEG.target[:16]])
    (joblib if store == "joblib" else pytest.importorskip("skops.io")).dump(
        models, tmp_path / "models"
    )
    np.save(tmp_path / "X.npy", EEG.data)
    subprocess.run([sys.executable, "-c", LOADERS[store] + SCORE], cwd=tmp_path, check=True)
    with np.load(tmp_path / "scores.npz") as found:
        for model, scores in zip(models, found.values(), strict=True):
            method = getattr(model, "decision_function", None)
            method = method or getattr(model, "predict_proba", model.predict)
            assert_array_equal(scores, method(EEG.data))


def stored_models():
    """This library's part of each kind of model; scikit-learn's own make no such promise."""
    recipes = (tf.recipes.adtfd_ifia, tf.recipes.spectrogram_texture, tf.recipes.mspca_hht)
    steps = [recipe(32)["features"] for recipe in recipes]
    images = (
        tf.Scalogram,
        tf.MultitaperImage,
        tf.SynchrosqueezedSTFT,
        tf.SynchrosqueezedCWT,
        tf.ReassignedSpectrogram,
    )
    steps += [make_pipeline(cls(sfreq=32, max_freq=12), tf.BandStats(32)) for cls in images]
    steps += [
        cls(32)
        for cls in (
            tf.BandTangentSpace,
            tf.EvokedMatch,
            tf.LineFilters,
            tf.SpectralLines,
            tf.ConnectivityFeatures,
        )
    ]
    steps += [tf.ComplexityFeatures(), tf.EuclideanAligner()]
    selector = make_pipeline(tf.TimeFeatures(), tf.MRMRSelector(3))
    corrected = make_pipeline(
        tf.Scalogram(sfreq=32, freqs=[2, 4, 8]), tf.BaselineCorrector((0, 1)), tf.PixelStats()
    )
    steps += [corrected, tf.ChannelRepairer(32), tf.ChannelPooler(tf.TimeFeatures())]
    steps.append(make_pipeline(tf.TimeFeatures(), tf.RelativeFeatures()))
    return [tf.TFClassifier(32), tf.TFRegressor(32), selector, *steps]


def stored_models_of_groups():
    """The experts that need groups, with few rivals: one with little weight is dropped."""
    models = [tf.TFClassifier(32, experts=name) for name in ("pooled", "joint")]
    for cls in (tf.TFClassifier, tf.TFRegressor):
        models.append(cls(32, features="amplitude", relative=True))
        models.append(cls(32, features="amplitude", relative=True, neighbors=1))
    return models


def results(model, X):
    if not getattr(model, "relative", False):
        return use(model, X)
    method = model.predict if is_regressor(model) else model.predict_proba
    return method(X, groups=np.zeros(len(X)))


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize("file", sorted(STORED.glob("*.skops")), ids=lambda file: file.stem)
def test_models_stored_by_each_release_give_the_same(file):
    io = pytest.importorskip("skops.io")
    X, pairs = io.load(file, io.get_untrusted_types(file=file))
    for model, expected in pairs:
        assert_allclose(results(model, X), expected, rtol=1e-2, atol=1e-3 * np.abs(expected).max())


def night(seed):
    """Simulated: noise, and a rhythm from 30 to 45 s."""
    samples = np.random.RandomState(seed).normal(size=(1, 60 * 32))
    samples[:, 30 * 32 : 45 * 32] += 3 * np.sin(np.arange(15 * 32))
    return samples


def answers(model):
    if isinstance(model, tf.EventDetector):
        events = model.predict(night(9))
        return np.append(events[0], events.probabilities)
    return use(model, night(9)[:, 26 * 32 : 38 * 32].reshape(3, 1, -1).repeat(2, axis=1))


@pytest.mark.filterwarnings("ignore:.*was saved with")
@pytest.mark.parametrize("file", sorted(STORED.glob("*.tfeeg")), ids=lambda file: file.stem)
def test_model_files_of_each_release_give_the_same(file):
    expected = np.loadtxt(file.with_suffix(".txt"))
    assert_allclose(answers(tf.io.load_model(file)), expected, rtol=1e-3, atol=1e-3)


@pytest.mark.parametrize("module", _MOVED)
def test_each_old_module_path_leads_to_the_new_one(module):
    old, new = (import_module(f"sklearn_tfeeg.{name}") for name in (module, _MOVED[module]))
    named = {name: item for name, item in vars(new).items() if not name.startswith("__")}
    own = [name for name, item in named.items() if getattr(item, "__module__", "") == new.__name__]
    assert own and all(getattr(old, name) is getattr(new, name) for name in own)


if __name__ == "__main__":
    from skops.io import dump

    X, y = np.asarray(EEG.data[:8] / EEG.data.std()), EEG.target[:8]
    fitted = [model.fit(X, y) for model in stored_models()]
    people = tf.datasets.make_seizure_epochs(48, n_channels=2, duration=4, random_state=0)
    groups = np.arange(48) // 12
    in_runs = np.lexsort([people.target, groups])  # so that an epoch's neighbours tell its class
    signals, labels = people.data[in_runs] / EEG.data.std(), people.target[in_runs]
    fitted += [model.fit(signals, labels, groups=groups) for model in stored_models_of_groups()]
    pairs = [(model, np.asarray(results(model, X))) for model in fitted]
    dump((X, pairs), STORED / f"{tf.__version__}.skops", compression=zipfile.ZIP_DEFLATED)
    background = np.random.RandomState(2).normal(size=(2, 1, 120 * 32))  # enough to learn artefacts
    nights = np.concatenate([[night(0), night(1)], background], axis=-1)
    detector = tf.EventDetector(sfreq=32, step=4).fit(nights, [[(30, 15)]] * 2)
    models = {"classifier": fitted[0], "regressor": fitted[1], "detector": detector}
    for kind, model in models.items():
        tf.io.save_model(model, file := STORED / f"{tf.__version__}-{kind}.tfeeg")
        np.savetxt(file.with_suffix(".txt"), answers(model), "%.6g")
