"""Model files."""

import io
import json
import pickle
import signal
import subprocess
import sys
import zipfile

import joblib
import numpy as np
import pytest
import sklearn
import skops.io
from numpy.testing import assert_array_equal
from sklearn.base import is_regressor
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.tree import DecisionTreeClassifier

import sklearn_tfeeg as tf
from sklearn_tfeeg.io import load_model, save_model
from sklearn_tfeeg.io.models import _archive
from tests.contracts.catalogue import PUBLIC, STEPS, from_signals, labels, plain, signals, use

EEG = tf.datasets.make_seizure_epochs(16, n_channels=2, duration=4, random_state=0)
X, Y = EEG.data, EEG.target


def small(*more):
    return make_pipeline(tf.TimeFeatures(["rms"]), *more, DecisionTreeClassifier(random_state=0))


@pytest.fixture
def file(tmp_path):
    save_model(small().fit(X, Y), tmp_path / "m.tfeeg", sfreq=32, ch_names=["C3", "C4"], unit="uV")
    return tmp_path / "m.tfeeg"


def rewrite(file, change):
    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    schema = json.loads(parts["schema.json"])
    change(schema, parts)
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in (parts | {"schema.json": json.dumps(schema)}).items():
            archive.writestr(name, content)


def again(model, tmp_path):
    save_model(model, tmp_path / "again.tfeeg")
    return load_model(tmp_path / "again.tfeeg")


@pytest.mark.parametrize("name", [*tf.recipes.__all__, "TFClassifier", "TFRegressor"])
def test_every_recipe_predicts_the_same(name, tmp_path):
    model = (getattr(tf.recipes, name, None) or getattr(tf, name))(EEG.sfreq)
    model.fit(X, Y if is_regressor(model) else np.array(["a", "b"])[Y])
    loaded = again(model, tmp_path)
    assert type(loaded) is type(model) and not hasattr(model, "info_")
    assert_array_equal(loaded.predict(X[:4]), model.predict(X[:4]))
    assert loaded.info_.labels == (None if is_regressor(model) else ["a", "b"])
    assert (loaded.info_.ch_names, loaded.info_.n_times) == (["ch0", "ch1"], 128)


@pytest.mark.parametrize("classifier", ["liblinear", "chi2"])
def test_a_recipes_other_learners_predict_the_same(classifier, tmp_path):
    model = tf.recipes.spectrogram_texture(EEG.sfreq, descriptor="glcm", classifier=classifier)
    expected = model.fit(X, Y).decision_function(X)
    assert_array_equal(again(model, tmp_path).decision_function(X), expected)


@pytest.mark.parametrize("cls", STEPS, ids=lambda cls: cls.__name__)
def test_every_step_gives_the_same(cls, tmp_path):
    data = signals()
    model = from_signals(cls).fit(data, labels(data))
    assert_array_equal(plain(use(again(model, tmp_path), data)), plain(use(model, data)))


def test_every_public_estimator_is_listed():
    assert {f"{c.__module__}.{c.__name__}" for c in PUBLIC} <= _archive.TRUSTED["ObjectNode"]


@pytest.mark.parametrize("estimator", [None, tf.recipes.entropy_logistic(64)])
def test_a_detector_finds_the_same(estimator, tmp_path, rng):
    data = rng.normal(size=(3, 2, 60 * 64))
    data[..., 30 * 64 : 45 * 64] += 3 * np.sin(2 * np.pi * 5 * np.arange(15 * 64) / 64)
    detector = tf.EventDetector(estimator, sfreq=64).fit(data[:2], [[(30, 15)]] * 2)
    loaded = again(detector, tmp_path)
    assert_array_equal(
        loaded.predict(data[2]).probabilities, detector.predict(data[2]).probabilities
    )
    assert (loaded.info_.kind, loaded.info_.sfreq, loaded.info_.duration) == ("detector", 64, 4)


def test_epochs_bring_their_names_rate_and_unit(tmp_path):
    mne = pytest.importorskip("mne")
    info = mne.create_info(["C3", "C4"], 32, "eeg")
    epochs = mne.EpochsArray(X * 5e-5 / X.std(), info, verbose="error")
    loaded = again(model := small().fit(epochs, Y), tmp_path)
    assert (loaded.info_.ch_names, loaded.info_.sfreq, loaded.info_.unit) == (["C3", "C4"], 32, "V")
    assert_array_equal(loaded.predict(epochs), model.predict(epochs))


def test_facts_last_until_the_model_is_fitted_again(file, tmp_path):
    loaded = load_model(file)
    assert again(loaded, tmp_path).info_ == loaded.info_
    assert loaded.info_.duration == 4 and loaded.info_.versions["sklearn-tfeeg"] == tf.__version__
    assert again(loaded.fit(X / 1e6, Y), tmp_path).info_.unit is None


def test_keys_that_are_not_text(tmp_path):
    model = small().set_params(decisiontreeclassifier__class_weight={False: 1, True: 3})
    assert again(model.fit(X, Y > 0), tmp_path)[-1].class_weight == {False: 1, True: 3}


def test_the_cache_is_not_stored(tmp_path):
    model = tf.recipes.fourier_tree(32, memory=tf.FeatureCache(tmp_path / "cache")).fit(X, Y)
    assert again(model, tmp_path)["features"].memory is None
    assert model["features"].memory is not None


def test_a_refused_save_leaves_the_old_file(file):
    before = file.read_bytes()
    for function in (np.log1p, lambda table: table):
        with pytest.raises(ValueError, match="not saved"):
            save_model(small(FunctionTransformer(function)).fit(X, Y), file)
    with pytest.raises(NotFittedError):
        save_model(small(), file)
    for wrong in ({"ch_names": ["C3"]}, {"unit": "feet"}, {"sfreq": 64}):
        with pytest.raises(ValueError, match=next(iter(wrong))):
            save_model(
                make_pipeline(tf.BandCovariance(32), LogisticRegression()).fit(X, Y), file, **wrong
            )
    assert file.read_bytes() == before and list(file.parent.iterdir()) == [file]


@pytest.mark.skipif(sys.platform == "win32", reason="no SIGKILL")
def test_a_killed_write_leaves_the_old_file(file):
    before = file.read_bytes()
    code = (
        "import os, sys; from sklearn_tfeeg.io import *; model = load_model(sys.argv[1]);"
        "os.fsync = lambda _: os.kill(os.getpid(), 9); save_model(model, sys.argv[1], recipe='new')"
    )
    assert subprocess.run([sys.executable, "-c", code, file]).returncode == -signal.SIGKILL
    assert file.read_bytes() == before


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda file: file.write_bytes(pickle.dumps({})), "pickle or joblib"),
        (lambda file: joblib.dump({}, file, compress=3), "pickle or joblib"),
        (lambda file: skops.io.dump(small(), file), "plain skops"),
        (lambda file: zipfile.ZipFile(file, "w").close(), "zip archive, but not"),
        (lambda file: file.write_text("onset,class"), "not a model file"),
        (lambda file: file.write_bytes(b""), "empty"),
        (lambda file: file.write_bytes(file.read_bytes()[:-100]), "damaged"),
    ],
)
def test_foreign_files(file, write, message):
    write(file)
    with pytest.raises(ValueError, match=f"m.tfeeg.*{message}"):
        load_model(file)


def test_a_changed_byte_is_noticed_or_harmless(file, rng):
    content, expected, refused = file.read_bytes(), load_model(file).predict_proba(X), 0
    for place in rng.integers(len(content), size=60):
        file.write_bytes(content[:place] + bytes([content[place] ^ 4]) + content[place + 1 :])
        try:
            assert_array_equal(load_model(file).predict_proba(X), expected)
        except ValueError as error:
            refused += str(error).startswith("Cannot load")
    assert refused > 45


def test_a_newer_file_says_so_whatever_it_holds(file):
    def change(schema, _):
        schema["content"]["version"]["content"] = "3"
        schema["content"]["model"]["__class__"] = "Future"

    rewrite(file, change)
    with pytest.raises(ValueError, match="newer format version 3.*Upgrade"):
        load_model(file)


@pytest.mark.parametrize(
    ("loader", "name"),
    [
        ("FunctionNode", "builtins.print"),
        ("FunctionNode", "numpy.exp"),  # skops trusts these two
        ("ObjectNode", "sklearn.cluster._kmeans.KMeans"),
        ("ObjectNode", "sklearn_tfeeg.compose._cache.FeatureCache"),
        ("ConstructorFromReduceNode", "sklearn.pipeline.Pipeline"),
    ],
)
def test_only_the_listed_types_load(file, loader, name):
    module, _, cls = name.rpartition(".")
    node = {"__loader__": loader, "__module__": module, "__class__": cls}
    rewrite(file, lambda schema, _: schema["content"].update(model=node))
    with pytest.raises(ValueError, match=f"holds {name}, which"):
        load_model(file)


def swap_arrays(file, swap):
    rewrite(file, lambda _, parts: parts.update({n: swap(parts[n]) for n in parts if "npy" in n}))


def test_oversized_files(file, monkeypatch):
    header = io.BytesIO()
    claim = {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
    np.lib.format.write_array_header_1_0(header, claim)
    swap_arrays(file, lambda _: header.getvalue())
    with pytest.raises(ValueError, match="claims 8,000,000,000,000 bytes"):
        load_model(file)
    swap_arrays(file, lambda _: bytes(2**23))
    with pytest.raises(ValueError, match="unpacks to over 32 MiB"):
        load_model(file)
    monkeypatch.setattr(_archive, "LARGEST", 100)
    with pytest.raises(ValueError, match="larger than"):
        load_model(file)


def test_a_tree_that_points_outside_itself(file):
    def swap(content):
        array, stream = np.load(io.BytesIO(content)), io.BytesIO()
        if array.dtype.names:
            array["left_child"][0] = 10**6
        np.save(stream, array)
        return stream.getvalue()

    swap_arrays(file, swap)
    with pytest.raises(ValueError, match="points outside"):
        load_model(file)


def as_saved_by(version, file, lacking=None):
    """Rewrite a file as if another scikit-learn, without one attribute, had saved it."""

    def change(schema, parts):
        text = json.dumps(schema).replace(sklearn.__version__, version)
        schema.update(json.loads(text.replace(f'"{lacking}"', '"renamed_"')))

    rewrite(file, change)


def test_the_steps_of_an_older_scikit_learn_do_not_each_warn(file):
    as_saved_by("1.5.9", file)
    with pytest.warns(UserWarning, match="saved with scikit-learn 1.5.9") as caught:
        assert_array_equal(load_model(file).predict(X), Y)
    assert len(caught) == 1


def test_what_this_scikit_learn_cannot_rebuild_is_not_called_damaged(file):
    as_saved_by("1.5.9", file, lacking="classes_")
    with pytest.raises(ValueError, match=f"1.5.9, and {sklearn.__version__} cannot") as caught:
        load_model(file)
    assert "damaged" not in str(caught.value)


def test_another_scikit_learn_warns_once(file, monkeypatch):
    monkeypatch.setattr("sklearn.__version__", "9.9")
    with pytest.warns(UserWarning, match="this is 9.9") as caught:
        load_model(file)
    assert len(caught) == 1
